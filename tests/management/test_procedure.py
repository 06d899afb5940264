"""The manager has data and nothing else."""

from dataclasses import replace

import numpy as np
import pytest

import fishsim
from fishsim.catalog import MODELS, POLICIES
from fishsim.errors import FishsimError
from fishsim.files.bundled import bundled
from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import changed, load
from fishsim.simulation.season import observe, seasons, start, step
from tests.build import NOISE, SCHAEFER, fraction, quota, run, scenario

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
EXAMPLES = {made.model.kind: made for made in map(load, bundled("scenarios")) if not made.history.simulated}
SETTINGS = {
    "constant-fraction": {"u": 0.1},
    "constant-catch": {"catch": 0.01},
    "hockey-stick": {"trigger": 0.8, "relative_to": "bmsy", "limits": {"max_change": 0.2}},
    "rfb": {"mean_length": 30, "lc": 25, "linf": 60},
    "schedule": {"steps": [{"year": 0, "kind": "forty-ten"}]},
}
FALLING = {
    "model": {"kind": "surplus-production", "r": 0.4, "K": 250_000},
    "initial": {"stock": 75_000},
    "management": {"lag": 1},
    "history": {
        "stock": {"years": [2025, 2026], "values": [140_000, 110_000]},
        "catch": {"years": [2025, 2026], "values": [54_600, 59_600]},
    },
}


ESTIMATORS = ["survey", "index", "shortcut"]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("model", MODELS.built_in)
def test_another_truth_behind_the_same_data_gets_the_same_quota(model, estimator):
    kinds = [k for k in POLICIES.built_in if k != "best-possible" or len(EXAMPLES[model].model.classes) == 1]
    # The rules are dealt out in turn, so that each meets every model and every estimator.
    kinds = kinds[(list(MODELS.built_in).index(model) + ESTIMATORS.index(estimator)) % 3 :: 3]
    keys = {
        "uncertainty": NOISE,
        "environment": [],
        "management": {"lag": 1, "estimator": {"kind": estimator}},
    }
    made = changed(EXAMPLES[model], keys | {"policy": [{"kind": k} | SETTINGS.get(k, {}) for k in kinds]})
    om, rng = OperatingModel(made, range(3)), np.random.default_rng(1)
    values = {name: value * rng.uniform(0.9, 1, 3) for name, value in made.model.parameters().items()}
    doubts = {"uncertainty.unreported": 0.3, "uncertainty.observation_bias": -0.2, "seed": 2}
    other = OperatingModel(changed(made, doubts), range(3), values=values)
    for policy in made.policy:
        state = list(seasons(om, policy, weather=om.years[:2]))[-1].following
        state = observe(om, policy, state, om.years[2])
        hidden = replace(state, stock=0.3 * state.stock, past=tuple(2 * each for each in state.past))
        here, there = step(om, policy, state, om.years[2]), step(other, policy, hidden, other.years[2])
        assert np.array_equal(here.quota, there.quota), policy.kind
        assert not here.following.stock.any() or (here.following.stock != there.following.stock).any()


def test_an_unannounced_rise_in_natural_mortality_does_not_move_that_seasons_advice():
    made = changed(load("flatfish-ages"), {"replicates": 2, "years": 1})
    dying = changed(
        made, {"environment": [{"kind": "step", "parameter": "m_scale", "year": 2027, "factor": 3}]}
    )
    before, after = (fishsim.run(each, "FMSY", detail=True) for each in (made, dying))
    assert list(after.quota) == list(before.quota)


def test_a_rule_says_which_years_stock_it_reads():
    assert run(fraction(0.2), **FALLING).quota[0] == pytest.approx(22_000)
    ahead = run(fraction(0.2), forecast={}, **FALLING)
    assert ahead.quota[0] == pytest.approx(15_000)
    assert ahead.estimated == pytest.approx(ahead.stock)  # with no noise the forecast is exact
    assert run(fraction(0.2, stock_year="advice"), **FALLING).quota == pytest.approx(ahead.quota)
    behind = run(fraction(0.2, stock_year="data"), forecast={}, **FALLING)
    assert behind.estimated[1:] == pytest.approx(behind.stock[:-1])


def test_the_forecast_knows_neither_unreported_catch_nor_a_change_of_environment():
    change = {"kind": "step", "parameter": "r", "year": 2027, "value": 0.1}
    keys = {"forecast": {}, "uncertainty": {"unreported": 0.5}, "environment": [change]}
    found = run(quota(10_000), **FALLING | keys)
    assert found.stock[1, 0, 0] == pytest.approx(75_000 + 0.1 * 75_000 * 0.7 - 15_000)
    assert found.estimated[1, 0, 0] == pytest.approx(75_000 + 0.4 * 75_000 * 0.7 - 10_000)


@pytest.mark.parametrize("assumed", [{"intermediate_f": 0.2}, {"intermediate_catch": 100}])
def test_the_intermediate_year_leads_from_the_assessment_to_the_advice(assumed):
    keys = {"initial": {"stock": 500}, "initial_year": 2026, "management": {"lag": 1}, "forecast": assumed}
    found = run(fraction(0.1), history={"stock": {"years": [2026], "values": [500]}}, **keys)
    assert found.stock[0, 0, 0] == pytest.approx(500 + 100 - 100)
    assert found.quota[0, 0] == pytest.approx(50)
    with pytest.raises(FishsimError, match="give the fishing of 2026"):
        scenario(**keys | {"forecast": {}})


def test_one_assumption_for_the_intermediate_year_replaces_the_other():
    made = changed(scenario(forecast={"intermediate_f": 0.2}), {"forecast.intermediate_catch": 5})
    assert (made.forecast.intermediate_f, made.forecast.intermediate_catch) == (None, 5)


def test_an_index_hides_the_scale_of_the_stock():
    draws = {"K": [500, 2000], "stock": [250, 1000], "q_cpue": [0.02, 0.005]}
    keys = {
        "initial": {"stock": 500},
        "replicates": 2,
        "uncertainty": {"draws": draws},
        "observation": {"index": [{"name": "cpue", "catchability": 0.01, "years": [2026], "values": [5]}]},
        "history": {"stock": {"years": [2026], "values": [500]}},
    }
    index = run(fraction(0.1), management={"lag": 1, "estimator": {"kind": "index"}}, **keys)
    assert index.quota[0] == pytest.approx([50, 50])
    assert index.observed[2, 0] == pytest.approx(index.stock[1, 0] * [2, 0.5])
    assert run(fraction(0.1), **keys).quota[0] == pytest.approx([25, 100])


def test_indices_count_by_their_precision_and_a_gain_smooths_them():
    indices = [{"name": "a", "error": 0.1}, {"name": "b", "error": 0.2, "catchability": 3}]
    keys = {"observation": {"index": indices}, "replicates": 4000, "years": 12}

    def error(gain):
        found = run(fraction(0.0, estimator={"kind": "index", "gain": gain}), **keys)
        return np.log(found.estimated / found.stock)[-1].std()

    both = (1 / 0.1**2 + 1 / 0.2**2) ** -0.5
    assert error(1) == pytest.approx(both, rel=0.04)
    # Near K the forecast keeps 1 - r of an error, so the smoothed error is an AR(1) series.
    assert error(0.5) == pytest.approx(0.5 * both / (1 - (0.5 * 0.6) ** 2) ** 0.5, rel=0.04)


def test_a_shortcut_has_its_bias_error_and_autocorrelation():
    shortcut = {"kind": "shortcut", "bias": 0.2, "error": 0.3, "autocorrelation": 0.6}
    found = run(quota(1, estimator=shortcut), replicates=5000, years=4)
    ratio = (found.estimated / found.stock)[:, 0]
    assert ratio.mean() == pytest.approx(1.2, rel=0.015)
    assert np.log(ratio).std(axis=1) == pytest.approx(0.3, rel=0.04)
    assert np.corrcoef(np.log(ratio[2:]))[0, 1] == pytest.approx(0.6, abs=0.03)


def test_a_shortcut_blurs_each_age_on_its_own():
    estimator = {"kind": "shortcut", "error": 0.0, "class_error": [0.5] + [0.1] * 7}
    keys = {"management": {"estimator": estimator}, "replicates": 4000, "years": 1}
    table = fishsim.run(changed(load("flatfish-ages"), keys), "FMSY", detail=True)
    errors = np.log(table.estimated / table.stock).to_numpy().reshape(4000, -1)
    assert errors.std(axis=0)[:2] == pytest.approx([0.5, 0.1], rel=0.04)
    assert abs(np.corrcoef(errors.T)[0, 1]) < 0.05


class MeanOfAll(fishsim.Estimator):
    kind: str = "mean-of-all"
    fails_in: int = 0

    def estimate(self, data, beliefs, last):
        failed = np.full(data.lanes, data.year == self.fails_in)
        return fishsim.Estimate(data.year, np.nanmean(data.abundance, axis=0), failed=failed)


class Counting(fishsim.Policy):
    kind: str = "counting"
    memory = True
    whole_history = True

    def advise(self, seen):
        calls = seen.state.get("calls", 0) + 1
        return fishsim.Advice(catch=calls + np.nansum(seen.data.catch, axis=0) / 1000, state={"calls": calls})


def test_a_plug_in_estimator_sees_real_and_simulated_data_and_falls_back_when_it_fails():
    fishsim.check(MeanOfAll())
    index = {"catchability": 2, "years": [1990, 2026], "values": [600, 0]}
    keys = {"model": SCHAEFER, "years": 3, "observation": {"index": [index]}, "policy": [fraction(0.1)]}
    made = fishsim.load(keys | {"replicates": 1, "management": {"estimator": MeanOfAll(fails_in=2029)}})
    quotas = list(fishsim.run(made, made.policy[0].label, detail=True).quota)
    assert quotas == pytest.approx([(300 + 1000) / 20, (300 + 1000 + 935) / 30, (300 + 1000 + 935) / 30])


def test_a_rule_keeps_its_state_through_undo_and_a_saved_play(tmp_path):
    fishsim.check(Counting())
    history = {"catch": {"years": [1950, 2026], "values": [700, 300]}}
    play = fishsim.Play(fishsim.load({"model": SCHAEFER, "history": history, "policy": [Counting()]}))
    for _ in range(3):
        play.step()
    play.undo()
    play.save(tmp_path / "p.json")
    resumed = fishsim.Play(tmp_path / "p.json")
    resumed.step()
    assert list(resumed.table().quota) == pytest.approx([2, 3.002, 4.005002])


def test_the_state_of_some_lanes_goes_on_as_they_would_have():
    made = scenario({"kind": "rb", "estimator": {"kind": "index"}}, uncertainty=NOISE, replicates=4)
    om, policy = OperatingModel(made), made.policy[0]
    whole = list(seasons(om, policy, start(om), om.years[:5]))
    part = OperatingModel(made, range(2, 4))
    again = step(part, policy, whole[3].following.take(np.array([2, 3])), part.years[4])
    assert np.array_equal(again.quota, whole[4].quota[2:])
