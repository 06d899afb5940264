import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from benchmarks.simulated_stocks import plain_production_cost, production_stocks
from fishsim.assessment.priors import Priors
from fishsim.assessment.production import add_priors, fit_production, prior_table
from fishsim.assessment.production_filter import run_filter
from tests.shared_data import shared

SHAPES = {"schaefer": (1.0, 0.0), "fox": (0.0, 0.0), "pella-tomlinson": (0.5, 0.6)}
TIMING = np.array([0.0, 0.6])


def two_indices(lanes):
    biomass, catch, indices = production_stocks(lanes, 40, sigma=(0.2, 0.3), timing=TIMING)
    indices[0, :5] = indices[1, ::3] = indices[:, 20] = np.nan
    return biomass, catch, indices


@pytest.mark.parametrize(("shape", "capacity"), [(1.0, 1200), (0.0, 1200), (0.4, 1200), (1.0, 200)])
def test_the_gradient_is_exact_even_where_the_catch_exceeds_the_stock(shape, capacity):
    _, catch, indices = two_indices(1)
    logs, timing = np.log(indices[..., 0].T).copy(), np.tile(TIMING, (40, 1))
    prior = prior_table(Priors(shape=(0.5, 0.6), catchability={1: (0.01, 0.5)}), catch.T, logs[np.newaxis])[0]

    def cost(point):
        gradient, information, trace = np.zeros(9), np.zeros((9, 9)), np.zeros((41, 3, 9))
        total = add_priors(point, prior, gradient, information)
        given = catch[:, 0].copy(), logs, timing, (-0.3, 0.7)
        return total + run_filter(point, *given, gradient, information, False, trace), gradient

    point = np.array([-0.2, np.log(capacity), np.log(1 + shape), -2, 0.5, 2.2, -1.5, 2.4, -1.2])
    differences = [(cost(point + h)[0] - cost(point - h)[0]) / 2e-5 for h in 1e-5 * np.eye(9)]
    assert cost(point)[1] == pytest.approx(differences, rel=1e-4, abs=1e-5)


def test_the_mode_is_the_one_that_scipy_finds_in_a_plain_likelihood():
    _, catch, indices = two_indices(1)
    priors, logs = Priors(shape=SHAPES["pella-tomlinson"]), np.log(indices.T)
    ours, prior = fit_production(catch, indices, TIMING, priors), prior_table(priors, catch.T, logs)[0]
    theirs = minimize(
        plain_production_cost, prior[0], (catch[:, 0], logs[0], TIMING, prior), "L-BFGS-B", tol=1e-13
    )
    assert ours.cost[0] == pytest.approx(theirs.fun, abs=1e-6)
    assert ours.point[:, 0] == pytest.approx(theirs.x, abs=1e-3)


@pytest.mark.parametrize("form", SHAPES)
def test_a_warm_start_gives_the_cold_biomass_to_one_part_in_ten_thousand(form):
    (_, catch, indices), priors = two_indices(200), Priors(shape=SHAPES[form])
    earlier = fit_production(catch[:-1], indices[:, :-1], TIMING, priors)
    warm = fit_production(catch, indices, TIMING, priors, earlier.point)
    cold = fit_production(catch, indices, TIMING, priors)
    assert warm.converged.all() and cold.converged.all()
    np.testing.assert_allclose(warm.biomass, cold.biomass, rtol=1e-4)
    np.testing.assert_allclose(warm.curve["r"], cold.curve["r"], rtol=1e-4)


def test_a_lane_owes_nothing_to_its_neighbours_even_if_they_fail():
    _, catch, indices = two_indices(9)
    catch[10, 3] = np.nan
    together = fit_production(catch, indices, TIMING, Priors())
    alone = fit_production(catch[:, 4:5], indices[..., 4:5], TIMING, Priors())
    assert np.flatnonzero(~together.converged).tolist() == [3]
    assert (together.biomass[:, 4] == alone.biomass[:, 0]).all()


def test_a_start_that_leads_nowhere_is_given_up():
    _, catch, indices = two_indices(2)
    cold = fit_production(catch, indices, TIMING, Priors())
    warm = fit_production(catch, indices, TIMING, Priors(), np.full_like(cold.point, np.nan))
    assert (warm.biomass == cold.biomass).all()


def test_precise_data_give_back_the_stock_and_its_whole_course():
    biomass, catch, indices = production_stocks(20, process=0.003, sigma=(0.02,))
    indices[0, 30:34] = np.nan
    found = fit_production(catch, indices, np.zeros(1), Priors(process=(0.003, 0.5)))
    assert np.median(found.curve["r"]) == pytest.approx(0.4, rel=0.03)
    assert np.median(found.catchability) == pytest.approx(0.01, rel=0.03)
    assert np.median(found.biomass / biomass, axis=1) == pytest.approx(1, rel=0.03)


def test_fixed_quantities_keep_their_values():
    _, catch, indices = two_indices(3)
    priors = Priors(r=(0.3, 0), autocorrelation=(0.2, 0), opening=(0.9, 0), catchability={0: (0.02, 0)})
    found = fit_production(catch, indices, TIMING, priors)
    assert found.converged.all()
    assert found.curve["r"] == pytest.approx(0.3) and found.autocorrelation == pytest.approx(0.2)
    assert found.biomass[0] / found.curve["K"] == pytest.approx(0.9)
    assert found.catchability[0] == pytest.approx(0.02, rel=1e-3)


def test_what_is_known_of_one_years_depletion_holds_the_course_there():
    _, catch, indices = two_indices(3)
    found = fit_production(catch, indices, TIMING, Priors(depletion=(30, (0.25, 0.01))))
    assert found.biomass[30] / found.curve["K"] == pytest.approx(0.25, rel=0.01)


def test_every_real_stock_converges_on_a_course_that_follows_its_index():
    likeness = []
    for _, stock in pd.read_csv(shared("ram_stocks.csv")).dropna(subset="catch_t").groupby("stockid"):
        index = stock[["biomass_t"]].to_numpy()
        found = fit_production(stock[["catch_t"]].to_numpy(), index[np.newaxis], np.zeros(1), Priors())
        assert found.converged.all()
        likeness.append(np.nanstd(np.log(found.biomass[:-1] / index)))
    assert np.quantile(likeness, 0.9) < 0.15


def test_the_standard_error_of_the_last_biomass_is_about_its_real_error():
    biomass, catch, indices = production_stocks(300)
    found = fit_production(catch, indices, np.zeros(1), Priors())
    assert 0.88 < np.mean(np.abs(np.log(found.biomass[-1] / biomass[-1])) < 1.96 * found.error) < 0.99
