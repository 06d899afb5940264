"""`fishsim assess` on every stock of a long file, with each stated risk tried again on fresh futures.

python benchmarks/assess_stocks.py ram_stocks.csv [--index-is-biomass] [--out stocks.csv]
"""

import argparse
import time
from functools import partial

import numpy as np
import pandas as pd

from fishsim.caution import code_of
from fishsim.conditioning.assess import assess
from fishsim.conditioning.knowledge import Known
from fishsim.errors import FishsimError
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.performance import simulated
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers

UNSEEN = 99  # a stream of random years that neither the tuning nor the advice has met


def outcome(path, name, known):
    started = time.process_time()
    try:
        found = assess(path, known, {"stock": name})
    except FishsimError as error:
        return {"stock": name, "method": "refused", "policy": str(error)}
    advice, values = found.advice, found.fit.summary.value
    scenario, seconds = advice.scenario, time.process_time() - started
    row = {
        "stock": name,
        "method": found.method,
        "chosen_by": advice.method,
        "policy": advice.policy and advice.policy.label,
        "catch": advice.catch,
        "last": scenario.status_quo,
        "record": max(scenario.history.catch.values),
        "change": advice.change,
        "fmsy_catch": FirstSeason(scenario).at_fmsy("stock").total[0],
        **values[["MSY", "B/BMSY", "F/FMSY"]],
        "seconds": seconds,
        "warnings": " ".join(map(code_of, advice.warnings)),
    }
    if advice.course is not None:
        fresh = simulated(scenario, [advice.course], UNSEEN).metrics(0).prob3
        error = np.sqrt((fresh * (1 - fresh) + advice.prob3 * (1 - advice.prob3)) / scenario.replicates)
        unfished = min(m.prob3 for m in advice.compared.metrics if m.baseline)
        row |= {"prob3": advice.prob3, "fresh": fresh, "z": (fresh - advice.prob3) / max(error, 1e-9)}
        row |= {"unfished": unfished, "refit": found.refitted.prob3, "failed": found.refitted.refits_failed}
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--index-is-biomass", action="store_true")
    parser.add_argument("--every", type=int, default=1, help="take only every so-manyth stock")
    parser.add_argument("--out", help="a CSV file for the row of each stock")
    args = parser.parse_args()

    names = pd.read_csv(args.file).iloc[:, 0].unique()[:: args.every]
    jobs = [
        partial(outcome, args.file, name, Known(index_is_biomass=args.index_is_biomass)) for name in names
    ]
    rows = pd.DataFrame(run_jobs(jobs, choose_workers(None, 100))).set_index("stock")
    if args.out:
        rows.to_csv(args.out)
    risked = rows.dropna(subset="prob3")
    gap = risked.fresh - risked.prob3
    print(rows.groupby(["method", "chosen_by"], dropna=False).size().to_string())
    print(f"{rows.catch.notna().sum()} of {len(rows)} get advice, {(rows.catch == 0).sum()} of zero")
    for column in "fmsy_catch", "record":
        print(f"above the {column}: {(rows.catch > 1.001 * rows[column]).sum()}")
    print(f"stated risk above 5 %: {(risked.prob3 > 0.05).sum()} of {len(risked)}")
    print(f"fresh - stated: mean {gap.mean():+.4f}, greatest {gap.max():+.4f}, z up to {risked.z.max():.1f}")
    print(f"riskier with refits: {risked.warnings.str.contains('refit-riskier').sum()}")
    print(f"seconds: median {rows.seconds.median():.1f}, longest {rows.seconds.max():.1f}")
    ranked = rows.dropna(subset="change").sort_values("change").drop(columns=["warnings", "seconds", "z"])
    for title, part in ("cuts", ranked[:10]), ("rises", ranked[:-11:-1]):
        print(f"\nThe largest {title}\n{part.to_string(float_format='{:.3g}'.format)}")


if __name__ == "__main__":
    main()
