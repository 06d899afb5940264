from pathlib import Path

import pytest

from fishsim.evaluation.compare import compare
from fishsim.evaluation.performance import performance
from fishsim.evaluation.ranking import best, passing, robust
from fishsim.evaluation.saved import load_results
from fishsim.evaluation.tuning import tune
from fishsim.scenario.loading import load
from fishsim.scenario.objectives import Objectives
from fishsim.wording.standards import ruled_out
from fishsim.wording.verdict import verdict
from tests.build import SCHAEFER, fraction, metrics, quota, scenario
from tests.shared_data import shared

TESTS = Path(__file__).parents[1]
HISTORY = {"catch": {"years": [2025, 2026], "values": [130, 90]}}
ESCAPEMENT = {"kind": "escapement", "name": "Escapement"}


def result(*policies, **keys):
    return compare([scenario(*policies, **keys)]).scenarios[0]


def removal(year, share):
    return [{"kind": "removal", "year": year, "fraction": share}]


@pytest.mark.parametrize(
    ("years", "short", "long"),
    [(1, (1,), (0, 1)), (3, (1,), (1, 2)), (20, (5,), (10, 18)), (60, (5,), (30, 54))],
)
def test_the_periods(years, short, long):
    assert Objectives().periods(range(2027, 2027 + years)) == (range(*short), range(*long))


@pytest.mark.parametrize("year", [2027, 2045, 2046])
def test_neither_the_first_season_nor_the_last_can_win(year):
    found = result(fraction(0.1, name="Raid", events=removal(year, 0.6)), fraction(0.103, name="Steady"))
    assert found["Raid"].metrics.meets_standards
    assert found["Raid"].metrics.mean_catch > found["Steady"].metrics.mean_catch
    assert best(found).policy == "Steady"


def test_the_objectives_say_what_is_ranked():
    policies = ESCAPEMENT, fraction(0.2, name="FMSY")
    assert (
        best(result(*policies, objectives={"rank": "discounted_income", "tie": 0.0})).policy == "Escapement"
    )


def test_of_tied_policies_the_steadiest_wins():
    policies = ESCAPEMENT, quota(99.5, name="Quota")  # MSY is 100
    assert best(result(*policies)).policy == "Quota"
    assert best(result(*policies, objectives={"tie": 0.0})).policy == "Escapement"
    assert robust(compare([scenario(*policies), scenario(*policies, years=30)])).policy == "Quota"


@pytest.mark.parametrize("name", ["optimal-adults", "optimal-juveniles"])
def test_escapement_wins_where_the_optimal_fraction_gains_only_by_cycling(name):
    path = TESTS / "release" / "scenarios" / f"{name}.toml"
    found = compare([load(str(path))]).scenarios[0]
    assert found["Optimal fraction"].metrics.catch_long > found["Escapement"].metrics.catch_long
    assert best(found).policy == "Escapement"
    assert best(compare([load(str(path), {"objectives.max_swing": 1})]).scenarios[0]).policy != "Escapement"


def test_plaice_is_not_fished_beyond_fcrash_for_a_few_percent():
    table = {"table": str(shared("age_north_sea_plaice.csv")), "fbar_ages": [2, 6]}
    model = {"kind": "age-structured", "a": 5.19711256464428, "b": 1.65466105295713e-6} | table
    found = performance(
        scenario(model=model, uncertainty={"process": 0.5, "observation": 0.1}, replicates=60, years=50)
    )
    assert passing(found)[0].policy == "Escapement"
    assert best(found).pressure_first == pytest.approx(1)


@pytest.mark.parametrize(
    ("policy", "keys", "missed"),
    [
        (ESCAPEMENT, {}, []),
        (ESCAPEMENT, {"history": HISTORY}, ["first-pressure"]),
        (ESCAPEMENT, {"history": HISTORY, "objectives": {"max_first_pressure": False}}, []),
        (fraction(0.2), {"history": HISTORY}, []),
        (quota(120), {"history": HISTORY}, ["long-pressure"]),
        (ESCAPEMENT, {"objectives": {"max_swing": 0.1}}, ["swing"]),
        (ESCAPEMENT, {"history": HISTORY, "initial": {"stock": 300}}, ["closure"]),
        (
            ESCAPEMENT,
            {"history": HISTORY, "initial": {"stock": 300}, "objectives": {"allow_closure": True}},
            [],
        ),
        (ESCAPEMENT, {"history": HISTORY, "initial": {"stock": 150}, "risk": {"from_year": 2030}}, []),
        (fraction(0.1), {"objectives": {"max_swing": 0}}, ["swing"]),
        (fraction(0.1), {"objectives": {"min_catch": 80}}, ["catch"]),
        (fraction(0.25), {"objectives": {"min_kobe_green": 0.6}}, ["kobe-green"]),
        (quota(300), {"objectives": {"max_collapse_risk": 0.1}}, ["risk", "collapse"]),
    ],
)
def test_each_standard_is_named_when_missed(policy, keys, missed):
    found = metrics(policy, **keys)
    assert (found.standards_missed, found.meets_standards) == (missed, not missed)


@pytest.mark.parametrize(("stock", "catch", "missed"), [(100, 1, True), (180, 39, False), (180, 40, True)])
def test_a_first_catch_must_not_leave_the_stock_below_blim(stock, catch, missed):
    # 180 grows to 239.04, and 100 to 136.
    keys = {"initial": {"stock": stock}, "risk": {"limit_stock": 200, "from_year": 2040}}
    assert metrics(quota(catch), **keys).standards_missed == ["blim"] * missed
    closed = [{"kind": "moratorium", "year": 2027}]
    assert metrics(quota(catch, events=closed), **keys).meets_standards


def test_the_output_says_which_standard_was_missed():
    found = result(ESCAPEMENT, history=HISTORY)  # it leaves 400 of 1000, and FMSY is 0.2
    assert ruled_out(found) == ["“Escapement” is out: its first catch is at 3.00 times FMSY."]
    assert verdict(found).endswith("the nearest is “Escapement”, but its first catch is at 3.00 times FMSY.")


@pytest.mark.parametrize(
    ("catch", "history", "codes"),
    [
        (200, {}, []),
        (201, {}, ["fmsy"]),
        (130, HISTORY, []),
        (131, HISTORY, ["record"]),
        (201, HISTORY, ["fmsy", "record"]),
    ],
)
def test_a_large_first_catch_is_flagged_in_every_scenario(catch, history, codes):
    found = result(quota(catch), history=history, years=3)
    assert found.warning_codes == [f"first-catch-above-{code}" for code in codes]


def test_tuning_obeys_the_standards_and_the_long_term():
    # From K, a short run's mean catch is greatest far above FMSY, which is 0.2.
    free = tune(scenario(fraction(0.1), years=60))
    assert free.best.value == pytest.approx(0.2, abs=0.005)
    assert max(free.trials, key=lambda trial: trial.mean_catch if not trial.risk else 0).value > 0.21
    held = tune(scenario(fraction(0.1), objectives={"max_first_pressure": 0.5}), grids=(7, 5, 5))
    assert 0.08 < held.rule.u <= 0.1001
    assert len(held.trials) <= 17


def test_old_results_are_judged_on_the_figures_that_they_have():
    for found in load_results(TESTS / "formats" / "results-1.json").scenarios:
        for m in found.metrics:
            assert m.catch_long is None
            assert ("risk" in m.standards_missed) == (not m.precautionary)
            assert m.meets_standards == (not m.standards_missed)


def test_a_cap_that_puts_catch_off_does_not_win_on_the_long_term():
    """A slow stock near its unfished size, lightly fished so far. Its MSY is 25."""
    rule = {"kind": "ices-advice"}
    policies = rule | {"name": "Rule"}, rule | {"name": "Capped", "limits": {"max_change": 0.2}}
    keys = {"initial": {"stock": 950}, "history": {"catch": {"years": [2026], "values": [2]}}, "years": 30}
    comparison = compare([scenario(*policies, model=SCHAEFER | {"r": 0.1}, **keys)])
    [result] = comparison.scenarios
    plain, capped = result.metrics[:2]
    assert capped.meets_standards and capped.catch_long > max(1.1 * plain.catch_long, 25)
    assert best(result).policy == robust(comparison).policy == "Rule"
    assert "only by putting catch off" in verdict(result)
