import multiprocessing
import os
import time
from functools import partial

import pytest

from fishsim.errors import FishsimError
from fishsim.parallel import pools
from fishsim.parallel.jobs import run_jobs
from tests.parallel.plugged import rule


def test_results_come_in_order_and_each_is_announced():
    heard = {}
    jobs = [partial(pow, number, 2) for number in range(30)]
    assert list(run_jobs(jobs, 2, done=heard.__setitem__)) == [number**2 for number in range(30)]
    assert heard == {number: number**2 for number in range(30)}


def test_stopping_while_workers_are_sending_leaves_none_behind():
    before = set(multiprocessing.active_children())
    results = run_jobs([partial(bytes, 20_000_000)] * 8, 2)
    assert len(next(results)) == 20_000_000
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_a_worker_s_death_is_an_error_not_a_hang():
    with pytest.raises(FishsimError, match="A worker process died"):
        list(run_jobs([partial(os._exit, 1), int], 2))


def test_more_workers_than_windows_can_wait_on_take_turns(monkeypatch):
    wait = pools.wait

    def limited(handles, timeout=None):
        assert len(handles) <= 2
        return wait(handles, timeout)

    assert pools._HANDLES <= 61
    monkeypatch.setattr(pools, "_HANDLES", 2)
    monkeypatch.setattr(pools, "wait", limited)
    # The first group never answers.
    with pools.processes(3) as pool:
        for number, job in enumerate([partial(time.sleep, 600)] * 2 + [partial(pow, 3, 2)]):
            pool.submit(number, job)
        assert pool.collect() == (2, 9)


def test_spawned_workers_get_each_version_of_a_plug_in_and_its_helper(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "FORKS", False)
    jobs = [rule(tmp_path, catch).amount for catch in (7, 8)]
    (tmp_path / "amounts.py").unlink()
    assert list(run_jobs(jobs * 2, 2)) == [7, 8, 7, 8]
