"""Five-year hindcasts of every stock in a long file of catches and indices.

python benchmarks/hindcast.py ram_stocks.csv [--observation-error] [--model fox] [--fix q=1] [--half 0]
"""

import argparse
import time

import numpy as np
import pandas as pd

from fishsim.cli.data_options import fixed
from fishsim.conditioning.hindcast import hindcast
from fishsim.data.series import stock_names
from fishsim.errors import FishsimError


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--model", default="schaefer")
    parser.add_argument("--observation-error", action="store_true", help="in place of the state-space form")
    parser.add_argument("--fix", action="append")
    parser.add_argument("--half", type=int, choices=(0, 1), help="only every second stock, from this one")
    args = parser.parse_args()

    names = stock_names(args.file)
    names = names if args.half is None else names[args.half :: 2]
    tables, started = [], time.process_time()
    for name in names:
        try:
            found = hindcast(
                args.file, args.model, state_space=not args.observation_error, fix=fixed(args.fix), stock=name
            )
        except FishsimError as error:
            print(f"{name}: {error}")
            continue
        tables.append(found.summary.assign(ahead=lambda t, found=found: t.year - found.last_fitted_year))
    print(f"{len(tables)} of {len(names)} stocks, {(time.process_time() - started) / len(names):.2f} s each")

    rows = pd.concat(tables)
    rows["error"] = np.log(rows.forecast / rows.observed)
    rows["naive"] = np.log(rows.no_change / rows.observed)
    parts = {f"year {ahead}": part for ahead, part in rows.groupby("ahead")} | {"all": rows}
    print(pd.DataFrame({label: scores(part) for label, part in parts.items()}).T.round(3).to_string())


def scores(rows):
    return {
        "inside": rows.inside.mean(),
        "below": (rows.observed < rows.low).mean(),
        "above": (rows.observed > rows.high).mean(),
        "error": rows.error.abs().median(),
        "no change": rows.naive.abs().median(),
        "wins": (rows.error.abs() < rows.naive.abs()).mean(),
        "bias": rows.error.median(),
    }


if __name__ == "__main__":
    main()
