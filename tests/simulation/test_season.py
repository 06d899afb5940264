import numpy as np
import pytest

from fishsim.errors import FishsimError
from tests.build import NOISE, SCHAEFER, fraction, metrics, quota, run


def test_catch_equals_quota_with_no_error_switched_on():
    found = run(quota(60), uncertainty={"process": 0.05, "observation": 0.3}, replicates=100)
    np.testing.assert_allclose(found.total_catch, 60, rtol=1e-14)


@pytest.mark.parametrize("stock", [0, 1e-300, 1e-12])
def test_fishing_near_zero_biomass_takes_what_there_is(stock):
    found = run(quota(60), initial={"stock": stock})
    assert np.isfinite(found.stock).all()
    assert found.total_catch[0, 0] == stock


def test_each_replicate_gets_its_own_quota_from_its_own_survey():
    found = run(fraction(0.1), uncertainty=NOISE, replicates=50)
    np.testing.assert_allclose(found.quota, 0.1 * found.observed[:, 0])
    assert len(set(found.quota[5])) == 50


def test_stock_and_pressure_belong_to_the_same_year():
    found = run(quota(90), years=5)
    assert found.years == [2027, 2028, 2029, 2030, 2031]
    assert found.stock[0, 0, 0] == pytest.approx(1000)
    np.testing.assert_allclose(found.pressure, 90 / found.spawners)


def test_lag_interval_and_bias():
    lagged = run(fraction(0.2), management={"lag": 2}, uncertainty={"observation_bias": 0.5})
    np.testing.assert_allclose(lagged.quota[2:], 0.3 * lagged.spawners[:-2])
    held = run(fraction(0.2), management={"interval": 3}, years=9)
    np.testing.assert_allclose(held.quota, np.repeat(0.2 * held.spawners[::3], 3, axis=0))


def test_unreported_catch_is_taken_beyond_the_quota():
    found = run(quota(50), uncertainty={"unreported": 0.2})
    np.testing.assert_allclose(found.total_catch, 60)
    np.testing.assert_allclose(found.quota, 50)


def test_the_fleet_cannot_pass_its_ceiling():
    keys = {"management": {"max_fraction": 0.25}}
    np.testing.assert_allclose(run(quota(900), **keys).pressure, 0.25)
    assert metrics(quota(900), **keys).quota_missed == 1


def test_overflow_is_reported_with_its_year():
    model = {"kind": "survival-limited", "a": 1e60, "rho": 0, "v": 0.5}
    with pytest.raises(FishsimError, match="overflowed in 2027"):
        run(fraction(0), model=model, initial={"juveniles": 1, "adults": 1e50})


def test_a_step_and_a_trend_in_a_parameter():
    environment = [
        {"kind": "trend", "parameter": "r", "year": 2031, "until": 2035, "factor": 0.5},
        {"kind": "step", "parameter": "r", "year": 2029, "value": 0.2},
    ]
    found = run(fraction(0.1), environment=environment, initial={"stock": 300}, years=11)
    b = found.spawners[:, 0]
    implied = (b[1:] - 0.9 * b[:-1]) / (b[:-1] * (1 - b[:-1] / SCHAEFER["K"]))
    assert implied == pytest.approx([0.4, 0.4, 0.2, 0.2, 0.2, 0.175, 0.15, 0.125, 0.1, 0.1])


def test_a_dated_bad_year():
    found = run(fraction(0), environment=[{"kind": "bad-year", "year": 2028, "factor": 0.5}], years=4)
    assert found.spawners[:, 0] == pytest.approx([1000, 1000, 500, 600])
