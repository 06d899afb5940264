"""Our default advice beside the agency's, for public assessments. It prints tables of docs/validation.md.

    python benchmarks/agency_advice.py ../shared/data/assessments

Each stock is imported with no more than the agency's reference points, and advised with no policy named. The
agency's figures are those of its own files, or of the README beside them. Those of cod and herring are
ICES's advice for 2022.
"""

import sys
import warnings
from pathlib import Path

import fishsim

STOCKS = {  # the flags of the import, and the agency's catch for the advice year
    "more/widow": ({}, 0.9548 * 13368.2),  # its buffer times its overfishing limit
    "more/vermilion": ({}, 1667.47),  # without the shrimp fleet's by-catch
    "more/vendace": ({"unmanaged": "Seals"}, 742.378),
    "more/hake-chile": ({}, 131823),
    "more/flathead": ({}, 64288),
    "ss3-simple-small": ({}, 1007.02),
    "ss3-simple-3.24": ({}, 402.753),
    "ss3-hake-adriatic": ({}, 0.181682),
    "more/haddock-iceland": ({"fmsy": 0.415162}, 34426),
    "more/cod-2021": ({"blim": 69841, "btrigger": 97777, "fmsy": 0.28}, 14276),
    "more/herring-2021": ({"blim": 874198, "btrigger": 1232828, "fmsy": 0.31}, 532183),
    "more/blue-whiting": ({"blim": 1.5e6, "btrigger": 2.25e6, "fmsy": 0.32, "last_year": 2023}, 1447054),
}


POINTS = ("blim", "btrigger", "fmsy")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def by_the_agency_rule(folder: Path) -> None:
    print_row("Stock", "Year", "Agency (t)", "fishsim (t)", "Difference", "Its overfishing limit", "Ours")
    print_row(*["---"] * 7)
    for name, (flags, theirs) in STOCKS.items():
        scenario = fishsim.import_assessment(folder / name, **flags).scenario()
        # The catch of the agency's rule comes from the forecast alone, so a short simulation will do.
        options = fishsim.advise(fishsim.load(scenario, {"years": 3, "replicates": 20}))
        catches = dict(zip(options["kind"], options["catch"], strict=True))
        ours, limits = catches["advice"], (scenario.agency.forecast_limit, catches.get("overfishing"))
        difference = f"{round(100 * (ours / theirs - 1), 1) + 0:+.1f} %" if theirs >= 1 else ""
        shown = (f"{limit:,.0f}" if limit else "" for limit in limits)
        stock = name.removeprefix("more/")
        print_row(stock, scenario.start_year, f"{theirs:,.0f}", f"{ours:,.0f}", difference, *shown)


def by_derived_points(folder: Path) -> None:
    """The ICES stocks, imported without their reference points. Each figure is ours over the agency's."""
    print_row("Stock", "Blim", "MSY Btrigger", "FMSY", "Advice", "Policy")
    print_row(*["---"] * 6)
    for name, (flags, theirs) in STOCKS.items():
        if "fmsy" in flags:
            found = fishsim.import_assessment(folder / name, **{k: flags[k] for k in flags.keys() - POINTS})
            ours, options = found.to_dict(), fishsim.advise(found.scenario())
            ratios = (f"{ours[point] / flags[point]:.2f}" if point in flags else "" for point in POINTS)
            advice = f"{options['catch'].iloc[0] / theirs:.2f}"
            print_row(name.removeprefix("more/"), *ratios, advice, options.attrs["policy"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", fishsim.FishsimWarning)
    by_the_agency_rule(Path(sys.argv[1]))
    print()
    by_derived_points(Path(sys.argv[1]))
