"""The procedure of `fishsim assess` in closed loop, beside ICES's rb and rfb rules.

    python benchmarks/assess_loop.py FOLDER [--every 3] [--replicates 40] [--variants]

FOLDER holds the 29 age-structured stocks of Fischer, De Oliveira, Mumford and Kell (2021). Each is fished
through five histories, and then for 30 years under each rule. All rules get the same data: 40 years of catch,
and an index that starts with the catch for every other stock and 25 years later for the rest. Our procedure
refits its production model every year, and knows nothing else of the stock; rfb also reads mean lengths.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from published_mse import START, read_stocks, stock_table

import fishsim
from fishsim.conditioning.procedure import rule

YEARS = 30
HISTORIES = {
    # The years, and F/FMSY in each, or the range that it is drawn from.
    "one-way": {1: 0.5, 75: 0.5, 100: [1.5, 2.4]},
    "random": {1: 0.0, 60: [0.0, 2.4], 100: [0.0, 2.4]},
    "light": {1: 0.0, 60: [0.1, 0.5], 100: [0.2, 0.6]},
    "recovering": {1: 0.0, 60: 0.8, 75: [1.7, 2.4], 88: [1.7, 2.4], 92: [0.4, 0.8], 100: [0.4, 0.8]},
    "long-overfished": {1: 0.0, 40: [1.5, 2.2], 100: [1.5, 2.2]},
}
VARIANTS = {
    "the 35th percentile alone": {"percentile": 35, "rise_percentile": 35},
    "the 20th percentile alone": {"percentile": 20, "rise_percentile": 20},
    "no easing": {"easing": 0.0},
    "rises to the 10th, and easing of 8 %": {"rise_percentile": 10, "easing": 0.08},
    "rises of up to 50 %": {"limits": {"max_rise": 0.5}},
}


def policies(stock, variants):
    ours = rule() | {"name": "assess", "estimator": {"kind": "production", "form": "pella-tomlinson"}}
    return [
        ours,
        *(ours | keys | {"name": f"assess, {name}"} for name, keys in VARIANTS.items() if variants),
        {"name": "rb", "kind": "rb"},
        {"name": "rfb", "kind": "rfb", "multiplier": 0.95 if stock.k < 0.2 else 0.9},
    ]


def evaluate(stock, ages, history, late, replicates, variants):
    past = {"years": list(HISTORIES[history]), "f": list(HISTORIES[history].values())}
    changes = {
        "history.simulated": past | {"relative_to": "fmsy", "data_from": START - 40},
        "observation.index.1.from_year": START - (15 if late else 40),
        "years": YEARS,
        "replicates": replicates,
    }
    scenario = fishsim.load(stock_table(stock, ages, "one-way"), changes, policies=policies(stock, variants))
    with warnings.catch_warnings(action="ignore", category=fishsim.FishsimWarning):
        runs = fishsim.run(scenario, totals=True)
    return [
        {
            "stock": stock.stock,
            "history": history,
            "rule": name,
            "risk": (run.spawners < stock.blim).mean(),
            "late risk": (run.spawners < stock.blim)[run.year >= START + YEARS - 10].mean(),
            "catch": run.catch.mean() / stock.msy,
            "late catch": run.catch[run.year >= START + YEARS - 10].median() / stock.msy,
        }
        for name, run in runs[runs.year >= START].groupby("policy", sort=False)
        if name != "No fishing"
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take only every so-manyth stock")
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--variants", action="store_true", help="also try other percentiles and caps")
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()

    stocks = list(read_stocks(args.folder).values())[:: args.every]
    jobs = [(*stock, history, place % 2) for place, stock in enumerate(stocks) for history in HISTORIES]
    work = partial(evaluate, replicates=args.replicates, variants=args.variants)
    with ProcessPoolExecutor(args.workers) as pool:
        rows = pd.DataFrame([row for rows in pool.map(work, *zip(*jobs, strict=True)) for row in rows])
    print("Risk is the share of years below Blim, and catch is over MSY. 'Late' is the last ten years.")
    for keys in ["history", "rule"], ["rule"]:
        print(rows.groupby(keys, sort=False).mean(numeric_only=True).round(3).to_string())


if __name__ == "__main__":
    main()
