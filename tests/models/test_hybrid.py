import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.models.hybrid import TUNED, Hybrid
from tests.build import fraction, run, scenario

FORMS = list(TUNED)


def psi(form, spawners, **values):
    model, spawners = Hybrid(form=form), np.atleast_1d(np.array(spawners, dtype=float))
    return model.psi(spawners, model.lanes(len(spawners), values))


def by_scipy(form, s, fecundity, alpha, beta, c, g, sigma, alpha1=0, alpha2=0, w_d=0, tau=1):
    """Every stage integrated numerically, the second ended by an event."""

    def stage(rate, start, end, state, event=None):
        def slopes(t, state):
            n, w = math.exp(min(state[0], 300)), state[1]
            return -rate(n, w), g / (n ** (2 / 3) + sigma)

        solved = solve_ivp(slopes, (start, end), state, "DOP853", rtol=3e-14, atol=1e-14, events=event)
        return solved.t[-1], solved.y[:, -1]

    def grown(t, state):
        return state[1] - w_d

    grown.terminal = True
    cod = form == "cod"
    allee = 1 / -math.expm1(-c * s) if form == "single-stage" else 1 + math.exp(-c * s * s)
    t, state = stage(
        lambda n, w: alpha * n * (1 if cod else w) + allee * beta, 0, tau, [math.log(fecundity * s), 1]
    )
    if t < 1 and state[1] < w_d:
        second = alpha1 * math.exp(state[0]) / (state[1] if cod else 1) + beta
        t, state = stage(lambda n, w: second, t, 1, state, grown)
    if t < 1:
        third = alpha2 * math.exp(state[0]) / (1 if cod else state[1])
        t, state = stage(lambda n, w: third, t, 1, state)
    return math.exp(state[0])


@pytest.mark.parametrize("form", FORMS)
def test_psi_agrees_with_scipy_over_the_whole_range(form):
    rare = [2.0, 5.0] if form == "single-stage" else [1e-100, 1e-19, 1e-9, 1e-3, 0.7]
    spawners = [*rare, *np.geomspace(11, 4000, 16), 3e4, 1e6, 1e8, 1e12]
    expected = [by_scipy(form, s, **TUNED[form]) for s in spawners]
    np.testing.assert_allclose(psi(form, spawners), expected, rtol=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_lanes_with_their_own_parameters_agree_with_scipy(form):
    random = np.random.default_rng(1)
    values = {name: value * random.uniform(0.5, 1.9, 16) for name, value in TUNED[form].items()}
    spawners = np.geomspace(20, 5000, 16)
    each = [{name: float(lanes[i]) for name, lanes in values.items()} for i in range(16)]
    expected = [by_scipy(form, s, **own) for s, own in zip(spawners, each, strict=True)]
    np.testing.assert_allclose(psi(form, spawners, **values), expected, rtol=1e-8)
    other = Hybrid(form=form, **each[8])
    assert other.psi(spawners[8:9], other.lanes(1)) == pytest.approx(expected[8], rel=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_the_table_agrees_with_the_solver(form):
    spawners = np.exp(np.random.default_rng(2).uniform(-60, 16, 20_000))
    solved = psi(form, spawners, g=np.nextafter(TUNED[form]["g"], np.inf))
    np.testing.assert_allclose(psi(form, spawners), solved, rtol=1e-9, atol=1e-270)


def test_a_lane_does_not_depend_on_its_neighbours():
    spawners, alpha = np.geomspace(1e-3, 1e7, 150), np.resize([1.4e-9, 1e-9, 3e-9], 150)
    alone = [psi("sturgeon", s, alpha=a)[0] for s, a in zip(spawners, alpha, strict=True)]
    assert psi("sturgeon", spawners, alpha=alpha).tolist() == alone


@pytest.mark.parametrize("form", FORMS)
def test_extreme_stocks_and_parameters_give_finite_recruits(form):
    spawners = [0, 5e-324, 1e-200, 1, 1e3, 1e30, 1e100]
    extremes = [{name: value} for name in TUNED[form] for value in (1e-30, 1.0 if name == "tau" else 1e30)]
    for values in [{}, *extremes]:
        found = psi(form, spawners, **values)
        assert found[0] == 0 and np.isfinite(found).all() and (found >= 0).all(), values


@pytest.mark.parametrize(
    ("form", "spawners", "values", "expected"),
    [
        ("sturgeon", [10, 100, 270], {}, [5.7477018, 73.792133, 707.33011]),
        ("sturgeon", [440, 1000, 3000], {}, [176.56510, 995.89024, 5.3086866]),
        ("sturgeon", [200, 1000], {"w_d": np.array([1.7, 3])}, [133.36990, 14.012804]),
        ("cod", [10, 100, 270], {}, [5.3878920, 55.274416, 634.66966]),
        ("cod", [440, 1000, 3000], {}, [229.17474, 994.93303, 55.282350]),
        ("cod", [200, 1000], {"w_d": np.array([1.7, 3])}, [52.551352, 36.671000]),
        ("single-stage", [100, 300, 1000], {}, [14.344634, 628.65933, 1075.1272]),
    ],
)
def test_known_values(form, spawners, values, expected):
    assert psi(form, spawners, **values) == pytest.approx(expected, rel=5e-8)


@pytest.mark.parametrize(
    ("form", "points", "fold"),
    [
        ("sturgeon", [130.57323, 353.10152, 661.65532, 997.43928], 0.153188),
        ("cod", [156.97016, 365.22282, 603.03190, 996.73929], 0.205339),
        ("single-stage", [158.07042, 1096.45445], 0.522994),
    ],
)
def test_fixed_points_and_the_fold(form, points, fold):
    grid = np.arange(1.0, 5000)
    crossings = grid[:-1][np.diff(psi(form, grid) > grid)]
    found = np.array([brentq(lambda s: psi(form, s)[0] - s, s, s + 1) for s in crossings])
    assert found == pytest.approx(points, rel=5e-8)
    slopes = (psi(form, found + 1e-3) - psi(form, found - 1e-3)) / 2e-3
    assert (abs(slopes) < 1).tolist() == [False] * (len(points) - 1) + [True]
    least = minimize_scalar(lambda s: s / psi(form, s)[0], bounds=found[-2:])
    assert 1 - least.fun == pytest.approx(fold, abs=6e-7)
    assert reference_points(scenario(model={"kind": "hybrid", "form": form})).unfished == pytest.approx(
        points[-1]
    )


def test_the_optimum_is_the_greatest_surplus_on_any_hump():
    grid = np.arange(1, 1200, 0.01)
    best = reference_points(scenario(model={"kind": "hybrid"})).optimum()
    assert best.catch == pytest.approx((psi("sturgeon", grid) - grid).max(), rel=1e-6)


def replay(form, steps, years):
    """Seasons count from 0; `steps` gives the fraction from each season on."""
    policy = {"kind": "schedule", "steps": [fraction(u, year=year) for year, u in steps.items()]}
    keys = {"start_year": 0, "years": years, "initial": {"stock": 1000}}
    result = run(policy, model={"kind": "hybrid", "form": form}, **keys)
    return result.stock[:, 0, 0], result.catch[:, 0, 0]


OVERFISHING = {0: 0.10, 5: 0.15, 8: 0.175}


def test_two_stage_collapse_of_sturgeon():
    stock, catch = replay("sturgeon", OVERFISHING, 28)
    assert (catch.argmax(), catch.max()) == (8, pytest.approx(173.77, abs=0.005))
    expected = [800.195, 317.617, 702.336, 535.873, 176.586, 9.432]
    assert stock[[13, 15, 16, 19, 20, 27]] == pytest.approx(expected, abs=6e-4)


def test_two_stage_collapse_of_cod():
    stock, _ = replay("cod", {0: 0.12, 5: 0.20, 13: 0.225}, 33)
    assert stock[[20, 21, 24, 32]] == pytest.approx([349.775, 636.602, 566.897, 6.791], abs=6e-4)


def test_the_timing_of_a_remedy_decides_its_outcome():
    def ending(remedy):
        return replay("sturgeon", OVERFISHING | remedy, 200)[0][100:]

    assert ending({13: 0, 15: 0.15}) == pytest.approx(981.87, abs=0.005)
    trapped = ending({13: 0.15})
    assert 176.56 <= trapped.min() < 250 and 650 < trapped.max() <= 707.34
    assert ending({22: 0.15}).max() < 1e-6
    assert ending({24: 0}).max() < 1e-6


def test_the_single_stage_stock_slides_down_past_its_fold():
    keys = {"model": {"kind": "hybrid", "form": "single-stage"}, "years": 36}
    stock = run(fraction(0.5263), **keys).stock[:, 0, 0]
    assert (np.diff(stock) < 0).all() and stock[35] == pytest.approx(7.4, abs=0.05)
    assert (np.diff(psi("single-stage", np.geomspace(5, 1e5, 500))) > 0).all()


def test_results_are_told_that_defaults_are_tuned():
    assert "not fitted" in Hybrid(form="cod", c=1e-5).cautions()[0]
    assert "only rises" in Hybrid(form="single-stage").cautions()[1]
    assert Hybrid(**{name: 0.9 * value for name, value in TUNED["sturgeon"].items()}).cautions() == []


def test_a_key_of_another_form_is_refused():
    with pytest.raises(FishsimError, match="has no tau"):
        scenario(model={"kind": "hybrid", "form": "single-stage", "tau": 0.5})
