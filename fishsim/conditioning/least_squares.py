"""Maximum likelihood for lognormal errors, from many starts at once.

SciPy's optimisers take one start at a time. Here the starts, their finite differences and their trial steps
are all lanes of one call of the model, which is what makes hundreds of starts cheap.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from fishsim.conditioning import sampling
from fishsim.conditioning.unknowns import Space, Values
from fishsim.spec import Array

OWN_SIGMA = 8
"""A series shorter than this could be fitted exactly, so it takes the sigma of all series together."""

_LEAST_VARIANCE = 1e-8
_AS_GOOD = 1.92  # half the 95 % point of chi-squared with one degree of freedom
_NUDGE = 1e-8
_DAMPINGS = np.array([0.02, 0.3, 10.0])


def variances(series: list[Array]) -> list[Array]:
    """The variance of each series of residuals, shape (values, lanes), in each lane."""
    squares = [(residuals**2).sum(axis=0) for residuals in series]
    pooled = sum(squares) / sum(map(len, series))
    return [
        np.maximum(own / len(residuals) if len(residuals) >= OWN_SIGMA else pooled, _LEAST_VARIANCE)
        for own, residuals in zip(squares, series, strict=True)
    ]


def log_likelihood(series: list[Array]) -> Array:
    return -0.5 * np.sum(
        [
            len(residuals) * np.log(2 * np.pi * variance) + (residuals**2).sum(axis=0) / variance
            for residuals, variance in zip(series, variances(series), strict=True)
        ],
        axis=0,
    )


@dataclass(frozen=True)
class LeastSquares:
    space: Space
    residuals: Callable[[Values], list[Array]]
    """ln(observed / predicted) for each series. Not finite in lanes that are impossible."""

    @property
    def density(self) -> sampling.Density:
        return sampling.posterior(self.space, lambda values: log_likelihood(self.residuals(values)))

    def draws(self, rng: np.random.Generator) -> Array:
        return sampling.sample(self.space, self.density, rng)

    def _sigmas(self, points: Array, rng: np.random.Generator) -> list[Array]:
        """Each series' sigma: the estimate at one point, or a draw to go with each of many."""
        series = self._series(points)
        sigmas = [np.sqrt(variance) for variance in variances(series)]
        if points.shape[1] == 1:
            return sigmas
        counts = [len(r) if len(r) >= OWN_SIGMA else sum(map(len, series)) for r in series]
        return [
            sigma * np.sqrt(n / rng.chisquare(n, len(sigma))) for sigma, n in zip(sigmas, counts, strict=True)
        ]

    def values(self, points: Array, sigmas: Iterable[str], rng: np.random.Generator) -> Values:
        """The unknowns, and each series' sigma under these names."""
        return self.space.values(points) | dict(zip(sigmas, self._sigmas(points, rng), strict=True))

    def misfit(self, points: Array) -> Array:
        """Minus the log likelihood, with the user's priors."""
        with np.errstate(all="ignore"):
            misfit = (self._penalties(points) ** 2).sum(axis=0) / 2 - log_likelihood(self._series(points))
        return np.where(np.isfinite(misfit), misfit, np.inf)

    def best(self, rng: np.random.Generator, *hints: Array) -> Array:
        """The best point, shape (unknowns, 1), from the best of each set of hints and of a wide scatter."""
        space = self.space
        anywhere = rng.uniform(space.low, space.high, (len(space.free), 1000))
        crowds = (*hints, anywhere, space.draw(rng, 1000))
        points = np.hstack([crowd[:, np.argsort(self.misfit(crowd))[:8]] for crowd in crowds])
        with np.errstate(all="ignore"):
            points = self._descend(points, 25)
            points = self._descend(points[:, np.argsort(self.misfit(points))[:4]], 300)
        return points[:, [self.misfit(points).argmin()]]

    def reaches(self, name: str, value: float, least: float, hints: Array, rng: np.random.Generator) -> bool:
        """Whether an unknown's 95 % profile-likelihood interval reaches `value`, given the best misfit."""
        space = self.space
        if (row := space.row(name)) is None:
            return False
        others = np.delete(np.clip(hints, space.low, space.high), row, axis=0)
        if len(others):
            others = LeastSquares(space.holding(name, value), self.residuals).best(rng, others)
        point = np.insert(others, row, space.unknowns[name].coordinate(value), axis=0)
        return bool(self.misfit(point)[0] < least + _AS_GOOD)

    def score(self, best: Array) -> tuple[float, int]:
        """The log likelihood, and the count of parameters with the sigmas."""
        with np.errstate(all="ignore"):
            series = self._series(best)
            return float(log_likelihood(series)[0]), len(best) + len(series)

    def _series(self, points: Array) -> list[Array]:
        return self.residuals(self.space.values(points))

    def _penalties(self, points: Array) -> Array:
        return self.space.deviations(points)[self.space.informed]

    def _descend(self, points: Array, steps: int) -> Array:
        """Levenberg-Marquardt within the bounds."""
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
            r / np.tile(np.sqrt(v[:count]), size + 1) for r, v in zip(series, variances(series), strict=True)
        ]
        errors = np.vstack([*weighted, self._penalties(flat)]).reshape(-1, size + 1, count)
        slopes = (errors[:, 1:] - errors[:, :1]) / _NUDGE
        return np.nan_to_num(errors[:, 0], posinf=0, neginf=0), np.nan_to_num(slopes, posinf=0, neginf=0)
