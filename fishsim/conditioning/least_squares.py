"""Maximum likelihood for lognormal errors, from many starts at once.

SciPy's optimisers take one start at a time. Here the starts, their finite differences and their trial steps
are all lanes of one call of the model, which is what makes hundreds of starts cheap.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from fishsim.conditioning import sampling
from fishsim.conditioning.unknowns import Space, Values
from fishsim.spec import Array

OWN_SIGMA = 8
"""A series shorter than this could be fitted exactly, so it takes the sigma of all series together."""

LEAST_SIGMA = 0.005

Given = Sequence[Array | None]
"""For each series, the variances known to be in its values, shape (values, 1), if any are."""

_LEAST_VARIANCE = 1e-8
_AS_GOOD = 1.92  # half the 95 % point of chi-squared with one degree of freedom
_NUDGE = 1e-8
_DAMPINGS = np.array([0.02, 0.3, 10.0])


def further_variance(residuals: Array, known: Array, centred: bool = False) -> Array:
    """The most likely variance of the residuals beyond their `known` variances, in each lane.

    If `centred`, the residuals are taken about their weighted mean. The method is Fisher scoring with a fixed
    number of steps, so that the answer is smooth enough to differentiate.
    """
    weights = np.ones_like(residuals)
    for _ in range(6):
        mean = np.average(residuals, axis=0, weights=weights) if centred else 0.0
        excess = np.average((residuals - mean) ** 2 - known, axis=0, weights=weights**2)
        further = np.fmax(excess, LEAST_SIGMA**2)
        weights = (known.min() + further) / (known + further)
    return further


def variances(series: list[Array], given: Given = ()) -> list[Array]:
    """The most likely variance of each series of residuals.

    A series gets one variance for each lane or, where `given` has its known variances, one for each value and
    lane.
    """
    squares = [(residuals**2).sum(axis=0) for residuals in series]
    pooled = sum(squares) / sum(map(len, series))
    return [
        np.maximum(own / len(residuals) if len(residuals) >= OWN_SIGMA else pooled, _LEAST_VARIANCE)
        if known is None
        else known + further_variance(residuals, known)
        for own, residuals, known in zip_longest(squares, series, given)
    ]


def log_likelihood(series: list[Array], given: Given = ()) -> Array:
    """The normal log likelihood -½ Σ (ln 2πσ² + r² / σ²) in each lane, with σ² from `variances`."""
    return -0.5 * np.sum(
        [
            len(residuals) * np.log(2 * np.pi * variance) + (residuals**2).sum(axis=0) / variance
            if variance.ndim == 1
            else (np.log(2 * np.pi * variance) + residuals**2 / variance).sum(axis=0)
            for residuals, variance in zip(series, variances(series, given), strict=True)
        ],
        axis=0,
    )


@dataclass(frozen=True)
class LeastSquares:
    """The problem of fitting the unknowns of `space` so that some series of log residuals are small."""

    space: Space
    residuals: Callable[[Values], list[Array]]
    """ln(observed / predicted) for each series. Not finite in lanes that are impossible."""
    given: Given = ()

    @property
    def density(self) -> sampling.Density:
        return sampling.posterior(
            self.space, lambda values: log_likelihood(self.residuals(values), self.given)
        )

    def draws(self, rng: np.random.Generator) -> Array:
        return sampling.sample(self.space, self.density, rng)

    def _sigmas(self, points: Array, rng: np.random.Generator) -> list[Array]:
        """Each series' sigma, beyond any error given: the estimate at a point, or a draw at each of many."""
        series, sigmas = self._series(points), []
        for residuals, variance, known in zip_longest(series, variances(series, self.given), self.given):
            count = len(residuals) if len(residuals) >= OWN_SIGMA else sum(map(len, series))
            chance = count / rng.chisquare(count, points.shape[1]) if points.shape[1] > 1 else 1.0
            if known is None:
                sigmas.append(np.sqrt(variance) * np.sqrt(chance))
            else:
                sigmas.append(np.sqrt(further_variance(residuals * np.sqrt(chance), known)))
        return sigmas

    def values(self, points: Array, sigmas: Iterable[str], rng: np.random.Generator) -> Values:
        """The unknowns at these points, with each series' sigma under the name that `sigmas` gives it."""
        return self.space.values(points) | dict(zip(sigmas, self._sigmas(points, rng), strict=True))

    def misfit(self, points: Array) -> Array:
        """The quantity that a fit minimises: minus the log likelihood, plus a penalty for each prior of the
        user's.
        """
        with np.errstate(all="ignore"):
            misfit = (self._penalties(points) ** 2).sum(axis=0) / 2 - log_likelihood(
                self._series(points), self.given
            )
        return np.where(np.isfinite(misfit), misfit, np.inf)

    def best(self, rng: np.random.Generator, *hints: Array) -> Array:
        """The point of least misfit, of shape (unknowns, 1).

        The search starts from the best few points of each set of `hints`, of the whole range and of the
        priors.
        """
        space = self.space
        anywhere = rng.uniform(space.low, space.high, (len(space.free), 1000))
        crowds = (*hints, anywhere, space.draw(rng, 1000))
        points = np.hstack([crowd[:, np.argsort(self.misfit(crowd))[:8]] for crowd in crowds])
        with np.errstate(all="ignore"):
            points = self.descend(points, 25)
            points = self.descend(points[:, np.argsort(self.misfit(points))[:4]], 300)
        return points[:, [self.misfit(points).argmin()]]

    def reaches(self, name: str, value: float, least: float, hints: Array, rng: np.random.Generator) -> bool:
        """Whether an unknown's 95 % profile-likelihood interval reaches `value`, given the best misfit."""
        space = self.space
        if (row := space.row(name)) is None:
            return False
        others = np.delete(np.clip(hints, space.low, space.high), row, axis=0)
        if len(others):
            others = replace(self, space=space.holding(name, value)).best(rng, others)
        point = np.insert(others, row, space.unknowns[name].coordinate(value), axis=0)
        return bool(self.misfit(point)[0] < least + _AS_GOOD)

    def score(self, best: Array) -> tuple[float, int]:
        """The log likelihood at the best point, and the number of parameters with the sigmas, as AICc needs
        them.
        """
        with np.errstate(all="ignore"):
            series = self._series(best)
            return float(log_likelihood(series, self.given)[0]), len(best) + len(series)

    def _series(self, points: Array) -> list[Array]:
        return self.residuals(self.space.values(points))

    def _penalties(self, points: Array) -> Array:
        return self.space.deviations(points)[self.space.informed]

    def descend(self, points: Array, steps: int) -> Array:
        """Improve each of `points` by at most `steps` steps of Levenberg and Marquardt, within the bounds."""
        size, count = points.shape
        low, high, lanes = self.space.low, self.space.high, np.arange(count)
        misfit, damping, idle = self.misfit(points), np.full(count, 1e-2), 0
        for _ in range(steps):
            errors, slopes = self._linearised(points)
            gradient = np.einsum("vul,vl->ul", slopes, errors)
            movable = ~(((points <= low) & (gradient > 0)) | ((points >= high) & (gradient < 0)))
            curvature = np.einsum("vul,vwl->luw", slopes * movable, slopes * movable)
            scale = np.trace(curvature, axis1=1, axis2=2) + 1e-12
            tried = np.clip(_DAMPINGS[:, np.newaxis] * damping, 1e-15, 1e3)
            damped = curvature + (tried * scale)[..., np.newaxis, np.newaxis] * np.eye(size)
            moves = np.linalg.solve(damped, (gradient * movable).T[np.newaxis, ..., np.newaxis])[..., 0]
            trials = np.clip(points.T - moves, low.T, high.T)
            misfits = self.misfit(trials.reshape(-1, size).T).reshape(-1, count)
            pick = misfits.argmin(axis=0)
            better = misfits[pick, lanes] < misfit
            idle = 0 if (misfits[pick, lanes] < misfit - 1e-8).any() else idle + 1
            points = np.where(better, trials[pick, lanes].T, points)
            misfit = np.minimum(misfit, misfits[pick, lanes])
            damping = np.where(better, tried[pick, lanes], damping * 100)
            if idle == 4:
                break
        return points

    def _linearised(self, points: Array) -> tuple[Array, Array]:
        """Weighted residuals (values, lanes) and their slopes (values, unknowns, lanes)."""
        size, count = points.shape
        shifted = points[:, np.newaxis] + (_NUDGE * np.eye(size, size + 1, 1))[..., np.newaxis]
        flat = shifted.reshape(size, -1)
        series = self._series(flat)
        weighted = [
            r / np.tile(np.sqrt(v[..., :count]), size + 1)
            for r, v in zip(series, variances(series, self.given), strict=True)
        ]
        errors = np.vstack([*weighted, self._penalties(flat)]).reshape(-1, size + 1, count)
        slopes = (errors[:, 1:] - errors[:, :1]) / _NUDGE
        return np.nan_to_num(errors[:, 0], posinf=0, neginf=0), np.nan_to_num(slopes, posinf=0, neginf=0)
