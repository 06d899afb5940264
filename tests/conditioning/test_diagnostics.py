from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.signal import lfilter

from fishsim.conditioning import diagnostics
from fishsim.conditioning.normal import ndtr, ndtri

YEARS = np.arange(1980, 2020)


def test_the_runs_test_counts_every_order():
    signs = np.array([1, 1, 1, -1, -1, -1, -1, 1, -1, -1.0])
    orders = [np.isin(range(10), ups) for ups in combinations(range(10), 4)]
    as_few = np.mean([np.count_nonzero(np.diff(order)) <= 3 for order in orders])
    assert diagnostics.runs_test("cpue", signs).p_value == approx(as_few)


def test_aicc_and_its_weights():
    first, second = diagnostics.ranking({"rich": (-9.0, 4), "plain": (-10.0, 3), "too rich": (0.0, 9)}, 10)
    assert (first.model, first.aicc) == ("plain", approx(20 + 6 + 24 / 6))
    assert second.aicc == approx(18 + 8 + 40 / 5)
    assert first.weight == approx(1 / (1 + np.exp(-2)))


def test_a_shift_is_found_in_its_year():
    rng = np.random.default_rng(0)
    found = diagnostics.shift_test(YEARS, rng.normal(0, 0.25, 40) - 1.0 * (YEARS >= 2005), rng)
    assert not found.passed and "from 2005" in found.detail


def test_autocorrelation_alone_is_seldom_taken_for_a_shift():
    rng = np.random.default_rng(0)
    series = lfilter([1], [1, -0.6], rng.normal(size=(100, 60)))[:, 20:]
    assert np.mean([not diagnostics.shift_test(YEARS, one, rng).passed for one in series]) <= 0.1
    assert np.mean([diagnostics.autocorrelation(YEARS, one) for one in series]) == approx(0.6, abs=0.05)


@pytest.mark.parametrize("count", [8, 11, 12, 40, 300])
def test_the_test_of_normality_agrees_with_scipy(count):
    rng = np.random.default_rng(count)
    for values in rng.normal(size=count), rng.exponential(size=count), np.r_[np.zeros(count - 1), 1.0]:
        expected = stats.shapiro(values).pvalue
        assert diagnostics.normality_test("index", values).p_value == approx(expected, rel=1e-5)


def test_the_normal_distribution_agrees_with_scipy_to_its_ends():
    values, chances = np.r_[-np.inf, -30:9, np.inf], np.r_[0, 1e-300, 0.01:1:0.07, 1]
    assert ndtr(values) == approx(stats.norm.cdf(values), rel=1e-12, abs=0)
    assert ndtri(chances) == approx(stats.norm.ppf(chances), rel=1e-12)
