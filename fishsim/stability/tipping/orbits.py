"""Following equilibria and cycles along an axis, to the value at which each stops attracting."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishsim.models.base import total
from fishsim.simulation.dynamics import Dynamics
from fishsim.solvers import Step, fixed_point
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


def turn(dynamics: Dynamics, stock: Array, periods: Periods) -> Array:
    """The stock after each lane's own number of seasons."""
    after = stock
    for season in range(int(periods.max())):
        stock = dynamics.step(stock)
        after = np.where(season < periods, stock, after)
    return after


def _whole_turn(axis: Axis, values: Array, periods: Periods) -> Step:
    dynamics = axis.at(values)
    return lambda stock, lanes: turn(dynamics.take(lanes), stock, periods[lanes])


def solve(axis: Axis, values: Array, guess: Array, periods: Periods) -> tuple[Orbits, NDArray[np.bool_]]:
    """The periodic orbits next to `guess`, and whether each was found and attracts.

    An orbit of period n is a fixed point of n seasons. It attracts if no multiplier reaches 1 in size.
    """
    step = _whole_turn(axis, values, periods)
    stock, found = fixed_point(step, guess, steps=8, growth=1e-13)
    found &= (np.abs(stock - guess) <= _FARTHEST * guess).all(axis=0)
    if len(lanes := np.flatnonzero(found)):
        jacobians, usable = _jacobians(step, stock[:, lanes], lanes)
        found[lanes] = usable & _shrinking(jacobians)
    return Orbits(values, stock), found


def multipliers(axis: Axis, orbits: Orbits, periods: Periods) -> NDArray[np.complex128]:
    """The multiplier of greatest size of each orbit: what a whole turn multiplies a small push by."""
    step = _whole_turn(axis, orbits.values, periods)
    roots = np.linalg.eigvals(_jacobians(step, orbits.stock, np.arange(len(periods)))[0])
    return roots[np.arange(len(roots)), np.abs(roots).argmax(axis=1)].astype(complex)


def _shrinking(matrices: Array) -> NDArray[np.bool_]:
    """Whether all the eigenvalues of each matrix are below 1 in size.

    They are if a power of the matrix has a norm below 1. With many classes, that is far quicker to see.
    """
    with np.errstate(all="ignore"):
        shrinks = np.abs(np.linalg.matrix_power(matrices, 256)).sum(axis=(1, 2)) < 0.5
    shrinks[~shrinks] = np.abs(np.linalg.eigvals(matrices[~shrinks])).max(axis=1) < 1
    return shrinks


def _jacobians(step: Step, stock: Array, lanes: np.ndarray) -> tuple[Array, NDArray[np.bool_]]:
    """The Jacobian of `step` in each lane, by central differences, and whether it can be used.

    An absent class is given a speck of stock, so that its growth when rare counts among the eigenvalues. If
    such a class appears even without the speck, the stock is no fixed point and its Jacobian is of no use.
    """
    classes, absent, speck = len(stock), stock == 0, 1e-9 * total(stock)
    rows = np.arange(classes)
    trial = np.tile(stock, 2 * classes + 1).reshape(classes, -1, len(lanes))
    trial[rows, rows + 1] = np.where(absent, speck, stock * np.exp(_NUDGE))
    trial[rows, rows + 1 + classes] = stock * np.exp(-_NUDGE)
    after = step(trial.reshape(classes, -1), np.tile(lanes, 2 * classes + 1)).reshape(trial.shape)
    with np.errstate(all="ignore"):
        change = after[:, 1 : classes + 1] - after[:, classes + 1 :]
        slopes = change / np.where(absent, speck, stock)[:, np.newaxis] / np.where(absent, 1, 2 * _NUDGE)
    usable = np.isfinite(slopes).all(axis=(0, 1)) & ~(absent & (after[:, 0] > 0)).any(axis=0)
    return np.ascontiguousarray(np.where(usable, slopes, 0.0).transpose(2, 0, 1)), usable


def follow(axis: Axis, start: Orbits, periods: Periods, goals: Array) -> Orbits:
    """Move each orbit along the axis towards its goal, for as long as it keeps attracting."""
    last = Orbits(start.values.copy(), start.stock.copy())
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
