import json

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.conditioning.knowledge import Known
from fishsim.errors import FishsimError
from fishsim.words import number
from tests.build import cli
from tests.shared_data import shared

pytestmark = [
    pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning"),
    pytest.mark.usefixtures("few_futures"),
]
YEARS = np.arange(2000, 2020)


def flat():
    """A steady catch and an index without a trend, which could come from a stock of any size."""
    noise = np.exp(np.random.default_rng(1).normal(0, 0.3, 20))
    noise[-5:] = [1.0, 1.0, 1.0, 1.5, 1.5]
    return pd.DataFrame({"year": YEARS, "catch": 100.0, "cpue": 1000 * noise})


def test_from_a_spreadsheet_to_a_report_and_a_scenario_that_gives_the_same_advice(tmp_path):
    from pypdf import PdfReader

    report, scenario = tmp_path / "advice.pdf", tmp_path / "stock.toml"
    result = cli("assess", "example-data", "--out", report, "--scenario", scenario, "--json", "--workers", 1)
    found, again = json.loads(result.stdout), fishsim.advise(scenario, options="f=0.2").attrs
    assert (found["method"], found["standards_missed"]) == ("production", [])
    assert (again["catch"], again["prob3"]) == (found["catch"], found["prob3"])
    estimates = {each["name"]: each for each in found["estimates"]}
    assert estimates["MSY"]["low"] < 10_000 < estimates["MSY"]["high"]  # the stock that was simulated
    assert 0 < found["catch"] <= estimates["FMSY"]["value"] * estimates["B"]["value"] * 1.001
    assert found["change"] <= 0.2 + 1e-9 and found["prob3"] <= 0.05 and found["prob3_refit"] < 0.2
    shapes = fishsim.load(scenario).uncertainty.draws["p"]
    assert min(shapes) < 0 < 1 < max(shapes)  # Fox's curve and Schaefer's both lie among the draws
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(report).pages).split())
    assert number(found["catch"], 4) in text
    assert "The catches are complete" in text


def test_without_a_model_the_advice_is_the_index_rules_and_has_no_risk():
    found = fishsim.assess(flat()).attrs
    assert (found["method"], found["prob3"], found["estimates"]) == ("index-rule", None, [])
    assert found["catch"] == pytest.approx(100 * 1.5 * 0.5)
    assert "No risk can be stated" in found["advice"]


def test_what_the_user_knows_moves_the_fit():
    known = Known("medium", 0.8, True)
    fit = fishsim.fit(flat(), "pella-tomlinson", state_space=True, priors=known.as_priors(["cpue"]))
    values = fit.summary.value
    assert fit.determined
    assert values["q"] == pytest.approx(1, rel=0.3)
    assert values["B"] / values["K"] == pytest.approx(0.8, rel=0.2)
    assert 0.1 < values["FMSY"] < 0.4


def test_a_known_depletion_is_that_of_the_last_year():
    fit = fishsim.fit("example-data", state_space=True, fix={"B/K": 0.3}).summary
    assert fit.loc["B/BMSY", ["low", "high"]].tolist() == pytest.approx([0.6, 0.6], rel=0.03)


def test_a_lightly_fished_stock_is_not_mined():
    found = fishsim.assess(shared("ram_stocks.csv"), stock="DSOLEPCOAST").attrs
    assert found["catch"] == pytest.approx(1.2 * found["last_catch"])


def test_data_by_age_are_assessed_by_age():
    found = fishsim.assess("example-assessment", fbar=(3, 6), blim=45_000, btrigger=63_000, fmsy=0.35)
    assert (found.attrs["method"], found.attrs["refits_failed"]) == ("catch-at-age", 0)
    assert 0 < found.f[0] <= 0.35 * 1.001


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resilience": "med"}, "Did you mean 'medium'"),
        ({"depletion": 40}, "share of the unfished"),
        ({"max_rise": 0}, "share above 0"),
        ({"out": "advice.docx"}, "pdf"),
    ],
)
def test_bad_input_is_refused_before_any_work(keys, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.assess("example-data", **keys)
