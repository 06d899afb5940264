"""Regimes of an age-structured stock: pressure is F, and the stock is counted at spawning time."""

import math

import pytest

from fishsim.scenario.loading import load
from fishsim.simulation.trajectories import simulate
from fishsim.stability.diagnosis import diagnose
from fishsim.stability.maps.axes import Plane
from fishsim.stability.maps.grid import regime_map
from fishsim.stability.rescue.remedies import rescue
from fishsim.wording.remedies import action
from fishsim.wording.tipping import tipping_words
from tests.build import fraction

CALM = {
    "observation": {},
    "uncertainty": {},
    "management.lag": 0,
    "model.f_before_spawning": 0.5,
    "replicates": 1,
}


def flatfish(policy, **keys):
    return load("flatfish-ages", CALM | {"policy": [policy]} | keys)


def at(f):
    return {"kind": "constant-fraction", "f": f}


def settled(f):
    made = flatfish(at(f), years=200)
    return simulate(made, made.policy[0]).spawners[-1, 0]


def test_the_regime_and_its_limit_are_those_of_the_season_loop():
    made = flatfish(at(0.2))
    found = diagnose(made, made.policy[0])
    assert (found.reached.level, found.equilibria[-1].spawners) == pytest.approx((settled(0.2),) * 2)
    assert settled(found.tipping.limit) == pytest.approx(30_000, rel=1e-3)
    assert tipping_words(found.tipping).startswith("You fish at F = 0.2. Above F = 0.")


def test_the_kink_of_a_rule_is_no_tipping_point_and_its_multiple_counts():
    made = flatfish({"kind": "ices-advice", "f": 0.2, "multiple": 0.75, "trigger": 50_000})
    found = diagnose(made, made.policy[0]).tipping
    assert (found.points, found.held.level) == ([], pytest.approx(settled(0.15)))
    assert tipping_words(found).startswith("You fish at up to F = 0.15,")


def test_on_a_segmented_curve_the_stock_crashes_at_the_f_where_it_cannot_replace_itself():
    # Its slope at the origin is that of the scenario's own curve, under which the stock dwindles at that F.
    curves = {}, {"model.form": "segmented", "model.b": 5000}
    made = [flatfish(at(0.2), **curve) for curve in curves]
    smooth, kinked = (diagnose(each, each.policy[0]).tipping for each in made)
    assert kinked.loss.value == pytest.approx(smooth.loss.value, rel=1e-3)
    assert "the stock crashes and dies out" in tipping_words(kinked)


def test_u_and_f_give_one_map():
    levels = []
    for policy, axis in (at(0.2), f"u=0:{1 - math.exp(-0.4)}:2"), (fraction(0.1), "f=0:0.4:2"):
        made = flatfish(policy)
        levels.append(regime_map(Plane.of(made, made.policy[0], [axis])).cells["level"][-1])
    assert levels == pytest.approx([settled(0.4)] * 2)


def test_a_remedy_is_a_round_f_that_just_clears_the_limit():
    made = flatfish(at(0.5))
    found = rescue(made, made.policy[0])
    cut = next(remedy for remedy in found.remedies if remedy.move.kind == "cut" and not remedy.reliable)
    f = cut.rule.f
    assert settled(f) > 30_000 > settled(f + 0.003)
    assert action(found, cut).endswith(f"F = {f:g} in place of F = 0.5")
