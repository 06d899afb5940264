from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated_stocks import aged_stock
from fishsim.assessment.age_data import BiomassIndex
from fishsim.assessment.age_likelihood import AgeLikelihood
from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors, fit_catch_at_age


def usual_errors(data):
    space = ErrorSpace(data)
    return space.errors(np.zeros(space.size))


def with_biomass_index(numbers, data):
    weights = np.tile(np.arange(numbers.shape[1], dtype=float), (len(numbers), 1))
    return replace(data, indices=(BiomassIndex((weights * numbers).sum(axis=1) / 1e3, 0.3, weights),))


def test_residuals_are_those_of_the_equations_and_the_gradient_is_exact():
    numbers, _, data = aged_stock(1, years=8, ages=5)
    data = with_biomass_index(numbers, data)
    model = AgeLikelihood(data, usual_errors(data))
    at, x = model.at, model.first_guess() + np.random.default_rng(1).normal(0, 0.1, model.at.size)
    gradient = model.evaluate(x)[1]

    n, f = np.exp(x[at.n]), np.exp(x[at.f])
    z, index = f + data.m, data.indices[0]
    spring = np.exp(x[at.survey_q[0]] + x[at.year_effects[:, :1]]) * n * np.exp(-0.1 * z)
    biomass = np.exp(x[at.index_q[0]]) * (index.weights * n * np.exp(-0.3 * z)).sum(axis=1)
    for part, expected, seen in (
        (model.catch, n * f / z * (1 - np.exp(-z)), data.catch),
        (model.surveys[0], spring, data.surveys[0].values),
        (model.indices[0], biomass, index.values),
    ):
        np.testing.assert_allclose(part.values, np.log(expected / seen).ravel(), atol=1e-10)

    differences = [
        (model.evaluate(x + h)[0] - model.evaluate(x - h)[0]) / 2e-6 for h in 1e-6 * np.eye(len(x))
    ]
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("ages", [4, 16])
def test_a_warm_start_gives_the_fully_converged_numbers_to_one_part_in_a_thousand(ages):
    for seed in range(5):
        data = aged_stock(seed, ages=ages)[2]
        errors = usual_errors(data)
        warm = fit_catch_at_age(data, errors, fit_catch_at_age(data.without_last(1), errors).point)
        cold = fit_catch_at_age(data, errors, tolerance=1e-6)
        assert warm.converged and cold.converged
        np.testing.assert_allclose(warm.numbers, cold.numbers, rtol=1e-3)
        np.testing.assert_allclose(warm.fishing, cold.fishing, rtol=1e-3)


def test_simulated_stocks_are_found_without_bias_once_surveys_have_begun():
    errors = estimate_errors(space := ErrorSpace(aged_stock(0, 25, 5)[2]))[0]
    ratios = []
    for seed in range(1, 61):
        numbers, _, data = aged_stock(seed, 25, 5)
        ratios.append(
            fit_catch_at_age(data, space.errors(errors)).numbers[:, 2:].sum(1) / numbers[:, 2:].sum(1)
        )
    assert np.abs(np.median(ratios, axis=0)[25 // 4 :] - 1).max() < 0.05


def test_standard_errors_are_the_spread_of_the_draws():
    data = aged_stock(1, 12, 5)[2]
    found, ones = fit_catch_at_age(data, usual_errors(data)), np.ones((12, 5))
    draws = found.draws(4000, np.random.default_rng(1))
    spawners = [np.log((d.numbers * np.exp(-0.5 * d.fishing - 0.5 * data.m)).sum(axis=1)) for d in draws]
    mean_f = [np.log(d.fishing[:, 1:3].mean(axis=1)) for d in draws]
    assert found.spawners(ones, ones / 2, ones / 2)[1] == pytest.approx(np.std(spawners, axis=0), rel=0.07)
    assert found.mean_f(slice(1, 3))[1] == pytest.approx(np.std(mean_f, axis=0), rel=0.07)


@pytest.mark.parametrize("share", [0.0, 0.01])
def test_a_closure_is_not_taken_for_a_gap_or_smoothed_away(share):
    numbers, f, data = aged_stock(2, 30, 6)
    f[24:] *= share
    z = f + data.m
    for year in range(25, 30):
        alive = numbers[year - 1] * np.exp(-z[year - 1])
        numbers[year, 1:] = *alive[:-2], alive[-2:].sum()
    catch = np.where(np.isnan(data.catch), np.nan, numbers * f / z * (1 - np.exp(-z)))
    data = replace(data, catch=catch, surveys=(replace(data.surveys[0], values=numbers, timing=0.0),))
    found = fit_catch_at_age(data, usual_errors(data))
    assert found.numbers[-1, 1:] == pytest.approx(numbers[-1, 1:], rel=0.15)
    assert found.fishing[24:-1, 3] == pytest.approx(f[24:-1, 3], rel=0.2)


def test_small_samples_of_ages_bias_nothing_though_old_fish_are_often_missed():
    ratios, zeros = [], 0
    for seed in range(30):
        numbers, _, data = aged_stock(seed, 30, 12)
        rng, sizes = np.random.default_rng(seed), np.full(30, 100.0)

        def counted(values, rng=rng):
            whole = values.sum(axis=1, keepdims=True)
            return rng.multinomial(100, np.nan_to_num(values / whole)) * whole / 100

        survey = replace(data.surveys[0], values=counted(data.surveys[0].values), sampled=sizes)
        data = replace(data, catch=counted(data.catch), sampled=sizes, surveys=(survey,))
        found = fit_catch_at_age(data, usual_errors(data))
        zeros += (data.catch == 0).mean() / 30
        ratios.append(found.numbers[15:, 3:].sum() / numbers[15:, 3:].sum())
    assert zeros > 0.2
    assert np.mean(ratios) == pytest.approx(1, abs=0.05)

    x, step = found.point + 0.1, 1e-6 * rng.standard_normal(len(found.point))
    change = (found.model.evaluate(x + step)[0] - found.model.evaluate(x - step)[0]) / 2
    assert found.model.evaluate(x)[1] @ step == pytest.approx(change, rel=1e-5)


def test_a_peel_lacks_what_the_last_year_lacks():
    peel = aged_stock(1)[2].without_last(2)
    assert len(peel.catch) == 38
    assert np.isnan(peel.catch[-1]).all() and np.isnan(peel.surveys[1].values[-1]).all()
    assert not np.isnan(peel.surveys[0].values[-1]).any() and not np.isnan(peel.catch[-2]).any()


def test_an_absolute_index_sets_the_size_of_a_stock_that_has_no_survey():
    numbers, _, data = aged_stock(1, years=12, ages=5)
    weights = np.ones_like(numbers)
    for factor in (1, 3):
        index = BiomassIndex(factor * numbers.sum(axis=1) / 1e3, 0.0, weights, catchability=1e-3)
        alone = replace(data, surveys=(), indices=(index,))
        found = fit_catch_at_age(alone, replace(usual_errors(alone), indices=(0.05,)))
        assert np.median(found.numbers.sum(axis=1) / numbers.sum(axis=1)) == pytest.approx(factor, rel=0.1)
