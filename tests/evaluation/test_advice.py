import json
import math
from pathlib import Path

import pytest

import fishsim
from fishsim.documents.advice import advice_document
from fishsim.errors import FishsimError
from fishsim.evaluation.advice import advice_from, advise
from fishsim.evaluation.catch_options import Basis
from fishsim.evaluation.compare import compare
from fishsim.scenario.loading import load
from fishsim.wording import advice as words
from fishsim.wording.catch_options import caption, columns
from fishsim.words import percent
from tests.build import NOISE, SCHAEFER, cli, fraction, metrics, quota, scenario

CASES = Path(__file__).parents[1] / "cases"
LAST = {"catch": {"years": [2026], "values": [150]}}
FIT = {"model": "schaefer", "method": "", "data": ""}


def by_kind(advice):
    return {option.basis.kind: option for option in reversed(advice.options)}


def asking(*texts):
    return [Basis.asked(text) for text in texts]


def test_options_are_forecast_across_the_lag_and_those_asked_for_come_last():
    asked = ["--option", "ssb=90000", "--option", "f=0.1", "--option", "catch=4952"]
    shown = json.loads(cli("advise", CASES / "lag.toml", "--replicates", 100, "--json", *asked).stdout)
    assert (shown["year"], shown["chosen_by"]) == (2027, "ices-rule")
    assert (shown["catch"], shown["change"]) == pytest.approx((11_250, 11_250 / 59_600 - 1))
    rows = shown["options"]
    catches = {row["kind"]: row["catch"] for row in rows}
    assert (catches["fmsy"], catches["ices"]) == pytest.approx((15_000, 11_250))
    # 75,000 t produce 21,000.
    assert [row["catch"] for row in rows[-3:]] == pytest.approx([6000, 7500, 4952])
    for row in rows:
        assert (row["ssb"], row["f"]) == pytest.approx((75_000, row["catch"] / 75_000))
        assert row["ssb_next"] == pytest.approx(96_000 - row["catch"])
    assert (rows[0]["catch"], rows[0]["risk"]) == (shown["catch"], shown["prob3"])


def test_a_stock_that_cannot_be_brought_above_blim_gets_zero():
    found = advise(load(str(CASES / "below-blim.toml"), {"replicates": 50}))
    assert (found.method, found.catch) == ("ices-rule", 0)
    assert found.compared.metrics[0].standards_missed == ["blim"]
    assert "so the rule gives zero" in words.reason(found)


def test_the_risk_is_that_of_one_catch_in_every_replicate():
    # Escapement leaves 500 of the stated 580. A catch of 80 leaves the smallest stock at 210 + 66.36 - 80.
    keys = {"initial": {"stock": 580}, "uncertainty": {"draws": {"stock": [210, 580, 900]}}, "replicates": 3}
    made = scenario({"kind": "escapement", "level": 500, "name": "E"}, **keys)
    found = advise(made, ["E"])
    assert found.compared.metrics[0].prob3 == 0
    assert (found.catch, found.prob3, found.options[0].risk_next) == pytest.approx((80, 1 / 3, 1 / 3))
    assert "advice-misses-standards" in [warning.code for warning in found.warnings]
    unnamed = advise(made)
    assert (unnamed.policy.kind, unnamed.passed_over) == ("ices-advice", ["E"])
    assert "advice-passes-over" in [warning.code for warning in unnamed.warnings]


@pytest.mark.parametrize(
    "policy", [fraction(0.25), {"kind": "chr"}, {"kind": "two-over-three", "buffer": True}, quota(110)]
)
def test_where_the_first_quota_is_one_number_the_advice_has_the_policy_s_own_figures(policy):
    keys = {"uncertainty": {"process": 0.3}, "replicates": 60, "history": LAST, "management": {"interval": 2}}
    made = scenario(policy | {"name": "P"}, **keys)
    found, own = advise(made, ["P"]), metrics(policy, **keys)
    assert own.prob3 > 0
    assert (found.prob3, found.metrics.mean_catch) == pytest.approx((own.prob3, own.mean_catch))
    assert found.carry_on_metrics.prob3 == metrics(quota(150), **keys).prob3


def test_the_report_s_advice_is_that_of_advise():
    made = scenario(fraction(0.05), fraction(0.1), uncertainty=NOISE, replicates=50, history=LAST)
    assert advice_document(advice_from(compare([made]).scenarios[0])) == advice_document(
        advise(made, workers=2)
    )


def test_each_row_keeps_its_own_split_between_classes():
    found = advise(
        load("predator-prey", {"replicates": 5, "years": 10}), ["30 % of juveniles", "30 % of adults"]
    )
    other = by_kind(found)["policy"]
    assert other.target != found.options[0].target
    assert (found.options[0].f, other.f) == pytest.approx((0.3, 0.3))


def test_the_fallback_lowers_fmsy_until_the_risk_is_within_the_limit():
    # Unknown to the manager r is 0.1, so the stock settles at K (1 - u/r): above 200 only if u < 0.08.
    poor = [{"kind": "step", "parameter": "r", "year": 2027, "value": 0.1}]
    rule = {"kind": "ices-msy", "trigger": 100, "name": "Own"}
    found = advise(scenario(rule, environment=poor, years=80, initial={"stock": 500}))
    assert (found.method, found.prob3, found.policy.trigger) == ("ices-rule-reduced", 0, 100)
    assert found.catch == pytest.approx(0.08 * 500)
    assert by_kind(found)["ices"].catch == pytest.approx(0.2 * 500)


def test_what_cannot_be_had_is_marked():
    found = advise(
        scenario(fraction(0.1), initial={"stock": 500}), asked=asking("catch=900", "ssb=700", "f=2")
    )
    assert [(o.catch, o.reached) for o in found.options[-3:]] == [(500, False), (0, False), (500, False)]
    assert [warning.code for warning in found.warnings] == ["option-out-of-reach"] * 3


@pytest.mark.parametrize("text", ["f", "u=0.1", "f=-1", "catch=nan", "ssb=a lot", "f=inf", "=1"])
def test_a_bad_option_is_refused(text):
    with pytest.raises(FishsimError, match="option"):
        Basis.asked(text)


@pytest.mark.parametrize("stored_in", ["observation", "fit"])
@pytest.mark.parametrize(
    ("values", "catch"),
    [
        ([1, 1, 1, 1, 2, 2], 150),
        ([1, 2, 2, 2, 2, 2], 105),
        ([1, 1, 1, 1, 9, 9], 180),
        ([4, 4, 4, 4, 2, 1], 20.089),
    ],
)
def test_with_no_model_the_index_rule_advises_and_states_no_risk(stored_in, values, catch):
    # 150 × trend × 0.5, within -30 % and +20 %; the last is 150 × 0.375 × 0.5 / 1.4, with no cap.
    years, keys = list(range(2021, 2027)), {"fit": FIT | {"determined": False}}
    if stored_in == "fit":
        keys["fit"]["series"] = [{"name": "cpue", "years": years, "observed": values, "fitted": values}]
    else:
        keys["observation"] = {"index": [{"years": years, "values": values, "catchability": 0.5}]}
    found = advise(scenario(fraction(0.1), history=LAST, **keys), asked=asking("f=0.1"))
    assert (found.method, found.prob3, found.catch) == ("index-rule", None, pytest.approx(catch, rel=1e-4))
    assert words.risk(found) == "No risk can be stated."
    assert advice_document(found)["options"][-1]["catch"] is None


def test_the_index_rule_is_the_scenario_s_own_and_never_advises_above_the_fmsy_catch():
    keys = {"fit": FIT | {"determined": False}, "history": LAST}
    keys["observation"] = {"index": [{"years": [2025, 2026], "values": [1, 2]}]}
    rule = {"kind": "chr", "harvest_rate": 140}
    assert advise(scenario(rule, **keys)).catch == pytest.approx(2 * 140 * 0.5)
    held = advise(scenario(rule, initial={"stock": 300}, **keys))
    assert (held.catch, [w.code for w in held.warnings]) == (pytest.approx(60), ["advice-held-to-fmsy"])


def test_with_neither_model_nor_index_there_is_no_advice():
    found = advise(scenario(fraction(0.1), fit=FIT | {"determined": False}))
    assert (found.method, found.catch, found.options) == ("none", None, [])


@pytest.mark.parametrize(("estimated", "heading"), [("sigma", "Provisional advice"), ("process", "Advice")])
def test_advice_from_an_observation_error_fit_is_provisional(estimated, heading):
    series = [{"name": "cpue", "years": [2026], "observed": [1], "fitted": [1]}]
    fit = FIT | {"series": series, "estimates": [{"name": estimated, "value": 0.1}]}
    assert words.heading(advise(scenario(fraction(0.1), fit=fit))) == f"{heading} for 2027"


def test_python_gives_the_command_s_advice():
    table = fishsim.advise({"model": SCHAEFER, "policy": [fraction(0.1)], "years": 10}, options={"catch": 7})
    assert (table.attrs["catch"], table.attrs["prob3"], table.catch.iloc[-1]) == pytest.approx((100, 0, 7))


def test_each_option_has_its_risk_once_and_if_kept_and_no_catch_is_shown_twice():
    # MSY is 100, so any greater catch that is kept ends the stock, though none does harm once.
    policies = fraction(0.1, name="Share"), quota(150, name="As now")
    made = scenario(*policies, history=LAST, initial={"stock": 800}, years=60)
    found = advise(made, asked=asking("catch=99", "catch=115"))
    assert [(o.risk, o.risk_if_kept) for o in found.options[-2:]] == [(0, 0), (0, 1)]
    assert by_kind(found)["status-quo"].risk_if_kept == found.carry_on_metrics.prob3 == 1
    assert "policy" not in by_kind(found)
    table = columns(found)
    assert len(set(table["Catch\n2027"])) == len(table["Basis"])
    assert "ICES advice rule = Fishing at FMSY" in table["Basis"]
    assert list(fishsim.advise(made).risk_if_kept) == [o.risk_if_kept for o in found.options[:-2]]


def test_risks_that_stand_side_by_side_count_the_same_years():
    keys = {"uncertainty": {"process": 0.2}, "replicates": 80, "initial": {"stock": 210}, "years": 30}
    keys |= {"history": {"catch": {"years": [2026], "values": [70]}}, "risk": {"from_year": 2037}}
    made = scenario(fraction(0.05, name="Light"), quota(70, name="Kept"), **keys)
    own, kept = (each.risk.below_limit for each in compare([made]).scenarios[0].policies[:2])
    found = advise(made, ["Light"])
    said = words.risk(found)
    assert said.startswith("The risk that the biomass is below its limit is 0% as 2027 opens")
    assert f"is {percent(max(own[10:]))} in the worst year of 2037–2056" in said
    assert f"these risks are {percent(max(kept[10:]))} and" in said
    assert f"is {percent(max(own[:10]))} under the advice, and {percent(max(kept[:10]))} if the last" in said
    assert "worst year of 2037–2056" in caption(found)


def assessed_at_5400(policy, history=None, **keys):
    """FMSY is 0.225, so its catch is 1,215."""
    past = {"catch": {"years": [2026], "values": [450]}, "stock": {"years": [2026], "values": [5130]}}
    model = {"kind": "surplus-production", "r": 0.45, "K": 9000}
    keys |= {"model": model, "initial": {"stock": 5400}, "history": past | (history or {}), "years": 3}
    made = scenario({"name": "rule", "kind": "ices-advice"} | policy, **keys)
    return advise(made, ["rule"])


@pytest.mark.parametrize(
    "source_of_error",
    [
        {"management": {"estimator": {"kind": "shortcut", "error": 0.3}}},
        {"uncertainty": {"observation": 0.3}},
    ],
)
def test_a_percentile_lowers_the_catch_of_the_advice_year(source_of_error):
    # The 35th percentile of a standard normal is −0.38532.
    found = assessed_at_5400({"percentile": 35}, **source_of_error)
    assert found.catch == pytest.approx(1215 * math.exp(-0.38532 * 0.3), rel=1e-5)


def test_a_cap_counts_from_the_last_quota_where_the_history_gives_one():
    capped = {"limits": {"max_change": 0.15}}
    assert assessed_at_5400(capped).catch == pytest.approx(450 * 1.15)
    found = assessed_at_5400(capped, {"last_quota": 900})
    assert found.catch == pytest.approx(900 * 1.15)
    assert "15% more than the last quota (900) and 130% more than the last catch" in words.headline(found)


def under_agency(rule, **agency):
    """A stock of 400 with an FMSY of 0.2, whose agency has `rule`."""
    policies = rule | {"name": "Rule"}, {"name": "FMSY", "kind": "optimal-fraction"}
    return advise(scenario(*policies, initial={"stock": 400}, history=LAST, agency={"rule": "Rule"} | agency))


def test_the_agency_rule_is_the_advice_even_where_it_misses_a_standard():
    found = under_agency(fraction(0.25))
    assert (found.method, found.catch, found.remedy.policy) == ("agency", pytest.approx(100), "FMSY")
    assert "does not meet the standards" in words.reason(found)
    assert "“FMSY” would, with a catch of 80 in 2027" in words.reason(found)


def test_advice_never_passes_the_overfishing_limit():
    found = under_agency(quota(150), overfishing_f=0.15, forecast_catch=55)
    assert (found.catch, found.overfishing_limit) == pytest.approx((60, 60))
    assert "advice-held-to-limit" in [warning.code for warning in found.warnings]
    assert "The source's own forecast for 2027 has a catch of 55." in words.headline(found)


@pytest.mark.parametrize(
    ("keys", "catch"),
    [
        ({"trigger": 300}, 0.2 * 400),
        ({"trigger": 700, "limit": 100, "form": "f-linear"}, 0.2 * 400 * 0.5),
        (
            {"trigger": 700, "limit": 100, "buffer": 0.9},
            0.2 * 700 * 0.5 * 0.9,
        ),  # half the catch at the trigger
        ({"buffer": 0.75, "buffer_on": "catch"}, 0.2 * 400 * 0.75),
        ({"trigger": 700, "limit": 450}, 0),
    ],
)
def test_the_acceptable_catch_is_the_limit_less_its_ramp_and_buffer(keys, catch):
    assert under_agency({"kind": "acceptable-catch", "u": 0.2} | keys).catch == pytest.approx(catch)


def test_an_assumed_catch_that_cannot_be_taken_is_warned_of():
    keys = {"initial": {"stock": 400}, "initial_year": 2026, "forecast": {"intermediate_catch": 9000}}
    found = advise(scenario(fraction(0.1), management={"max_fraction": 0.5}, **keys))
    [warning] = [each for each in found.warnings if each.code == "intermediate-catch-too-large"]
    assert "9,000" in warning and "200" in warning


def test_the_stored_sample_of_an_agency_gets_its_buffer_times_the_baranov_catch():
    """Nothing is caught in 2026, and the catch of 2027 is weighed with that year's own weights."""
    found = advise(load(str(CASES.parent / "formats" / "scenario-1-agency.toml")))
    numbers = [1000, 1000 * math.exp(-0.2), 2200 * math.exp(-0.2)]
    by_age = zip(numbers, (0.4, 0.8, 1.6), (0.1, 0.2, 0.2), strict=True)
    limit = sum(n * weight * f / (f + 0.2) * (1 - math.exp(-f - 0.2)) for n, weight, f in by_age)
    assert (found.overfishing_limit, found.catch) == pytest.approx((limit, 0.9 * limit))


def test_each_option_gives_the_risk_of_losing_a_group():
    found = advise(load("hidden-spawning-group", {"replicates": 20}), ["12 %"])
    advice = found.options[0]
    assert (by_kind(found)["zero"].group_risk_if_kept, advice.group_risk_if_kept) == (0, 1)


def test_rows_that_one_rule_sets_from_different_stocks_say_so():
    # FMSY is 0.2 and the trigger 110,000. The stock was 88,000 in 2026, and is forecast at 90,000.
    table = columns(advise(load("shelf-stock", {"replicates": 10, "years": 5})))
    catches = {
        name: float(catch.replace(",", ""))
        for names, catch in zip(table["Basis"], table["Catch\n2027"], strict=True)
        for name in names.split(" = ")
    }
    older = {catch for name, catch in catches.items() if name.endswith("on the 2026 stock")}
    assert older >= {0.2 * 88_000, 0.2 * 88_000 * 0.8}
    assert catches["Fishing at FMSY"] == 0.2 * 90_000
    assert catches["ICES advice rule"] == pytest.approx(0.2 * 90_000 * 9 / 11, abs=5)
    assert "Catch set by “2 over 3”" in catches


@pytest.mark.parametrize("before", [0, 0.67])
def test_the_risk_of_the_advice_year_is_as_it_opens_only_if_no_catch_comes_before_spawning(before):
    made = load("flatfish-ages", {"replicates": 5, "years": 3, "model.f_before_spawning": before})
    said = words.risk(advise(made, [made.policy[0].label]))
    assert (f"as {made.start_year} opens" in said) == (not before)
    assert (f"at spawning in {made.start_year}" in said) == bool(before)
