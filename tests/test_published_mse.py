"""A slice of benchmarks/published_mse.py, against the results of Fischer et al. (2021)."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

from tests.shared_data import shared

SCRIPT = Path(__file__).parents[1] / "benchmarks" / "published_mse.py"


@pytest.mark.parametrize("history", ["one-way", "random"])
def test_pollack_under_all_four_rules(history):
    folder, study = shared("methods/fischer-29-stocks"), runpy.run_path(str(SCRIPT))
    rows = study["evaluate"](*study["read_stocks"](folder)["pol"], history)
    both = study["beside_published"](pd.DataFrame(rows), folder)
    assert len(both) == 4
    for name, within in {
        "risk_Blim": 0.04,
        "Catch_rel": 0.08,
        "SSB_rel": 0.15,
        "Fbar_rel": 0.06,
        "ICV": 0.02,
    }.items():
        assert list(both[name]) == pytest.approx(list(both[f"{name}_published"]), abs=within), name


EXPONENTS = {"r_exponent": 1.5, "f_exponent": 0.6, "b_exponent": 1.2}
TUNED = EXPONENTS | {"index_lag": 1, "r_years": 4, "every": 3, "max_fall": 0.5, "cap_below_trigger": True}


@pytest.mark.parametrize(
    ("settings", "rule", "published"),
    [(TUNED, "rfb", [0.049, 0.897, 1.238]), ({"multiplier": 0}, "rfb-clause", [0.004, 0, 2.83])],
)
def test_black_anglerfish_under_other_settings_of_rfb(settings, rule, published):
    """The figures are from all_stocks_GA_optimised_stats.csv in the study's repository."""
    folder, study = shared("methods/fischer-29-stocks"), runpy.run_path(str(SCRIPT))
    rows = study["evaluate"](
        *study["read_stocks"](folder)["ang3"], "one-way", {"replicates": 200}, **settings
    )
    found = pd.DataFrame(rows).set_index("rule").loc[rule, ["risk_Blim", "Catch_rel", "SSB_rel"]]
    assert list(found) == pytest.approx(published, abs=0.03, rel=0.05)
