"""The five long waits of docs/performance.md in one run: python benchmarks/waits.py

Name rows to measure only those. `--beside FOLDER` also times the first three with another checkout of fishsim
and gives the ratios. The row `widow` needs ../shared/data, and `map` needs `pip install pynamicalsys`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent


def run(checkout, *arguments, **variables):
    """Run Python on a checkout's code, and return its wall seconds and what it printed."""
    began, variables = time.perf_counter(), os.environ | variables | {"PYTHONPATH": str(checkout)}
    done = subprocess.run([sys.executable, "-P", *arguments], env=variables, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began, done.stdout


def command(checkout, *arguments, **variables):
    return run(checkout, "-m", "fishsim", *arguments, **variables)[0]


def assess(checkout, folder):
    """The first run starts with no compiled kernels."""
    call = partial(command, checkout, "assess", "example-data", NUMBA_CACHE_DIR=str(folder / "kernels"))
    first, warm = (call("--out", folder / f"{number}.pdf") for number in range(2))
    return {"assess example-data, the first time": first, "assess example-data": warm}


def widow(source, checkout, folder):
    """Each command is run twice, and the quicker run counts."""
    imports = [command(checkout, "import", source, "--out", folder / f"{n}.toml") for n in range(2)]
    reports = [command(checkout, "report", folder / "0.toml", "--out", folder / f"{n}.pdf") for n in range(2)]
    return {"import of widow rockfish": min(imports), "its report": min(reports)}


def table(checkout, _):
    lines = (line.split(": ") for line in run(checkout, HERE / "wide_table.py")[1].splitlines())
    return {f"50,000 rows: {task}": float(seconds.removesuffix(" s")) for task, seconds in lines}


def show(measure, beside):
    found = []
    for checkout in filter(None, (HERE.parent, beside)):
        with tempfile.TemporaryDirectory() as folder:
            found.append(measure(checkout.resolve(), Path(folder)))
    for label, seconds in found[0].items():
        other = f", against {found[1][label]:.1f} s: {found[1][label] / seconds:.1f}x" if beside else ""
        print(f"{label:44} {seconds:5.1f} s{other}", flush=True)


def main():
    rows = ["assess", "widow", "table", "compare", "map"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=", ".join(rows))
    parser.add_argument("--beside", type=Path, help="another checkout of fishsim")
    parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared" / "data")
    given = parser.parse_args()
    if unknown := set(given.rows) - set(rows):
        parser.error(f"there is no row {', '.join(sorted(unknown))}")
    source = given.data.resolve() / "assessments" / "more" / "widow"
    for row in given.rows or rows:
        if row == "widow" and not source.exists():
            print(f"widow: skipped, as {source} is not here")
        elif row == "map" and not find_spec("pynamicalsys"):
            print("map: skipped, as pynamicalsys is not installed")
        elif row == "map":
            import regime_map

            regime_map.main()
        elif row == "compare":
            import compare

            compare.headline()
        else:
            show({"assess": assess, "widow": partial(widow, source), "table": table}[row], given.beside)


if __name__ == "__main__":
    main()
