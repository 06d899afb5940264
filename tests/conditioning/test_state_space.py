import numpy as np
import pytest
from pytest import approx

from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.fit import fit
from fishsim.conditioning.production import Problem
from fishsim.conditioning.state_space import _Filter
from fishsim.data.series import read_catch_index
from tests.conditioning.stocks import K, Q, R, holds, schaefer


def particle_filter(data, process, carried, sigma, timing, count=60_000):
    """The log likelihood, and the last and first biomass of each particle, exact but for chance."""
    rng = np.random.default_rng(0)
    biomass = first = K * np.exp(rng.normal(0, 0.2, count))
    shock, total = rng.normal(0, process, count), 0.0
    for catch, seen, given in zip(data.catch, data.cpue, data.get("log_se", 0 * data.cpue), strict=True):
        spread = np.hypot(sigma, given)
        catch = np.nan_to_num(catch, nan=-1.0)  # the year of a survey after the last catch
        grown = np.maximum(biomass + R * biomass * (1 - biomass / K) - catch, 1e-9)
        following = grown * np.exp(shock - process**2 / 2)
        error = np.log(seen / (Q * biomass ** (1 - timing) * following**timing)) / spread
        weights = (biomass >= catch) * np.exp(-(error**2) / 2) / (spread * np.sqrt(2 * np.pi))
        total += np.log(weights.mean())
        kept = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count * weights.sum())
        biomass, first = (biomass if catch < 0 else following)[kept], first[kept]
        shock = carried * shock[kept] + rng.normal(0, process * np.sqrt(1 - carried**2), count)
    return total, biomass, first


@pytest.mark.parametrize(
    ("carried", "timing", "late"), [(0.0, 0.0, False), (0.6, 0.0, False), (0.6, 0.5, False), (0.6, 0.0, True)]
)
def test_the_filter_agrees_with_a_particle_filter(carried, timing, late):
    data = schaefer(years=20, process=0.1, observation=0.15, timing=timing)
    if late:  # with given errors, and a low survey after the last catch
        data.insert(3, "log_se", np.tile([0.3, 0.05], 10))
        data.loc[19, ["catch", "cpue"]] = np.nan, 0.7 * data.cpue[19]
    problem = Problem.of(read_catch_index(data), FitOptions(state_space=True, priors={"B0/K": (1, 0.2)}))
    given = {"r": R, "K": K, "q": Q, "sigma": 0.15, "process": 0.1, "autocorrelation": carried}
    run = _Filter(problem, {name: np.full(4000, value) for name, value in given.items()})
    log_likelihood, last, first = particle_filter(data, 0.1, carried, 0.15, timing)
    assert run.log_likelihood[0] == approx(log_likelihood, abs=0.25)
    biomass = run.course(np.random.default_rng(1)).biomass
    for ours, exact in (biomass[-1], last), (biomass[0], first):
        assert np.quantile(ours, [0.1, 0.5, 0.9]) == approx(np.quantile(exact, [0.1, 0.5, 0.9]), rel=0.03)


def test_it_recovers_a_noisy_stock_and_hands_its_noise_to_the_scenario():
    data = schaefer(seed=2, years=45, process=0.1, observation=0.1)
    found = fit(data, state_space=True)
    truth = {"r": R, "K": K, "MSY": 100, "process": 0.1, "sigma": 0.1, "autocorrelation": 0}
    assert [name for name, value in truth.items() if not holds(found, name, value)] == []
    scenario = found.scenario()
    history = scenario.history.stock
    assert np.mean((history.low[:-1] <= data.truth) & (data.truth <= history.high[:-1])) > 0.9
    assert scenario.uncertainty.process == found.parameters["process"]
    assert set(scenario.uncertainty.draws) == {
        "r",
        "K",
        "process",
        "stock",
        "autocorrelation",
        "last_residual",
        "q_cpue",
        "sigma_cpue",
    }
    assert not any("assumes" in warning for warning in scenario.warnings)
