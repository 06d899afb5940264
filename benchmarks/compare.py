"""How fast `compare` is: beside plain NumPy, for each model, with two workers, at scale, and from the shell.

python benchmarks/compare.py [peer] [models] [scale] [commands]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import plain_numpy

from fishsim.catalog import MODELS
from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.compare import compare
from fishsim.evaluation.metrics import Totals, blocks
from fishsim.evaluation.tally import tally_block
from fishsim.files.bundled import bundled
from fishsim.operating.model import OperatingModel
from fishsim.parallel.jobs import run_jobs
from fishsim.scenario.loading import changed, from_table, load
from fishsim.scenario.writing import scenario_text

NOISE = {"process": 0.2, "observation": 0.1, "implementation": 0.05}
FRACTIONS = [round(0.05 * step, 2) for step in range(1, 10)]  # with no fishing, ten policies
MODEL = {"kind": "fecundity-limited", "r": 35, "rho": 0.85, "v": 0.1}
OPENING = {"juveniles": 2.0, "adults": 2.0}
CASE = from_table(
    {
        "model": MODEL,
        "initial": OPENING,
        "uncertainty": NOISE,
        "years": 100,
        "replicates": 100_000,
        "policy": [{"kind": "constant-fraction", "u": u} for u in FRACTIONS],
    }
)


def best_time(work, repeats=5):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def metrics_only(scenario, workers):
    """`compare` without regimes and fan charts, which the NumPy version does not have."""
    policies = scenario.policies()
    totals = Totals(scenario, policies)
    for block in run_jobs([partial(tally_block, scenario, policies, b) for b in blocks(scenario)], workers):
        totals.add(block)
    return [totals.metrics(number) for number in range(len(policies))]


def fishsim_years(replicates, years, _):
    weather = list(islice(OperatingModel(CASE, replicates).weather(), years))
    return [np.vstack([getattr(each, name) for each in weather]) for name in ("shock", "survey", "excess")]


def numpy_work():
    """The same case for the NumPy version, as a function of its block size."""
    known = reference_points(CASE)
    best = known.optimum()
    case = (
        MODEL | OPENING | {"unfished": known.unfished[0], "bmsy": best.spawners[0], "fmsy": best.fraction[0]}
    )
    return partial(plain_numpy.compare, case, [*FRACTIONS, 0.0], 100_000, 100, NOISE.values())


def headline():
    """Just the ratios of all of `compare` to blocked NumPy, for waits.py."""
    compare([changed(CASE, {"replicates": 10})])
    theirs, _ = best_time(partial(numpy_work(), block=8192), 3)
    one, two = (best_time(partial(compare, [CASE], workers=workers), 3)[0] for workers in (1, 2))
    print(f"{'all of compare, two workers':44} {two:5.2f} s, against {theirs:.2f} s: {theirs / two:.1f}x")
    print(f"{'all of compare, one worker':44} {one:5.2f} s, against {theirs:.2f} s: {theirs / one:.1f}x")


def peer():
    print("10 policies x 100,000 replicates x 100 years, three noises; best of 5")
    compare([changed(CASE, {"replicates": 10})])  # first, so that NumPy too gains from its allocator settings
    work = numpy_work()
    whole, _ = best_time(partial(work, block=100_000))
    blocked, _ = best_time(partial(work, block=8192))
    print(f"  NumPy, all replicates in one array  {whole:5.2f} s")
    print(f"  NumPy, in blocks that fit the cache {blocked:5.2f} s")
    for label, run in (
        ("the same work", metrics_only),
        ("all of compare", lambda s, w: compare([s], workers=w)),
    ):
        (one, _), (two, _) = (best_time(partial(run, CASE, workers)) for workers in (1, 2))
        print(f"  fishsim, {label}: one worker {one:.2f} s, two {two:.2f} s ({one / two:.2f}x one)")
        for workers, seconds in (1, one), (2, two):
            print(f"    {workers}: {whole / seconds:.1f}x one array, {blocked / seconds:.1f}x blocked NumPy")
    million = changed(CASE, {"replicates": 1_000_000})
    one, two = (best_time(partial(compare, [million], workers=workers), 1)[0] for workers in (1, 2))
    print(f"  all of compare, 1,000,000 replicates: {one:.1f} s and {two:.1f} s ({one / two:.2f}x one)")
    theirs = work(draw=fishsim_years)
    gaps = [
        abs(getattr(mine, key) - value) / max(abs(value), 1e-3)
        for mine, row in zip(metrics_only(CASE, 2), theirs, strict=True)
        for key, value in row.items()
    ]
    print(f"  greatest relative difference in any metric, on the same random years: {np.max(gaps):.0e}")


def models():
    print("Million replicate-years a second: 4 policies x 65,536 replicates x 100 years, one and two workers")
    examples = {each.model.kind: each.model for each in map(load, bundled("scenarios"))}
    policies = [{"kind": "constant-fraction", "u": 0.05}, {"kind": "ices-msy"}, {"kind": "escapement"}]
    for kind in MODELS.built_in:
        keys = {"model": examples[kind], "uncertainty": NOISE, "years": 100, "policy": policies}
        metrics_only(from_table(keys | {"replicates": 10}), 1)
        scenario = from_table(keys | {"replicates": 65_536})
        rates = [4 * 65_536e-4 / best_time(partial(metrics_only, scenario, w), 2)[0] for w in (1, 2)]
        print(f"  {kind:20} {rates[0]:6.1f} {rates[1]:6.1f}")


def command(*arguments):
    """Wall seconds, and the peak in MB of the proportional memory of the command and its workers (Linux)."""
    import psutil

    began, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, "-m", "fishsim", *map(str, arguments)], **quiet)
    while process.poll() is None:
        try:
            peak = max(peak, sum(p.memory_full_info().pss for p in [process, *process.children()]))
        except psutil.Error:
            continue
        time.sleep(0.1)
    assert process.returncode == 0
    return time.perf_counter() - began, peak / 1e6


def scale():
    print("From the shell, with memory summed over all processes")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(scenario_text(CASE), "utf-8")
        for replicates, workers in (100_000, 2), (300_000, 2), (1_000_000, 2), (1_000_000, 1):
            seconds, memory = command("compare", path, "--replicates", replicates, "--workers", workers)
            print(
                f"  compare, {replicates:9,} replicates, {workers} workers: {seconds:5.1f} s {memory:4.0f} MB"
            )
        for replicates in 100_000, 1_000_000:
            one = "--policy", CASE.policy[0].label, "--years", 20
            seconds, memory = command("run", path, *one, "--replicates", replicates, "--out", os.devnull)
            print(f"  run --out, {replicates * 40:,} rows: {seconds:5.1f} s {memory:4.0f} MB")


def commands():
    print("Warm commands, seconds; best of 5")
    for arguments in ["--help"], ["list"], *(["compare", name] for name in bundled("scenarios")):
        call = partial(
            subprocess.run, [sys.executable, "-m", "fishsim", *arguments], capture_output=True, check=True
        )
        print(f"  {' '.join(arguments):32} {best_time(call)[0]:.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peer, models, scale, commands)}
    for name in sys.argv[1:] or parts:
        parts[name]()
