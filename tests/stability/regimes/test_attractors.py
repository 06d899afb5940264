from dataclasses import replace

import numpy as np
import pytest

from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_season
from fishsim.stability.regimes.attractors import Kind, classify
from fishsim.stability.regimes.basins import Atlas, Box
from fishsim.stability.regimes.equilibria import equilibria
from tests.build import CYCLING, SCHAEFER, fraction, quota, scenario

PREDATION = {"kind": "predator-prey", "r": 26, "v": 0.79, "gamma": 0.33, "rho": 1.5, "c": 0.9}


def dynamics(policy, model):
    made = scenario(policy, model=model)
    return Dynamics.of_season(made, noise_free_season(made, made.policy[0]))


def reached(policy, model, *stock):
    return Atlas(dynamics(policy, model)).attractor_of(np.array(stock, dtype=float)[:, np.newaxis])


def across(base, lanes, u=None, **values):
    many = replace(base.take(np.zeros(lanes, dtype=int)), p=base.model.lanes(lanes, values))
    return many if u is None else replace(many, rule=many.rule.model_copy(update={"u": u}))


@pytest.mark.parametrize(
    ("r", "rho", "u", "share"),
    [
        (25, 0.5, 0, 0),
        (25, 0.5, 0.1, 0.133),
        (25, 0.5, 0.15, 0.479),
        (25, 0.5, 0.2, 1),
        (35, 0.85, 0, 0.299),
        (35, 0.85, 0.1, 0.554),
    ],
)
def test_the_share_of_opening_stocks_that_reaches_equilibrium(r, rho, u, share):
    atlas = Atlas(dynamics(fraction(u), CYCLING | {"r": r, "rho": rho}))
    shares = atlas.shares(Box(np.array([10.0, 10.0])))
    assert sum(shares) == pytest.approx(1)
    steady = [each for each, attractor in zip(shares, atlas.attractors, strict=True) if attractor.period == 1]
    assert sum(steady) == pytest.approx(share, abs=0.001)


@pytest.mark.parametrize(
    ("r", "rho", "kind", "period", "exponent", "within"),
    [
        (3, 0.5, "equilibrium", 1, -0.521, 0.001),
        (12, 0.2, "quasi-periodic", None, 0, 0.002),
        (30, 1.5, "chaotic", None, 0.21, 0.01),
        (60, 1.5, "cycle", 3, -0.078, 0.001),
    ],
)
def test_kinds_and_lyapunov_exponents(r, rho, kind, period, exponent, within):
    found = reached(fraction(0), CYCLING | {"r": r, "rho": rho}, 1, 1)
    assert (found.kind, found.period) == (kind, period)
    assert found.lyapunov == pytest.approx(exponent, abs=within)


def test_the_chain_of_regimes_under_a_rising_fraction():
    # The 3-cycle is stable from u = 0.02163, where its multiplier passes -1; it is reached slowly.
    u = np.array([0, 0.02, 0.024, 0.43, 0.44, 0.605, 0.615, 0.9])
    base = dynamics(fraction(0), CYCLING | {"r": 80, "rho": 0.4})
    long_run = classify(across(base, len(u), u), np.ones((2, len(u))), patience=60_000)
    assert long_run.period.tolist() == [6, 6, 3, 3, 1, 1, 2, 0]
    assert long_run.kind[-1] == Kind.EXTINCT


def test_near_a_bifurcation_a_label_is_right_or_withheld():
    # Schaefer's equilibrium is stable for 0 < r - u < 2, and gives way to a 2-cycle beyond.
    near = np.geomspace(1e-9, 0.05, 40)
    excess = np.concatenate([-near, near, 2 - near, 2 + near])
    base = dynamics(fraction(0.1), SCHAEFER)
    long_run = classify(across(base, 160, r=0.1 + excess), np.full((1, 160), 400.0))
    expected = np.repeat([Kind.EXTINCT, Kind.EQUILIBRIUM, Kind.EQUILIBRIUM, Kind.CYCLE], 40)
    assert ((long_run.kind == expected) | (long_run.kind == Kind.UNRESOLVED)).all()
    assert (long_run.kind == expected)[np.tile(near > 0.005, 4)].all()


def test_a_slow_spiral_is_not_taken_for_a_torus():
    rho, v = 0.2, 0.1
    onset = (1 - v) * np.exp((2 - v) * (rho * (1 - v) + 1) / ((1 - v) * (1 - rho * v)))
    r = onset * (1 - np.geomspace(1e-4, 0.1, 30))
    long_run = classify(across(dynamics(fraction(0), CYCLING | {"rho": rho}), 30, r=r), np.full((2, 30), 1.8))
    assert set(long_run.kind) == {Kind.UNRESOLVED, Kind.EQUILIBRIUM}


def test_a_stock_that_starts_on_an_unstable_equilibrium_has_the_regime_around_it():
    assert reached(fraction(0), SCHAEFER | {"r": 2.2}, 1000).period == 2


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    real = {"kind": "fecundity-limited", "a0": 35, "alpha": 0.85 / unit, "beta": 1 / unit, "s": 1, "v": 0.1}
    scaled, other = Atlas(dynamics(fraction(0.1), CYCLING)), Atlas(dynamics(fraction(0.1), real))
    assert other.shares(count=2500) == pytest.approx(scaled.shares(count=2500), abs=1e-3)
    assert [a.level / unit for a in other.attractors] == pytest.approx([a.level for a in scaled.attractors])


def test_the_optimal_fraction_cycles_slowly_and_escapement_is_steady():
    model = {"kind": "survival-limited", "a": 2, "rho": 4.5, "v": 0.1}
    cycle = reached({"kind": "optimal-fraction", "target": "adults"}, model, 0.09, 0.05)
    np.testing.assert_allclose(
        sorted(cycle.points.T.tolist()), [(0.0618826, 0.087666), (0.1131174, 0.047959)], atol=2e-7
    )
    steady = reached({"kind": "escapement", "target": "adults"}, model, 0.09, 0.05)
    assert steady.points[:, 0] == pytest.approx([0.0846154, 0.0655769], abs=1e-7)


@pytest.mark.parametrize(
    ("u", "predators", "end"),
    [
        (0, 0.01, (3.1321838, 0.12046861, 0)),
        (0, 2, (0.2722384, 0.5149325, 11.8044064)),
        (0.3, 0.01, (0.3330255, 0.4828366, 10.9986545)),
    ],
)
def test_predator_and_prey_are_bistable(u, predators, end):
    found = reached(fraction({"juveniles": u}), PREDATION, 3.3546, 0.0965, predators)
    assert found.points[:, 0] == pytest.approx(end, rel=1e-6)
    assert ("predators" in found.classes) == (end[2] > 0)


@pytest.mark.parametrize(
    ("form", "u", "low", "high", "exponent"),
    [("sturgeon", 0.16, 176.56, 707.34, 0.90), ("cod", 0.21, 229.17, 647.25, 0.74)],
)
def test_the_hybrid_s_low_attractor(form, u, low, high, exponent):
    attractors = {a.kind: a for a in Atlas(dynamics(fraction(u), {"kind": "hybrid", "form": form})).explore()}
    assert set(attractors) == {"extinct", "chaotic"}
    found = attractors["chaotic"]
    assert (found.points.min(), found.points.max()) == pytest.approx((low, high), abs=0.05)
    assert found.lyapunov == pytest.approx(exponent, abs=0.02)


def test_a_chaotic_transient_past_the_crisis_is_no_attractor():
    assert [
        a.kind for a in Atlas(dynamics(fraction(0.1675), {"kind": "hybrid", "form": "sturgeon"})).explore()
    ] == ["extinct"]


def test_equilibria_include_the_unstable_ones():
    found = equilibria(dynamics(fraction(0), {"kind": "hybrid", "form": "sturgeon"}))
    assert [each.spawners for each in found] == pytest.approx([0, 130.57323, 353.10152, 661.65532, 997.43928])
    assert [each.stable for each in found] == [True, False, False, False, True]
    # Under a constant catch C, Schaefer's equilibria solve r B (1 - B/K) = C, with slope 1 + r (1 - 2B/K).
    low, high = equilibria(dynamics(quota(64), SCHAEFER))[-2:]
    assert (low.spawners, high.spawners) == pytest.approx((200, 800))
    assert (*low.eigenvalues, *high.eigenvalues) == pytest.approx((1.24, 0.76))
