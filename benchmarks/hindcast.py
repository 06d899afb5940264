"""Five-year hindcasts of every stock in a long file of catches and indices.

python benchmarks/hindcast.py ram_stocks.csv [--observation-error] [--every 2]

Each stock is cut three times: at its end, and 5 and 10 years before, if 20 years remain.
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd

from fishsim.conditioning.hindcast import hindcast
from fishsim.errors import FishsimError
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers


def forecasts(name, table, state_space):
    found = []
    for back in 0, 5, 10:
        if len(table) - back >= 20:
            try:
                made = hindcast(table[: len(table) - back], state_space=state_space)
            except FishsimError:
                continue
            found.append(
                made.summary.assign(stock=name, back=back, ahead=made.summary.year - made.last_fitted_year)
            )
    return found


def scores(rows):
    error, naive = (np.log(rows[column] / rows.observed).abs() for column in ("forecast", "no_change"))
    return {
        "inside": rows.inside.mean(),
        "error": error.median(),
        "no change": naive.median(),
        "ratio": error.median() / naive.median(),
        "ratio of means": error.mean() / naive.mean(),
        "wins": (error < naive).mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--observation-error", action="store_true", help="in place of the state-space form")
    parser.add_argument("--every", type=int, default=1, help="take only every so-manyth stock")
    args = parser.parse_args()

    stocks = list(pd.read_csv(args.file, index_col=0).groupby(level=0))[:: args.every]
    jobs = [
        partial(forecasts, name, table.reset_index(drop=True), not args.observation_error)
        for name, table in stocks
    ]
    rows = pd.concat(part for parts in run_jobs(jobs, choose_workers(None, 100)) for part in parts)
    print(f"{len(rows.groupby(['stock', 'back']))} hindcasts of {rows.stock.nunique()} of {len(jobs)} stocks")

    parts = {f"year {ahead}": part for ahead, part in rows.groupby("ahead")}
    parts |= {"the last five years": rows[rows.back == 0], "all": rows}
    print(pd.DataFrame({label: scores(part) for label, part in parts.items()}).T.round(3).to_string())

    each, rng = [part for _, part in rows.groupby("stock")], np.random.default_rng(1)
    samples = (pd.concat(each[n] for n in rng.integers(len(each), size=len(each))) for _ in range(400))
    low, high = np.quantile([scores(sample)["ratio"] for sample in samples], [0.025, 0.975])
    print(f"The ratio's 95 % interval, resampling stocks: {low:.2f} to {high:.2f}")


if __name__ == "__main__":
    main()
