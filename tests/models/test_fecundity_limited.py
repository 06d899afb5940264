"""Against the closed forms of Neverova, Abakumov and Frisman (2016)."""

import numpy as np
import pytest

from fishsim.equilibrium import steady
from fishsim.models.fecundity_limited import FecundityLimited
from tests.build import CYCLING, fraction, run

MODEL = FecundityLimited(r=35, rho=0.85, v=0.1)
N = 400


@pytest.fixture
def spread():
    rng = np.random.default_rng(1)
    rho, v, w = rng.uniform(0.05, 1.5, N), rng.uniform(0.05, 0.6, N), rng.uniform(0.4, 1, N)
    m = 1 - v * w
    return rho, v, w, m, rho * m + w


def eigenvalues(rho, v, w, m, big_d, big_l):
    p = MODEL.lanes(len(rho), {"r": np.exp(big_l) * m / w**2, "rho": rho, "v": v})
    opening = np.stack([m * big_l / big_d, w * big_l / big_d]) / w
    return np.linalg.eigvals(steady.jacobian(MODEL, p, opening, MODEL.spread(1 - w, "all")))


def test_equilibrium(spread):
    rho, v, w, m, big_d = spread
    r = np.linspace(8, 80, N)
    big_l = np.log(r * w**2 / m)
    p = MODEL.lanes(N, {"r": r, "rho": rho, "v": v})
    opening, found = steady.equilibrium(MODEL, p, np.ones((2, N)), MODEL.spread(1 - w, "all"))
    assert found.all()
    np.testing.assert_allclose(opening * w, [m * big_l / big_d, w * big_l / big_d], rtol=1e-10)


@pytest.mark.parametrize(("big_l", "survives"), [(-0.05, False), (0.05, True)])
def test_extinction_boundary(spread, big_l, survives):
    rho, v, w, m, _ = spread
    p = MODEL.lanes(N, {"r": np.exp(big_l) * m / w**2, "rho": rho, "v": v})
    mean, _ = steady.long_run(MODEL, p, np.ones((2, N)), MODEL.spread(1 - w, "all"))
    assert ((mean[1] > 0) == survives).all()


def test_period_doubling_has_an_eigenvalue_of_minus_one(spread):
    rho, v, w, m, big_d = spread
    big_l = 2 * v * w * big_d / (m * (rho + rho * v * w - w))
    kept = (big_l > 0) & (big_l < 8)
    assert kept.sum() > 100
    found = eigenvalues(*(values[kept] for values in (*spread, big_l)))
    assert np.abs(found + 1).min(axis=1).max() < 1e-5


def test_neimark_sacker_has_a_determinant_of_one(spread):
    rho, v, w, m, big_d = spread
    found = eigenvalues(*spread, (1 + m) * big_d / (m * w * (1 - rho * v)))
    np.testing.assert_allclose(found.prod(axis=1).real, 1, rtol=1e-6)


def test_the_boundaries_meet_at_a_double_eigenvalue_of_minus_one(spread):
    _, v, w, m, _ = spread
    rho = w * (2 + v * w) / (2 + v * w + (v * w) ** 2)
    found = eigenvalues(rho, v, w, m, rho * m + w, 4 / m)
    np.testing.assert_allclose(found.sum(axis=1).real, -2, rtol=1e-6)
    np.testing.assert_allclose(found.prod(axis=1).real, 1, rtol=1e-6)


def test_the_three_year_cycle():
    stock = run(fraction(0.1), model=CYCLING, initial={"juveniles": 12.7, "adults": 0.1}, years=303).stock
    expected = [(12.724312, 0.1036132), (1.7610088e-4, 11.461206), (0.011959078, 1.031667)]
    np.testing.assert_allclose(stock[-3:, :, 0], expected, rtol=1e-6)


def test_real_units_are_the_scaled_model_with_catches_in_those_units():
    s, beta = 0.25, 1e-4
    real = {
        "kind": "fecundity-limited",
        "a0": 35 / s,
        "alpha": 0.85 * s * beta,
        "beta": beta,
        "s": s,
        "v": 0.1,
    }
    units = np.array([[1 / (s * beta)], [1 / beta]])
    scaled = run(fraction(0.1), model=CYCLING, initial={"juveniles": 2, "adults": 1})
    found = run(fraction(0.1), model=real, initial={"juveniles": 2 / (s * beta), "adults": 1 / beta})
    np.testing.assert_allclose(found.stock, scaled.stock * units, rtol=1e-9)
    np.testing.assert_allclose(found.catch, scaled.catch * units, rtol=1e-9)
