import json
from pathlib import Path

import numpy as np
import pytest

from fishsim.evaluation.advice import advise
from fishsim.evaluation.compare import compare
from fishsim.evaluation.detection import detections, forecast_errors
from fishsim.evaluation.doubts import NAMES, doubts
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.ranking import best, robust
from fishsim.evaluation.robustness import Effect, compare_with_doubts, effects, tipping
from fishsim.evaluation.saved import load_results, save_results
from fishsim.scenario.loading import changed, from_table, load, to_table
from fishsim.wording.robustness import doubt_columns, final_verdict, tipped, tried, what_breaks
from tests.build import SCHAEFER, cli, fraction, quota, scenario


@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        ("shelf-stock", {}),
        ("flatfish-ages", {}),
        ("salmon-hatchery", {"depensation": "already"}),
        ("optimal-adults", {"depensation": "no-parameter"}),
        ("predator-prey", {"depensation": "no-parameter"}),
        ("three-year-cycle", {"depensation": "no-parameter"}),
        ("cod-collapse", {"depensation": "no-parameter"}),
        ("hidden-spawning-group", {"depensation": "no-parameter"}),
    ],
)
def test_every_kind_of_model_bears_the_doubts_or_says_why_not(name, skipped):
    made = load(name)
    found = doubts(made)
    assert found.skipped == skipped
    assert set(found.scenarios) == set(NAMES) - set(skipped)
    for doubted in found.scenarios.values():
        assert from_table(to_table(doubted)).model == made.model


def test_a_doubt_that_the_manager_is_not_told_of_leaves_the_advice_alone():
    made = load("shelf-stock")
    for code, doubted in doubts(made).scenarios.items():
        if code != "lag":
            assert FirstSeason(doubted).quota(made.policy[1]).total == pytest.approx([17_600])


@pytest.fixture(scope="module")
def compared():
    policies = quota(90, name="Quota"), fraction(0.05, name="Light")
    return compare_with_doubts([scenario(*policies, initial={"stock": 700}, years=100)])


def test_the_doubt_that_tips_a_policy_is_named(compared):
    # MSY is 100; 70 with r cut by 30 %, and 86.4 with depensation. A quota of 90 is 108 with 20 % unreported.
    base = compared.scenarios[0]
    found = tipping(effects(compared, base, "Quota"))
    assert {effect.doubt for effect in found} == {"productivity", "depensation", "unreported"}
    assert all(effect.newly_missed == ["risk"] for effect in found)
    assert (found[0].doubt, found[0].switch.year, found[0].switch.effect) == ("productivity", 2028, "worse")
    assert "100% with depensation and 100% with unreported catch" in tipped(compared, base, "Quota")
    assert tipped(compared, base, "Light") == "“Light” keeps within the risk limit under every doubt tried."
    assert "“Light” is the best that keeps within the risk limit under every" in final_verdict(compared)
    assert len(tried(compared, base)) == 5


@pytest.mark.parametrize(
    ("before", "after", "cell"),
    [(0.055, 0.94, "**94%"), (0.055, 0.09, "*9%"), (0.04, 0.06, "*6%"), (0.0, 0.02, "2%"), (0.9, 0.9, "90%")],
)
def test_marks_and_sentences_follow_the_size_of_the_harm(compared, before, after, cell):
    base = compared.scenarios[0]
    usual, doubted = (
        base.metrics[0].model_copy(update={"prob3": risk, "precautionary": risk <= 0.05})
        for risk in (before, after)
    )
    found = [
        Effect(
            base.scenario, "productivity", usual, doubted.model_copy(update={"standards_missed": ["swing"]})
        )
    ]
    assert doubt_columns({"Quota": found})["Lower\nproductivity"] == [cell]
    said = what_breaks(found)
    assert ("even in the base case" in said) == (before > 0.05)
    assert (f"{cell.strip('*')} with lower productivity" in said) == (after > before)


@pytest.mark.parametrize("order", [1, -1])
def test_of_policies_that_tie_the_one_that_stands_the_doubts_is_advised(order):
    # Both settle at a catch of 75. The quota is steadier, but above the MSY of 70 once r falls by 30 %.
    policies = [quota(75, name="Quota"), fraction(0.1, name="Share")][::order]
    made = scenario(*policies, initial={"stock": 800}, years=120)
    comparison, advice = compare([made]), advise(made)
    result = comparison.scenarios[0]
    assert result["Quota"].metrics.catch_variability < result["Share"].metrics.catch_variability
    assert advice.policy.label == best(result).policy == "Share"
    assert "which “Quota” does not" in final_verdict(comparison)
    assert robust(compare([made, changed(made, {"initial.stock": 790})])).policy == "Share"
    assert best(result.model_copy(update={"tie_risks": {}})).policy == "Quota"


def test_the_doubts_are_saved_with_the_results(compared, tmp_path):
    save_results(compared, tmp_path)
    assert load_results(tmp_path).model_dump() == compared.model_dump()
    shown = json.loads(cli("compare", tmp_path, "--json").stdout)
    assert [row["doubt"] for row in shown["results"][::3]] == [None, *NAMES]
    assert sum(row["tips"] for row in shown["robustness"]) == 3
    assert "What would break it" in cli("compare", tmp_path, "--verbose").stdout


@pytest.mark.parametrize("lag", [0, 2])
def test_the_statistic_is_the_sum_of_the_manager_s_forecast_errors(lag):
    made = scenario(quota(100), initial={"stock": 500}, management={"lag": lag})
    assert np.abs(forecast_errors(made, made.policy[0])[0]).max() < 1e-12
    # The manager expects 500 again. With 20 unreported the stock is 480, and then 480 + 99.84 - 120.
    sums, _ = forecast_errors(doubts(made).scenarios["unreported"], made.policy[0])
    errors = [0] * (lag + 1) + [np.log(480 / 500), np.log(459.84 / 479.84)]
    assert sums[: lag + 3, 0, 0] == pytest.approx(np.cumsum(errors))


def test_false_alarms_are_rare_and_better_data_show_a_doubt_sooner():
    def found(error):
        noise = {"process": 0.02, "observation": error}
        made = scenario(fraction(0.2), model=SCHAEFER, uncertainty=noise, replicates=400, years=40)
        others = [changed(made, {"seed": 2}), doubts(made).scenarios["productivity"]]
        return detections(made, others, made.policy[0])

    (false, sharp), (_, vague) = found(0.02), found(0.15)
    assert (false.year, false.share) == (None, pytest.approx(0.05, abs=0.04))
    assert 2028 < sharp.year < vague.year


def test_a_doubt_that_defeats_the_goal_is_named_though_the_stock_is_safe():
    said = what_breaks(advise(load("predator-prey", {"replicates": 30})).doubts)
    assert "But it can miss the goal." in said
    assert "With lower productivity the risk of losing “predators” is 100%" in said


def test_stored_results_keep_their_tie_break_medians_and_goals():
    (found,) = load_results(Path(__file__).parents[1] / "formats" / "results-1-ties.json").scenarios
    assert max(found.tie_risks["FMSY"].values()) > max(found.tie_risks["40-10"].values())
    assert best(found).policy == "40-10"
    advised = found["40-10"].metrics
    assert None not in (advised.median_catch, advised.stock_long, advised.stock_variability)
    assert found.scenario.objectives.min_stock == 80_000


@pytest.mark.parametrize("hopeless", [False, True])
def test_a_doubt_that_breaks_no_fishing_too_is_not_blamed_on_the_policy(hopeless):
    made = load("cod-collapse", {"replicates": 10}).only(["Leave 820"])
    if not hopeless:  # the quota is above the MSY once r falls, but an unfished stock stays at K
        made = scenario(quota(90), initial={"stock": 800}, years=120)
    comparison = compare_with_doubts([made])
    said = what_breaks(advise(made).doubts)
    assert "with lower productivity" in said
    assert ("even with no fishing" in said) == hopeless
    assert said == what_breaks(effects(comparison, comparison.scenarios[0], made.policy[0].label))
