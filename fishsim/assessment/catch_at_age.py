"""Fitting the catch-at-age model: the stock for given errors, the errors themselves, and intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishsim.assessment.age_data import AgeData, Errors
from fishsim.assessment.age_likelihood import AgeLikelihood
from fishsim.assessment.banded import Bordered, dot
from fishsim.spec import Array

TOLERANCE = 1e-3
"""A fit has converged when the next step would be shorter than this many standard errors."""

CONSTANT = 1e-3
"""The standard deviation of the yearly change in a selectivity that is meant to be constant."""

_TIGHT = 1e-5  # the tolerance while the errors are sought, since differences are taken
_NUDGE = 1e-3


@dataclass(frozen=True)
class AgeFit:
    model: AgeLikelihood
    point: Array
    """The estimated unknowns, in the order of `Unknowns`. A later fit can start from them."""
    cost: float

    @property
    def converged(self) -> bool:
        return math.isfinite(self.cost)

    @property
    def numbers(self) -> Array:
        """The numbers at age at the opening of each year."""
        return np.exp(self.point[self.model.at.n])

    @property
    def fishing(self) -> Array:
        return np.exp(self.point[self.model.at.f]) * self.model.data.fished

    @cached_property
    def _information(self) -> Bordered | None:
        self.model.evaluate(self.point)
        return self.model.information()

    def spread(self, on_n: Array | float, on_f: Array | float, rows: Sequence[int] = ()) -> Array:
        """Each year's standard error of a quantity, by the delta method.

        `on_n` and `on_f` are its derivatives by that year's ln N and ln F. `rows` limits the answer to some
        years. The result is NaN if the information matrix is singular.
        """
        at, spreads = self.model.at, []
        on_n, on_f = np.broadcast_to(on_n, at.n.shape), np.broadcast_to(on_f, at.f.shape)
        for year in rows or range(len(at.n)):
            gradient = np.zeros(at.size)
            gradient[at.n[year]], gradient[at.f[year]] = on_n[year], on_f[year]
            white = gradient * np.nan if self._information is None else self._information.whiten(gradient)
            spreads.append(math.sqrt(dot(white, white)))
        return np.array(spreads)

    def spawners(self, output: Array, before_f: Array, before_m: Array) -> tuple[Array, Array]:
        """Σ output × N at spawning, and the standard error of its logarithm."""
        lost = before_f * self.fishing
        by_age = output * self.numbers * np.exp(-lost - before_m * self.model.data.m)
        shares = by_age / by_age.sum(axis=1, keepdims=True)
        return by_age.sum(axis=1), self.spread(shares, -shares * lost)

    def mean_f(self, ages: slice) -> tuple[Array, Array]:
        """F averaged over some columns, and the standard error of its logarithm."""
        fishing, shares = self.fishing[:, ages], np.zeros(self.model.at.f.shape)
        shares[:, ages] = fishing / np.maximum(fishing.sum(axis=1, keepdims=True), 1e-300)
        return fishing.mean(axis=1), self.spread(0.0, shares)

    def recruits(self) -> tuple[Array, Array]:
        numbers = self.numbers
        return numbers[:, 0], self.spread(np.eye(numbers.shape[1])[0], 0.0)

    def draws(self, count: int, rng: np.random.Generator) -> list["AgeFit"]:
        """Random draws from the normal approximation to the fit's uncertainty, in antithetic pairs."""
        assert self._information is not None, "`estimate_errors` gives only fits that have been factored"
        steps = [
            self._information.colour(rng.standard_normal(len(self.point))) for _ in range(-(-count // 2))
        ]
        points = [self.point + sign * step for step in steps for sign in (1, -1)]
        return [AgeFit(self.model, point, self.cost) for point in points[:count]]


def fit_catch_at_age(
    data: AgeData, errors: Errors, start: Array | None = None, tolerance: float = TOLERANCE
) -> AgeFit:
    """The most probable N and F. `start` is the `point` of a fit to more or fewer years of the same series.

    If that leads nowhere, the fit starts afresh.
    """
    model = AgeLikelihood(data, errors)
    with np.errstate(all="ignore"):
        if start is not None:
            found = AgeFit(model, *model.minimise(model.carried_on(start), tolerance))
            if found.converged:
                return found
        return AgeFit(model, *model.minimise(model.first_guess(), tolerance))


class ErrorSpace:
    """Maps a short vector of numbers to the `Errors` of a fit, for `estimate_errors` to search over.

    Each number has a standard normal prior, and 0 gives a typical value. The error of an observation is
    U-shaped over ages, with one number for its size and two for what the youngest and oldest ages add.
    """

    def __init__(self, data: AgeData, constant_selectivity: bool = False) -> None:
        self.data, self.constant, self.recruited = data, constant_selectivity, data.recruited
        ages = np.arange(data.catch.shape[1]) - self.recruited
        self._young = (np.minimum(ages, 0) / ages[0]) ** 2
        self._old = (np.maximum(ages, 0) / max(ages[-1], 1)) ** 2
        self.size = 7 + 2 * (not self.constant) + 4 * len(data.surveys) + len(data.indices)

    def errors(self, point: Array) -> Errors:
        numbers = iter(point.tolist())

        def near(typical: float) -> float:
            return typical * math.exp(next(numbers))

        def by_age(typical: float) -> Array:
            return np.hypot(near(typical), np.hypot(near(typical) * self._young, near(0.1) * self._old))

        return Errors(
            recruited=self.recruited,
            level=near(0.15),
            young=CONSTANT if self.constant else near(0.07),
            old=CONSTANT if self.constant else near(0.03),
            recruitment=near(0.5),
            autocorrelation=0.98 * math.tanh(0.4 + 0.7 * next(numbers)),
            survival=near(0.05),
            catch=by_age(0.2),
            surveys=tuple(by_age(0.3) for _ in self.data.surveys),
            year_effects=tuple(near(0.1) for _ in self.data.surveys),
            indices=tuple(near(0.25) for _ in self.data.indices),
        )


def estimate_errors(space: ErrorSpace, start: Array | None = None) -> tuple[Array, AgeFit, bool]:
    """Estimate the error sizes by maximising their marginal posterior.

    Returns the best point in `space`, the fit with those errors, and whether the search converged.
    """
    from scipy.optimize import minimize

    latest: list[Array | None] = [None]

    def cost_at(point: Array) -> tuple[float, AgeFit]:
        found = fit_catch_at_age(space.data, space.errors(point), latest[0], _TIGHT)
        return dot(point, point) / 2 - (
            found.model.log_marginal(found.cost) if found.converged else -1e9
        ), found

    def cost_and_gradient(point: Array) -> tuple[float, Array]:
        cost, found = cost_at(point)
        if not found.converged or math.isnan(cost):
            return 1e9, np.zeros(len(point))
        latest[0] = found.point
        nudged = np.array([cost_at(point + _NUDGE * unit)[0] for unit in np.eye(len(point))])
        return cost, np.where(np.abs(nudged - cost) < 1e3, nudged - cost, 0.0) / _NUDGE

    search = minimize(
        cost_and_gradient,
        np.zeros(space.size) if start is None else start,
        jac=True,
        method="SLSQP",
        bounds=[(-4, 4)] * space.size,
        options={"ftol": 1e-3, "maxiter": 100},
    )
    cost, found = cost_at(search.x)
    found = found if math.isfinite(cost) else replace(found, cost=math.nan)
    return search.x, found, bool(search.success) and found.converged
