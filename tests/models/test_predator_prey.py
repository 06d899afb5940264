import math

import numpy as np
import pytest

from fishsim.equilibrium.reference import reference_points
from tests.build import fraction, run, scenario

MODEL = {"kind": "predator-prey", "r": 26, "rho": 1.5, "v": 0.79, "gamma": 0.33, "c": 0.9}


def start(predators):
    return {"juveniles": 3.3546, "adults": 0.0965, "predators": predators}


def test_each_class_has_its_own_fraction():
    u = {"juveniles": 0.1, "adults": 0.2, "predators": 0.3}
    x, y, z = 3.3546 * 0.9, 0.0965 * 0.8, 2 * 0.7
    escaping = math.exp(-0.33 * z)
    expected = [26 * y * escaping, x * math.exp(-1.5 * x - y) + 0.79 * y, 0.9 * 26 * y * (1 - escaping)]
    assert run(fraction(u), model=MODEL, initial=start(2)).stock[1, :, 0] == pytest.approx(
        expected, rel=1e-13
    )


@pytest.mark.parametrize(
    ("predators", "u", "end"),
    [
        (0.01, 0.0, [3.1321838, 0.12046861, 0]),
        (2, 0.0, [0.2722384, 0.5149325, 11.8044064]),
        (0.01, 0.3, [0.3330255, 0.4828366, 10.9986545]),
    ],
)
def test_the_start_and_the_catch_decide_whether_the_predator_lasts(predators, u, end):
    result = run(fraction({"juveniles": u}), model=MODEL, initial=start(predators), years=1500)
    assert result.stock[-1, :, 0] == pytest.approx(end, abs=6e-8)


def test_a_very_rare_predator_grows_at_its_linear_rate():
    stock = run(fraction(0.0), model=MODEL, initial=start(1e-100)).stock
    assert stock[1, 2, 0] / 1e-100 == pytest.approx(0.9 * 26 * 0.0965 * 0.33)


def test_the_unfished_state_is_the_one_with_both_species():
    known = reference_points(scenario(model=MODEL))
    np.testing.assert_allclose(known.unfished_mean[:, 0], [0.2722384, 0.5149325, 11.8044064], atol=6e-8)
