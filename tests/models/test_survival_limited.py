"""Against Revutskaya's closed forms and worked examples."""

import numpy as np
import pytest

from fishsim.equilibrium import steady
from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.optima import optima
from fishsim.models.survival_limited import SurvivalLimited
from tests.build import run, scenario


def model(a, rho, v, survival="linear"):
    return {"kind": "survival-limited", "a": a, "rho": rho, "v": v, "survival": survival}


def start(x, y):
    return {"juveniles": float(x), "adults": float(y)}


@pytest.mark.parametrize(
    ("parameters", "adults", "juveniles"),
    [
        ((1.8, 0.5, 0.2), (0.3333333, 0.06038647, 0.1207729), (0.3700728, 0.1200482, 0.2043426)),
        ((2, 4.5, 0.1), (0.3548387, 0.02326923, 0.04230769), (0.3413118, 0.03717681, 0.07174649)),
        ((5, 5, 0.2), (0.6774194, 0.0882, 0.042), (0.6438603, 0.2614763, 0.1446309)),
        (
            (2, 4.5, 0.1, "exponential"),
            (0.3331561, 0.02743655, 0.05491688),
            (0.3165049, 0.04509643, 0.09738613),
        ),
    ],
)
def test_tabled_optima(parameters, adults, juveniles):
    found = {
        o.target: (o.fraction, o.catch, o.escapement)
        for o in optima(scenario(model=model(*parameters))).optima
    }
    assert found["adults"] == pytest.approx(adults, rel=5e-7)
    assert found["juveniles"] == pytest.approx(juveniles, rel=5e-7)


@pytest.mark.parametrize(
    ("survival", "target"), [("linear", "adults"), ("linear", "juveniles"), ("exponential", "adults")]
)
def test_closed_forms_equal_the_numerical_optimum(survival, target):
    rng, n = np.random.default_rng(2), 200
    stock = SurvivalLimited(a=2, rho=1, v=0.1, survival=survival)
    rho = np.append(rng.uniform(0, 6, n - 10), np.zeros(10))
    p = stock.lanes(n, {"a": rng.uniform(1.2, 6, n), "rho": rho, "v": rng.uniform(0, 0.8, n)})
    u, opening = stock.known_optimum(target, p)
    guess = stock.typical_stock(p)[:, np.newaxis]
    found_u, found_opening = steady.greatest_yield(stock, p, target, np.full((1, n), 0.1), guess, 1.0, 1e-9)
    np.testing.assert_allclose(found_u, u, rtol=1e-6)
    np.testing.assert_allclose(found_opening, opening, rtol=1e-5)


def smallest_eigenvalue(target, **values):
    stock = SurvivalLimited(a=2, rho=1, v=0.1)
    p = stock.lanes(len(values["a"]), values)
    u, opening = stock.known_optimum(target, p)
    return np.linalg.eigvals(steady.jacobian(stock, p, opening, stock.spread(u, target))).real.min(axis=1)


def test_fishing_adults_gives_way_to_a_two_cycle_where_the_formula_says():
    rng = np.random.default_rng(3)
    a, rho, v = rng.uniform(1.05, 5, 2000), rng.uniform(0, 12, 2000), rng.uniform(0, 0.6, 2000)
    predicted = v < (1 - a) * (a - rho) / (5 * a + 3 * rho)
    assert 200 < predicted.sum() < 1800
    np.testing.assert_array_equal(smallest_eigenvalue("adults", a=a, rho=rho, v=v) < -1, predicted)


@pytest.mark.parametrize(("a", "rho", "v"), [(1.795481, 4.5, 0.1), (3.498871, 5, 0.2)])
def test_where_the_two_cycle_starts_when_juveniles_are_fished(a, rho, v):
    before, after = smallest_eigenvalue("juveniles", a=np.array([a - 2e-6, a + 2e-6]), rho=rho, v=v)
    assert before > -1 > after


@pytest.mark.parametrize(
    ("parameters", "opening", "target", "cycle", "mean", "steady_state"),
    [
        (
            (2, 4.5, 0.1), (0.09, 0.05), "adults",
            [(0.0618826, 0.087666), (0.1131174, 0.047959)], 0.0240625, (0.0846154, 0.0655769),
        ),
        (
            (5, 5, 0.2), (0.05, 0.05), "juveniles",
            [(0.2344903, 0.1362364), (0.6811818, 0.0468981)], 0.2947824, (0.4061072, 0.0812214),
        ),
    ],
)  # fmt: skip
def test_the_fraction_cycles_and_escapement_steadies(parameters, opening, target, cycle, mean, steady_state):
    keys = {"model": model(*parameters), "initial": start(*opening)}
    cycling = run({"kind": "optimal-fraction", "target": target}, years=1500, **keys)
    np.testing.assert_allclose(sorted(cycling.stock[-2:, :, 0].tolist()), cycle, atol=2e-7)
    assert cycling.total_catch[-2:].mean() == pytest.approx(mean, abs=1e-7)
    assert not reference_points(scenario(**keys)).stable(target)
    held = run({"kind": "escapement", "target": target}, years=200, **keys)
    first = 2 if target == "adults" else -2
    assert np.abs(held.stock[first:, :, 0] - steady_state).max() < 1e-7


def test_total_catch_under_escapement():
    a, rho, v, n = 1.8, 0.5, 0.2, 12
    keys = {"model": model(a, rho, v), "years": n}
    y_m, r_m = (a + v - 1) / (2 * a * (a + rho)), (a + v - 1) ** 2 / (4 * a * (a + rho))

    def total(target, x, y):
        found, row = (
            run({"kind": "escapement", "target": target}, initial=start(x, y), **keys),
            target == "adults",
        )
        return found.total_catch[:-1].sum() + found.stock[-1, int(row), 0]

    assert total("adults", a * y_m, 0.3) == pytest.approx(0.3 + (n - 1) * r_m)
    survivors = 0.3 * (1 - 0.3 - rho * y_m)
    assert total("adults", 0.3, 0.2) == pytest.approx(0.2 + (v - 1) * y_m + survivors + (n - 2) * r_m)
    assert total("juveniles", 0.5, 0.2043426 / (a * (1 - 0.3700728))) == pytest.approx(
        0.5 + (n - 1) * 0.1200482
    )


@pytest.mark.parametrize(("adult_price", "row"), [(1.98, 0), (2.0, 1)])
def test_prices_choose_the_class(adult_price, row):
    # The yields are 0.1200482 and 0.06038647, so the break-even price is 1.988.
    prices = {"prices": {"juveniles": 1, "adults": adult_price}}
    for kind in "optimal-fraction", "escapement":
        catch = run({"kind": kind}, model=model(1.8, 0.5, 0.2), economics=prices).catch[-1, :, 0]
        assert catch[row] > 0
        assert catch[1 - row] == 0


def test_no_mixture_of_fractions_earns_more_than_one_class_alone():
    stock = SurvivalLimited(a=1.8, rho=0.5, v=0.2)
    fractions = np.stack([grid.ravel() for grid in np.meshgrid(*[np.linspace(0, 0.5, 51)] * 2)])
    p = stock.lanes(fractions.shape[1])
    opening, found = steady.equilibrium(stock, p, stock.typical_stock(p), fractions)
    income = found * (np.array([1, 1.9]) @ (opening * fractions))
    assert 0.12 < income.max() <= 0.1200482


def test_real_units():
    real = {"kind": "survival-limited", "a": 2, "alpha": 1e-5, "beta": 4.5e-5, "v": 0.1}
    found = {o.target: o for o in optima(scenario(model=real)).optima}
    assert found["adults"].catch == pytest.approx(2326.923)
    assert found["juveniles"].escapement == pytest.approx(7174.649)
