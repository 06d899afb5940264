"""Ages, sexes, spawning time and past years, against the equations worked in numbers."""

from types import SimpleNamespace

import numpy as np
import pytest

from fishsim.equilibrium.reference import Reference
from fishsim.errors import FishsimError
from tests.build import scenario

BASE = {
    "kind": "age-structured",
    "form": "beverton-holt",
    "a": 8,
    "b": 1e-3,
    "m": [0.8, 0.3, 0.2, 0.2],
    "stock_weight": [0.0, 0.4, 0.9, 1.6],
    "landings_weight": [0.1, 0.5, 1.0, 1.7],
    "maturity": [0, 0.3, 1, 1],
    "landings_selectivity": [0.1, 0.5, 1, 1],
}
M, WEIGHT, MATURE, SELECTED = (
    np.array(BASE[k]) for k in ("m", "stock_weight", "maturity", "landings_selectivity")
)
NUMBERS = np.array([900.0, 500, 200, 100])
PAST = {
    "years": [2001, 2002, 2003],
    "stock_weight": [[0, 0.2, 0.7, 1.4], [0, 0.4, 0.9, 1.6], [0, 0.8, 1.3, 2]],
    "landings_selectivity": [[0, 0.1, 0.2, 0.2], [0.3, 0.6, 0.6, 0.3], [0, 0, 0.4, 0.7]],
}
SEXES = {"female_share": 0.4, "stock_weight": [0, 0.4, 0.9, 1.6, 0, 0.3, 0.6, 1], "m": [*M, *(M + 0.1)]}
LATE = {"f_before_spawning": 0.6, "m_before_spawning": [0.5, 0.5, 0.4, 0.3]}


def model_of(**keys):
    return scenario(model=BASE | keys).model


def curve(spawners):
    return 8 * spawners / (1 + spawners / 1000)


def season(model, stock, f):
    """The spawning stock and the next opening."""
    p = model.lanes(1)
    left = model.fished(stock, -np.expm1([-f]), p).left
    return model.spawners(stock, left, p)[0], model.grow(stock, left, p, np.ones((1, 1)))


def survivors(numbers, z):
    alive = numbers * np.exp(-z)
    return np.array([0, alive[0], alive[1], alive[2] + alive[3]])


def test_recruits_of_age_0_come_from_the_same_years_spawners():
    model = model_of(first_age=0)
    _, following = season(model, model.opening({"numbers": NUMBERS}), 0.3)
    expected = survivors(NUMBERS, M + 0.3 * SELECTED)
    expected[0] = curve(expected * WEIGHT @ MATURE)
    assert model.classes == ("age_0", "age_1", "age_2", "age_3")
    assert model.numbers(following)[:, 0] == pytest.approx(expected, rel=1e-12)


def test_recruits_of_age_3_come_from_the_spawners_of_three_years_before():
    model = model_of(first_age=3, fbar_ages=[5, 6])
    stock = model.opening({"numbers": NUMBERS, "ssb_1": 50.0, "ssb_2": 700.0})
    assert model.fishable(stock, "all") == pytest.approx(NUMBERS @ WEIGHT, rel=1e-3)
    spawners, entered = [700, 50], []
    for _ in range(5):
        spawned, stock = season(model, stock, 0.3)
        spawners.append(spawned)
        entered.append(model.recruits(stock)[0])
    assert entered == pytest.approx(curve(np.array(spawners[:5])), rel=1e-12)


def test_spawning_follows_part_of_the_mortality_and_counts_eggs():
    eggs = np.array([0, 1, 4, 9.0])
    model = model_of(fecundity=eggs.tolist(), **LATE)
    spawned, following = season(model, model.opening({"numbers": NUMBERS}), 0.5)
    expected = NUMBERS * np.exp(-0.6 * 0.5 * SELECTED - M * LATE["m_before_spawning"]) * eggs @ MATURE
    assert (spawned, model.recruits(following)[0]) == pytest.approx((expected, curve(expected)), rel=1e-12)


def test_of_two_sexes_only_females_spawn():
    model = model_of(**SEXES)
    spawned, following = season(model, model.opening({"numbers": [*NUMBERS, *(2 * NUMBERS)]}), 0.3)
    females, males = survivors(NUMBERS, M + 0.3 * SELECTED), survivors(2 * NUMBERS, M + 0.1 + 0.3 * SELECTED)
    assert spawned == pytest.approx(NUMBERS * WEIGHT @ MATURE)
    females[0], males[0] = curve(spawned) * np.array([0.4, 0.6])
    assert model.numbers(following)[:, 0] == pytest.approx([*females, *males], rel=1e-12)
    assert model.classes[3:5] == ("female_4", "male_1")


@pytest.mark.parametrize("form", ["beverton-holt", "ricker"])
def test_steepness_is_the_share_of_r0_at_a_fifth_of_the_unfished_stock(form):
    model = model_of(form=form, a=None, b=None, steepness=0.7, r0=500)
    unfished = Reference(scenario(model=model)).unfished_stock
    assert model.recruits(unfished) == pytest.approx(500)
    assert model.recruits(season(model, unfished / 5, 0)[1]) == pytest.approx(0.7 * 500)


@pytest.mark.parametrize(
    "keys",
    [
        {"first_age": 0, "maturity": [0.2, 0.3, 1, 1], "stock_weight": [0.1, 0.4, 0.9, 1.6]} | LATE,
        {"first_age": 3} | LATE | SEXES,
        {"catch_equation": "pope", "form": "segmented", "b": 100},
    ],
)
def test_the_per_recruit_optimum_is_a_steady_state_of_the_season(keys):
    model = model_of(**keys)
    u, stock = model.known_optimum("all", model.lanes(1))
    assert stock.all()
    np.testing.assert_allclose(season(model, stock, -np.log1p(-u[0]))[1], stock, rtol=1e-9)


def test_lanes_mix_forms_and_draws_by_age():
    model, forms, ms = model_of(), ["ricker", "beverton-holt", "segmented"], [0.2, [1, 1, 0.5, 0.5], 0.6]
    b = np.array([1e-3, 1e-3, 100])
    p = model.lanes(3, {"form": model.drawn("form", forms), "m": model.drawn("m", ms), "b": b})
    stock = model.opening({"numbers": NUMBERS}).repeat(3, axis=1)
    together, best = model.grow(stock, stock, p, np.ones((1, 3))), model.known_optimum("all", p)[0]
    for lane in range(3):
        alone = model_of(form=forms[lane], m=ms[lane], b=b[lane].item())
        assert together[:, [lane]] == pytest.approx(season(alone, stock[:, :1].copy(), 0)[1], rel=1e-12)
        assert best[lane] == pytest.approx(alone.known_optimum("all", alone.lanes(1))[0][0])


def test_a_season_draws_its_biology_and_its_selectivity_apart():
    model = model_of(past=PAST | {"biology_years": [2002, 2003], "selectivity_years": [2001, 2003]})
    p = model.resampled(model.lanes(2), [np.array([0.1, 0.9]), np.array([0.5, 0.0])].__getitem__)
    stock = model.opening({"numbers": NUMBERS}).repeat(2, axis=1)
    haul = model.fished(stock, -np.expm1([-0.3, -0.3]), p)
    assert model.spawners(stock, haul.left, p) == pytest.approx(PAST["stock_weight"][1:] @ (NUMBERS * MATURE))
    assert -np.log1p(-haul.taken.T) == pytest.approx(0.3 * np.array([[0.5, 1, 1, 0.5], [0, 0.5, 1, 1]]))


def test_a_forecast_averages_the_last_years_and_keeps_the_unit_of_the_stock():
    truth = model_of(past=PAST)
    model = truth.forecast_model(SimpleNamespace(weight_years=1, selectivity_years=2, recruits=321.0))
    spawned, following = season(model, truth.opening({"numbers": NUMBERS}), 0.5)
    assert spawned == pytest.approx(NUMBERS * MATURE @ PAST["stock_weight"][2])
    expected = survivors(NUMBERS, M + np.array([0.15, 0.3, 0.5, 0.5]))
    assert truth.numbers(following)[:, 0] == pytest.approx([321, *expected[1:]], rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"steepness": 0.7}, "steepness and r0 together"),
        ({"a": None, "b": None, "steepness": 1.2, "r0": 1}, "at most 1"),
        ({"a": None}, "takes a, b; found b"),
        ({"first_age": 0, "fbar_ages": [1, 4]}, "from 0 to 3"),
        ({"first_age": 0, "maturity": [1, 0, 0, 0], "stock_weight": [1, 1, 1, 1]}, "after the first"),
        (SEXES | {"m": [0.2] * 3}, "m has 3 values, but stock_weight has 4 ages for each of two sexes"),
        ({"past": PAST | {"m": [[0.2] * 4]}}, "past.m has 1 lists, but past.years has 3"),
        ({"past": PAST | {"biology_years": [2000, 2002]}}, "among 2001 to 2003"),
        ({"past": PAST | {"selectivity_years": [2001, 2003]}, "fbar_ages": [1, 2]}, "past.*no fish of those"),
        ({"landings_selectivity": None}, "landings_selectivity is required"),
    ],
)
def test_keys_that_disagree_are_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        model_of(**keys)


@pytest.mark.parametrize(
    ("name", "draws", "message"),
    [
        ("maturity", [[0, 0, 2, 1]], "draw 1: found 2"),
        ("m", [0.2, [0.2]], "draw 2 has 1"),
        ("form", ["x"], "ricker"),
    ],
)
def test_bad_draws_are_refused(name, draws, message):
    with pytest.raises(FishsimError, match=message):
        model_of().drawn(name, draws)
