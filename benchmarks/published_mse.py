"""Repeat the evaluation of ICES's index rules on 29 stocks by Fischer, De Oliveira, Mumford and Kell (2021).

    python benchmarks/published_mse.py FOLDER --out results.csv [--figure docs/published-mse.png]

FOLDER holds the study's `stocks.csv` and `ages.csv`. The output has a row for each stock, fishing history and
rule, in the columns of the study's own results. If FOLDER also holds those, as `published.csv`, the two are
compared. `--set multiplier=0.8` changes a setting of both rfb rules; docs/policies.md lists the settings.

Years are the study's: the past runs from 1 to 100, and the rules set the catches of 101 to 150. The study
counts lags to the year in which advice is worked out, so its lag of 1 is 2 here.
"""

import argparse
import time
import tomllib
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fishsim

PLUGIN = Path(__file__).with_name("published_buffer.py")
HISTORIES = "one-way", "random"
KEYS = ["stock", "history", "rule"]
START = 101
COLLAPSED = 1.0  # a thousandth of the unfished spawning stock
SLOW = 0.32  # von Bertalanffy's k is below this in the 19 slower stocks
TOLERANCES = {"risk_Blim": 0.04, "Catch_rel": 0.08}


def read_stocks(folder):
    """Each stock's row of `stocks.csv` and its rows of `ages.csv`, by its code."""
    stocks, ages = (pd.read_csv(Path(folder) / f"{name}.csv") for name in ("stocks", "ages"))
    return {row.stock: (row, ages[ages.stock == row.stock]) for _, row in stocks.iterrows()}


def fishing_history(stock, history):
    """The table [history.simulated] of one of the study's two histories."""
    if history == "random":
        years, f = [1, 50, 100], [0.0, [0.0, stock.fcrash], [0.0, stock.fcrash]]
    else:
        years = [1, 2, *range(75, 101)]
        f = [0.01 * stock.fcrash, stock.fmsy / 2, *np.geomspace(stock.fmsy / 2, 0.8 * stock.fcrash, 26)]
    return {"years": years, "f": f, "data_from": 50}


def rules(stock, **settings):
    """The study's four rules. `settings` changes both rfb rules."""
    # The trigger and the last quota are known to year 100, but the first advice uses data to year 99.
    rfb = {
        "kind": "rfb",
        "multiplier": 1,
        "builds_on": "catch",
        "index_lag": 2,
        "catch_lag": 2,
        "length_lag": 2,
    }
    return [
        {"name": "no-fishing", "kind": "no-fishing"},
        {"name": "rfb", "max_rise": False, "max_fall": False} | rfb | settings,
        {"name": "rfb-clause"} | rfb | settings,
        {"name": "two-over-three", "kind": "buffered-two-over-three", "fmsy": stock.fmsy, "bmsy": stock.bmsy},
    ]


def stock_table(stock, ages, history):
    """The study's operating model for one stock and history, laid out like a scenario file, without rules."""
    seen = 1 / (1 + np.exp(stock.max_age / 10 - ages.age))
    return {
        "name": f"{stock['name']} ({stock.stock}), {history}",
        "start_year": START,
        "years": 50,
        "replicates": 500,
        "model": {
            "kind": "age-structured",
            "form": "beverton-holt",
            "a": stock.bh_a / stock.bh_b,
            "b": 1 / stock.bh_b,
            "stock_weight": ages.weight.tolist(),
            "m": ages.m.tolist(),
            "maturity": ages.maturity.tolist(),
            "landings_selectivity": ages.selectivity.tolist(),
            "fbar_ages": [stock.fbar_from, stock.fbar_to],
            "f_before_spawning": stock.before_spawning,
            "m_before_spawning": stock.before_spawning,
            "lengths": {"linf": stock.linf, "a": stock.lw_a, "b": stock.lw_b},
        },
        "history": {"simulated": fishing_history(stock, history)},
        "uncertainty": {"process": 0.6, "centre": "median"},
        "observation": {
            "index": [
                {"catchability": dict(zip(map("age_{}".format, ages.age), seen, strict=True)), "error": 0.2}
            ],
            "lengths": {"lc": stock[f"lc_{history.replace('-', '_')}"], "error": 0.2},
        },
        "management": {"lag": 1, "max_fraction": -np.expm1(-5.0)},
        "risk": {"limit_stock": stock.blim},
    }


def statistics(stock, run, every):
    """The study's figures, from the yearly totals of one rule whose advice holds for `every` years."""
    by_year = run[run.year >= START - 1]
    spawners, f, catch = (
        by_year[name].to_numpy().reshape(by_year.replicate.nunique(), -1)
        for name in ("spawners", "pressure", "catch")
    )
    alive = np.minimum.accumulate(spawners[:, 1:], axis=1) >= COLLAPSED
    spawners, f = spawners[:, 1:] * alive, f[:, 1:] * alive
    catch = np.column_stack([catch[:, 0], catch[:, 1:] * alive])
    before, after = catch[:, :-every:every], catch[:, every::every]
    return {
        "risk_Blim": (spawners < stock.blim).mean(),
        "risk_collapse": 1 - alive.mean(),
        "SSB_rel": np.median(spawners) / stock.bmsy,
        "Fbar_rel": np.median(f) / stock.fmsy,
        "Catch_rel": np.median(catch[:, 1:]) / stock.msy,
        "ICV": np.median(np.abs(after[before > 0] / before[before > 0] - 1)),
    }


def evaluate(stock, ages, history, changes=None, **settings):
    """A row for each rule. `changes` sets keys of the scenario, and `settings` those of the rfb rules."""
    table = stock_table(stock, ages, history)
    scenario = fishsim.load(table, changes, policies=rules(stock, **settings), plugins=[PLUGIN])
    with warnings.catch_warnings(action="ignore", category=fishsim.FishsimWarning):
        runs = fishsim.run(scenario, totals=True)
    every = {policy.label: getattr(policy, "every", 2) for policy in scenario.policy}
    return [
        {"stock": stock.stock, "history": history, "rule": rule} | statistics(stock, run, every[rule])
        for rule, run in runs.groupby("policy", sort=False)
    ]


def beside_published(results, folder):
    """Our rows with the published figures, whose columns end in `_published`, and each stock's k."""
    published, stocks = (pd.read_csv(Path(folder) / f"{name}.csv") for name in ("published", "stocks"))
    both = results.merge(published, on=KEYS, suffixes=("", "_published")).merge(stocks[["stock", "k"]])
    close = [(both[name] - both[f"{name}_published"]).abs() <= most for name, most in TOLERANCES.items()]
    return both.assign(close=np.all(close, axis=0))


def print_agreement(both):
    for title, rows in (f"k < {SLOW}", both[both.k < SLOW]), (f"k >= {SLOW}", both[both.k >= SLOW]):
        print(
            f"{title}: {rows.close.sum()} of {len(rows)} rows within 0.04 in risk and 0.08 in relative catch"
        )
    if not both.close.all():
        shown = [f"{name}{end}" for name in (*TOLERANCES, "risk_collapse") for end in ("", "_published")]
        print(both.loc[~both.close, [*KEYS, "k", *shown]].round(3).to_string(index=False))


def draw(both, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.9), layout="constrained")
    titles = {"risk_Blim": "Share of years below Blim", "Catch_rel": "Median catch / MSY"}
    titles["SSB_rel"] = "Median spawning stock / BMSY"
    for axes, (name, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        top = 1.04 * both[[name, f"{name}_published"]].max(axis=None)
        ends, band = np.array([0, top]), TOLERANCES.get(name, 0)
        axes.fill_between(ends, ends - band, ends + band, color="0.9", linewidth=0)
        axes.plot(ends, ends, color="0.5", linewidth=0.8)
        for colour, (rule, rows) in enumerate(both.groupby("rule", sort=False)):
            for part, fill in (rows[rows.k < SLOW], f"C{colour}"), (rows[rows.k >= SLOW], "none"):
                style = {"facecolors": fill, "edgecolors": f"C{colour}", "linewidths": 0.8}
                label = None if fill == "none" else rule
                axes.scatter(part[f"{name}_published"], part[name], 14, label=label, **style)
        axes.set(title=title, xlabel="Published", ylabel="fishsim", xlim=ends, ylim=ends, aspect=1)
        axes.spines[["top", "right"]].set_visible(False)
    axes.scatter([], [], 14, facecolors="none", edgecolors="0.3", label=f"open: fast growth (k ≥ {SLOW})")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, help="the CSV file to write")
    parser.add_argument("--figure", type=Path, help="a picture of our results against the published ones")
    parser.add_argument("--stock", action="append", help="only this stock; may be repeated")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting of rfb")
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    args, began = parser.parse_args(), time.perf_counter()

    stocks = read_stocks(args.folder)
    if unknown := set(args.stock or ()) - set(stocks):
        parser.error(f"stocks.csv has no stock '{min(unknown)}'; it has {', '.join(stocks)}")
    jobs = [(*stocks[code], history) for code in args.stock or stocks for history in HISTORIES]
    changes, settings = {"replicates": args.replicates, "seed": args.seed}, tomllib.loads("\n".join(args.set))
    with ProcessPoolExecutor(args.workers) as pool:
        found = pool.map(partial(evaluate, changes=changes, **settings), *zip(*jobs, strict=True))
        try:
            results = pd.DataFrame([row for rows in found for row in rows])
        except fishsim.FishsimError as error:
            parser.error(str(error))
    print(f"{len(results)} rows in {time.perf_counter() - began:.0f} s")
    if args.out:
        results.to_csv(args.out, index=False, float_format="%.6g")
    if (args.folder / "published.csv").exists() and not settings:
        print_agreement(both := beside_published(results, args.folder))
        if args.figure:
            draw(both, args.figure)
    elif not args.out:
        print(results.round(3).to_string(index=False))


if __name__ == "__main__":
    main()
