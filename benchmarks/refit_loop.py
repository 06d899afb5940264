"""`fishsim compare` from the shell, with the assessment refitted in every year of every replicate.

python benchmarks/refit_loop.py cod [REPLICATES...]         North Sea cod, catch at age
python benchmarks/refit_loop.py production [REPLICATES...]  example-data, surplus production

Each runs one rule for 20 years under the shortcut and the refit, on two workers. Start-up counts.
"""

import os
import sys
import tempfile
import warnings
from pathlib import Path

from compare import command

import fishsim

COD = Path("../shared/data/assessments/cod-north-sea-2015-lowestoft")


def main(case, counts, folder):
    if case == "cod":
        found, kind = fishsim.fit(COD, "catch-at-age", fbar=(2, 4)), "catch-at-age"
    else:
        found, kind = fishsim.fit("example-data", state_space=True), "production"
    fishsim.save(scenario := found.scenario(), path := folder / "stock.toml")
    rule = next(policy for policy in scenario.policy if policy.reads_stock).label
    run = "compare", path, "--policy", rule, "--estimator", "shortcut", "--estimator", kind, "--workers", 2
    command(*run, "--years", 3, "--replicates", 2)  # compiles
    for replicates in counts:
        out, before = folder / str(replicates), os.times()
        seconds, megabytes = command(*run, "--years", 20, "--replicates", replicates, "--out", out)
        busy = sum(os.times()[2:4]) - sum(before[2:4])
        print(f"{replicates:,} replicates: {seconds:.1f} s, {busy:.1f} s of CPU, {megabytes:.0f} MB")
        for m in fishsim.compare(out).head(2).itertuples():
            print(
                f"  {m.policy}: bias {m.estimator_bias:+.1%}, error {m.estimator_error:.2f}, "
                f"{m.refits_failed:.0f} of {m.refits:,.0f} refits failed; catch {m.mean_catch:.0f}, "
                f"swing {m.catch_variability:.0%}, Prob3 {m.prob3:.1%}"
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", fishsim.FishsimWarning)
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1] if sys.argv[1:] else "cod", list(map(int, sys.argv[2:])) or [1000], Path(temporary))
