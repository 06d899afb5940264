"""Surplus production with all the error in the index (Polacheck, Hilborn and Punt 1993)."""

from dataclasses import replace
from functools import partial

import numpy as np

from fishsim.fitting import sampling
from fishsim.fitting.least_squares import LeastSquares
from fishsim.fitting.production import OPENING, Course, Problem, Solution, too_steep
from fishsim.fitting.unknowns import Space, Values, check_names
from fishsim.spec import Array

_METHOD = (
    "Maximum likelihood, with lognormal observation error and no process error. "
    "Intervals come from the posterior under wide priors."
)
_AS_GOOD = 1.92  # half the 95 % point of chi-squared with one degree of freedom
_MISSED = 5  # draws that all lie this far below the peak's log density have not found it


def _biomass(problem: Problem, values: Values) -> Array:
    """Not a number in lanes where the stock could not have given the catches."""
    p = problem.lanes(values)
    biomass = np.empty((len(problem.catch) + 1, len(p["r"])))
    biomass[0] = values["B0/K"] * values["K"]
    for year, catch in enumerate(problem.catch):
        biomass[year + 1] = problem.advance(biomass[year], catch, p)
    possible = (biomass[:-1] >= problem.catch[:, np.newaxis]).all(axis=0) & (biomass[-1] > 0) & ~too_steep(p)
    return np.where(possible, biomass, np.nan)


def _compare(problem: Problem, values: Values, biomass: Array) -> tuple[list[Array], list[Array]]:
    """Each index's residuals and ln q. Unless the user has spoken of q, it is the one that fits best."""
    residuals, scales, log_biomass = [], [], np.log(biomass)
    for index in problem.indices:
        ratios = index.logs[:, np.newaxis] - index.biomass(log_biomass)
        given = values.get(f"q{index.suffix}")
        scales.append(ratios.mean(axis=0) if given is None else np.log(given))
        residuals.append(ratios - scales[-1])
    return residuals, scales


def _residuals(problem: Problem, values: Values) -> list[Array]:
    return _compare(problem, values, _biomass(problem, values))[0]


def _course(problem: Problem, squares: LeastSquares, points: Array, rng: np.random.Generator) -> Course:
    values = squares.space.values(points)
    biomass = _biomass(problem, values)
    _, scales = _compare(problem, values, biomass)
    for index, scale, sigma in zip(problem.indices, scales, squares.sigmas(points, rng), strict=True):
        if (name := f"q{index.suffix}") not in values:
            error = sigma / np.sqrt(len(index.rows)) * (len(sigma) > 1)
            values[name] = np.exp(rng.normal(scale, error))
        values[f"sigma{index.suffix}"] = sigma
    return Course(values, biomass)


def solve(problem: Problem, peels: int, rng: np.random.Generator) -> Solution:
    options = problem.options
    unknowns = [*problem.curve_unknowns(), OPENING]
    scales = [index.catchability(problem.catch.max()) for index in problem.indices]
    check_names(options, (unknown.name for unknown in unknowns + scales))
    unknowns += [scale for scale in scales if scale.told(options) != scale]
    space = Space([unknown.told(options) for unknown in unknowns])
    squares = LeastSquares(space, partial(_residuals, problem))
    points = squares.draws(rng)
    best = squares.best(rng, points)
    doubts = _open_ends(squares, best, points, rng)
    believed = Space([replace(unknown, informed=True) for unknown in space.unknowns.values()])
    peak = LeastSquares(believed, squares.residuals).best(rng, points, best)
    if squares.density(peak)[0] > squares.density(points).max() + _MISSED:
        points = sampling.around(peak, squares.density, rng)
        doubts.append("the fit stands on a knife edge, where a tiny change in any parameter ruins it")

    earlier = []
    for count in range(1, peels + 1):
        shorter = problem.without_last(count)
        point = LeastSquares(space, partial(_residuals, shorter)).best(rng, points, best)
        earlier.append(_biomass(shorter, space.values(point))[:, 0])

    residuals = _residuals(problem, space.values(best))
    return Solution(
        method=_METHOD,
        space=space,
        estimate=_course(problem, squares, best, rng),
        draws=_course(problem, squares, points, rng),
        residuals={index.name: r[:, 0] for index, r in zip(problem.indices, residuals, strict=True)},
        doubts=doubts,
        peels=earlier,
    )


def _open_ends(squares: LeastSquares, best: Array, points: Array, rng: np.random.Generator) -> list[str]:
    """Where the 95 % profile-likelihood interval of K or r has no end."""
    space, found = squares.space, []
    capacity, rate = space.unknowns["K"], space.unknowns["r"]
    for unknown, end, words in (
        (capacity, capacity.high, "a K without limit fits about as well as any other"),
        (rate, rate.low, "a stock with no surplus production (r near 0) fits about as well as any other"),
    ):
        if unknown.fixed is None and len(space.free) > 1:
            hints = np.hstack([best, points])
            if unknown is capacity and (opening := space.unknowns["B0/K"]).fixed is None:
                # The same first biomass under the larger K.
                rows = space.free.index(opening), space.free.index(capacity)
                hints[rows[0]] += hints[rows[1]] - capacity.coordinate(end)
            narrower, hints = space.holding(unknown.name, end, np.clip(hints, space.low, space.high))
            held = LeastSquares(narrower, squares.residuals)
            point = np.insert(
                held.best(rng, hints), space.free.index(unknown), unknown.coordinate(end), axis=0
            )
            if squares.misfit(point)[0] < squares.misfit(best)[0] + _AS_GOOD:
                found.append(words)
    return found
