import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.equilibrium.opening import opening_stock
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.evaluation.compare import compare
from fishsim.operating.model import OperatingModel
from fishsim.simulation.noise_free import noise_free_om
from fishsim.simulation.season import look, start
from fishsim.simulation.trajectories import simulate
from tests.build import cli, fraction, quota, run, scenario

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")


def past(years=(1927,), f=(0.1,), **keys):
    return {"simulated": {"years": list(years), "f": list(f)} | keys}


def first_data(made, policy=0):
    om = OperatingModel(made)
    return om, look(om, made.policy[policy], start(om), om.years[0]).seen.data


@pytest.mark.parametrize("given", [past(f=[0.1]), past(f=[0.5], relative_to="fmsy")])
def test_a_steady_past_leaves_schaefers_steady_stock(given):
    assert run(fraction(0.1), history=given).stock[0, 0] == pytest.approx(1000 * (1 - 0.1 / 0.4))


def test_pressure_runs_straight_between_each_replicates_own_draws_and_then_stays():
    made = scenario(history=past([2010, 2020], [0, [0.1, 0.3]]), replicates=2000)
    pressure = OperatingModel(made).past.pressure
    assert made.random and len(pressure) == 17
    assert pressure[5] == pytest.approx(pressure[10] / 2) and (pressure[10:] == pressure[10]).all()
    assert np.quantile(pressure[10], [0, 0.25, 0.5, 1]) == pytest.approx([0.1, 0.15, 0.2, 0.3], abs=0.01)
    assert noise_free_om(made).past.pressure[-1] == pytest.approx(0.2)
    assert noise_free_om(made).initial == pytest.approx(opening_stock(made))


def test_a_replicate_is_the_same_whichever_others_are_run():
    made = fishsim.load("life-history", {"replicates": 5, "years": 4})
    together, alone = (simulate(made, made.policy[0], lanes) for lanes in (range(5), range(3, 4)))
    assert len(set(together.quota[0])) == 5
    assert np.array_equal(together.quota[:, 3:4], alone.quota)


def test_the_manager_has_each_replicates_own_data_as_late_as_the_lag():
    indices = [{"name": "old", "catchability": 0.5}, {"name": "new", "from_year": 2020, "every": 2}]
    keys = {"observation": {"index": indices}, "management": {"lag": 2}, "uncertainty": {"process": 0.2}}
    om, data = first_data(scenario({"kind": "rb"}, history=past(data_from=2000), replicates=3, **keys))
    assert data.years == range(2000, 2028) and data.observed_from == 2000
    assert data.catch[:-2] == pytest.approx(om.past.catch[-27:-1]) and np.isnan(data.catch[-2:]).all()
    assert data.index("old")[:-2] == pytest.approx(0.5 * om.past.spawners[-27:-1])
    assert list(np.array(data.years)[np.isfinite(data.index("new")[:, 0])]) == [2020, 2022, 2024]


def test_caps_count_from_each_replicates_own_last_catch():
    keys = {"history": past(f=[[0.05, 0.3]]), "replicates": 4}
    found = run(quota(0.0, limits={"max_change": 0.1}), **keys)
    assert found.quota[0] == pytest.approx(0.9 * OperatingModel(scenario(**keys)).past.catch[-1])


@pytest.mark.parametrize("estimator", ["survey", "index", "shortcut"])
def test_without_noise_the_forecast_through_a_drawn_past_is_exact(estimator):
    exact = {"kind": estimator} | ({"error": 0} if estimator == "shortcut" else {})
    keys = {"management": {"lag": 3, "estimator": exact}, "forecast": {}, "replicates": 3, "years": 2}
    found = run(fraction(0.1), history=past([2021], [[0.1, 0.4]]), **keys)
    assert found.estimated == pytest.approx(found.stock)


def test_the_years_to_come_follow_on_from_the_noise_of_the_past():
    noise = {"process": 0.1, "autocorrelation": 0.8}
    om = OperatingModel(scenario(history=past([2020]), uncertainty=noise, replicates=2000))
    last, first = om.past.last.weather.deviation[0], om.years[0].deviation[0]
    assert np.corrcoef(last, first)[0, 1] == pytest.approx(0.8, abs=0.03)


def test_noise_may_have_a_median_of_one():
    noise = {"process": 0.6, "observation": 0.6, "implementation": 0.6}
    mean, median = (
        OperatingModel(scenario(uncertainty=noise | {"centre": centre}, replicates=4000)).years[0]
        for centre in ("mean", "median")
    )
    for name in "shock", "survey", "excess":
        assert np.median(getattr(median, name)) == pytest.approx(1, abs=0.04)
        assert getattr(median, name) == pytest.approx(getattr(mean, name) * np.exp(0.18))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"history": past(), "initial": {"depletion": 0.5}}, r"beside \[initial\]"),
        ({"history": past() | {"catch": {"years": [2026], "values": [1]}}}, "beside history.catch"),
        ({"history": past([1])}, "Give calendar years"),
        ({"history": past([2027])}, "runs to 2027"),
        ({"history": past([2026]), "management": {"lag": 2}}, "needs them from 2024"),
        ({"history": past(f=[1.5])}, "multiples of FMSY"),
        ({"history": past(f=[[0.3, 0.1]])}, "lower end first"),
        ({"history": past(f=[0.1, 0.2])}, "2 entries for 1 years"),
    ],
)
def test_a_past_that_cannot_be_meant_is_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        scenario(**keys)


def test_yearly_totals_run_from_the_past_into_the_future(tmp_path):
    made = fishsim.load("life-history", {"replicates": 3, "years": 4})
    totals, by_class = (fishsim.run(made, "2 over 3", totals=asked) for asked in (True, False))
    assert list(totals.year[:54]) == list(range(1977, 2031)) and len(totals) == 3 * 54
    assert list(totals.catch[totals.year > 2026]) == pytest.approx(
        list(by_class.groupby(["replicate", "year"]).catch.sum())
    )
    assert list(totals.spawners[totals.year == 1977]) == pytest.approx(
        [reference_points(made).unfished[0]] * 3
    )
    flags = (
        "--replicates",
        3,
        "--years",
        4,
        "--policy",
        "2 over 3",
        "--totals",
        "--out",
        tmp_path / "totals.csv",
    )
    assert cli("run", "life-history", *flags).exit_code == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "totals.csv"), totals, check_dtype=False)


def test_a_state_keeps_its_own_past_when_another_world_carries_it_on():
    made = fishsim.load("life-history", {"replicates": 2})
    om, other = OperatingModel(made), OperatingModel(made, stream=1)
    data = look(other, made.policy[0], start(om), other.years[0]).seen.data
    assert data.catch[-3] == pytest.approx(om.past.catch[-2])


def test_refits_read_the_ages_of_the_past():
    keys = {
        "replicates": 2,
        "years": 1,
        "management.estimator": {"kind": "catch-at-age"},
        "management.lag": 1,
    }
    made = fishsim.load(
        "life-history", keys | {"observation.index.1.error": 0.02}, policies=[{"kind": "ices-msy"}]
    )
    found = simulate(made, made.policy[0])
    assert found.estimated[0, 3:].sum(axis=0) == pytest.approx(found.stock[0, 3:].sum(axis=0), rel=0.25)


def test_advice_is_the_catch_after_the_middle_past_and_says_that_it_rests_on_no_data():
    advice = fishsim.advise(scenario(fraction(0.1), history=past(f=[[0.05, 0.15]]), replicates=20, years=3))
    assert advice.attrs["catch"] == pytest.approx(0.1 * 750)
    assert "simulated-past" in advice.attrs["warning_codes"]


@pytest.mark.parametrize(("least", "missed"), [(None, ["catch"]), (0, [])])
def test_a_rule_that_winds_the_fishery_down_misses_a_standard(least, missed):
    keys = {"history": past(f=[0.1]), "objectives": {"min_catch": least}, "replicates": 2, "years": 30}
    found = compare([scenario({"kind": "rb"}, **keys)]).scenarios[0]
    assert {m.baseline: m.standards_missed for m in found.metrics} == {False: missed, True: []}


def test_a_play_is_the_first_replicate_and_resumes_with_its_past(tmp_path):
    made = fishsim.load("life-history", {"replicates": 2, "years": 3})
    play = fishsim.Play(made)
    quotas = [play.step().quota[0], play.step().quota[0]]
    play.save(tmp_path / "play.json")
    quotas.append(fishsim.Play(tmp_path / "play.json").step().quota[0])
    assert quotas == list(simulate(made, made.policy[0]).quota[:, 0])
