"""Fleets and catch equations, against the equations worked in numbers."""

import numpy as np
import pytest

from fishsim.errors import FishsimError
from tests.models.test_life_history import BASE, NUMBERS, M, model_of

FLEETS = [
    {"name": "trawl", "landings_selectivity": [0, 0.1, 0.3, 0.3], "discards_selectivity": [0.1, 0.1, 0, 0]},
    {"name": "meal", "landings_selectivity": [0.2, 0.1, 0, 0], "landings_weight": [0.05, 0.3, 1, 1]},
]
SEVERAL = {"landings_selectivity": None, "fleet": FLEETS, "fbar_ages": [3, 4]}
SHARED = SEVERAL | {"fleet": [FLEETS[0] | {"share": 0.9}, FLEETS[1] | {"share": 0.1}]}


@pytest.mark.parametrize("discards_in_catch", [False, True])
def test_each_fleet_fishes_at_its_own_f(discards_in_catch):
    model = model_of(**SEVERAL, discards_weight=[0.02, 0.2, 1, 1], discards_in_catch=discards_in_catch)
    haul = model.fished(model.opening({"numbers": NUMBERS}), -np.expm1([[-0.6], [-0.1]]), model.lanes(1))
    landed, dumped, meal = np.array([[0, 0.2, 0.6, 0.6], [0.2, 0.2, 0, 0], [0.1, 0.05, 0, 0]])
    z = M + landed + dumped + meal
    mean = NUMBERS * -np.expm1(-z) / z
    trawl = mean @ (landed * BASE["landings_weight"] + discards_in_catch * dumped * [0.02, 0.2, 1, 1])
    assert haul.by_fleet[:, 0] == pytest.approx([trawl, mean @ (meal * [0.05, 0.3, 1, 1])], rel=1e-12)
    assert model.numbers(model.killed(haul.opening, haul.taken, haul.p))[:, 0] == pytest.approx(
        mean * (z - M), rel=1e-12
    )
    assert [*haul.fleet_f[:, 0], model.rate(haul.fractions)[0]] == pytest.approx([0.6, 0.1, 0.6])


def test_popes_method_takes_the_catch_in_mid_season():
    model = model_of(catch_equation="pope")
    stock, p, rate = model.opening({"numbers": NUMBERS}), model.lanes(1), 0.4 * np.array([0.1, 0.5, 1, 1])
    haul = model.harvest(
        stock, np.array([NUMBERS * np.exp(-M / 2) * rate @ BASE["landings_weight"]]), 0.95, p
    )
    assert haul.fractions == pytest.approx(0.4)
    assert model.numbers(haul.left)[:, 0] == pytest.approx(NUMBERS * (1 - rate))


@pytest.mark.parametrize("keys", [{}, SEVERAL, {"m": 6.0}, {"fbar_ages": [1, 1]}, {"catch_equation": "pope"}])
def test_a_quota_is_landed_at_the_f_that_gives_it(keys):
    model, u = model_of(**keys), np.linspace(0, 0.09 if keys.get("fbar_ages") == [1, 1] else 0.9, 300)
    p = model.lanes(300, {"m_scale": np.linspace(0.5, 2, 300)})
    stock = np.random.default_rng(0).lognormal(0, 2, (4, 300))
    wanted = model.fished(stock, u, p)
    found = model.harvest(stock, wanted.landed, 0.95, p)
    np.testing.assert_allclose(found.fractions, u, rtol=1e-11)
    np.testing.assert_allclose(found.left, wanted.left, rtol=1e-11)
    np.testing.assert_allclose(found.catch.sum(axis=0), wanted.landed, rtol=1e-11)
    np.testing.assert_allclose(model.landings(stock, model.spread(u, "all"), p), found.catch, rtol=1e-10)


@pytest.mark.parametrize("keys", [{}, SHARED])
def test_a_lanes_answer_does_not_depend_on_the_others(keys):
    model, quota = model_of(**keys), np.geomspace(1e-3, 30, 200)
    stock = np.random.default_rng(0).lognormal(0, 1, (4, 200))
    together = model.harvest(stock, quota, 0.95, model.lanes(200))
    for lane in range(0, 200, 13):
        alone = model.harvest(stock[:, [lane]], quota[[lane]], 0.95, model.lanes(1))
        assert alone.left[:, 0].tolist() == together.left[:, lane].tolist()


def test_fleets_land_their_shares_as_far_as_each_can():
    model = model_of(**SHARED)
    stock = model.opening({"numbers": np.column_stack([NUMBERS, NUMBERS, [1, 1, 200, 100]])})
    haul = model.harvest(stock, np.array([0, 200.0, 200]), 0.95, model.lanes(3))
    assert haul.by_fleet[:, :2] == pytest.approx(np.array([[0, 180], [0, 20]]), rel=1e-10)
    assert (haul.by_fleet[0, 2], haul.fleet_f[1, 2]) == pytest.approx((180, -np.log(0.05)))
    assert haul.by_fleet[1, 2] < 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"landings_selectivity": 1}, "belong to the fleets"),
        ({"fleet": [FLEETS[0], FLEETS[0]]}, "name of its own"),
        ({"fleet": [FLEETS[0] | {"share": 1}, FLEETS[1]]}, "every fleet a share"),
        ({"fleet": [FLEETS[0] | {"share": 0.5}, FLEETS[1] | {"share": 0.2}]}, "add up to 1; found 0.7"),
        ({"fleet": [FLEETS[0], FLEETS[1] | {"fbar_ages": [3, 4]}]}, "'meal' catches no fish"),
    ],
)
def test_fleets_that_disagree_are_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        model_of(**SEVERAL | keys)
