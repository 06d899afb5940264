"""The rule with the greatest long-run catch from a one-class stock, by stochastic dynamic programming."""

import numpy as np

from fishsim.errors import FishsimError
from fishsim.models.growth import grow, lognormal
from fishsim.policies.observation import Knowledge
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

_STOCKS = 240
_SHOCKS = 9
_DISCOUNT = 0.999  # all but none: the future must fade a little for values to be finite


def _grid(scenario: Scenario, known: Knowledge) -> Array:
    """The stocks at which the rule is solved, lying closer together where the stock is low."""
    model, best = scenario.model, known.optimum()
    size = max(known.unfished[0], best.spawners[0]) or model.typical_stock(model.lanes(1))[0, 0]
    top = 1.5 * size * np.exp(min(2 * scenario.uncertainty.process, 1.5))
    # With the steady optimum on the grid, the noise-free answer is exact.
    return np.unique([*(top * np.linspace(0, 1, _STOCKS) ** 1.5), best.escapement[0], best.spawners[0]])


def best_rule(scenario: Scenario, known: Knowledge) -> tuple[Array, Array]:
    """A grid of opening stocks and the best catch at each, by policy iteration (Howard 1960).

    It solves Bellman's equation V(B) = max over S ≤ B of {B - S + d E[V(next stock)]}, where S is the stock
    that is left and d is a discount factor close to 1. The expectation over process noise is a Gauss-Hermite
    sum. The manager is taken to see the stock exactly, and the noise to be independent between seasons, as in
    Reed (1979).
    """
    if (classes := len(scenario.model.classes)) > 1:
        raise FishsimError(f"best-possible needs a model with one class; this has {classes}.")
    model, grid = scenario.model, _grid(scenario, known)
    count, sd = len(grid), scenario.uncertainty.process
    nodes, weights = np.polynomial.hermite_e.hermegauss(_SHOCKS if sd else 1)
    weights /= weights.sum()

    # A choice is an opening stock and what to leave of it: a grid point, or the least the fleet can leave.
    least = grid * (1 - scenario.max_fraction)
    state, column = np.nonzero(
        (grid <= grid[:, np.newaxis]) & (np.append(grid[1:], np.inf) > least[:, np.newaxis])
    )
    opening, left = grid[state], np.maximum(grid[column], least[state])
    p = model.lanes(len(state))
    shocks = (
        np.full((model.shocks, len(state)), shock)
        for shock in lognormal(nodes, sd, scenario.uncertainty.centre)
    )
    following = np.stack(
        [grow(model, opening[np.newaxis], left[np.newaxis], p, shock)[0] for shock in shocks]
    )

    # Stock beyond the grid is as good as caught.
    reward = opening - left + _DISCOUNT * weights @ np.maximum(following - grid[-1], 0)
    place = np.interp(following, grid, np.arange(count))
    below = np.minimum(place.astype(int), count - 2)
    up = (place - below) * weights[:, np.newaxis]
    down = weights[:, np.newaxis] - up

    choice_of = np.zeros((count, count), dtype=int)
    choice_of[state, column] = np.arange(len(state))
    worth = np.full((count, count), -np.inf)
    rows = np.arange(count)
    chosen = choice_of[
        rows, np.clip(np.searchsorted(grid, known.optimum().escapement[0]), _first(state, column), rows)
    ]
    for _ in range(100):
        moves = np.zeros((count, count))
        np.add.at(moves, (rows, below[:, chosen]), down[:, chosen])
        np.add.at(moves, (rows, below[:, chosen] + 1), up[:, chosen])
        value = np.linalg.solve(np.eye(count) - _DISCOUNT * moves, reward[chosen])
        gain = reward + _DISCOUNT * (down * value[below] + up * value[below + 1]).sum(axis=0)
        worth[state, column] = gain
        better = choice_of[rows, worth.argmax(axis=1)]
        improves = gain[better] > gain[chosen] + 1e-11 * value.max()
        if not improves.any():
            break
        chosen = np.where(improves, better, chosen)
    return grid, grid - left[chosen]


def _first(state: np.ndarray, column: np.ndarray) -> np.ndarray:
    """For each opening stock, the grid position of the least stock that the fleet can leave."""
    return column[np.unique(state, return_index=True)[1]]
