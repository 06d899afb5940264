import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

from benchmarks.simulated_stocks import production_stocks
from fishsim.assessment.priors import SHAPES, Priors, SeriesPrior
from fishsim.assessment.production import Posterior, fit_production, states
from fishsim.solvers import solve_each
from tests.shared_data import shared

TIMING = np.array([0.0, 0.6])
ONE = np.zeros(1, int)


def two_indices(lanes, years=40):
    biomass, catch, indices = production_stocks(lanes, years, sigma=(0.2, 0.3), timing=TIMING)
    indices[0, :5] = indices[1, ::3] = indices[:, 12] = np.nan
    return biomass, catch, indices


def posterior(catch, indices, told=None, series=None, timing=TIMING, errors=0.0):
    padded = np.pad(indices.T, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    priors = Priors(told or {}, series or [SeriesPrior()] * len(indices))
    return Posterior(catch.T, padded, timing[: len(indices)], priors, errors)


def particle_filter(catch, indices, errors, msy, count=100_000):
    """The model written out from its equations: minus the log likelihood, and each particle's biomass."""
    rng, k = np.random.default_rng(0), 1000.0
    r = 4 * msy / k
    past = np.full((1, count), 800.0)
    shock, pressure, drift = rng.normal(0, [[0.1], [2.0], [0.15]], (3, count))
    cost = 0.0
    for year, (taken, seen, given) in enumerate(zip(catch, indices.T, errors, strict=True)):
        step = np.hypot(0.2, 0.2 * (year >= len(catch) - 13))
        pressure_carried = np.exp(-((step / 0.65) ** 2) / 2)
        b = past[-1]
        following = np.maximum(b + r * b * (1 - b / k) - taken, 1e-9) * np.exp(shock - 0.1**2 / 2)
        views = [(taken, r / 2 * b * np.exp(0.25 + pressure), np.hypot(0.15, 0.02 * catch.max() / taken))]
        q = 0.01 * np.exp(
            drift + rng.normal(0, 0.15, count)
        )  # of an error of 0.25, 0.15 is shared and 0.2 not
        for value, when, own in zip(seen, TIMING, given, strict=True):
            views.append((value, q * b ** (1 - when) * following**when, np.hypot(0.2, own)))
        weights = np.prod([np.exp(-((np.log(v / m) / s) ** 2) / 2) / s for v, m, s in views if v > 0], axis=0)
        cost -= np.log(weights.mean())
        kept = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count * weights.sum())
        past = np.vstack([past, following])[:, kept]
        shock, pressure, drift = (
            rng.normal(carried * state[kept], spread * np.sqrt(1 - carried**2))
            for state, carried, spread in (
                (shock, 0.4, 0.1),
                (pressure, pressure_carried, 0.65),
                (drift, 0.93, 0.15),
            )
        )
    return cost, past


@pytest.mark.parametrize("msy", [100, 130])
def test_the_likelihood_and_the_course_agree_with_a_particle_filter(msy):
    (_, catch, indices), errors = two_indices(1, 16), np.tile([[0.3, 0.0], [0.0, 0.1]], (9, 1))[:17]
    given = {"p": 1, "K": 1000, "FMSY": msy / 500, "B0/K": 0.8, "process": 0.1, "autocorrelation": 0.4}
    given |= {"pressure_step": 0.2, "drift": 0.15, "year_effect": 0.75}
    told = {name: (value, 0) for name, value in given.items()} | {"catch_error": (0.15, 1)}
    ours = posterior(catch, indices, told, [SeriesPrior("B", (0.01, 0), (0.25, 0))] * 2, errors=errors)
    found = ours.run(np.zeros((1, 1, 4000)), ONE, course=True)
    cost, exact = particle_filter(catch[:, 0], indices[..., 0], errors[:-1], msy)
    assert found.cost[0, 0] == approx(cost, abs=0.4)
    drawn = 500 * np.exp(states(found, np.random.default_rng(1).standard_normal((17, 4, 1, 4000)))[:, 0, 0])
    for year in 0, 8, 16:
        levels = [0.1, 0.5, 0.9]
        assert np.quantile(drawn[year], levels) == approx(np.quantile(exact[year], levels), rel=0.05)
    assert 500 * np.exp(states(found)[:, 0, 0, 0]) == approx(np.median(exact, axis=1), rel=0.04)


def test_the_mode_is_the_one_that_scipy_finds():
    ours = posterior(*two_indices(1)[1:])

    def cost(point):
        return ours.run(point.reshape(-1, 1, 1), ONE).cost.item()

    theirs = minimize(cost, np.zeros(len(ours.free)), method="L-BFGS-B")
    assert cost(fit_production(ours).point[:, 0]) == approx(theirs.fun, abs=0.01)


@pytest.mark.parametrize("form", SHAPES)
def test_a_warm_start_gives_the_catch_that_a_cold_one_does(form):
    (_, catch, indices), told = two_indices(100), {"p": SHAPES[form]}
    earlier = fit_production(posterior(catch[:-1], indices[:, :-1], told))
    warm, cold = (fit_production(posterior(catch, indices, told), start) for start in (earlier.point, None))
    assert warm.converged.all() and cold.converged.all()
    apart = np.abs(np.log(warm.values["FMSY"] * warm.biomass / (cold.values["FMSY"] * cold.biomass)))
    assert np.quantile(apart, 0.95) < 0.03


def test_a_lane_owes_nothing_to_its_neighbours_even_if_they_fail():
    _, catch, indices = two_indices(9)
    catch[10, 3] = np.nan
    together, alone = (fit_production(posterior(catch[:, at], indices[..., at])) for at in (slice(9), [4]))
    assert np.flatnonzero(~together.converged).tolist() == [3]
    assert (together.biomass[4], together.error[4]) == (alone.biomass[0], alone.error[0])


def test_a_start_that_leads_nowhere_is_given_up():
    ours = posterior(*two_indices(2)[1:])
    cold = fit_production(ours)
    assert (fit_production(ours, np.full_like(cold.point, np.nan)).biomass == cold.biomass).all()


@pytest.mark.parametrize("told", [{"B0/K": (0.01, 0.25)}, {"K": (30.0, 1.0)}])
def test_priors_whose_medians_could_not_bear_the_catches_still_lead_to_a_mode(told):
    _, catch, indices = two_indices(8)
    assert fit_production(posterior(100 * catch / catch.max(axis=0), indices, told)).converged.all()


def test_precise_data_give_back_the_stock():
    biomass, catch, indices = production_stocks(20, process=0.003, sigma=(0.02,))
    found = fit_production(posterior(catch, indices, {"p": (1, 0), "process": (0.003, 0.5)}))
    assert np.median(found.values["r"]) == approx(0.4, rel=0.05)
    assert np.median(found.biomass / biomass[-1]) == approx(1, rel=0.05)


def test_fixed_quantities_keep_their_values():
    told = {"r": (0.3, 0), "K": (900, 0), "autocorrelation": (0.2, 0)}
    series = [SeriesPrior.of_index((0.02, 0), None), SeriesPrior()]
    found = fit_production(posterior(*two_indices(3)[1:], told, series))
    assert found.converged.all()
    for name, (value, _) in told.items():
        assert found.values[name] == approx(value)
    assert found.values["level0"] / found.values["BMSY"] == approx(0.02)


def test_every_real_stock_converges():
    stocks = pd.read_csv(shared("surveyed-stocks/ram_surveyed.csv")).dropna(subset="catch").groupby("stock")
    for _, stock in stocks:
        catch, index = stock[["catch"]].to_numpy(), stock[["survey"]].to_numpy()
        assert fit_production(posterior(catch, index[np.newaxis])).converged.all()


def test_the_stated_error_covers_the_real_error_of_the_catch_at_fmsy():
    biomass, catch, indices = production_stocks(200)
    found = fit_production(posterior(catch, indices, {"p": (1, 0)}))
    errors = np.log(found.values["FMSY"] * found.biomass / (0.2 * biomass[-1]))
    assert np.mean(np.abs(errors) < 1.96 * found.error) > 0.93 and np.median(found.error) < 0.6


def test_a_lane_whose_curvature_is_singular_fails_alone():
    solved = solve_each(np.array([[[2.0, 0.0], [0.0, 4.0]], [[1.0, 1.0], [1.0, 1.0]]]), np.ones((2, 2)))
    assert solved[0].tolist() == [0.5, 0.25] and np.isnan(solved[1]).all()
