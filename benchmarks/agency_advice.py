"""Our default advice beside the agency's, for public assessments. It prints the table of docs/validation.md.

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


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", fishsim.FishsimWarning)
    print("| Stock | Year | Agency | fishsim | Difference | Its overfishing limit | Ours |")
    print("|---|---|---|---|---|---|---|")
    for name, (flags, theirs) in STOCKS.items():
        scenario = fishsim.import_assessment(folder / name, **flags).scenario()
        # The catch of the agency's rule comes from the forecast alone, so a short simulation will do.
        options = fishsim.advise(fishsim.load(scenario, {"years": 3, "replicates": 20}))
        catches = dict(zip(options["kind"], options["catch"], strict=True))
        ours, limits = catches["advice"], (scenario.agency.forecast_limit, catches.get("overfishing"))
        cells = [name.removeprefix("more/"), scenario.start_year, f"{theirs:,.0f}", f"{ours:,.0f}"]
        cells.append(f"{ours / theirs - 1:+.1%}" if theirs >= 1 else "")
        cells += [f"{limit:,.0f}" if limit else "" for limit in limits]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
