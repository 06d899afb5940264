import json
import tomllib

import pytest

from fishsim.scenario.loading import load
from fishsim.stability.rescue.remedies import rescue
from fishsim.wording.remedies import recommendation, situation
from tests.build import CYCLING, cli, fraction, quota, run, scenario


def remedies(policy, **keys):
    made = scenario(policy, **keys)
    return rescue(made, made.policy[0])


def least(found, kind):
    """The mildest remedy of a kind, which works only if its quota is taken exactly."""
    return next(each for each in found.remedies if each.move.kind == kind and not each.reliable)


def test_each_phase_of_the_cycle_has_a_window_of_removal_that_is_offered_but_not_recommended():
    found = remedies(fraction(0.1), model=CYCLING, initial={"juveniles": 12.724312, "adults": 0.1036132})
    assert [
        (remedy.year, list(remedy.move.windows))
        for remedy in sorted(found.remedies, key=lambda each: each.year)
    ] == [
        (2027, [pytest.approx((0.430, 0.766), abs=0.0011)]),
        (2028, [pytest.approx((0.428, 0.757), abs=0.0011)]),
        (2029, [pytest.approx((0.705, 0.897), abs=0.0011)]),
    ]
    assert {(remedy.score.chance, remedy.last_year) for remedy in found.remedies} == {(1, None)}
    # Steadiness would cost stock and catch.
    assert found.recommended is None
    assert recommendation(found).startswith("Nothing has to be done.")
    assert "This is a trade" in recommendation(found)


def test_the_timing_of_the_sturgeon_remedy():
    made = load("sturgeon-moratorium")
    policy = made.policies(["Carry on"])[0]
    timely = rescue(made, policy, made.start_year + 13)
    closure = least(timely, "moratorium")
    assert (closure.move.closure <= 2, closure.move.pressure, closure.score.chance) == (True, 0.15, 1)
    assert round(closure.regime.level) == 982
    # Easing back to 0.15 is not enough for the high state, only for the low one.
    cuts = {
        remedy.regime.name: remedy.move.pressure for remedy in timely.remedies if remedy.move.kind == "cut"
    }
    assert cuts["steady"] < 0.15 < cuts["chaotic"]
    assert timely.last_chance == made.start_year + 23
    late = rescue(made, policy, made.start_year + 24)
    assert late.remedies == []
    assert "not even closing for good" in recommendation(late)


def test_the_shortest_moratorium_the_least_cut_and_their_cost():
    # Under a catch of 64 the stock lives above 200. From 120 it grows unfished to 162 and then 217.
    keys = {"initial": {"stock": 120}, "years": 33}
    found = remedies(quota(64), **keys)
    closure, cut = least(found, "moratorium"), least(found, "cut")
    assert closure.move.closure == 2
    assert cut.move.pressure == pytest.approx(0.4 * 120 * 0.88, abs=0.2)
    closed = run(quota(64, events=[event.model_dump(exclude_none=True) for event in closure.events]), **keys)
    assert found.cost(closure) == pytest.approx(
        run(quota(64), **keys).total_catch.sum() - closed.total_catch.sum()
    )


def test_a_remedy_with_no_margin_comes_after_one_that_stands_the_noise():
    found = remedies(quota(64), initial={"stock": 120}, uncertainty={"process": 0.1}).remedies
    sure, least = (remedy for remedy in found if remedy.move.kind == "moratorium")
    assert least.move.closure == 2 < sure.move.closure
    assert (
        0.2 < least.score.chance_low < least.score.chance < least.score.chance_high < 0.9 <= sure.score.chance
    )
    assert least.last_year is None


def test_it_says_first_when_no_remedy_is_likely_to_succeed():
    # Unfished, log growth is at most log 1.4 a season, and this noise takes 0.5 from it on average.
    found = remedies(quota(64), initial={"stock": 120}, uncertainty={"process": 1.0})
    assert "No remedy succeeds in 90%" in recommendation(found)
    assert {remedy.last_year for remedy in found.remedies} == {None}


@pytest.mark.parametrize("u", [0.44, 0.38, 0.34])
def test_a_dying_collapsed_or_low_stock_is_cut_to_clear_the_limit(u):
    # The stock settles at K (1 - u/r), which is the limit of 200 at u = 0.32.
    found = remedies(fraction(u), initial={"stock": 400})
    assert 0.318 <= least(found, "cut").move.pressure < 0.32
    assert 0.318 <= 1.1 * found.recommended.move.pressure < 0.32


def test_the_remedy_for_cod_keeps_clear_of_the_fold_even_if_its_quota_is_overshot():
    made = load("cod-collapse")
    found = rescue(made, made.policy[0], 2040, futures=100)
    assert 0.2 < 1.1 * found.recommended.move.pressure < 0.205339
    assert least(found, "moratorium").score.chance_if_overshot == 0
    assert "Those that land more may fail if catches are 10% over the quota." in recommendation(found)


@pytest.mark.parametrize(("factor", "most"), [(0.5, 50), (0.15, 100 * 0.15 * 8 / 9)])
def test_the_cut_allows_for_the_coming_environment(factor, most):
    # MSY is rK/4. With K = 150 the limit is out of reach, and the collapse level of 100 yields 8/9 of MSY.
    change = {"kind": "trend", "parameter": "K", "year": 2030, "until": 2060, "factor": factor}
    cut = least(remedies(quota(64), environment=[change]), "cut")
    assert (cut.year, cut.move.pressure) == (2027, pytest.approx(most, rel=0.02))


@pytest.mark.parametrize("u", [0.3, 0.23])
def test_the_cut_allows_for_the_survey_s_bias(u):
    # A survey 50 % too high makes u into 1.5 u, and holds the stock at K (1 - 1.5 u/r).
    cut = least(remedies(fraction(u), uncertainty={"observation_bias": 0.5}), "cut")
    assert 0.21 <= cut.move.pressure < 0.32 / 1.5


def test_a_least_catch_above_msy_is_named_and_dropped():
    found = remedies(fraction(0.2, limits={"min_catch": 110}), initial={"stock": 600})
    (cut,) = found.remedies
    assert (cut.move.pressure, cut.rule.limits.min_catch, round(cut.regime.level)) == (0.2, None, 500)
    assert "110, is the obstacle" in recommendation(found)


@pytest.mark.parametrize(
    ("policy", "keys"),
    [
        (fraction(0.1), {}),
        (
            {"kind": "escapement"},
            {"model": {"kind": "stock-recruit", "form": "beverton-holt", "a": 4, "b": 3e-5}},
        ),
    ],
)
def test_a_healthy_stock_needs_none(policy, keys):
    found = remedies(policy, **keys)
    assert (found.remedies, recommendation(found)) == ([], "No remedy is needed.")


def test_the_command_prints_events_to_paste():
    shown = cli("rescue", "three-year-cycle").stdout
    line = next(line for line in shown.splitlines() if "events =" in line)
    first = json.loads(cli("rescue", "three-year-cycle", "--json").stdout)["remedies"][0]
    assert tomllib.loads(line.strip())["events"] == first["events"]


def test_under_noise_the_last_season_is_that_in_which_most_futures_are_still_saved():
    keys = {"initial": {"stock": 600}, "uncertainty": {"process": 0.1}}
    cut = next(
        each for each in remedies(quota(120), **keys).remedies if each.last_year and each.move.kind == "cut"
    )

    def saved(year):
        steps = [quota(120, year=2027), quota(cut.move.pressure, year=year)]
        found = run({"kind": "schedule", "steps": steps}, **keys, replicates=2000, years=year - 2027 + 30)
        return (found.spawners[-1] > 100).mean()

    assert saved(cut.last_year - 2) > 0.5 > saved(cut.last_year + 2)


def test_a_stock_that_is_down_but_recovering_is_not_called_healthy():
    found = remedies(fraction(0.2), initial={"stock": 20})
    assert "is 20.0, below the collapse level (100)." in situation(found)
    assert "low today, but it rebuilds" in situation(found)
