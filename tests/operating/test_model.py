from itertools import islice

import numpy as np
import pytest

from fishsim.operating.model import OperatingModel
from tests.build import CYCLING, NOISE, SCHAEFER, fraction, metrics, scenario


def draws(om, name, years=10):
    return np.array([np.ravel(getattr(weather, name)) for weather in islice(om.weather(), years)])


@pytest.mark.parametrize("name", ["shock", "survey", "excess"])
def test_multipliers_have_mean_one_not_median_one(name):
    values = draws(OperatingModel(scenario(uncertainty=dict.fromkeys(NOISE, 0.6), replicates=20_000)), name)
    assert values.mean() == pytest.approx(1, abs=0.005)
    assert np.log(values).std() == pytest.approx(0.6, abs=0.005)
    assert np.median(values) == pytest.approx(np.exp(-0.18), abs=0.005)


def test_autocorrelated_noise_keeps_its_size_from_the_first_year():
    made = scenario(uncertainty={"process": 0.5, "autocorrelation": 0.7}, replicates=40_000)
    logs = np.log(draws(OperatingModel(made), "shock", 4))
    assert logs.std(axis=1) == pytest.approx(0.5, abs=0.006)
    assert np.corrcoef(logs)[0] == pytest.approx([1, 0.7, 0.49, 0.343], abs=0.015)


def test_sources_streams_and_blocks_are_independent():
    made = scenario(uncertainty=NOISE, replicates=2048)
    shock = draws(OperatingModel(made), "shock")
    others = [
        draws(OperatingModel(made), "survey"),
        draws(OperatingModel(made, stream=1), "shock"),
        np.roll(shock, 1024, axis=1),
    ]
    assert max(abs(np.corrcoef(shock.ravel(), other.ravel())[0, 1]) for other in others) < 0.03


def test_a_replicate_meets_the_same_years_however_the_run_is_cut_and_whatever_other_noise_there_is():
    whole = draws(OperatingModel(scenario(uncertainty=NOISE, replicates=3000)), "shock")
    part = draws(OperatingModel(scenario(uncertainty={"process": 0.2}), range(1000, 2100)), "shock")
    np.testing.assert_array_equal(part, whole[:, 1000:2100])


def test_random_bad_years_come_at_their_chance():
    made = scenario(environment=[{"kind": "bad-year", "chance": 0.1, "factor": 0.3}], replicates=5000)
    shock = draws(OperatingModel(made), "shock")
    assert set(shock.ravel()) == {0.3, 1}
    assert (shock < 1).mean() == pytest.approx(0.1, abs=0.005)


def test_uncertain_parameters_stay_valid():
    om = OperatingModel(
        scenario(model=CYCLING, uncertainty={"parameters": {"v": 2, "r": 0.1}}, replicates=5000)
    )
    assert om.p["v"].max() < 1
    assert om.p["r"].mean() == pytest.approx(35, rel=0.01)


def test_joint_draws_stay_together_and_each_is_judged_against_its_own_unfished_stock():
    keys = {"uncertainty": {"draws": {"K": [50, 1000, 1e5], "stock": [50, 1000, 20]}}, "replicates": 6}
    om = OperatingModel(scenario(**keys))
    assert om.p["K"].tolist() == [50, 1000, 1e5] * 2
    assert om.initial[0].tolist() == [50, 1000, 20] * 2
    assert metrics(fraction(0.1), **keys).collapse_risk == pytest.approx(1 / 3)


def test_each_replicate_s_numerical_optimum_is_that_of_its_own_parameters():
    noise = {"parameters": {"r": 0.5, "K": 0.5, "depensation": 0.5}}
    om = OperatingModel(scenario(model=SCHAEFER | {"depensation": 100}, uncertainty=noise, replicates=100))
    r, k, d = om.p["r"], om.p["K"], om.p["depensation"]
    b = np.linspace(0, 1, 4001)[:, np.newaxis] * k
    np.testing.assert_allclose(
        om.truth.optimum().catch, (r * b * (1 - b / k) * b / (b + d)).max(axis=0), rtol=1e-5
    )
