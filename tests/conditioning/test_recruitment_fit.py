import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import lambertw

from fishsim.conditioning.fit import fit
from fishsim.errors import FishsimError
from tests.conditioning.stocks import holds

RNG = np.random.default_rng(0)
SPAWNERS = np.exp(RNG.uniform(np.log(10), np.log(1500), 40))
RECRUITS = 4 * SPAWNERS * np.exp(-0.002 * SPAWNERS + RNG.normal(0, 0.3, 40))
DATA = pd.DataFrame({"year": range(1980, 2020), "spawners": SPAWNERS, "recruits": RECRUITS})


def test_ricker_with_a_lag_is_the_regression_and_its_scenario_keeps_the_mean():
    found = fit(DATA.assign(recruits=DATA.recruits.shift(3)), "ricker", lag=3)
    slope, intercept = np.polyfit(SPAWNERS[:-3], np.log(RECRUITS / SPAWNERS)[:-3], 1)
    a, b, sigma = found.parameters.values()
    assert [a, b] == approx([np.exp(intercept), -slope], rel=1e-5)
    best = (1 - lambertw(np.e / a).real) / b
    assert found.msy == approx(a * best * np.exp(-b * best) - best, rel=1e-4)
    assert found.record.recruitment.years == list(range(1980, 2017))
    assert found.record.ranking[0].model.startswith("ricker") and found.warnings == []

    scenario = found.scenario()
    assert scenario.model.a == approx(a * np.exp(sigma**2 / 2), rel=1e-5)
    assert (scenario.start_year, scenario.uncertainty.process) == (2020, sigma)
    assert "one generation" in scenario.warnings[0]


def test_depensation_is_recovered_and_preferred():
    found = fit(DATA.assign(recruits=RECRUITS * SPAWNERS / (SPAWNERS + 80)), "ricker", depensation=True)
    assert holds(found, "depensation", 80)
    assert "depensation" in found.record.ranking[0].model


def test_a_shift_and_other_units_are_warned_of():
    found = fit(
        DATA.assign(recruits=RECRUITS * np.where(DATA.year < 2004, 1000, 300)), "ricker", fix={"b": 0.002}
    )
    shift, units = found.warnings
    assert "from 2004" in shift and "same units" in units


def test_recruits_that_ignore_the_spawners_do_not_determine_beverton_holt():
    flat = np.exp(np.random.default_rng(1).normal(6, 0.3, 40))
    assert not fit(DATA.assign(recruits=flat).drop(columns="year"), "beverton-holt").determined


def test_a_lag_longer_than_the_data_is_refused():
    with pytest.raises(FishsimError, match="found 0 pairs"):
        fit(DATA, "ricker", lag=50)
