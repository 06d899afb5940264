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


def record(dynamics: Steps, stock: Array, times: int, every: int = 1) -> Array:
    """The stock now and at `times` later openings, `every` seasons apart: (times + 1, classes, lanes)."""
    if (orbit := _leap(dynamics, stock, every, times)) is not None:
        return orbit
    orbit = np.empty((times + 1, *stock.shape))
    orbit[0] = stock
    for time in range(times):
        orbit[time + 1] = advance(dynamics, orbit[time], every)
    return orbit


@kernel
def extremes(orbit: Array, mean: Array, low: Array, early: Array, late: Array) -> None:
    """Fill in the mean and the least of an orbit of shape (seasons + 1, values), and the greatest of each
    half.
    """
    half = len(orbit) // 2
    weight = 1 / (2 * half)
    for i in range(len(mean)):
        mean[i], low[i], early[i], late[i] = 0.0, np.inf, 0.0, 0.0
    for season in range(1, len(orbit)):
        row, peak = orbit[season], early if season <= half else late
        for i in range(len(mean)):
            mean[i] += row[i] * weight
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
_TURNING = 2  # rescalings that only turn the twin to the direction of fastest growth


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


def stretch(dynamics: Steps, stock: Array, seasons: int) -> Array:
    """An orbit of a little over `seasons`, recorded at the intervals that `lyapunov` needs."""
    return record(dynamics, stock, _TURNING + seasons // _RENEW, _RENEW)


def lyapunov(dynamics: Steps, path: Array, ignored: Array) -> Array:
    """The largest Lyapunov exponent along a `path` that `stretch` recorded (Benettin et al. 1980).

    A twin orbit is kept a relative 1e-8 away, so units and deep troughs do not matter. Differences far
    below `ignored` do not count, which keeps a dying class from hiding what the others do.
    """
    classes, lanes = path[0].shape
    twin = path[0] * (1 + _APART * np.where(np.arange(classes) % 2, -0.6, 1.0)[:, np.newaxis])
    growth, scratch, logs = np.empty(lanes), np.empty(lanes), np.zeros(lanes)
    for round_, stock in enumerate(path[1:]):
        twin = advance(dynamics, twin, _RENEW)
        _rescale(stock, twin, ignored, growth, scratch)
        if round_ >= _TURNING:
            logs += np.log(growth)
    return logs / ((len(path) - 1 - _TURNING) * _RENEW)
