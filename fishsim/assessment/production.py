"""The posterior of the state-space surplus-production model, and its mode in many lanes at once.

A *point* holds the free parameters of one fit, each in standard deviations from the median of its prior. A
user's fit draws points from the posterior (conditioning/state_space.py). A refit has no time for that, and
takes the mode with the curvature there (Laplace's approximation). Both call the same filter.
"""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fishsim.assessment.priors import MODEL_ERROR, SIGMA, USUAL, Priors
from fishsim.assessment.production_filter import (
    DRIFT_CARRIED,
    PRESSURE_SPREAD,
    RECENT_YEARS,
    RECENTLY_CARRIED,
    TRACED,
    WIDTH,
    run_filter,
    workspace,
)
from fishsim.solvers import solve_each
from fishsim.spec import Array

TOLERANCE = 0.05
"""A refit has converged when its next step would be shorter than this many standard errors."""
STEEPEST = 0.7
"""An FMSY above this is penalised, since it cannot exceed 1."""

_SLIGHT_CATCH = 0.02  # of the largest: a catch this small says little of the pressure, as in a closure
# The posterior has a long tail of large, lightly fished stocks, so its median of ln(FMSY × B) lies above the
# mode's by about this times the variance. Those stocks are larger rather than fuller, so the refit
# enlarges the whole curve as far as its prior allows. A test holds the refit to the user's fit.
_SKEW, _MOST_SKEWED = 0.7, 0.4
_FALL, _FORGOTTEN = 0.5, 0.6  # see `_room_for_drift`
_NEW_FISHERY = 0.2  # of the largest catch: first catches below this mark a new fishery
_LEAST_DEVELOPED = 0.15
_STEPS = 60
_NEAR_ENOUGH = 0.3  # standard errors from the mode, for a lane that runs out of steps
_LONGEST = 1.0  # step in any coordinate
_NUDGE = 1e-4  # for derivatives by finite differences
_COVARIANCES = np.array([[4, 5, 6, 7], [5, 8, 9, 10], [6, 9, 11, 12], [7, 10, 12, 13]])  # rows of the trace
_BATCH = 512  # lanes refitted together, which bounds the memory


class Filtered(NamedTuple):
    """What the filter found for points of shape (stocks, sets), which are the last two axes unless said."""

    cost: Array
    """Minus the log posterior, less a constant."""
    values: dict[str, Array]
    """The parameters, by name. Series are numbered from 0, as in `sigma0`."""
    trace: Array
    """The filter's record, of shape (years, TRACED, stocks, sets), for the last year or for all."""
    surprises: Array
    """The filter's one-step errors, of shape (stocks, rows, sets), in its own order. There are no rows unless
    they were asked for.
    """
    penalties: Array
    """The deviations from the soft bounds on FMSY and B0/K."""


def _room_for_drift(logs: Array, drifts: Array) -> Array:
    """The factor, for each stock, on the usual prior of the drift in catchability. Its shape is (stocks, 1).

    Drift could explain away an index that plunges while the catches hold up, which is how a collapse looks.
    So the factor is exp(−(fall / `_FALL`)²), where `fall` is how far the recent ln(index / catch) lies below
    its mean, and 1 if it does not. Each year counts `_FORGOTTEN` times as much as the next.
    """

    def summed(values: Array) -> Array:  # in one order, so that a stock's sum does not depend on the others
        return np.cumsum(values, axis=1)[:, -1:]

    with np.errstate(invalid="ignore"):
        ratios = logs[..., 1:] - logs[..., :1]
    seen = np.isfinite(ratios) & (drifts[1:] > 0)
    ratios = np.where(seen, ratios, 0.0)
    below = summed(ratios) / np.maximum(seen.sum(axis=1, keepdims=True), 1) - ratios
    weights = seen * _FORGOTTEN ** np.arange(logs.shape[1])[::-1, np.newaxis]
    fall = summed(summed(weights * below)[:, 0]) / np.maximum(summed(summed(weights)[:, 0]), 1e-300)
    return np.exp(-((np.maximum(fall, 0.0) / _FALL) ** 2))


class Posterior:
    """The data of some stocks, or of some lanes, under one set of priors.

    catch: shape (stocks, years).
    series: shape (stocks, years + 1, series), with NaN for a gap. The last row opens the year after the data.
    timing, errors: the share of the year gone by at each value, and the standard error of its logarithm
        that came with the data. Each must broadcast to (years + 1, series).
    """

    def __init__(
        self, catch: Array, series: Array, timing: Array, priors: Priors, errors: Array | float = 0.0
    ) -> None:
        self.priors, shape = priors, series.shape[1:]
        catch = np.pad(catch, ((0, 0), (0, 1)))[..., np.newaxis]
        largest = np.maximum(catch.max(axis=1, keepdims=True), 1e-300)
        with np.errstate(divide="ignore", over="ignore"):
            self.logs = np.ascontiguousarray(np.log(np.concatenate([catch, series], axis=2)))
            given = np.broadcast_to(np.square(errors), series.shape)
            self.known = np.ascontiguousarray(np.dstack([(_SLIGHT_CATCH * largest / catch) ** 2, given]))
        self.timing = np.ascontiguousarray(np.pad(np.broadcast_to(timing, shape), ((0, 0), (1, 0))), float)
        self.drifts = np.array([0.0, *(each.drifts for each in priors.series)])

        told = priors.told
        table = {name: told.get(name, usual) for name, usual in USUAL.items()}
        table["FMSY"], table["MSY"] = told.get("r", table["FMSY"]), told.get("K", table["MSY"])
        if not self.drifts.any():
            table["drift"] = 0.0, 0.0
        if self.drifts.sum() < 2:
            table["year_effect"] = 0.0, 0.0
        if all(each.measures != "unknown" for each in priors.series):
            table["power"] = 1.0, 0.0
        for number, each in enumerate(priors.series):
            table |= {f"scale{number}": each.scale, f"sigma{number}": each.sigma}
        self.table = table
        self.free = [name for name, (_, spread) in table.items() if spread]
        """The parameters that a point holds, in order."""

        # The usual priors of MSY and of each index's level are centred on each stock's own data.
        self.largest = largest[:, 0]
        seen = np.isfinite(self.logs[..., 1:])
        sums = np.cumsum(np.where(seen, self.logs[..., 1:], 0.0), axis=1)[:, -1]
        self.typical = sums / np.maximum(seen.sum(axis=1), 1)
        first = catch[:, :3].mean(axis=1) / self.largest
        self.developed = np.clip(first / _NEW_FISHERY, _LEAST_DEVELOPED, 1.0)
        """The power to which the usual B0/K is raised: a new fishery meets a full stock."""
        self.room_for_drift = _room_for_drift(self.logs, self.drifts)

    def before(self, row: int) -> Self:
        """A copy with only the data of the years before this one, under the very same priors."""
        shorter = copy(self)
        shorter.logs, shorter.known = self.logs[:, : row + 1].copy(), self.known[:, : row + 1].copy()
        shorter.logs[:, row], shorter.timing = -np.inf, self.timing[: row + 1]
        return shorter

    def parameters(self, points: Array, stocks: NDArray[np.intp]) -> dict[str, Array]:
        """The parameters by name, from `points` of shape (free parameters, stocks, sets)."""
        told, deviations, v = self.priors.told, dict(zip(self.free, points, strict=True)), {}
        for name, (median, spread) in self.table.items():
            shift = spread * deviations[name] if spread else np.zeros(points.shape[1:])
            if name == "autocorrelation":
                v[name] = np.clip(median + shift, -0.95, 0.95)
            else:
                v[name] = (1 + median) * np.exp(shift) - 1 if name == "p" else median * np.exp(shift)
        shape = v["shape"] = np.where(np.abs(v["p"]) < 1e-6, 1e-6, v["p"])  # Fox's curve is a limit
        v["BMSY/K"] = np.exp(-np.log1p(shape) / shape)
        if "r" in told:
            v["FMSY"] = v["FMSY"] / (1 + v["p"])
        if "K" in told:
            v["MSY"] = v["MSY"] * v["BMSY/K"] * v["FMSY"]
        elif "MSY" not in told:
            v["MSY"] = v["MSY"] * self.largest[stocks]
        v["BMSY"] = v["MSY"] / v["FMSY"]
        v["r"], v["K"] = v["FMSY"] * (1 + v["p"]), v["BMSY"] / v["BMSY/K"]
        if "B0/K" not in told:
            v["B0/K"] = v["B0/K"] ** self.developed[stocks]
        if "process" not in told:
            v["process"] = v["process"] * np.sqrt(v["FMSY"] / 0.2)
        v["pressure_carried"] = np.exp(-((v["pressure_step"] / PRESSURE_SPREAD) ** 2) / 2)
        errors = [v[f"sigma{n}"] for n, each in enumerate(self.priors.series) if each.drifts]
        if errors and "drift" not in told:
            noise = sum(errors) / (len(errors) * SIGMA[0])
            v["drift"] = v["drift"] * noise**2 * self.room_for_drift[stocks]
        for n, each in enumerate(self.priors.series):
            at_bmsy = {"B": v["BMSY"], "FMSY × B": v["MSY"], "B/K": v["BMSY/K"]}.get(each.measures)
            if at_bmsy is None:
                at_bmsy = np.exp(self.typical[stocks, n : n + 1])
            v[f"level{n}"] = v[f"scale{n}"] * at_bmsy
        return v

    def run(
        self, points: Array, stocks: NDArray[np.intp], surprises: bool = False, course: bool = False
    ) -> Filtered:
        """Filter `points`, of shape (free parameters, stocks, sets), on the data of those `stocks`."""
        count, sets = points.shape[1:]
        blocks, (years, series) = -(-sets // WIDTH), self.timing.shape
        v = self.parameters(points, stocks)
        rows = [
            v["FMSY"],
            v["shape"],
            np.log(v["B0/K"] / v["BMSY/K"]),
            v["process"] ** 2,
            v["autocorrelation"],
        ]
        rows += [
            v["pressure_carried"],
            v["drift"] ** 2,
            v["year_effect"] ** 2 / (1 + v["year_effect"] ** 2),
            np.log(v["MSY"]),
            v["catch_error"] ** 2,
            plain := np.ones((count, sets)),
        ]
        for n, each in enumerate(self.priors.series):
            rows += [
                np.log(v[f"level{n}"]),
                v[f"sigma{n}"] ** 2,
                v["power"] if each.measures == "unknown" else plain,
            ]
        packed = np.stack(rows)[..., np.minimum(np.arange(blocks * WIDTH), sets - 1)]
        packed = packed.reshape(len(rows), -1, WIDTH).transpose(1, 0, 2).reshape(count * blocks, -1)

        lengths = 1, years * (2 * series + 1) * surprises, TRACED * (years if course else 1)
        outputs = [np.zeros((count * blocks, length * WIDTH)) for length in lengths]
        data = np.repeat(stocks, blocks), self.logs, self.known, self.timing, self.drifts
        run_filter(np.ascontiguousarray(packed), *data, outputs[0], outputs[1], outputs[2], workspace())
        cost, noted, trace = (
            out.reshape(count, blocks, length, WIDTH).swapaxes(1, 2).reshape(count, length, blocks * WIDTH)
            for out, length in zip(outputs, lengths, strict=True)
        )

        above_k = np.log(v["B0/K"]) / 0.25 * ("B0/K" not in self.priors.told)
        penalties = np.maximum(np.stack([np.log(v["FMSY"] / STEEPEST) / 0.1, above_k]), 0.0)
        cost = cost[:, 0, :sets] + sum(points**2) / 2 + sum(penalties**2) / 2
        by_year = trace[..., :sets].swapaxes(0, 1).reshape(-1, TRACED, count, sets)
        return Filtered(cost, v, by_year, noted[..., :sets], penalties)


def states(found: Filtered, normals: Array | None = None) -> Array:
    """The filter's four states in every year, given all the data: shape (years + 1, 4, stocks, sets).

    `found` must hold the whole course. Each year's states are conditioned on the next year's, from the last
    backwards (Carter and Kohn 1994). With standard `normals` of the result's shape they are a draw from the
    posterior, and without them its mean.
    """
    v, course = found.values, np.empty_like(found.trace[:, :4])
    variances: list[Array | float] = [v["process"] ** 2, PRESSURE_SPREAD**2, v["drift"] ** 2]

    def learn(with_states: Array, variance: Array, surprise: Array) -> None:
        gain = with_states / (variance + 1e-12)
        means[:] += gain * surprise
        covariances[:] -= gain * with_states[:, np.newaxis]

    for year in reversed(range(len(course))):
        traced = found.trace[year]
        means, covariances, growth, slope = traced[:4].copy(), traced[_COVARIANCES], traced[14], traced[15]
        if year + 1 < len(course):
            recently = RECENTLY_CARRIED if len(course) - 1 - year <= RECENT_YEARS else 1.0
            carried: list[Array | float] = [
                v["autocorrelation"],
                v["pressure_carried"] * recently,
                DRIFT_CARRIED,
            ]
            following, with_x = course[year + 1], (1 + slope) * covariances[0] + covariances[1]
            learn(with_x, (1 + slope) * with_x[0] + with_x[1], following[0] - means[0] - growth - means[1])
            for k, (kept, whole) in enumerate(zip(carried, variances, strict=True), 1):
                variance = kept**2 * covariances[k, k] + (1 - kept**2) * whole
                learn(kept * covariances[k], variance, following[k] - kept * means[k])
        if normals is not None:
            for k in range(4):
                variance = np.maximum(covariances[k, k], 0.0)
                learn(covariances[k] * (variance > 1e-10), variance, np.sqrt(variance) * normals[year, k])
        course[year] = means
    return course


@dataclass(frozen=True)
class ProductionFit:
    """The mode of each lane's posterior. The last axis of every array runs over lanes."""

    point: Array
    """What a later fit can start from."""
    values: dict[str, Array]
    """The parameters, by name."""
    biomass: Array
    """The biomass as the year after the last catch opens, moved from the mode towards the
    posterior's median.
    """
    error: Array
    """The standard error of ln(FMSY × biomass), which allows for the model being wrong."""
    converged: NDArray[np.bool_]


def _slopes(posterior: Posterior, points: Array, stocks: NDArray[np.intp]) -> tuple[Array, ...]:
    """At each stock's point: the cost, its gradient, Fisher's information, and the present stock.

    The information comes from the derivatives of the filter's surprises (Harvey 1989). The present stock is
    the mean and variance of the last x, and then the gradient of ln(FMSY × B). The stocks come first.
    """
    found = posterior.run(_nudged(points), stocks, surprises=True)
    bounds = np.ascontiguousarray(found.penalties.swapaxes(0, 1))
    products = found.surprises.swapaxes(1, 2) @ found.surprises + bounds.swapaxes(1, 2) @ bounds
    information = _differences(_differences(products).swapaxes(1, 2))
    usable, priors = np.isfinite(information).all(axis=(1, 2)), np.eye(points.shape[1])
    information[~usable] = 0.0
    cost, x, x_variance = np.where(usable, found.cost[:, 0], np.nan), found.trace[-1, 0], found.trace[-1, 4]
    present = np.hstack([x[:, :1], x_variance[:, :1], _differences(np.log(found.values["MSY"]) + x)])
    return cost, _differences(found.cost), information * (1 + 1e-6 * priors) + priors, present


def _nudged(points: Array) -> Array:
    """Each of `points` followed by a copy nudged in each coordinate, laid out as
    `Posterior.run` takes them.
    """
    size = points.shape[1]
    return points.T[..., np.newaxis] + _NUDGE * np.eye(size, size + 1, 1)[:, np.newaxis]


def _differences(nudged: Array) -> Array:
    return (nudged[..., 1:] - nudged[..., :1]) / _NUDGE


def _dot(first: Array, second: Array) -> Array:
    """Along the last axis, and always in one order, so that a lane's sum does not depend on the others."""
    return np.cumsum(first * second, axis=-1)[..., -1]


def _bfgs(curvature: Array, move: Array, change: Array) -> Array:
    """The curvature after a `move` that changed the gradient by `change`, with Powell's (1978) damping."""
    expected = _dot(curvature, move[:, np.newaxis])
    bend, found = _dot(move, expected)[:, np.newaxis], _dot(move, change)[:, np.newaxis]
    share = np.where(found < 0.2 * bend, 0.8 * bend / (bend - found), 1.0)
    change = share * change + (1 - share) * expected
    added, removed = change / np.sqrt(_dot(move, change))[:, np.newaxis], expected / np.sqrt(bend)
    return curvature + added[:, :, None] * added[:, None] - removed[:, :, None] * removed[:, None]


def _descend(posterior: Posterior, points: Array, stocks: NDArray[np.intp]) -> tuple[Array, Array, Array]:
    """The mode from each of `points`, or NaN, and the information and present stock of `_slopes` there.

    Fisher scoring brings a lane within a standard error of its mode, and BFGS updates finish.
    """
    count, size = points.shape
    points, steps, gradients = points.copy(), np.zeros((count, size)), np.zeros((count, size))
    information, curvature = np.tile(np.eye(size), (2, count, 1, 1))
    costs, falls, lengths = np.full(count, np.inf), np.full(count, 1e9), np.zeros(count)
    going, present = np.arange(count), np.full((count, size + 2), np.nan)
    for _ in range(_STEPS):
        move = -lengths[going, np.newaxis] * steps[going]
        cost, gradient, fisher, stock = _slopes(posterior, points[going] + move, stocks[going])
        better = cost < costs[going] - 0.1 * lengths[going] * falls[going]
        lengths[going] *= 0.4
        moved, move, gradient, fisher = going[better], move[better], gradient[better], fisher[better]
        near = (falls[moved] < 1)[:, np.newaxis, np.newaxis]
        curvature[moved] = np.where(near, _bfgs(curvature[moved], move, gradient - gradients[moved]), fisher)
        points[moved], present[moved] = points[moved] + move, stock[better]
        costs[moved], gradients[moved], information[moved] = cost[better], gradient, fisher
        step = steps[moved] = solve_each(curvature[moved], gradient)
        falls[moved], lengths[moved] = (
            _dot(step, gradient),
            np.minimum(1, _LONGEST / np.abs(step).max(axis=1)),
        )
        going = going[(falls[going] > TOLERANCE**2) & (lengths[going] > 1e-4)]
        if not len(going):
            break
    points[~(falls < _NEAR_ENOUGH**2)] = np.nan
    return points, information, present


def _cold_starts(posterior: Posterior) -> list[Array]:
    """The points, each of shape (stocks, free parameters), from which a fit starts if it has no earlier one.

    The first is the medians of the priors. A user's priors may put that at a stock which the catches would
    have wiped out, where the filter gives no useful slope. So the second has an MSY at which the stock could
    bear the largest catch from its first year.
    """
    lanes = np.arange(len(posterior.logs))
    medians = np.zeros((len(lanes), len(posterior.free)))
    if "MSY" not in posterior.free:
        return [medians]
    larger, v = medians.copy(), posterior.parameters(medians.T[..., np.newaxis], lanes)
    borne = v["MSY"] * np.minimum(v["B0/K"] / v["BMSY/K"], 1.0)
    larger[:, posterior.free.index("MSY")] = (
        np.log(posterior.largest / borne)[:, 0] / posterior.table["MSY"][1]
    )
    return [medians, larger]


def fit_production(posterior: Posterior, start: Array | None = None) -> ProductionFit:
    """The mode for each of the posterior's stocks, each found alone, so that no other can sway it.

    `start` is the `point` of an earlier fit. A lane in which that is NaN, or leads nowhere, starts from
    `_cold_starts`.
    """
    lanes, size = np.arange(len(posterior.logs)), len(posterior.free)
    points, information = np.full((len(lanes), size), np.nan), np.empty((len(lanes), size, size))
    present = np.empty((len(lanes), size + 2))
    with np.errstate(all="ignore"):
        for begun in ([] if start is None else [start.T]) + _cold_starts(posterior):
            left = lanes[np.isnan(points[:, 0])]
            for first in range(0, len(left), _BATCH):
                batch = left[first : first + _BATCH]
                points[batch], information[batch], present[batch] = _descend(posterior, begun[batch], batch)
        named = posterior.parameters(np.ascontiguousarray(points.T)[..., np.newaxis], lanes)
        values = {name: value[:, 0] for name, value in named.items()}
        x, x_variance, sway = present[:, 0], present[:, 1], present[:, 2:]
        variance = _dot(sway, solve_each(information, sway))
        error = np.sqrt(variance + x_variance + MODEL_ERROR**2)
        skew = _SKEW * np.minimum(variance, _MOST_SKEWED)
        biomass = values["BMSY"] * np.exp(x + skew)
        larger = np.exp(np.minimum(skew, posterior.table["MSY"][1]))
        values |= {name: values[name] * larger for name in ("MSY", "BMSY", "K")}
    return ProductionFit(points.T.copy(), values, biomass, error, np.isfinite(error + biomass))
