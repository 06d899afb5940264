import numpy as np
import pytest

from fishsim.equilibrium.reference import reference_points
from fishsim.models.fecundity_limited import FecundityLimited
from fishsim.simulation.dynamics import Dynamics
from fishsim.stability.regimes import orbit
from tests.build import scenario

LANES = 301  # more than one tile, and not a whole number of vectors
SURVIVAL = {"kind": "survival-limited", "a": 2.5, "rho": 0.4, "v": 0.3}


class Halved(FecundityLimited):
    kind: str = "halved"

    def grow(self, opening, left, p, shock):
        return left / 2


@pytest.mark.parametrize(
    ("model", "leaps"),
    [
        ({"kind": "fecundity-limited", "r": 60, "rho": 1.4, "v": 0.1}, True),
        (SURVIVAL, True),
        (SURVIVAL | {"survival": "exponential", "a": 30}, True),
        (Halved(r=60, rho=1.4, v=0.1), False),
    ],
)
def test_many_seasons_at_once_give_the_very_digits_of_single_steps(model, leaps):
    made, rng = scenario(model=model), np.random.default_rng(0)
    p = made.model.lanes(LANES, {"v": rng.uniform(0, 0.5, LANES)})
    dynamics = Dynamics(made, p, reference_points(made), 1, fractions=rng.uniform(0, 0.3, (2, LANES)))
    stocks = [rng.uniform(0.01, 0.3, (2, LANES))]
    for _ in range(200):
        stocks.append(dynamics.step(stocks[-1]))
    assert (dynamics.leap(stocks[0], 1, 1) is not None) == leaps
    np.testing.assert_array_equal(orbit.record(dynamics, stocks[0], 200), stocks)
    np.testing.assert_array_equal(orbit.advance(dynamics, stocks[0], 200), stocks[-1])
