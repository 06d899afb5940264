import json
import tomllib

import pytest

from fishsim.analysis.rescue.remedies import rescue
from fishsim.scenario.loading import load
from tests.build import CYCLING, cli, fraction, quota, run, scenario


def remedies(policy, **keys):
    made = scenario(policy, **keys)
    return rescue(made, made.policy[0])


def test_the_windows_of_removal_from_each_phase_of_the_cycle():
    found = remedies(fraction(0.1), model=CYCLING, initial={"juveniles": 12.724312, "adults": 0.1036132})
    assert [(remedy.year, remedy.windows) for remedy in found.remedies] == [
        (2027, [pytest.approx((0.430, 0.766), abs=0.0011)]),
        (2028, [pytest.approx((0.428, 0.757), abs=0.0011)]),
        (2029, [pytest.approx((0.705, 0.897), abs=0.0011)]),
    ]
    assert {(remedy.chance, remedy.last_year) for remedy in found.remedies} == {(1, None)}


def test_the_timing_of_the_sturgeon_remedy():
    made = load("sturgeon-moratorium")
    policy = made.policies(["Carry on"])[0]
    timely = rescue(made, policy, made.start_year + 13)
    closure = next(remedy for remedy in timely.remedies if remedy.kind == "moratorium")
    assert (closure.closed_years <= 2, closure.pressure, closure.chance) == (True, 0.15, 1)
    assert closure.regime.endswith("at 982")
    # Easing back to 0.15 is not enough for the high state, only for the low one.
    cuts = {
        remedy.regime.partition(",")[0]: remedy.pressure for remedy in timely.remedies if remedy.kind == "cut"
    }
    assert cuts["steady"] < 0.15 < cuts["chaotic"]
    assert timely.last_chance == made.start_year + 23
    late = rescue(made, policy, made.start_year + 24)
    assert late.remedies == []
    assert "not even closing for good" in late.sentence


def test_the_shortest_moratorium_the_least_cut_and_their_cost():
    # Under a catch of 64 the stock lives above 200. From 120 it grows unfished to 162 and then 217.
    keys = {"initial": {"stock": 120}, "years": 32}
    closure, cut = remedies(quota(64), **keys).remedies
    assert closure.closed_years == 2
    assert cut.pressure == pytest.approx(0.4 * 120 * 0.88, abs=0.2)
    closed = run(quota(64, events=[event.model_dump(exclude_none=True) for event in closure.events]), **keys)
    assert closure.cost == pytest.approx(run(quota(64), **keys).total_catch.sum() - closed.total_catch.sum())


def test_noise_makes_a_remedy_with_no_margin_uncertain():
    closure = remedies(quota(64), initial={"stock": 120}, uncertainty={"process": 0.1}).remedies[0]
    assert 0.2 < closure.chance_low < closure.chance < closure.chance_high < 0.9


def test_a_healthy_stock_needs_none():
    assert remedies(fraction(0.1)).remedies == []


def test_the_command_prints_events_to_paste():
    shown = cli("rescue", "three-year-cycle").stdout
    line = next(line for line in shown.splitlines() if "events =" in line)
    first = json.loads(cli("rescue", "three-year-cycle", "--json").stdout)["remedies"][0]
    assert tomllib.loads(line.strip())["events"] == first["events"]
