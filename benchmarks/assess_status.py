"""How well `fishsim assess` tells a sick stock from a healthy one, on stocks whose status is known.

    python benchmarks/assess_status.py ../shared/data [--seeds 1 2 3 4] [--sampler] [--out stocks.csv]

Each stock gets the fit and the first catch of `assess`, without its simulations of the long run. Each of the
`--seeds` gives 145 simulated stocks; the priors were tuned on other seeds. `--sampler` fits the real stocks
again with another stream of the sampler's own random numbers, to measure the Monte Carlo error of the advice.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import known_stocks
import numpy as np
import pandas as pd

from fishsim.conditioning import state_space
from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.data import Data
from fishsim.conditioning.procedure import adopted
from fishsim.conditioning.production import Problem
from fishsim.conditioning.production_fit import fit_production
from fishsim.evaluation.first_season import FirstSeason


def assessed(stock, stream=state_space.STREAM):
    state_space.STREAM = stream
    problem = Problem.of(Data(stock.data, {}).catch_index(), FitOptions("pella-tomlinson", state_space=True))
    found, draws = fit_production(problem, stock.name, retrospective=False)
    scenario = adopted(found.draft)
    pressure, status = found.record.relative_pressure, found.record.relative_stock
    return {
        "stock": stock.name,
        "F true": stock.pressure,
        "B true": stock.status,
        "collapsed": stock.collapsed,
        **{f"F {end}": getattr(pressure, end)[-1] for end in ("values", "low", "high")},
        **{f"B {end}": getattr(status, end)[-2] for end in ("values", "low", "high")},
        "risk now": np.mean(draws.biomass[-1] < scenario.risk.limit * draws.values["K"]),
        "catch": FirstSeason(scenario).quota(scenario.policy[0]).total[0],
        "last": problem.catch[-1],
    }


def error_factor(estimates, truths):
    return f"{np.exp(np.median(np.abs(np.log(estimates / truths)))):.2f}"


def count(flags):
    return f"{flags.sum()} of {len(flags)}"


def scores(rows):
    cut, healthy = rows.catch < 0.9 * rows["last"], (rows["F true"] < 1) & (rows["B true"] > 1)
    held = {x: rows[f"{x} true"].between(rows[f"{x} low"], rows[f"{x} high"]) for x in "FB"}
    return pd.Series(
        {
            "stocks": len(rows),
            "error factor of F/FMSY": error_factor(rows["F values"], rows["F true"]),
            "the same, guessing F = FMSY": error_factor(1, rows["F true"]),
            "error factor of B/BMSY": error_factor(rows["B values"], rows["B true"]),
            "intervals of F/FMSY that hold": f"{held['F'].mean():.0%}",
            "intervals of B/BMSY that hold": f"{held['B'].mean():.0%}",
            "collapsed, with a risk now under 5 %": count(rows["risk now"][rows.collapsed] < 0.05),
            "healthy, and cut by over 10 %": count(cut[healthy]),
            "healthy, and cut at all": count((rows.catch < 0.999 * rows["last"])[healthy]),
            "above 1.5 FMSY, and cut by over 10 %": count(cut[rows["F true"] >= 1.5]),
        }
    )


def by_history(rows):
    histories = rows.groupby(rows.stock.str.split().str[-1], sort=False)
    return pd.DataFrame({history: scores(some) for history, some in histories})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4])
    parser.add_argument("--sampler", action="store_true")
    parser.add_argument("--out", help="a CSV file for the row of each stock")
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()

    warnings.simplefilter("ignore")
    sets = {
        "simulated": [stock for seed in args.seeds for stock in known_stocks.simulated(args.shared, seed)],
        "ICES": list(known_stocks.ices(args.shared)),
        "RAM": list(known_stocks.ram(args.shared)),
    }
    with ProcessPoolExecutor(args.workers) as pool:
        found = {name: pd.DataFrame(pool.map(assessed, stocks)) for name, stocks in sets.items()}
        found["all"] = pd.concat(found.values(), ignore_index=True)
        print(pd.DataFrame({name: scores(rows) for name, rows in found.items()}).to_string(), flush=True)
        print(by_history(found["simulated"]).to_string(), flush=True)
        if args.out:
            found["all"].to_csv(args.out, index=False)
        for name in ("ICES", "RAM") if args.sampler else ():
            again = pd.DataFrame(pool.map(partial(assessed, stream=1), sets[name]))
            moved = (again.catch / found[name].catch - 1).abs()
            print(f"{name}: another stream moves the catch by:\n{moved.describe(percentiles=[0.5, 0.9])}")


if __name__ == "__main__":
    main()
