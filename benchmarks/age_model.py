"""How fast `compare` runs the age model at 16 ages, here and in another checkout, in turns on one core.

git worktree add ../release bb9c4b1
python benchmarks/age_model.py ../release
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

AGES = range(1, 17)
WEIGHT = [3 * (1 - 0.8**age) ** 3 for age in AGES]
SELECTED = [1 / (1 + 3 ** (3 - age)) for age in AGES]
CASE = {
    "model": {
        "kind": "age-structured",
        "form": "beverton-holt",
        "a": 5.0,
        "b": 1e-4,
        "m": 0.2,
        "stock_weight": WEIGHT,
        "maturity": [min(max((age - 2) / 3, 0.0), 1.0) for age in AGES],
        "landings_selectivity": SELECTED,
        "fbar_ages": [4, 8],
    },
    "initial": {"depletion": 0.4},
    "uncertainty": {"process": 0.5, "observation": 0.2, "implementation": 0.1},
    "management": {"lag": 1},
    "years": 50,
    "replicates": 32_768,
    "policy": [
        *({"kind": "constant-fraction", "u": u} for u in (0.1, 0.2, 0.3)),
        {"kind": "ices-msy"},
        {"kind": "ices-msy", "limits": {"max_change": 0.2}},
    ],
}
ROUNDS = 3


def measure():
    """Replicate-years a second of processor time, and the mean catches."""
    import fishsim

    fishsim.compare(CASE | {"replicates": 8, "years": 3})
    began = time.process_time()
    table = fishsim.compare(CASE)
    seconds = time.process_time() - began
    print(
        len(table) * CASE["years"] * CASE["replicates"] / seconds,
        *table["mean_catch"][table["mean_catch"] > 0],
    )


def in_checkout(folder):
    environment = os.environ | {"PYTHONPATH": str(Path(folder).resolve()), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as elsewhere:
        done = subprocess.run(
            [sys.executable, "-Wignore", Path(__file__).resolve(), "--measure"],
            env=environment,
            cwd=elsewhere,
            stdout=subprocess.PIPE,
            check=True,
        )
    return [float(word) for word in done.stdout.split()]


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        measure()
    else:
        folders = [Path(__file__).parents[1], *sys.argv[1:]]
        runs = [[in_checkout(folder) for folder in folders] for _ in range(ROUNDS)]
        best = [max(each) for each in zip(*runs, strict=True)]
        for folder, (speed, *catches) in zip(folders, best, strict=True):
            apart = max(abs(own / first - 1) for own, first in zip(catches, best[0][1:], strict=True))
            ratio = f"this checkout is {best[0][0] / speed:.2f} times as fast"
            print(f"{folder}: {speed / 1e6:.2f} million a second; {ratio}; catches differ by {apart:.0e}")
