"""Catch options that do not make restraint look useless, or a fluke look safe."""

import pytest

from fishsim.play import Decision, Play
from fishsim.play.changes import kept
from fishsim.play.forecast import Forecaster
from fishsim.play.options import catch_options
from fishsim.play.record import records
from fishsim.scenario.loading import load
from fishsim.wording.preview import collapse_timing, option_name, option_notes, options_title
from tests.build import fraction, quota, scenario


def options(play):
    table = catch_options(Forecaster(play), Decision())
    return {option_name(o.basis): o for o in table.options}, " ".join(option_notes(table, play.scenario))


def test_no_single_catch_is_safe_under_a_policy_that_no_stock_can_bear():
    play = Play(load("sturgeon-moratorium"))
    for _ in range(10):
        play.step()
    found, _ = options(play)
    assert {option.once.share for option in found.values()} == {1}
    risk = Forecaster(play).forecast(found["FMSY"].decision).collapses[None]
    play.step(found["FMSY"].decision)
    while not play.finished:
        play.step()
    assert risk.year == records(play)[0].collapsed_in


def test_a_stock_that_is_heading_for_collapse_is_not_safe_because_the_game_ends_first():
    # MSY is 100, so a quota of 101 empties the stock, but from 1000 that takes over 100 seasons.
    play = Play(scenario(quota(101), years=30, initial={"stock": 1000}))
    risk = Forecaster(play).forecast(Decision()).collapses[None]
    assert (risk.ever, risk.in_game, risk.year) == (1, 0, None)


def test_every_option_is_kept_as_an_amount_and_k_keeps_the_same():
    # Any share up to 32 % is safe for ever, but no amount above MSY, 100, is.
    play = Play(scenario(fraction(0.12), initial={"stock": 1000}))
    for option in options(play)[0].values():
        assert option.kept.share == (option.quota > 100)
        assert kept(option.decision, play).policy.catch == option.quota


def test_a_cut_that_helps_only_if_it_is_kept_says_so():
    found, notes = options(Play(scenario(quota(130), initial={"stock": 400})))
    assert (found["No catch"].once.share, found["No catch"].kept.share) == (1, 0)
    assert "After “once” the policy goes on" in notes
    assert found["No catch"].pressure == 0
    assert found["Advice"].pressure == pytest.approx(130 / 400)


def test_in_a_collapse_the_risk_is_that_of_staying_in_it():
    play = Play(scenario(quota(30), initial={"stock": 20}))
    found, notes = options(play)
    assert (found["Advice"].kept.share, found["No catch"].kept.share) == (1, 0)
    assert "No option prevents a collapse." in notes
    assert options_title(catch_options(Forecaster(play), Decision()), 2027) == "risk of no recovery"


def test_a_collapse_that_has_happened_is_not_dated_to_a_coming_year():
    play = Play(scenario(quota(30), initial={"stock": 20}))
    assert collapse_timing(Forecaster(play).forecast(Decision()).collapses[None], play.scenario) == "already"


def test_the_risk_of_a_group_is_shown_where_it_is_the_higher():
    found, notes = options(Play(load("hidden-spawning-group"), "12 %"))
    assert (found["Advice"].once.group, found["No catch"].kept.share) == ("small", 0)
    assert "* The risk of losing “small”." in notes


def test_the_fmsy_option_fishes_the_class_of_the_policy_being_adopted():
    play = Play(load("predator-prey", {"years": 20}))
    adopted = Decision(policy=play.scenario.policies(["30 % of adults"])[0])
    table = catch_options(Forecaster(play), adopted)
    (fmsy,) = (option for option in table.options if option.basis == ("fmsy", 1))
    juveniles, adults, predators = play.trial(fmsy.decision).season.catch[:, 0]
    assert juveniles == predators == 0 < adults
