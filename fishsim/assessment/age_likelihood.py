"""The statistical catch-at-age model, as residuals. Every error is normal on the log scale.

    ln N[y+1, a+1] = ln N[y, a] - Z[y, a] + error              the last age is a plus group
    ln N[y, first age]: an autoregression about a mean
    ln F[y, recruited age]: a random walk
    ln F[y, a] - ln F[y, a-1]: a random walk, so that selectivity may change
    ln catch[y, a]  = ln(N F (1 - exp(-Z)) / Z) + error
    ln survey[y, a] = ln(q[a] N exp(-timing × Z)) + year effect + error
    ln index[y]     = ln(q Σ weight N exp(-timing × Z)) + error

Ages that are known from a sample of a given size are negative binomial counts instead.

It is a state-space model in the manner of Gudmundsson (1994) and Nielsen and Berg (2014). A year's states
touch only those of the next, so the work grows in proportion to the years.

The recruited age is the one after the peak of the catch, and its F is free to jump when the catch changes by
over 20 %. Among recruited ages, ln q and the first year's ln F differ from age to age with a prior spread of
0.3, so a dome appears only where the data insist. The sizes of the errors are named `sigma_N` (survival),
`sigma_R` and `rho_R` (recruits), `sigma_F`, `sigma_young` and `sigma_old` (selectivity), `sigma_catch`, and
`sigma_NAME` and `year_NAME` for each survey.
"""

from typing import Any

import numpy as np

from fishsim.assessment.age_data import AgeData, Errors
from fishsim.assessment.residuals import BandedLeastSquares, Residuals
from fishsim.spec import Array

_FLAT = 1e3  # the spread of a prior that only keeps an unknown without data from being singular
_LOOSE = 2.0
_DOME = 0.3  # between neighbouring recruited ages: the spread of ln q, and of ln F in the first year
_ROUGHLY = 0.3  # the spread of opening numbers that are known beforehand
_KNOWN = 1e-3  # the spread of ln q for an index that is absolute
_TYPICAL_F = 0.3
_USUAL_CHANGE = 0.2  # in ln catch; more than this frees F to jump, as it does when a quota is cut

Term = tuple[Any, float]
"""A linear term of some residuals: the position of its unknown in each row, and a slope
common to all rows.
"""


def logarithm(values: Array) -> Array:
    """The logarithm of positive values, and NaN for any others."""
    return np.log(np.where(values > 0, values, np.nan))


def _rows(offset: Any, spread: Any, terms: list[Term], *cells: Any, caught: bool = False) -> Residuals:
    """Build `Residuals` from an offset, a standard deviation `spread` and linear `terms`.

    `cells` describe the nonlinear sum, if there is one: the positions of ln N, the positions of ln F, the
    base and the effort, each with the terms of that sum on its last axis.
    """
    n, f, base, effort = cells or (np.empty(0),) * 4
    shape = np.shape(n)[:-1] if cells else np.shape(terms[0][0])
    first, count = len(terms), np.shape(n)[-1]
    columns, slopes = np.empty((*shape, first + 2 * count), np.intp), np.ones((*shape, first + 2 * count))
    for k, (column, slope) in enumerate(terms):
        columns[..., k], slopes[..., k] = column, slope
    columns[..., first : first + count], columns[..., first + count :] = n, f
    each, own = np.full((5, *shape), np.nan), np.empty((2, *shape, count))
    each[0], each[1], each[4], own[0], own[1] = offset, 1 / spread, 0.0, base, effort
    offset, weight, *rest = each.reshape(5, -1)
    weight[np.isnan(offset)] = 0.0
    rows = len(offset), first + 2 * count
    base, effort = own.reshape(2, len(offset), count)
    return Residuals(columns.reshape(rows), slopes.reshape(rows), offset, weight, base, effort, caught, *rest)


def _observed(
    values: Array, sampled: Array | None, spread: Array, terms: list[Term], *cells: Any, caught: bool = False
) -> Residuals:
    """The residuals of observed numbers at age. Where ages come from a sample, a zero is
    a count and no gap.
    """
    if sampled is None:
        return _rows(-logarithm(values), spread, terms, *cells, caught=caught)
    one_fish = (np.nansum(values, axis=1) / sampled)[:, np.newaxis]
    counts = values / np.where(one_fish > 0, one_fish, np.nan)
    rows = _rows(
        -logarithm(np.where(np.isnan(counts), values, one_fish)), spread, terms, *cells, caught=caught
    )
    return rows._replace(counts=counts.ravel())


class Unknowns:
    """The position of each unknown in the vector that is estimated.

    Each year has a block of ln N, ln F and the surveys' year effects. The mean recruitment and the
    catchabilities follow.
    """

    def __init__(self, data: AgeData) -> None:
        years, ages = data.catch.shape
        self.block = 2 * ages + len(data.surveys)
        self.states = years * self.block
        grid = np.arange(self.states).reshape(years, self.block)
        self.n, self.f, self.year_effects = grid[:, :ages], grid[:, ages : 2 * ages], grid[:, 2 * ages :]
        self.mean_recruits, first = self.states, self.states + 1
        self.survey_q = []
        for survey in data.surveys:
            self.survey_q.append(np.arange(first, first + len(survey.covered)))
            first += len(survey.covered)
        self.size = first + len(data.indices)
        self.index_q = np.arange(first, self.size)


class AgeLikelihood(BandedLeastSquares):
    def __init__(self, data: AgeData, errors: Errors) -> None:
        self.data, self.errors = data, errors
        self.at = at = Unknowns(data)
        self._log_catch = logarithm(data.catch)
        cells = at.n[..., np.newaxis], at.f[..., np.newaxis], data.m[..., np.newaxis], 1.0
        self.catch = _observed(data.catch, data.sampled, errors.catch, [], *cells, caught=True)
        self.surveys = [self._survey(number) for number in range(len(data.surveys))]
        self.indices = [self._index(number) for number in range(len(data.indices))]
        parts = [self.catch, *self.surveys, *self.indices, *self._stock(), *self._fishing(), *self._priors()]
        super().__init__(parts, at.states, at.block + 2, at.size - at.states)

    def _alive(self, cells: Any, timing: float, log_weight: Any = 0.0) -> tuple[Any, ...]:
        base = log_weight - timing * self.data.m[cells]
        return self.at.n[cells], self.at.f[cells], base, timing * self.data.fished[cells]

    def _survey(self, number: int) -> Residuals:
        survey, at = self.data.surveys[number], self.at
        ages = slice(survey.covered.start, survey.covered.stop)
        return _observed(
            survey.values[:, ages],
            survey.sampled,
            self.errors.surveys[number][ages],
            [(at.survey_q[number], 1), (at.year_effects[:, number, np.newaxis], 1)],
            *self._alive(np.s_[:, ages, np.newaxis], survey.timing),
        )

    def _index(self, number: int) -> Residuals:
        index = self.data.indices[number]
        alive = self._alive(np.s_[:], index.timing, np.log(np.fmax(index.weights, 1e-100)))
        terms: list[Term] = [(self.at.index_q[number], 1)]
        return _rows(-logarithm(index.values), self.errors.indices[number], terms, *alive)

    def _stock(self) -> list[Residuals]:
        n, errors, carried = self.at.n, self.errors, self.errors.autocorrelation
        mean = self.at.mean_recruits
        return [
            _rows(0, errors.survival, [(n[1:, 1:-1], -1)], *self._alive(np.s_[:-1, :-2, np.newaxis], 1)),
            _rows(0, errors.survival, [(n[1:, -1], -1)], *self._alive(np.s_[:-1, -2:], 1)),
            _rows(0, errors.recruitment, [(n[1:, 0], 1), (n[:-1, 0], -carried), (mean, carried - 1)]),
            _rows(0, errors.recruitment / (1 - carried**2) ** 0.5, [(n[:1, 0], 1), (mean, -1)]),
        ]

    def _fishing(self) -> list[Residuals]:
        f, errors = self.at.f, self.errors
        level, young = f[:, errors.recruited], np.arange(f.shape[1] - 1) < errors.recruited
        jumps = 2 * np.maximum(np.abs(self.catch_changes()) - _USUAL_CHANGE, 0.0)
        changes: list[Term] = [(f[1:, 1:], 1), (f[1:, :-1], -1), (f[:-1, 1:], -1), (f[:-1, :-1], 1)]
        return [
            _rows(0, np.hypot(errors.level, jumps), [(level[1:], 1), (level[:-1], -1)]),
            _rows(0, np.where(young, errors.young, errors.old), changes),
            _rows(0, np.where(young, _LOOSE, _DOME), [(f[0, 1:], 1), (f[0, :-1], -1)]),
        ]

    def _priors(self) -> list[Residuals]:
        at, errors = self.at, self.errors
        older = [
            q[max(errors.recruited + 1 - survey.covered.start, 1) :]
            for q, survey in zip(at.survey_q, self.data.surveys, strict=True)
        ]
        q = np.concatenate([np.empty(0, np.intp), *older])
        opening = np.nan if self.data.opening is None else logarithm(self.data.opening)
        known = [
            _rows(-np.log(index.catchability), _KNOWN, [(at.index_q[[number]], 1)])
            for number, index in enumerate(self.data.indices)
            if index.catchability
        ]
        return [
            *known,
            _rows(-opening, _ROUGHLY, [(at.n[0], 1)]),
            _rows(-np.log(_TYPICAL_F), _LOOSE, [(at.f[:1, errors.recruited], 1)]),
            _rows(self.data.m[0, :-1] + _TYPICAL_F, _LOOSE, [(at.n[0, 1:], 1), (at.n[0, :-1], -1)]),
            _rows(0, np.array(errors.year_effects), [(at.year_effects, 1)]),
            _rows(0, _DOME, [(q, 1), (q - 1, -1)]),
            _rows(0, _FLAT, [(np.arange(at.states, at.size), 1)]),
        ]

    def catch_changes(self) -> Array:
        """For each year but the first, the mean change in ln catch since the last year that had one."""
        logs, changes = self._log_catch, np.zeros(len(self._log_catch))
        years = np.flatnonzero(~np.isnan(logs).all(axis=1))
        steps = np.diff(logs[years], axis=0)
        known = ~np.isnan(steps)
        changes[years[1:]] = np.where(known, steps, 0.0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        return changes[1:]

    def first_guess(self) -> Array:
        """A starting point for the fit: the stock from which a typical F would take these catches."""
        at, logs = self.at, self._log_catch
        known = ~np.isnan(logs)
        by_age = np.where(known, logs, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        if (seen := np.flatnonzero(known.any(axis=0))).size:
            by_age = np.interp(np.arange(len(by_age)), seen, by_age[seen])
        x, recruited = np.zeros(at.size), self.errors.recruited
        numbers = by_age - np.log(_TYPICAL_F) + _TYPICAL_F
        numbers[:recruited] = numbers[recruited] + np.cumsum((self.data.m[0] + 0.1)[:recruited][::-1])[::-1]
        if self.data.opening is not None:
            numbers = np.log(np.maximum(self.data.opening, 1e-9 * self.data.opening.max()))
        x[at.n], x[at.f] = numbers, np.minimum(by_age - numbers + _TYPICAL_F, 0.0)
        x[at.mean_recruits] = numbers[0]
        self.evaluate(x)
        for part, q in zip([*self.surveys, *self.indices], [*at.survey_q, *at.index_q], strict=True):
            misses = part.values.reshape(len(logs), -1)
            x[q] = -(np.nansum(misses, axis=0) / np.maximum((~np.isnan(misses)).sum(axis=0), 1)).squeeze()
        return x

    def carried_on(self, earlier: Array) -> Array:
        """A first guess from the estimate that fewer or more years of the same data gave."""
        at, m = self.at, self.data.m
        x, constants = np.zeros(at.size), at.size - at.states
        shared = min(len(earlier) - constants, at.states)
        x[:shared], x[at.states :] = earlier[:shared], earlier[-constants:]
        changes = self.catch_changes()
        for year in range(shared // at.block, len(m)):
            if year > 1:  # the earlier estimate had no catch for its last year
                x[at.f[year - 1]] = x[at.f[year - 2]] + changes[year - 2]
            alive = x[at.n[year - 1]] - m[year - 1] - self.data.fished[year - 1] * np.exp(x[at.f[year - 1]])
            x[at.n[year]] = x[at.n[year - 1, 0]], *alive[:-2], np.logaddexp(alive[-2], alive[-1])
            x[at.f[year]] = x[at.f[year - 1]]
        return x

    def log_marginal(self, cost: float) -> float:
        """The log likelihood with all unknowns integrated out, by Laplace's approximation.

        Up to a constant it is Σ ln(weight) - cost - ln det(H) / 2, where `cost` and the information H are at
        the minimum.
        """
        matrix = self.information()
        if matrix is None:
            return np.nan
        scales = sum(float(np.log(part.weight[part.weight > 0]).sum()) for part in self.parts)
        return scales - cost - matrix.log_determinant() / 2
