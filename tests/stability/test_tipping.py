import json

import numpy as np
import pytest
from scipy.optimize import brentq

from fishsim.scenario.loading import load
from fishsim.simulation.noise_free import noise_free_season
from fishsim.stability.diagnosis import diagnose
from fishsim.stability.tipping.points import tipping_points
from fishsim.wording.tipping import tipping_detail, tipping_words
from tests.build import CYCLING, cli, fraction, quota, scenario


def tipping(policy, along=None, **keys):
    made = scenario(policy, **keys)
    return tipping_points(made, noise_free_season(made, made.policy[0]), along)


def has(found, kind, value, within=1e-5):
    return any(point.kind == kind and abs(point.value - value) < within for point in found.points)


@pytest.mark.parametrize(
    ("form", "low", "fold", "crisis"),
    [("sturgeon", 0.040470, 0.153188, 0.166781), ("cod", 0.047073, 0.205339, 0.220638)],
)
def test_the_three_thresholds_of_the_hybrid_model(form, low, fold, crisis):
    found = tipping(fraction(0.15), model={"kind": "hybrid", "form": form}, initial={"stock": 1000})
    assert (found.loss.kind, found.loss.value) == ("fold", pytest.approx(fold, abs=1e-5))
    assert (found.regain.kind, found.regain.value) == ("crisis", pytest.approx(low, abs=1e-3))
    assert has(found, "crisis", crisis, 1e-3)
    assert tipping_words(found) == (
        f"You take 15%. Above {fold:.1%} the stock crashes, and you would have to go below "
        f"{round(100 * low, 1):g}% to get it back."
    )
    assert f"vanishes at {fold:.1%} (fold)" in tipping_detail(found)


def test_the_fold_of_the_single_stage_model():
    found = tipping(fraction(0.1), model={"kind": "hybrid", "form": "single-stage"})
    assert found.loss.value == pytest.approx(0.522994, abs=1e-5)
    assert found.regain is None


def test_schaefer_has_a_fold_at_msy_and_dwindles_at_r():
    assert has(tipping(quota(50)), "fold", 100, 1e-3)
    found = tipping(fraction(0.1))
    assert [point.kind for point in found.points] == ["extinction"]
    assert found.loss.value == pytest.approx(0.4, abs=1e-5)
    assert found.limit == pytest.approx(0.32, abs=1e-4)  # where K (1 - u/r) is 200


def test_the_closed_forms_of_the_fecundity_limited_model():
    r, rho, v = 35, 0.85, 0.1

    def doubling(u):
        w = 1 - u
        m = 1 - v * w
        return np.log(r * w * w / m) * m * (rho + rho * v * w - w) - 2 * v * w * (rho * m + w)

    found = tipping(fraction(0.1), model=CYCLING)
    assert has(found, "period doubling", brentq(doubling, 0.1, 0.3))
    assert has(found, "extinction", brentq(lambda u: r * (1 - u) ** 2 - 1 + v * (1 - u), 0, 1))
    onset = 0.9 * np.exp(1.9 * (0.2 * 0.9 + 1) / (0.9 * (1 - 0.2 * v)))
    along = tipping(fraction(0), "model.r=2:14", model=CYCLING | {"r": 5, "rho": 0.2})
    assert (along.ahead.kind, along.ahead.value) == ("Neimark-Sacker", pytest.approx(onset, abs=1e-4))


def test_the_margin_is_the_distance_to_the_unstable_equilibrium():
    made = scenario(quota(64), initial={"stock": 500})  # equilibria at 200 and 800
    margin = diagnose(made, made.policy[0]).margin
    assert (margin.now, margin.settled) == pytest.approx((0.6, 0.75), abs=2e-4)
    safe = scenario(fraction(0.1))
    assert diagnose(safe, safe.policy[0]).margin.now is None


def test_the_regimes_command():
    flags = ("regimes", "three-year-cycle", "--policy", "10 %")
    found = json.loads(cli(*flags, "--json").stdout)
    assert {(a["kind"], a["period"], a["reached"]) for a in found["attractors"]} == {
        ("equilibrium", 1, False),
        ("cycle", 3, True),
    }
    assert sum(a["basin_share"] for a in found["attractors"]) == pytest.approx(1)
    assert "3-year cycle (reached)" in cli(*flags).stdout
    assert "Did you mean 'model.rho'?" in cli(*flags, "--along", "model.rh=0:1").stderr


def test_a_stock_that_can_never_live_has_no_tipping_point():
    found = tipping(quota(5), model=CYCLING | {"r": 0.3}, initial={"juveniles": 1, "adults": 1})
    assert (found.points, "no stock of any size" in tipping_words(found)) == ([], True)


def test_the_predator_invades_where_the_prey_alone_can_feed_it():
    made = load("predator-prey")
    found = tipping_points(made, noise_free_season(made, made.policy[0]))
    point = next(point for point in found.points if point.kind == "invasion")
    assert (point.before.name, point.after.name) == ("steady without predators", "steady")
    # There, a few predators just replace themselves on the prey's own equilibrium.
    dynamics, stock = found.axis.at(np.array([point.value])), np.array([[0.2], [0.1], [0.0]])
    for _ in range(3000):
        stock = dynamics.step(stock)
    stock[2] = 1e-9
    assert dynamics.step(stock)[2, 0] == pytest.approx(1e-9, rel=1e-3)


def test_the_drop_from_the_break_of_a_segmented_curve_to_a_trigger_is_no_fold():
    # Below the break, a stock fished at u = 1 - 1/a just replaces itself. The rule eases off below 600.
    model = {"kind": "stock-recruit", "form": "segmented", "a": 2, "b": 500}
    found = tipping({"kind": "ices-msy", "u": 0.2, "trigger": 600}, model=model)
    assert (found.loss, [point for point in found.points if point.kind == "fold"]) == (None, [])
    assert tipping(fraction(0.2), model=model).loss.value == pytest.approx(0.5, abs=1e-4)
