"""Catch options that do not make restraint look useless, or a fluke look safe."""

import pytest

from fishsim.play import Decision, Play
from fishsim.play.forecast import HORIZON, Forecaster
from fishsim.play.options import catch_options
from fishsim.play.record import records
from fishsim.scenario.loading import load
from fishsim.wording.preview import option_name, option_notes, risk_cell
from tests.build import quota, scenario


def options(play):
    table = catch_options(Forecaster(play), Decision())
    return {option_name(o.basis): o for o in table.options}, " ".join(
        option_notes(table, play.scenario, play.year)
    )


def test_an_option_that_is_safe_only_in_a_narrow_window_says_so():
    play = Play(load("sturgeon-moratorium"))
    for _ in range(10):
        play.step()
    found, notes = options(play)
    low, high = found["25% more"].window
    assert risk_cell(found["25% more"].once, True) == "~0%"
    assert "narrow window" in notes
    assert [name for name in ("Advice", "No catch", "25% less", "50% more") if found[name].window] == []

    def survives(catch):
        other = play.on()
        other.step(quota=catch)
        for _ in range(HORIZON):
            other.step()
        return records(other)[0].safe

    near = 0.02 * found["25% more"].quota
    assert [survives(catch) for catch in (low - near, low, high, high + near)] == [False, True, True, False]


def test_a_cut_that_helps_only_if_it_is_kept_says_so():
    found, notes = options(Play(scenario(quota(130), initial={"stock": 400})))
    assert (found["No catch"].once.share, found["No catch"].kept.share) == (1, 0)
    assert "One season's cut is not enough" in notes
    assert found["No catch"].pressure == 0
    assert found["Advice"].pressure == pytest.approx(130 / 400)


def test_in_a_collapse_the_risk_is_that_of_staying_in_it():
    found, notes = options(Play(scenario(quota(30), initial={"stock": 20})))
    assert (found["Advice"].kept.share, found["No catch"].kept.share) == (1, 0)
    assert "still being collapsed in 2047" in notes


def test_the_risk_of_a_group_is_shown_where_it_is_the_higher():
    found, notes = options(Play(load("hidden-spawning-group")))
    assert (found["Advice"].once.group, found["No catch"].kept.share) == ("small", 0)
    assert "* The risk of losing “small”." in notes
