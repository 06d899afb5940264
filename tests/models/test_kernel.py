import numpy as np

from fishsim.models.kernel import exp, kernel, log, log1p


@kernel
def exps(values, out):
    for i in range(len(values)):
        out[i] = exp(values[i])


@kernel
def logs(values, out):
    for i in range(len(values)):
        out[0, i], out[1, i] = log(values[i]), log1p(values[i])


def test_logarithms_agree_with_numpy_to_a_few_units_in_the_last_place():
    values = np.concatenate([np.geomspace(1e-307, 1e308, 100_001), np.linspace(-0.999999, 3, 100_001)])
    out = np.empty((2, len(values)))
    logs(values, out)
    np.testing.assert_allclose(out[0, values > 0], np.log(values[values > 0]), rtol=6.7e-16)
    np.testing.assert_allclose(out[1], np.log1p(values), rtol=9e-16)


def test_logarithms_at_the_ends_are_numpy_s():
    values = np.array([np.nan, -np.inf, -2, -1, -0.0, 0, 5e-324, 1e-310, 2.3e-308, 1, np.inf])
    out = np.empty((2, len(values)))
    logs(values, out)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(out, [np.log(values), np.log1p(values)], rtol=6.7e-16)


def apply(values):
    out = np.empty(len(values))
    exps(np.array(values, dtype=float), out)
    return out


def test_exp_agrees_with_numpy_to_two_units_in_the_last_place():
    values = np.concatenate([np.linspace(-689, 708, 200_001), np.linspace(-1, 1, 10_001)])
    np.testing.assert_allclose(apply(values), np.exp(values), rtol=4.5e-16)


def test_exp_at_the_ends():
    np.testing.assert_array_equal(apply([0, -1e4, -np.inf, 1e4, np.nan]), [1, 0, 0, np.inf, np.nan])


def test_a_value_does_not_depend_on_its_place_in_the_array():
    values = np.random.default_rng(0).normal(0, 20, 101)
    assert apply(values).tolist() == [apply([value])[0] for value in values]
