import pytest

from fishsim.play import Play
from fishsim.play.debrief import replay
from fishsim.play.record import records
from fishsim.scenario.loading import changed, load
from fishsim.simulation.trajectories import simulate
from fishsim.wording.debrief import luck_words, replay_notes
from tests.build import fraction, quota, scenario


def debriefed(*policies, **keys):
    play = Play(scenario(*policies, **{"years": 10, "replicates": 400, "risk": {"window": 1}} | keys))
    while not play.finished:
        play.step()
    return replay(play), records(play)[0]


def gamble(chance, factor=0.3):
    """At 500 a quota of 99 holds the stock. From 150, where a bad year leaves it, it is gone in a season."""
    return {
        "initial": {"stock": 500},
        "environment": [{"kind": "bad-year", "chance": chance, "factor": factor}],
    }


def seed_with(collapse, chance):
    runs = (scenario(quota(99), years=10, seed=seed, **gamble(chance)) for seed in range(1000))
    return next(s.seed for s in runs if (simulate(s, s.policy[0]).spawners.min() < 100) == collapse)


@pytest.mark.parametrize("collapse", [False, True])
@pytest.mark.parametrize(
    ("chance", "luck"),
    [(0.003, ("sound", "unlucky")), (0.03, ("got-away", "gamble-lost")), (0.12, ("lucky", "foreseeable"))],
)
def test_luck_is_told_from_judgement(chance, collapse, luck):
    found, record = debriefed(quota(99), seed=seed_with(collapse, chance), **gamble(chance))
    assert found.mine.metrics.collapse_risk == pytest.approx(1 - (1 - chance) ** 8, abs=0.07)
    assert found.luck(record) == luck[collapse]


def test_a_risk_that_no_fishing_shares_is_not_blamed_on_the_manager():
    found, record = debriefed(quota(10), **gamble(0.05, factor=0))
    assert found.luck(record) == "unavoidable"
    assert "and even no fishing does in" in luck_words(found, record)[1]


def test_without_chance_the_debrief_names_a_better_policy_or_says_that_there_is_none():
    policies = quota(50, name="Half"), fraction(0.2, name="FMSY")
    found, record = debriefed(*policies, initial={"stock": 500})
    assert (found.luck(record), replay_notes(found)) == ("no-chance", "")
    assert (
        "“FMSY” meets the goal, and in the long term catches 100 a season to your 50.0"
        in luck_words(found, record)[1]
    )
    found, record = debriefed(*policies[::-1], initial={"stock": 500})
    assert "No policy that meets the goal catches more in the long term." in luck_words(found, record)[1]


def test_a_stock_emptied_in_the_last_season_is_no_success():
    play = Play(scenario(quota(50), years=6, replicates=400, uncertainty={"process": 0.01}))
    for decision in *[{}] * 5, {"fraction": 1}:
        play.step(**decision)
    found, record = replay(play), records(play)[0]
    assert (found.mine.metrics.collapse_risk, found.luck(record)) == (0, "emptied")
    assert "misses the goal: it leaves the biomass below its limit." in luck_words(found, record)[1]


def test_a_policy_that_catches_a_little_more_is_named_and_not_denied():
    # At u the stock yields K u (1 - u/r): 99.4 at 18.5 %, within the 1 % of 100 that is a tie.
    found, record = debriefed(fraction(0.185), fraction(0.2, name="FMSY"), initial={"stock": 500}, years=100)
    assert "catches 100 a season to your 99.4, which is no clear gain." in luck_words(found, record)[1]


def test_a_stock_left_heading_for_collapse_misses_the_goal():
    found, record = debriefed(quota(101))
    assert luck_words(found, record)[0] == "You missed the goal."
    assert "it leaves the biomass heading for collapse." in luck_words(found, record)[1]


@pytest.mark.parametrize(
    ("removal", "headline"),
    [(0.6, "You met the goal, and not by luck."), (0.1, "You avoided a collapse, but missed the goal.")],
)
def test_only_a_removal_that_ends_the_cycle_meets_the_goal_of_a_steady_stock(removal, headline):
    play = Play(changed(load("three-year-cycle"), {"replicates": 400}))
    play.step(events=[{"kind": "removal", "year": play.year, "fraction": removal}])
    while not play.finished:
        play.step()
    record = records(play)[0]
    assert (luck_words(replay(play), record)[0], record.ends_low) == (headline, False)
