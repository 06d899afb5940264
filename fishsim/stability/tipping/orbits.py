"""Following equilibria and cycles along an axis, to the value at which each stops attracting."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishsim.models.base import total
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.tipping.axis import Axis

Periods = NDArray[np.int64]

_NUDGE = 1e-6
_FARTHEST = 0.3  # in log stock; an orbit that moves more in one stride may be another orbit
_FINEST = 1e-7  # of the value, or of a thousandth of the range if that is more


@dataclass
class Orbits:
    """A periodic orbit in each lane, by one opening stock on it."""

    values: Array
    stock: Array
    multipliers: NDArray[np.complex128]
    """The greatest in size: what a whole turn multiplies a small push by."""


def turn(dynamics: Dynamics, stock: Array, periods: Periods) -> Array:
    """The stock after each lane's own number of seasons."""
    after = stock
    for season in range(int(periods.max())):
        stock = dynamics.step(stock)
        after = np.where(season < periods, stock, after)
    return after


def solve(axis: Axis, values: Array, guess: Array, periods: Periods) -> tuple[Orbits, NDArray[np.bool_]]:
    """The orbits next to `guess`, and whether each was found and attracts.

    Newton's method on logarithms, so that units do not matter. Absent classes stay absent, but their
    growth when rare counts among the multipliers.
    """
    classes, lanes = guess.shape
    copies = np.tile(np.arange(lanes), 2 * classes + 1)
    dynamics, rows = axis.at(values[copies]), np.arange(classes)
    stock, absent = guess.copy(), guess == 0
    speck = 1e-9 * total(guess)
    alive, found = np.ones(lanes, dtype=bool), np.zeros(lanes, dtype=bool)
    slopes = np.zeros((lanes, classes, classes))
    for _ in range(8):
        trial = np.ascontiguousarray(stock[:, copies]).reshape(classes, -1, lanes)
        trial[rows, rows + 1] = np.where(absent, speck, stock * np.exp(_NUDGE))
        trial[rows, rows + 1 + classes] = stock * np.exp(-_NUDGE)
        after = turn(dynamics, trial.reshape(classes, -1), periods[copies]).reshape(trial.shape)
        with np.errstate(all="ignore"):
            error = np.where(absent, np.where(after[:, 0] > 0, np.inf, 0), np.log(after[:, 0] / stock))
            change = after[:, 1 : classes + 1] - after[:, classes + 1 :]
            slopes = change / np.where(absent, speck, stock)[:, np.newaxis] / np.where(absent, 1, 2 * _NUDGE)
            slopes = slopes.transpose(2, 0, 1)
            own = np.where(absent.T[:, :, np.newaxis] | absent.T[:, np.newaxis], 0, slopes) - np.eye(classes)
            alive &= np.isfinite(error).all(axis=0) & np.isfinite(slopes).all(axis=(1, 2))
            alive[alive] = np.linalg.det(own[alive]) != 0
        move = np.zeros_like(stock)
        move[:, alive] = -np.linalg.solve(own[alive], error.T[alive, :, np.newaxis])[..., 0].T
        size = np.abs(move).max(axis=0)
        found = alive & ((size < 1e-9) | (np.abs(error).max(axis=0) < 1e-13))
        alive &= found | (size < _FARTHEST)
        if (found == alive).all():
            break
        stock = stock * np.exp(move * (alive & ~found))
    found &= (np.abs(stock - guess) <= _FARTHEST * guess).all(axis=0)
    multipliers = np.full(lanes, np.inf, dtype=complex)
    if found.any():
        roots = np.linalg.eigvals(slopes[found])
        multipliers[found] = roots[np.arange(len(roots)), np.abs(roots).argmax(axis=1)]
    return Orbits(values, stock, multipliers), np.abs(multipliers) < 1


def follow(axis: Axis, start: Orbits, periods: Periods, goals: Array) -> Orbits:
    """Each orbit as far towards its goal as it keeps attracting."""
    last = Orbits(start.values.copy(), start.stock.copy(), start.multipliers.copy())
    stride = goals - last.values
    finest = _FINEST * np.maximum(np.abs(goals), 1e-3 * (axis.high - axis.low))
    drift = np.zeros_like(last.stock)
    active = np.flatnonzero(stride)
    for _ in range(400):
        if not len(active):
            break
        left = goals[active] - last.values[active]
        values = np.where(
            np.abs(stride[active]) < np.abs(left), last.values[active] + stride[active], goals[active]
        )
        step = values - last.values[active]
        guess = last.stock[:, active] * np.exp(np.clip(drift[:, active] * step, -1, 1))
        orbits, holds = solve(axis, values, guess, periods[active])
        holds &= ~_shorter(axis, orbits, periods[active], 1e-6)
        moved = active[holds]
        before, now = last.stock[:, moved], orbits.stock[:, holds]
        drift[:, moved] = np.log(np.divide(now, before, np.ones_like(now), where=before > 0)) / step[holds]
        last.values[moved], last.stock[:, moved] = values[holds], now
        last.multipliers[moved] = orbits.multipliers[holds]
        stride[active] = step * np.where(holds, 1.3, 0.3)
        active = active[(np.abs(stride[active]) > finest[active]) & (last.values[active] != goals[active])]
    return last


def _shorter(axis: Axis, orbits: Orbits, periods: Periods, within: float) -> NDArray[np.bool_]:
    """Whether a cycle closes in half its period."""
    even = periods % 2 == 0
    if not even.any():
        return even
    half = turn(axis.at(orbits.values), orbits.stock, periods // 2)
    return even & (np.abs(half - orbits.stock) <= within * orbits.stock).all(axis=0)


def halving(axis: Axis, orbits: Orbits, periods: Periods) -> NDArray[np.bool_]:
    """Whether a cycle at the end of its range is merging into one of half its period."""
    return _shorter(axis, orbits, periods, 0.02)
