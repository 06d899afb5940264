"""All steady states under one set of dynamics, the unstable ones too."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from fishsim.equilibrium.steady import ABSENT
from fishsim.models.base import total, weigh
from fishsim.simulation.dynamics import Dynamics
from fishsim.solvers import fixed_point
from fishsim.spec import Array
from fishsim.stability.regimes.attractors import multipliers
from fishsim.stability.regimes.basins import Box
from fishsim.stability.regimes.orbit import spawning_share


@dataclass(frozen=True)
class Equilibrium:
    stock: dict[str, float]
    """The opening stock."""
    spawners: float
    eigenvalues: list[complex]
    """The eigenvalues of one season's Jacobian, the largest in size first."""

    @property
    def stable(self) -> bool:
        return abs(self.eigenvalues[0]) < 1

    def row(self) -> dict[str, Any]:
        pairs = [[value.real, value.imag] for value in self.eigenvalues]
        return {"stock": self.stock, "spawners": self.spawners, "stable": self.stable, "eigenvalues": pairs}


def _guesses(dynamics: Dynamics) -> Array:
    model, box = dynamics.model, Box.around(dynamics)
    sizes = np.geomspace(1e-4, 2, 120) * box.high[:, np.newaxis]
    full = np.hstack([sizes, box.sample(400)]) if len(sizes) <= 4 else sizes
    groups = [list(measure) for measure in model.groups.values()]
    guesses = [full]
    for lost in (lost for count in (1, 2) for lost in combinations(groups[:8], count) if count < len(groups)):
        guesses.append(full.copy())
        guesses[-1][[row for rows in lost for row in rows]] = 0
    return np.hstack(guesses)


def equilibria(dynamics: Dynamics) -> list[Equilibrium]:
    """The stocks x that one season maps to themselves, f(x) = x, the smallest first.

    They are found for one lane of dynamics by Newton's method from many starts. One is stable if no
    eigenvalue of the Jacobian of f reaches 1 in size.
    """
    model, guesses = dynamics.model, _guesses(dynamics)
    empty = np.zeros((len(guesses), 1))

    def step(stock: Array, lanes: np.ndarray) -> Array:
        return dynamics.take(np.zeros_like(lanes)).step(stock)

    stocks, found = fixed_point(step, guesses)
    # Newton's method leaves absent classes out, so it is checked that they stay absent.
    found &= ((step(stocks, np.arange(len(found))) > 0) == (stocks > 0)).all(axis=0)
    found &= total(stocks) > ABSENT * total(model.typical_stock(dynamics.p))
    distinct = [] if dynamics.step(empty).any() else [empty]
    for lane in sorted(np.flatnonzero(found), key=lambda lane: stocks[:, lane].sum()):
        if not any(np.allclose(stocks[:, [lane]], known, rtol=1e-5, atol=0) for known in distinct):
            distinct.append(stocks[:, [lane]])
    return [
        Equilibrium(
            dict(zip(model.classes, stock[:, 0].tolist(), strict=True)),
            float((weigh(stock, model.spawning) * spawning_share(dynamics, stock))[0]),
            sorted(map(complex, multipliers(dynamics, stock)), key=abs, reverse=True),
        )
        for stock in distinct
    ]
