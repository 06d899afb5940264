"""The fit of a surplus-production model with all the error in the index (Polacheck, Hilborn and Punt 1993).

The biomass follows from the parameters and the catches without noise, and ln I = ln(q B) + a normal error.

B0 is free to exceed K. Each index is weighted by its own sigma, or by the pooled one if it has fewer than 8
values. A value dated within the year meets the biomass interpolated on the log scale.

Intervals come from posterior draws, and are stretched to hold the estimate. Their priors, as a median and the
standard deviation of the log, are 0.15 and 0.8 for FMSY, 8 times the largest catch and 1.0 for K, 0.5 and 0.6
for p, and 0.7 and 0.7 for B0/K.

The fit is not identifiable if the ends of MSY's interval differ more than tenfold, or if the 95 % profile
likelihood reaches an unlimited K or an r of 0.001. Nor is it if it stands on a knife edge, or is too narrow
for the sampler to find.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fishsim.caution import sentence
from fishsim.conditioning import sampling
from fishsim.conditioning.least_squares import LeastSquares, further_variance
from fishsim.conditioning.production import OPENING, Course, Index, Problem, Solution, too_steep
from fishsim.conditioning.unknowns import Space, Values, check_names
from fishsim.spec import Array

_MISSED = 5  # draws that all lie this far below the peak's log density have not found it


def _biomass(problem: Problem, values: Values) -> Array:
    """The opening biomass of each year, shape (years + 1, lanes). It is NaN where the catches exceed the
    stock.
    """
    p = problem.lanes(values)
    biomass = np.empty((len(problem.catch) + 1, len(p["r"])))
    biomass[0] = values["B0/K"] * values["K"]
    for year, catch in enumerate(problem.catch):
        biomass[year + 1] = problem.advance(biomass[year], catch, p)
    possible = (biomass[:-1] >= problem.catch[:, np.newaxis]).all(axis=0) & (biomass[-1] > 0) & ~too_steep(p)
    return np.where(possible, biomass, np.nan)


def _compare(problem: Problem, values: Values, biomass: Array) -> tuple[list[Array], list[Array]]:
    """Each index's residuals and ln q. Unless the user fixed q or gave it a prior, it is the q that fits
    best.
    """
    residuals, scales, log_biomass = [], [], np.log(biomass)
    for index in problem.indices:
        ratios = index.logs[:, np.newaxis] - index.biomass(log_biomass)
        given = values.get(f"q{index.suffix}")
        scales.append(_mean(index, ratios) if given is None else np.log(given))
        residuals.append(ratios - scales[-1])
    return residuals, scales


def _known(index: Index) -> Array | None:
    return index.errors[:, np.newaxis] ** 2 if index.errors.any() else None


def _mean(index: Index, ratios: Array) -> Array:
    if (known := _known(index)) is None:
        return ratios.mean(axis=0)
    return np.average(ratios, axis=0, weights=1 / (known + further_variance(ratios, known, centred=True)))


def _squares(problem: Problem, space: Space) -> LeastSquares:
    return LeastSquares(space, partial(_residuals, problem), [_known(index) for index in problem.indices])


def _residuals(problem: Problem, values: Values) -> list[Array]:
    return _compare(problem, values, _biomass(problem, values))[0]


def _errors(index: Index, values: Values) -> Array:
    """The standard error of each log value of an index, with sigma included: shape (values, lanes)."""
    return np.hypot(index.errors[:, np.newaxis], values[index.noise.name])


def _course(problem: Problem, squares: LeastSquares, points: Array, rng: np.random.Generator) -> Course:
    values = squares.values(points, (index.noise.name for index in problem.indices), rng)
    biomass = _biomass(problem, values)
    for index, scale in zip(problem.indices, _compare(problem, values, biomass)[1], strict=True):
        # A draw of q also has the error of the mean that gave it.
        weights = _errors(index, values) ** -2.0
        error = weights.sum(axis=0) ** -0.5 * (len(scale) > 1)
        values.setdefault(f"q{index.suffix}", np.exp(rng.normal(scale, error)))
    return Course(values, biomass)


def solve(problem: Problem, peels: list[Problem], rng: np.random.Generator) -> Solution:
    """Fit `problem`, and each of the shorter `peels` for the retrospective analysis."""
    options = problem.options
    unknowns = [*problem.curve_unknowns(), OPENING]
    scales = [index.catchability(problem.catch.max()) for index in problem.indices]
    check_names(options, (unknown.name for unknown in unknowns + scales))
    unknowns += [scale for scale in scales if scale.told(options) != scale]
    space = Space([unknown.told(options) for unknown in unknowns])
    squares = _squares(problem, space)
    points = squares.draws(rng)
    best = squares.best(rng, points)
    doubts = _open_ends(squares, best, points, rng)
    believed = Space([replace(unknown, informed=True) for unknown in space.unknowns.values()])
    peak = _squares(problem, believed).best(rng, points, best)
    if missed := squares.density(peak)[0] > squares.density(points).max() + _MISSED:
        points = sampling.around(peak, squares.density, rng)
    if missed or _on_knife_edge(problem, space.values(best)):
        doubts.append(sentence("doubt/knife-edge"))

    earlier = []
    for shorter in peels:
        point = _squares(shorter, space).best(rng, points, best)
        earlier.append(_course(shorter, _squares(shorter, space), point, np.random.default_rng(0)))

    estimate = _course(problem, squares, best, rng)
    residuals = zip(problem.indices, _residuals(problem, space.values(best)), strict=True)
    return Solution(
        method="observation-error",
        estimate=estimate,
        draws=_course(problem, squares, points, rng),
        residuals={index.name: (r / _errors(index, estimate.values))[:, 0] for index, r in residuals},
        doubts=doubts,
        peels=earlier,
    )


def _on_knife_edge(problem: Problem, values: Values) -> bool:
    """Whether a stock larger by a thousandth would be a quarter larger in some year.

    Such a fit has very narrow intervals, but only because its model knows no good or bad years.
    """
    larger = _biomass(problem, values | {"K": 1.001 * values["K"]})
    return bool((larger / _biomass(problem, values)).max() > 1.25)


def _open_ends(squares: LeastSquares, best: Array, points: Array, rng: np.random.Generator) -> list[str]:
    """Sentences of doubt if the 95 % profile interval reaches a stock with no growth, or one of any size."""
    space, hints, found = squares.space, np.hstack([best, points]), []
    least = squares.misfit(best)[0]
    capacity, rate = space.unknowns["K"], space.unknowns["r"]
    if squares.reaches("r", rate.low, least, hints, rng):
        found.append(sentence("doubt/no-surplus"))
    if (opening := space.row(OPENING.name)) is not None and (row := space.row("K")) is not None:
        hints[opening] += hints[row] - space.high[row]  # the same first biomass under the larger K
    if squares.reaches("K", capacity.high, least, hints, rng):
        found.append(sentence("doubt/boundless"))
    return found
