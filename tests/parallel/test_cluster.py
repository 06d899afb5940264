"""On a cluster of this machine, with workers that have their own copies of the code."""

import importlib
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import fishsim
from fishsim.errors import FishsimError
from fishsim.parallel.cluster import cluster
from fishsim.parallel.jobs import run_jobs
from tests.parallel.plugged import RULE, rule

distributed = pytest.importorskip("distributed")

HERE = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WORKER = f"""
import asyncio, sys, distributed

async def main():
    async with distributed.Worker(sys.argv[1], nthreads=4, dashboard=False, **{HERE}) as worker:
        print(worker.address, flush=True)
        await worker.finished()

asyncio.run(main())
"""


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, **HERE) as local:
        yield local.scheduler_address


@contextmanager
def worker(scheduler, folder):
    """One that takes fishsim from the folder, if it is there."""
    path = os.pathsep.join([str(folder), str(Path(fishsim.__file__).parents[1])])
    with subprocess.Popen(
        [sys.executable, "-c", WORKER, scheduler],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


def test_a_worker_with_threads_runs_plug_ins_as_they_are_here_or_not_at_all(scheduler, tmp_path, monkeypatch):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    for folder, catch in (ours, 1), (theirs, 2):
        folder.mkdir()
        (folder / "installed_rule.py").write_text(RULE.replace("amounts.CATCH", str(catch)))
        (folder / "amounts.py").write_text("CATCH = 0")
    with worker(scheduler, theirs):
        for catch in 7, 8:
            assert list(run_jobs([rule(ours, catch).amount] * 4, scheduler=scheduler)) == [catch] * 4
        monkeypatch.syspath_prepend(ours)
        installed = importlib.import_module("installed_rule").Helped()
        with pytest.raises(FishsimError, match="another version of installed_rule"):
            list(run_jobs([installed.amount], scheduler=scheduler))
    del sys.modules["installed_rule"]


def test_a_worker_with_other_code_is_refused_though_it_joins_late(scheduler, tmp_path):
    copy = tmp_path / "other" / "fishsim"
    shutil.copytree(Path(fishsim.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    with (copy / "models" / "kernel.py").open("a") as file:
        file.write("# changed\n")
    with worker(scheduler, tmp_path) as (_, first), cluster(scheduler) as pool:
        first.kill()
        with worker(scheduler, copy.parent) as (address, _):
            pool.submit(0, (tmp_path / "ran").touch)
            with pytest.raises(FishsimError, match=f"{address} has another version of fishsim,"):
                pool.collect()
    assert not (tmp_path / "ran").exists()


def test_a_worker_whose_fishsim_knows_no_fingerprint_is_refused_at_once(scheduler, tmp_path):
    (tmp_path / "fishsim.py").write_text("")
    with worker(scheduler, tmp_path), pytest.raises(FishsimError, match="of fishsim, or none"):
        list(run_jobs([], scheduler=scheduler))
