import math

import pytest

from fishsim.equilibrium.reference import reference_points
from tests.build import SCHAEFER, quota, run, scenario


@pytest.mark.parametrize(
    ("keys", "production", "msy"),
    [
        ({}, 0.4 * 300 * 0.7, 100),
        ({"form": "fox"}, 0.4 * 300 * math.log(1 / 0.3), 400 / math.e),
        ({"form": "pella-tomlinson", "p": 2}, 0.2 * 300 * (1 - 0.09), 400 / 3**1.5),
        ({"form": "pella-tomlinson", "p": 0}, 0.4 * 300 * math.log(1 / 0.3), 400 / math.e),
    ],
)
def test_production_is_taken_at_the_opening_biomass(keys, production, msy):
    assert run(quota(50), model=SCHAEFER | keys, initial={"stock": 300}).stock[1] == pytest.approx(
        250 + production
    )
    known = reference_points(scenario(model=SCHAEFER | keys))
    assert known.optimum().catch == pytest.approx(msy)
    assert known.search("stock")[0] == pytest.approx(known.optimum().fraction, rel=1e-6)
    assert known.unfished == pytest.approx(1000)


def test_depensation_has_a_numerical_optimum():
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(lambda b: -0.4 * b * (1 - b / 1000) * b / (b + 200), bounds=(1, 1000))
    found = reference_points(scenario(model=SCHAEFER | {"depensation": 200})).optimum()
    assert (found.catch[0], found.spawners[0]) == pytest.approx((-best.fun, best.x))


@pytest.mark.parametrize("size", [1e-6, 1e12])
@pytest.mark.parametrize("r", [0.01, 1.5])
def test_reference_points_do_not_depend_on_units_or_pace(size, r):
    known = reference_points(scenario(model=SCHAEFER | {"K": size, "r": r}))
    assert known.unfished == pytest.approx(size, rel=1e-6, abs=0)
    assert known.search("stock")[0] == pytest.approx(r / 2, rel=1e-5)
