import numpy as np
from pytest import approx

from fishsim.conditioning import sampling
from fishsim.conditioning.unknowns import Space, Unknown

SPACE = Space([Unknown("x", "", -10, 10, (0.0, 1.0), origin=None), Unknown("y", "", -30, 30, origin=None)])


def test_it_follows_a_thin_curved_ridge():
    density = sampling.posterior(SPACE, lambda v: -0.5 * ((v["y"] - v["x"] ** 2) / 0.05) ** 2)
    values = SPACE.values(sampling.sample(SPACE, density, np.random.default_rng(0)))
    assert np.quantile(values["x"], [0.025, 0.5, 0.975]) == approx([-1.96, 0, 1.96], abs=0.25)
    assert np.std(values["y"] - values["x"] ** 2) == approx(0.05, rel=0.1)


def test_draws_spread_out_from_a_peak_to_its_true_width():
    density = sampling.posterior(SPACE, lambda v: -0.5 * (v["x"] ** 2 + (v["y"] / 1e-4) ** 2))
    values = SPACE.values(sampling.around(np.zeros((2, 1)), density, np.random.default_rng(0)))
    assert [values["x"].std(), values["y"].std()] == approx([np.sqrt(0.5), 1e-4], rel=0.1)
