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
