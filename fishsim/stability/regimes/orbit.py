"""Measuring a stretch of orbit: whether it closes, and how fast its neighbours part from it."""

from typing import Protocol, Self

import numpy as np

from fishsim.models.base import Model, Parameters, weigh
from fishsim.models.kernel import inline, kernel
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array


class Steps(Protocol):
    """A map on lanes, such as `Dynamics`."""

    @property
    def model(self) -> Model: ...
    @property
    def p(self) -> Parameters: ...
    def step(self, stock: Array) -> Array: ...
    def taken(self, stock: Array) -> Array: ...
    def take(self, lanes: np.ndarray) -> Self: ...


def spawning_share(dynamics: Steps, stock: Array) -> Array:
    """The share of these openings' spawners that is left at spawning time, when limits are judged."""
    model = dynamics.model
    if type(model).spawners is Model.spawners:
        return np.ones(stock.shape[1])
    left = stock * (1 - dynamics.taken(stock))
    return model.spawners(stock, left, dynamics.p) / np.maximum(weigh(stock, model.spawning), 1e-300)


def _leap(dynamics: Steps, stock: Array, seasons: int, times: int) -> Array | None:
    stop_if_cancelled()
    return dynamics.leap(stock, seasons, times) if isinstance(dynamics, Dynamics) else None


def advance(dynamics: Steps, stock: Array, seasons: int) -> Array:
    """The opening stock after `seasons`."""
    if (ends := _leap(dynamics, stock, seasons, 1)) is not None:
        return ends[1]
    for _ in range(seasons):
        stop_if_cancelled()
        stock = dynamics.step(stock)
    return stock


def record(dynamics: Steps, stock: Array, seasons: int) -> Array:
    """The stock and the `seasons` after it, shape (seasons + 1, classes, lanes)."""
    if (orbit := _leap(dynamics, stock, 1, seasons)) is not None:
        return orbit
    orbit = np.empty((seasons + 1, *stock.shape))
    orbit[0] = stock
    for season in range(seasons):
        orbit[season + 1] = dynamics.step(orbit[season])
    return orbit


@kernel
def extremes(orbit: Array, mean: Array, low: Array, early: Array, late: Array) -> None:
    """Over an orbit of shape (seasons + 1, values): the mean, the least, and the greatest of each half."""
    half = len(orbit) // 2
    for i in range(len(mean)):
        mean[i], low[i], early[i], late[i] = 0.0, np.inf, 0.0, 0.0
    for season in range(1, len(orbit)):
        row, peak = orbit[season], early if season <= half else late
        for i in range(len(mean)):
            mean[i] += row[i] / (2 * half)
            low[i] = row[i] if row[i] < low[i] else low[i]
            peak[i] = row[i] if row[i] > peak[i] else peak[i]


@inline
def _gap(orbit: Array, lane: int, period: int, high: Array, enough: float) -> float:
    """How far the last turn is from the one before, as a share of each class's peak; stops at `enough`."""
    last, worst = len(orbit) - 1, 0.0
    for season in range(last, last - period - 1, -1):
        for row in range(orbit.shape[1]):
            if high[row, lane] > 0:
                gap = abs(orbit[season, row, lane] - orbit[season - period, row, lane]) / high[row, lane]
                if not gap < enough:
                    return np.inf
                worst = max(worst, gap)
    return worst


@kernel
def near_orbits(orbit: Array, scale: Array, tolerance: float, period: np.ndarray) -> None:
    """The least period at which each lane repeats to `tolerance` × `scale`, or 0."""
    last, hopeful = len(orbit) - 1, np.empty(len(period), np.bool_)
    period[:] = 0
    for length in range(1, len(orbit) // 2 + 1):
        # A rough look at the last season alone, in all lanes at once, rules out nearly every length.
        for lane in range(len(period)):
            hopeful[lane] = period[lane] == 0
        for row in range(orbit.shape[1]):
            now, before, size = orbit[last, row], orbit[last - length, row], scale[row]
            for lane in range(len(period)):
                far = abs(now[lane] - before[lane]) > 2 * tolerance * size[lane] + 1e-300
                hopeful[lane] &= not (far & (size[lane] > 0))
        for lane in range(len(period)):
            if hopeful[lane] and _gap(orbit, lane, length, scale, tolerance) < tolerance:
                period[lane] = length


@kernel
def close_orbits(orbit: Array, high: Array, tolerance: float, period: np.ndarray, mean: Array) -> None:
    """The least period at which each lane repeats, or 0, and the mean over that period.

    An orbit that creeps to a shorter cycle, alternating about it, repeats at twice the period long before
    it has arrived. So a period counts only if no divisor of it comes anywhere near.
    """
    near_orbits(orbit, high, tolerance, period)
    for lane in range(len(period)):
        length = period[lane]
        for part in range(1, length // 2 + 1):
            if length % part == 0 and _gap(orbit, lane, part, high, min(3e4 * tolerance, 5e-3)) < np.inf:
                period[lane] = 0
        if period[lane]:
            for row in range(orbit.shape[1]):
                whole = 0.0
                for season in range(len(orbit) - length, len(orbit)):
                    whole += orbit[season, row, lane]
                mean[row, lane] = whole / length


_APART = 1e-8
_RENEW = 8  # seasons between rescalings: even the wildest chaos leaves the twin close for that long


@kernel
def _rescale(stock: Array, twin: Array, ignored: Array, growth: Array, apart: Array) -> None:
    for i in range(len(apart)):
        apart[i] = 0.0
    for row in range(len(stock)):
        for i in range(len(apart)):
            twin[row, i] = (twin[row, i] - stock[row, i]) / (stock[row, i] + ignored[row, i] + 1e-300)
            apart[i] = max(apart[i], abs(twin[row, i]))
    for i in range(len(apart)):
        growth[i] = max(apart[i], 1e-16) / _APART
    for row in range(len(stock)):
        for i in range(len(apart)):
            direction = twin[row, i] / apart[i] if apart[i] > 0 else 1.0
            twin[row, i] = stock[row, i] * (1 + _APART * direction)


def lyapunov(dynamics: Steps, stock: Array, seasons: int, ignored: Array) -> tuple[Array, Array]:
    """The largest Lyapunov exponent over about `seasons`, and the stock after them (Benettin et al. 1980).

    A twin orbit is kept a relative 1e-8 away, so units and deep troughs do not matter. Differences far
    below `ignored` do not count, which keeps a dying class from hiding what the others do.
    """
    tilt = np.where(np.arange(len(stock)) % 2, -0.6, 1.0)[:, np.newaxis]
    twin = stock * (1 + _APART * tilt)
    growth, scratch, logs = np.empty(stock.shape[1]), np.empty(stock.shape[1]), np.zeros(stock.shape[1])
    rounds = seasons // _RENEW
    for round_ in range(-2, rounds):  # the first rounds turn the twin to the direction of fastest growth
        stock, twin = advance(dynamics, stock, _RENEW), advance(dynamics, twin, _RENEW)
        _rescale(stock, twin, ignored, growth, scratch)
        if round_ >= 0:
            logs += np.log(growth)
    return logs / (rounds * _RENEW), stock
