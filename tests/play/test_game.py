import numpy as np
import pytest

from fishsim.errors import FishsimError
from fishsim.play import Decision, Play
from fishsim.scenario.loading import load
from fishsim.scenario.writing import scenario_text
from fishsim.simulation.trajectories import simulate
from tests.build import CYCLING, NOISE, SCHAEFER, fraction, quota, scenario

TRIGGERED = {"kind": "moratorium", "below": 0.6, "reopen": 0.75, "relative_to": "unfished"}
POLICIES = {
    "plain": fraction(0.2),
    "limits": fraction(0.3, limits={"max_change": 0.1, "max_catch": 150}),
    "triggered": fraction(0.4, events=[TRIGGERED]),
    "memory": {"kind": "two-over-three", "buffer": True},
    "schedule": {"kind": "schedule", "steps": [fraction(0.1, year=2027), quota(60, year=2034)]},
}


def catches(play):
    return play.trajectories().total_catch[:, 0].tolist()


def played(made, *decisions):
    play = Play(made)
    for decision in decisions:
        play.step(**decision)
    return play


@pytest.mark.parametrize("management", [{}, {"lag": 2, "interval": 3}])
@pytest.mark.parametrize("name", POLICIES)
def test_accepting_all_advice_is_the_first_replicate_of_a_run(name, management):
    made = scenario(POLICIES[name], uncertainty=NOISE, management=management, replicates=3)
    play = played(made, *[{}] * 20)
    assert play.finished
    assert np.array_equal(play.trajectories().catch, simulate(made, made.policy[0]).catch[..., :1])


@pytest.mark.parametrize("management", [{}, {"lag": 2, "interval": 3}])
@pytest.mark.parametrize("name", POLICIES)
def test_the_exported_file_replays_to_the_last_digit(name, management, tmp_path):
    noise = NOISE | {"parameters": {"r": 0.2}, "autocorrelation": 0.5}
    made = scenario(POLICIES[name], uncertainty=noise, management=management, replicates=3)
    cull = {"kind": "removal", "year": 2033, "fraction": 0.3}
    pause = {"kind": "moratorium", "year": 2040, "years": 4}
    play = played(
        made,
        *[{}, {"quota": 100 / 3}, {"fraction": 0.1}, {}, {"moratorium": True}, {"events": [cull]}, {}],
        *[{"moratorium": False}, {}, {"policy": POLICIES["memory"]}, {}, {"events": [pause]}, {}, {}],
        *[{"quota": 5}, {"policy": made.policy[0].label}, {}, {}, {"moratorium": True}, {}],
    )
    (tmp_path / "mine.toml").write_text(scenario_text(play.export()))
    exported = load(tmp_path / "mine.toml")
    assert [policy.label for policy in exported.policy] == ["Your decisions", made.policy[0].label]
    again, mine = simulate(exported, exported.policy[0]), play.trajectories()
    for column in "stock", "catch", "observed", "quota", "bound":
        assert np.array_equal(getattr(again, column)[..., :1], getattr(mine, column))
    assert play.table()["catch"].tolist() == catches(play)


def test_a_fraction_or_quota_holds_for_one_season_and_a_policy_for_good():
    play = played(scenario(quota(10)), {"fraction": 0.25}, {}, {"quota": 7}, {"policy": quota(20)}, {})
    assert catches(play) == pytest.approx([250, 10, 7, 20, 20])


def test_a_moratorium_holds_until_lifted_or_a_catch_is_set():
    moves = [{"moratorium": True}, {}, {"moratorium": False}, {"moratorium": True}, {"quota": 3}, {}]
    assert catches(played(scenario(quota(10)), *moves)) == [0, 0, 10, 0, 3, 10]


def test_the_policy_s_own_moratorium_can_be_lifted_and_later_ones_stay():
    events = [{"kind": "moratorium", "year": 2027, "years": 3}, {"kind": "moratorium", "year": 2031}]
    play = played(scenario(quota(10, events=events)), {}, {"moratorium": False}, {}, {}, {})
    assert catches(play) == [0, 10, 10, 10, 0]


def test_undo_redo_and_a_new_decision():
    play = played(scenario(quota(10), uncertainty=NOISE), {}, {"quota": 50}, {})
    before = catches(play)
    play.undo()
    play.undo()
    assert play.year == 2028
    play.redo()
    play.step()
    assert catches(play) == before
    play.undo()
    play.step(quota=1)
    with pytest.raises(FishsimError, match="nothing to redo"):
        play.redo()


def test_branches_meet_the_same_weather_and_leave_each_other_alone():
    play = played(scenario(fraction(0.2), uncertainty=NOISE), *[{}] * 6)
    first = catches(play)
    play.rewind(2029)
    assert (play.year, play.branch.name) == (2029, "Branch 2")
    play.step()
    play.step(quota=0)
    assert catches(play) == [*first[:3], 0]
    play.switch("Branch 1")
    assert catches(play) == first


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"fraction": 1.5}, "fraction: found 1.5"),
        ({"quota": float("nan")}, "finite"),
        ({"quota": 1, "fraction": 0.1}, "either"),
        ({"quota": 1, "moratorium": True}, "allows no catch"),
        ({"quota": {"adult": 1}}, "Did you mean 'adults'"),
        ({"qouta": 1}, "Did you mean 'quota'"),
        ({"policy": "None such"}, "no policy"),
        ({"policy": {"kind": "best-possible"}}, "one class"),
        ({"events": [{"kind": "removal", "year": 2000, "fraction": 0.1}]}, "in the past"),
        ({"events": [{"kind": "removal", "year": 2030, "fraction": {"eggs": 0.1}}]}, "no class 'eggs'"),
    ],
)
def test_a_wrong_decision_is_refused_and_changes_nothing(orders, message):
    play = Play(scenario(fraction(0.1), model=CYCLING))
    with pytest.raises(FishsimError, match=message):
        play.step(**orders)
    assert play.year == 2027
    assert play.table().empty


def test_the_ends_of_a_play():
    play = Play(scenario(quota(1), years=1))
    with pytest.raises(FishsimError, match="nothing to undo"):
        play.undo()
    play.step(Decision(quota=2))
    with pytest.raises(FishsimError, match="last season, 2027"):
        play.step()
    with pytest.raises(FishsimError, match="from 2027 to 2027"):
        play.rewind(2028)
    assert [step.once for step in play.export().policy[0].steps] == [True, False]


@pytest.mark.parametrize("scheduled", [False, True])
@pytest.mark.parametrize("start", [{}, {"start_catch": 60}])
def test_two_over_three_goes_on_from_the_advice_passed_over_or_the_catch_set(start, scheduled):
    # The stock grows so fast that the cap sets every advice, a twentieth above the last.
    rule = {"kind": "two-over-three", "cap": 0.05} | start
    rule = {"kind": "schedule", "steps": [rule | {"year": 2027}]} if scheduled else rule
    history = {"catch": {"years": [2026], "values": [60]}, "stock": {"years": [2022], "values": [100]}}
    made = scenario(rule, model=SCHAEFER | {"K": 1e6}, initial={"stock": 1000}, history=history)
    advice = catches(played(made, *[{}] * 5))
    play = played(made, {}, {"quota": 0}, {}, {"fraction": 0}, {}, {"quota": 20}, {})
    assert catches(play) == pytest.approx([advice[0], 0, advice[2], 0, advice[4], 20, 21])
    exported = play.export()
    assert simulate(exported, exported.policy[0]).total_catch[:7, 0].tolist() == catches(play)


def test_lifting_its_moratorium_does_not_take_two_over_three_back_to_its_start():
    closure = [{"kind": "moratorium", "year": 2029, "years": 5}]
    made = scenario({"kind": "two-over-three", "cap": 0, "start_catch": 60, "events": closure})
    assert catches(played(made, {"quota": 20}, {}, {}, {"moratorium": False})) == [20, 20, 0, 20]
