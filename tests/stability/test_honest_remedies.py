"""What `rescue` promises is what a comparison of the remedy, in years that it never saw, delivers."""

import json

import numpy as np
import pytest

from fishsim.scenario.loading import load
from fishsim.stability.rescue.remedies import rescue
from fishsim.wording.remedies import recommendation, remedy_columns, remedy_note, situation
from tests.build import cli, fraction, metrics, quota, scenario


def remedies(policy, **keys):
    made = scenario(policy, **keys)
    return rescue(made, made.policy[0])


def test_a_remedy_chosen_to_be_reliable_is_so_in_other_years():
    keys = {"initial": {"stock": 280}, "years": 40, "uncertainty": {"process": 0.1, "autocorrelation": 0.3}}
    found = remedies(quota(88), **keys)
    # A share eases off as the stock falls, so it is safe at a far higher yield than a fixed catch.
    assert (found.recommended.move.kind, found.recommended.rule.u) == ("fraction", 0.2)
    best = next(remedy for remedy in found.remedies if remedy.move.kind == "cut")
    risk = metrics(quota(best.move.pressure), seed=99, replicates=5000, **keys).collapse_risk
    assert risk < 0.1
    assert best.score.collapse_risk == pytest.approx(risk, abs=3 * np.sqrt(risk * (1 - risk) / 300))


def test_remedies_are_scored_over_the_scenario_s_draws():
    # No noise. A draw lasts if the catch is below its growth at the opening stock of 300, which is 210 r.
    rates = np.linspace(0.2, 0.6, 100)
    found = remedies(quota(90), initial={"stock": 300}, uncertainty={"draws": {"r": rates.tolist()}})
    cut = next(remedy for remedy in found.remedies if remedy.move.kind == "cut")
    assert cut.useful
    for catch, score in (cut.move.pressure, cut.score), (90, found.nothing):
        assert score.chance == pytest.approx(np.mean(210 * rates > catch), abs=0.011)


def test_a_sound_regime_with_a_high_risk_needs_a_remedy():
    # The stock settles at 250, above its limit of 200.
    keys = {"initial": {"stock": 250}, "years": 40, "uncertainty": {"process": 0.2}}
    found = remedies(fraction(0.3), **keys)
    risk = metrics(fraction(0.3), seed=99, replicates=5000, **keys).collapse_risk
    assert (found.need, found.nothing.collapse_risk) == ("risky", pytest.approx(risk, abs=0.09))
    assert found.recommended.move.pressure < 0.3
    assert f"collapses in {found.nothing.collapse_risk:.0%} of futures" in situation(found)
    assert recommendation(found).startswith("Recommended: from 2027 take")


def test_the_recommended_remedy_does_not_park_the_stock_on_its_limit():
    # The least cut, to 0.32, settles on the limit, which the stock is then below half of the time.
    keys = {"initial": {"stock": 400}, "years": 60, "uncertainty": {"process": 0.03}}
    found = remedies(fraction(0.38), **keys)
    assert max(remedy.score.limit_risk for remedy in found.remedies) > 0.3
    best = found.recommended
    events = [event.model_dump(exclude_none=True) for event in best.events]
    assert metrics(fraction(best.rule.u, events=events), seed=99, replicates=5000, **keys).prob1 < 0.05


def test_a_risky_rule_with_memory_is_replaced_by_a_round_fraction():
    made = load("shelf-stock")
    best = rescue(made, made.policies(["2 over 3"])[0], futures=100).recommended
    assert (best.rule.kind, best.rule.u) == ("constant-fraction", round(best.rule.u, 3))


def test_no_remedy_outlasts_closing_for_good():
    made = load("cod-collapse")
    found = rescue(made, made.policy[0], 2047, futures=40)
    deadlines = [remedy.last_year for remedy in found.remedies if remedy.useful]
    assert deadlines
    assert max(deadlines) <= found.last_chance


@pytest.mark.parametrize("year", [2035, 2060])
def test_no_remedy_leaves_less_than_doing_nothing(year):
    made = load("predator-prey")
    found = rescue(made, made.policies(["30 % of adults"])[0], year, futures=50)
    assert all(remedy.score.stock > found.nothing.stock for remedy in found.remedies)
    assert bool(found.remedies) == (year == 2035)  # later, the predators are past saving
    table = remedy_columns(found)
    if found.remedies:
        assert (found.lost, table["Collapse"][0]) == ((), "100%")
    else:
        assert (found.lost, "Collapse" in table, table["Further collapse"]) == (("predators",), False, ["0%"])
        assert "leaves out “predators”" in remedy_note(found)


def test_the_table_starts_with_doing_nothing():
    found = remedies(quota(64), initial={"stock": 120})
    table = remedy_columns(found)
    assert (table["Remedy"][0], table["Success"], table["Collapse"]) == (
        "Do nothing",
        ["no", "yes", "yes", "yes", "yes"],
        ["yes", "no", "no", "no", "no"],
    )
    assert table["If 10% over"] == ["no", "yes", "yes", "no", "no"]
    assert table["Catch"][3] == "60.1"  # 64 in 31 of 33 seasons


def test_the_command_keeps_its_keys_and_prints_the_table():
    flags = ("rescue", "shelf-stock", "--set", "initial.stock=70000", "--replicates", 50)
    found = json.loads(cli(*flags, "--json").stdout)
    assert {"year", "regime", "needed", "last_chance", "sentence", "left_out", "collapse_year"} < set(found)
    assert (found["left_out"], found["left_out_codes"]) == (["the data lag"], ["lag"])
    assert found["warning_codes"] == ["few-futures"]
    best, nothing = found["remedies"][0], found["doing_nothing"]
    assert best["recommended"]
    assert best["cost"] == pytest.approx((nothing["catch"] - best["catch"]) * found["seasons"])
    lines = cli(*flags).stdout.splitlines()
    assert any(line.startswith("Do nothing") for line in lines)
    assert any(line.startswith("Recommended: ") for line in lines)
