"""Fitting a surplus-production model to the catches and indices of many lanes.

The estimate is the mode of the posterior, with the biomass integrated out. Fisher scoring brings a lane
near it, and BFGS updates of the information finish. Each lane is fitted alone, so no other can sway it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fishsim.assessment.banded import add_outer, backward, dot, factor, forward
from fishsim.assessment.priors import SIGMA, Priors, usual_capacity, usual_r
from fishsim.assessment.production_filter import (
    CARRIED,
    INDICES,
    MOST_CARRIED,
    PROCESS,
    SHAPE,
    K,
    R,
    run_filter,
    smooth,
)
from fishsim.models.kernel import kernel
from fishsim.spec import Array

TOLERANCE = 3e-5
"""A fit has converged when the next step would be shorter than this many standard errors."""

_STEPS = 200
_NEAR = 1.0  # standard errors from the mode within which BFGS takes over
_LONGEST = 1.0  # step in any coordinate
_STEEPEST = math.log(0.7)  # an FMSY = r / (1 + p) above this is penalised, since it cannot exceed 1
_FIXED = 1e30  # the precision of a prior without spread


@dataclass(frozen=True)
class ProductionFit:
    """The last axis of every array runs over lanes."""

    point: Array
    """What a later fit can start from."""
    biomass: Array
    """At each year's opening, to the year after the last catch."""
    error: Array
    """The standard error of the last biomass's logarithm."""
    cost: Array
    """Minus the log posterior, less a constant."""
    converged: NDArray[np.bool_]

    @property
    def curve(self) -> dict[str, Array]:
        r, capacity, shape = np.exp(self.point[[R, K, SHAPE]])
        return {"r": r, "K": capacity, "p": shape - 1}

    @property
    def process(self) -> Array:
        return np.exp(self.point[PROCESS])

    @property
    def autocorrelation(self) -> Array:
        return MOST_CARRIED * np.tanh(self.point[CARRIED])

    @property
    def catchability(self) -> Array:
        return np.exp(self.point[INDICES::2] - self.point[K])

    @property
    def sigma(self) -> Array:
        return np.exp(self.point[INDICES + 1 :: 2])


@kernel
def add_priors(point: Array, prior: Array, gradient: Array, information: Array) -> float:
    """Minus the log prior, whose rows are centres, precisions, and 1 where ln K is to be taken off first.

    Overwrites `gradient` and `information`.
    """
    information[:] = 0.0
    gradient[:] = 0.0
    total = 0.0
    for k in range(len(point)):
        precision, off = prior[1, k], point[k] - prior[2, k] * point[K] - prior[0, k]
        total += precision * off * off / 2
        gradient[k] += precision * off
        information[k, 0] += precision
        if prior[2, k]:
            gradient[K] -= precision * off
            information[K, 0] += precision
            information[K, k - K] -= precision
    over = 10 * max(point[R] - point[SHAPE] - _STEEPEST, 0.0)
    gradient[R] += 30 * over * over
    gradient[SHAPE] -= 30 * over * over
    information[R, 0] += 600 * over
    information[SHAPE, 0] += 600 * over
    information[R, SHAPE - R] -= 600 * over
    return total + over**3


@kernel
def _fit_lane(
    point: Array,
    prior: Array,
    catch: Array,
    logs: Array,
    timing: Array,
    opening: tuple[float, float],
    trace: Array,
) -> tuple[float, float]:
    """Move `point` to the mode, whose `trace` is left. Gives the cost and the `error`, or NaN."""
    size = len(point)
    vectors, matrices = np.zeros((5, size)), np.zeros((3, size, size))
    gradient, step, trial, reached, change = vectors[0], vectors[1], vectors[2], vectors[3], vectors[4]
    curvature, information, upper = matrices[0], matrices[1], matrices[2]
    cost, length, fall, scoring, settled = math.inf, 0.0, 0.0, True, False
    for _ in range(_STEPS):
        for k in range(size):
            trial[k] = point[k] - length * step[k]
        found = add_priors(trial, prior, reached, information)
        found += run_filter(trial, catch, logs, timing, opening, reached, information, scoring, trace)
        if not found < cost - 0.1 * length * fall + 1e-11:
            length *= 0.4
            if length < 1e-10:
                break
            continue

        for k in range(size):
            change[k] = gradient[k] - reached[k]
        bend = length * dot(change, step)
        if not scoring and bend > 0.01 * length * length * fall:
            add_outer(curvature, change, 1 / bend)
            add_outer(curvature, gradient, -1 / fall)
        elif not scoring:  # the cost is not convex here, so longer steps are safe
            add_outer(curvature, gradient, -0.75 / fall)
        cost = found
        for k in range(size):
            point[k], gradient[k], step[k] = trial[k], reached[k], reached[k]
            for j in range(size):
                upper[k, j] = curvature[k, j] = information[k, j] if scoring else curvature[k, j]
        if not factor(upper):
            break
        forward(upper, step)
        fall = dot(step, step)
        if settled:
            sway = trace[-1, 1]
            sway[K] += 1
            forward(upper, sway)
            return cost, math.sqrt(trace[-1, 0, 3] + dot(sway, sway))
        if fall < TOLERANCE**2:  # once more in place, for an information that owes nothing to the path
            scoring, settled, length = True, True, 0.0
            continue
        backward(upper, step)
        scoring, length = fall > _NEAR**2, 1.0
        for k in range(size):
            step[k] = 0.0 if prior[1, k] == _FIXED else step[k]
            length = min(length, _LONGEST / abs(step[k]))
    return math.nan, math.nan


def prior_table(priors: Priors, catch: Array, logs: Array) -> Array:
    """For `add_priors`, lanes first, from catches (lanes, years) and logs (lanes, years, indices)."""
    lanes, _, indices = logs.shape
    table = np.zeros((lanes, 3, INDICES + 2 * indices))

    def put(place: int, centre: Array | float, spread: float) -> None:
        table[:, 0, place], table[:, 1, place] = centre, spread**-2 if spread else _FIXED

    shape, shape_spread = priors.shape
    put(SHAPE, math.log(1 + shape), shape_spread)
    for place, (median, spread) in (
        (R, priors.r or usual_r(shape)),
        (K, priors.capacity or usual_capacity(catch.max(axis=1, initial=1e-30))),
        (PROCESS, priors.process),
    ):
        put(place, np.log(median), spread)
    carried = min(max(priors.autocorrelation[0] / MOST_CARRIED, -0.99), 0.99)
    put(CARRIED, math.atanh(carried), priors.autocorrelation[1] / (1 - carried**2))
    for index in range(indices):
        level = INDICES + 2 * index
        if index in priors.catchability:
            median, spread = priors.catchability[index]
            put(level, math.log(median), max(spread, 1e-3))
            table[:, 2, level] = 1.0
        elif priors.depletion is not None and index == indices - 1:
            put(level, 0.0, 0.0)
        else:  # the stock was never far above K
            highest = np.fmax.reduce(logs[:, :, index], axis=1, initial=-np.inf)
            put(level, np.where(np.isfinite(highest), highest, 0.0), 10.0)
        median, spread = priors.sigma.get(index, SIGMA)
        put(level + 1, math.log(median), spread)
    return table


def fit_production(
    catch: Array, indices: Array, timing: Array, priors: Priors, start: Array | None = None
) -> ProductionFit:
    """Fit to `catch` (years, lanes) and `indices` (indices, years, lanes), in which NaN is a gap.

    `timing` is the share of the year gone at each index, or at each of its values. `start` is the `point`
    of an earlier fit. A lane in which that is NaN, or leads nowhere, starts from the priors.
    """
    count, years, lanes = indices.shape
    catch, logs = np.array(catch.T, float, order="C"), np.log(np.array(indices.T, float, order="C"))
    timing = np.array(np.broadcast_to(np.transpose(timing), (years, count)), float, order="C")
    if priors.depletion is not None:  # as one more index, which has one value, and whose q is 1 / K
        row, (median, spread) = priors.depletion
        logs = np.pad(logs, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)
        logs[:, row : row + 1, count], timing = math.log(median), np.pad(timing, ((0, 0), (0, 1)))
        priors = replace(priors, sigma={**priors.sigma, count: (max(spread, 1e-3), 0.0)})
    table = prior_table(priors, catch, logs)
    opening = math.log(priors.opening[0]), float(priors.opening[1])

    cold = table[:, 0] + table[:, 2] * table[:, 0, [K]]
    points = (cold if start is None else np.where(table[:, 1] == _FIXED, cold, start.T)).copy()
    trace = np.zeros((years + 1, logs.shape[2] + 1, points.shape[1]))
    courses, ends = np.empty((lanes, years + 1)), []
    for point, afresh, prior, caught, seen, course in zip(
        points, cold, table, catch, logs, courses, strict=True
    ):
        end = _fit_lane(point, prior, caught, seen, timing, opening, trace)
        if start is not None and math.isnan(end[0]):
            point[:] = afresh
            end = _fit_lane(point, prior, caught, seen, timing, opening, trace)
        ends.append(end)
        smooth(seen, trace, course)
    with np.errstate(over="ignore"):
        biomass = np.exp(courses + points[:, [K]]).T.copy()
    cost, error = np.array(ends).T
    converged = np.isfinite(error) & np.isfinite(biomass).all(axis=0)
    return ProductionFit(points.T.copy(), biomass, error, cost, converged)
