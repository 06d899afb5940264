"""What a play says at its start, in its log, and of signs that seem to disagree."""

import pytest

from fishsim.files.bundled import bundled
from fishsim.play import Decision, Play
from fishsim.play.forecast import Forecaster
from fishsim.play.heading import heading
from fishsim.scenario.loading import load
from fishsim.wording.briefing import briefing, lesson
from fishsim.wording.journal import log_lines
from fishsim.wording.preview import heading_lines, heading_words
from fishsim.wording.regimes import regime_label
from fishsim.wording.tipping import tipping_words
from tests.build import fraction, quota, scenario

CULL = {"kind": "removal", "year": 2027, "fraction": 0.99}


@pytest.mark.parametrize("name", bundled("scenarios"))
def test_every_bundled_scenario_has_a_story_with_a_goal_and_keeps_its_lesson_back(name):
    play = Play(load(name), realistic=True)
    told = briefing(play)
    assert "The goal is" in told[""]
    assert lesson(play.scenario) and lesson(play.scenario)[:40] not in " ".join(told.values())


def test_a_description_of_one_paragraph_is_kept_from_a_realistic_play():
    made = scenario(quota(1), description="K halves in 2030.")
    assert ["" in briefing(Play(made, realistic=each)) for each in (False, True)] == [True, False]


@pytest.mark.parametrize(
    ("made", "said"),
    [
        (lambda: load("shelf-stock"), "sound only if all goes as expected"),
        (lambda: load("three-year-cycle"), "Collapse is judged on the mean of 3 seasons"),
        (lambda: scenario(quota(101)), "above its limit today, but it is not replacing what it loses."),
        (lambda: scenario(fraction(0.2, events=[CULL]), initial={"stock": 1000}), "collapses on the way"),
    ],
)
def test_signs_that_seem_to_disagree_are_joined(made, said):
    play = Play(made())
    assert said in heading_words(heading(play), Forecaster(play).forecast(Decision()))


def test_a_closed_fishery_is_judged_as_closed_in_the_panel_and_the_log():
    play = Play(scenario(quota(120), initial={"stock": 900}))
    for decision in {}, {"moratorium": True}, {}:
        play.step(**decision)
    found = heading(play)
    assert [label + regime_label(regime, play.scenario) for label, regime in heading_lines(found)] == [
        "While closed: steady at 1,000",
        "If you reopen: dying out",
    ]
    assert tipping_words(found.situation.tipping()).startswith("You take nothing.")
    assert [line.year for line in log_lines(play) if "dying out → steady" in line.text] == [2028]


def test_the_notes_of_an_imported_stock_are_no_lesson():
    assert (
        lesson(scenario(quota(1), basis="published", description="From SAM.\n\nFbar is of ages 3-6.")) == ""
    )


def test_the_log_tells_of_seasons_in_which_the_advice_was_followed():
    play = Play(scenario(fraction(0.2), initial={"stock": 500}))
    for _ in range(10):
        play.step()
    assert [(line.year, line.text) for line in log_lines(play)] == [
        (2036, "Followed the advice for 10 seasons and caught 100 a season; the biomass stayed at 500.")
    ]
