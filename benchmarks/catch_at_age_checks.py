"""The catch-at-age model against simulated stocks, SAM's North Sea cod and ASAP's Celtic Sea herring.

python benchmarks/catch_at_age_checks.py [STOCKS] [FOLDER OF ASSESSMENTS]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from simulated_stocks import aged_stock

from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors
from fishsim.conditioning.catch_at_age_data import AgeTables
from fishsim.data.assessments import Given, read_assessment, read_catch_at_age
from fishsim.data.assessments.totals import caught_numbers


def fitted(data, constant_selectivity=False):
    _, found, settled = estimate_errors(ErrorSpace(data, constant_selectivity))
    assert settled
    return found


def simulated(stocks):
    """Everything is estimated anew for each stock, the sizes of the errors too."""
    age = np.arange(8)
    output = (1 - np.exp(-0.3 * (age + 1))) ** 3 / (1 + np.exp(-2 * (age - 2.5)))
    errors = {"SSB": [], "Fbar": [], "recruits": []}
    for seed in range(stocks):
        numbers, f, data = aged_stock(seed)
        found = fitted(data)
        for name, (values, spread), truth in (
            ("SSB", found.spawners(output, 0, 0), (numbers * output).sum(axis=1)),
            ("Fbar", found.mean_f(slice(2, 6)), f[:-1, 2:6].mean(axis=1)),
            ("recruits", found.recruits(), numbers[:, 0]),
        ):
            errors[name].append([values[: len(truth)] / truth, spread[: len(truth)]])
    print(f"{stocks} simulated stocks of 8 ages and 40 years")
    for name, each in errors.items():
        ratio, spread = np.swapaxes(each, 0, 1)
        held = np.abs(np.log(ratio)) < 1.96 * spread
        print(
            f"  {name}: bias {ratio.mean() - 1:+.1%}, in the last year {ratio[:, -1].mean() - 1:+.1%} "
            f"(± {ratio[:, -1].std() / stocks**0.5:.1%}); 95 % intervals hold {held.mean():.0%}, "
            f"in the last year {held[:, -1].mean():.0%}"
        )


def cod(folder):
    tables = AgeTables(read_catch_at_age(folder / "cod-north-sea-2015-lowestoft", Given(fbar=(2, 4))))
    sam = pd.read_csv(folder / "cod-north-sea-2015-lowestoft/extracted/summary.csv", index_col="Year")
    scaled = pd.read_csv(folder / "cod-north-sea-2016-taf/output/multiplier.csv", index_col="Year")
    factors = scaled[["CatchMultiplier"]].reindex(tables.years, fill_value=1.0).to_numpy()
    for label, catch in ("as reported", tables.data.catch), ("scaled as in SAM", tables.data.catch * factors):
        found = fitted(replace(tables.data, catch=catch))
        ratio = found.spawners(tables.spawning_output, 0, 0)[0] / sam["SSB"]
        outside = ratio[np.abs(np.log(ratio)) > 1.96 * sam["sd_logSSB"]]
        print(
            f"Cod, catches {label}: SSB in SAM's interval in {len(sam) - len(outside)} of {len(sam)}; "
            f"ours / SAM's outside it {outside.round(2).to_dict()}, in 2015 {ratio[2015]:.2f}"
        )
        differences = {
            "SSB": ratio,
            "Fbar": (found.mean_f(tables.fbar_columns)[0] / sam["Fbar"])[:-1],
            "recruits": found.recruits()[0] / sam["R"],
        }
        print(
            "  median difference:", {name: f"{(r - 1).abs().median():.1%}" for name, r in differences.items()}
        )


def herring(folder):
    path = folder / "herring-celtic-sea-2017"
    asap, theirs = (
        pd.read_csv(path / "SummaryTableASAP.csv", index_col="year"),
        read_assessment(path, Given()),
    )
    misses = pd.DataFrame(
        theirs.fleets[0].catch_numbers / caught_numbers(theirs)[0], theirs.years, theirs.ages
    )
    misses = np.exp(np.log(misses.loc[2003:2012]).mean())
    print("Herring, catch at age / ASAP's in 2003-2012:", misses.round(2).to_dict())
    for constant, oldest in (False, 9), (True, 9), (True, 6):
        tables = AgeTables(read_catch_at_age(path, Given(fbar=(2, 5), plus_group=oldest)))
        label, found = (
            f"to age {oldest}+, {'constant' if constant else 'changing'}",
            fitted(tables.data, constant),
        )
        ssb, spread = found.spawners(tables.spawning_output, 0.5, 0.5)  # as in ASAP's table
        ratio, fbar = ssb[:-1] / asap["ssb"], found.mean_f(tables.fbar_columns)[0][:-1] / asap["fbar"]
        print(
            f"Herring, {label} selectivity: ASAP's SSB inside our interval in "
            f"{(np.abs(np.log(ratio)) < 1.96 * spread[:-1]).sum()} of {len(ratio)} years; median difference "
            f"{(ratio - 1).abs().median():.1%} in SSB and {(fbar - 1).abs().median():.1%} in Fbar"
        )
        print(
            "  ours / ASAP's SSB:", ratio[[1958, 1965, 1970, 1980, 1990, 2000, 2010, 2016]].round(2).to_dict()
        )
        print("  F by age in 2016:", found.fishing[-2].round(2))


if __name__ == "__main__":
    if stocks := int(sys.argv[1]) if len(sys.argv) > 1 else 60:
        simulated(stocks)
    if (folder := Path(sys.argv[2] if len(sys.argv) > 2 else "../shared/data/assessments")).exists():
        cod(folder)
        herring(folder)
