"""What a play says at its start, in its log, and of signs that seem to disagree."""

import pytest

from fishsim.files.bundled import bundled
from fishsim.play import Decision, Play
from fishsim.play.forecast import Forecaster
from fishsim.play.perception import Perception
from fishsim.play.situation import Situation
from fishsim.scenario.loading import load
from fishsim.stability.zones import zone_of
from fishsim.wording.briefing import briefing, lesson
from fishsim.wording.journal import log_lines
from fishsim.wording.preview import joined, next_step
from tests.build import fraction, quota, scenario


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
        (lambda: load("flatfish-ages"), "sound only if all goes as expected"),
        (lambda: load("three-year-cycle"), "Collapse is judged on the mean of 3 seasons"),
        (lambda: load("cod-collapse"), "in 2032 the policy moves on to “20% a season”"),
        (lambda: scenario(quota(101)), "not replacing what it loses. Most futures collapse only after"),
    ],
)
def test_signs_that_seem_to_disagree_are_joined(made, said):
    play = Play(made())
    seen, forecast = Perception.of(play), Forecaster(play).forecast(Decision())
    zone, step = zone_of(seen.spawners[-1], seen.levels), next_step(play, play.first_policy)
    assert said in joined(play.scenario, zone, Situation(play).regime(), forecast, step)


def test_the_log_tells_of_seasons_in_which_the_advice_was_followed():
    play = Play(scenario(fraction(0.2), initial={"stock": 500}))
    for _ in range(10):
        play.step()
    assert [(line.year, line.text) for line in log_lines(play)] == [
        (2036, "Followed the advice for 10 seasons and caught 100 a season; the biomass stayed at 500.")
    ]
