"""Each solver against problems with known answers, several lanes at a time."""

import doctest

import numpy as np
import pytest

from fishsim import solvers
from fishsim.models import base

LEVELS = np.array([0.5, 2.0, 7.0])


@pytest.mark.parametrize("module", [solvers, base])
def test_the_examples_hold(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@pytest.mark.parametrize("log", [False, True])
def test_bisection_ends_where_the_condition_still_holds_from_either_side(log):
    low, high = np.full(3, 0.1), np.full(3, 3.0)
    rising = solvers.bisect(lambda x: x * x < LEVELS, low, high, 45, log)
    falling = solvers.bisect(lambda x: x * x > LEVELS, high, low, 45, log)
    assert (rising**2 < LEVELS).all() and (falling**2 > LEVELS).all()
    assert rising == pytest.approx(np.sqrt(LEVELS)) and falling == pytest.approx(np.sqrt(LEVELS))


def test_false_position_converges_on_a_curve_that_would_pin_one_end():
    found = solvers.false_position(
        lambda x: LEVELS - x**3, np.zeros(3), np.full(3, 2.0), LEVELS, LEVELS - 8, 14
    )
    assert found == pytest.approx(np.cbrt(LEVELS), rel=1e-9)


def test_the_first_of_several_roots_is_found_or_else_the_nearest_point():
    assert solvers.first_root(np.cos, 0.0, 10.0, 33, 7) == pytest.approx((np.pi / 2, 0), abs=1e-9)
    assert solvers.first_root(lambda x: 1 + (x - 1) ** 2, 0.0, 4.0, 5, 3) == (1.0, 1.0)


def test_extremes():
    peak = solvers.highest_point(lambda x: x * np.exp(-x / LEVELS), np.geomspace(0.01, 20, 12), 3)
    assert peak == pytest.approx(LEVELS, rel=1e-8)
    kink = solvers.lowest_point(lambda x: np.abs(x - LEVELS), np.zeros(3), np.full(3, 9.0), 50)
    assert kink == pytest.approx(LEVELS, rel=1e-8)


def test_newton_finds_unstable_fixed_points_and_reports_a_lane_that_has_none():
    r = np.array([2.0, 30.0, 0.5])  # Ricker's curve settles at ln r, is chaotic, or dies out
    stock, found = solvers.fixed_point(lambda s, lanes: r[lanes] * s * np.exp(-s), np.ones((1, 3)))
    assert found.tolist() == [True, True, False]
    assert stock[0, :2] == pytest.approx(np.log(r[:2]), rel=1e-10)
