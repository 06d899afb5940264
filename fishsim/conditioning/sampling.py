"""Draws from a posterior by sequential Monte Carlo (Del Moral, Doucet and Jasra 2006).

A crowd of points is led from the prior to the posterior in small steps. It needs no starting values, and
follows the long curved ridges that production models have.
"""

from collections.abc import Callable

import numpy as np

from fishsim.conditioning.unknowns import Space, Values
from fishsim.errors import FishsimError
from fishsim.spec import Array

DRAWS = 1000
_MOST_STEPS = 60
_CLUSTERS = 6
_TAILS = 7  # degrees of freedom of the proposals

Density = Callable[[Array], Array]
"""The logarithm of an unnormalised density at each point; -inf where it is impossible."""


def posterior(space: Space, log_likelihood: Callable[[Values], Array]) -> Density:
    def density(points: Array) -> Array:
        with np.errstate(all="ignore"):
            value = space.log_prior(points) + log_likelihood(space.values(points))
        return np.where(np.isfinite(value), value, -np.inf)

    return density


def sample(space: Space, target: Density, rng: np.random.Generator) -> Array:
    return carry(space.draw(rng, 4 * DRAWS), space.log_prior, target, rng)


def carry(
    points: Array, source: Density, target: Density, rng: np.random.Generator, thorough: bool = True
) -> Array:
    """Turn draws from `source` into `DRAWS` draws from `target`, through source^(1-heat) × target^heat.

    Unless `thorough`, the last step leaves more copies among the draws, which does for a median.
    """
    logs = np.stack([source(points), target(points)])
    possible = np.isfinite(logs).all(axis=0)
    if possible.sum() <= 2 * len(points):
        raise FishsimError(
            "No parameter values let the model reproduce the data, as when the catches exceed the stock. "
            "Check the units of the data, and of any --fix or --prior."
        )
    points, logs, heat = points[:, possible], logs[:, possible], 0.0
    for step in range(1, _MOST_STEPS + 1):
        gain = logs[1] - logs[0]
        rise = 1 - heat if step == _MOST_STEPS else _next_rise(gain, 1 - heat)
        heat = 1.0 if rise == 1 - heat else heat + rise
        chosen = _resample(np.exp(rise * (gain - gain.max())), rng)
        wanted = 3.0 if heat == 1 and thorough else 1.0
        points, logs = _scatter(points[:, chosen], logs[:, chosen], source, target, heat, wanted, rng)
        if heat == 1:
            break
    return points


def pooled(points: Array, target: Density, rng: np.random.Generator, sweeps: int) -> Array:
    """Make `sweeps` times as many draws from `target`, by moving `points` on and keeping each sweep's
    positions.
    """
    logs, pool = np.tile(target(points), (2, 1)), []
    for _ in range(sweeps):
        points, logs = _scatter(points, logs, target, target, 1.0, 1.0, rng)
        pool.append(points)
    return np.hstack(pool)


def around(peak: Array, target: Density, rng: np.random.Generator) -> Array:
    """Draws that spread out from a peak so narrow that no path from the prior finds it."""
    points = peak + 1e-9 * rng.standard_normal((len(peak), DRAWS))
    points = np.where(np.isfinite(target(points)), points, peak)
    logs = target(points)
    for _ in range(400):
        proposed = _evolved(points, 1.0, rng)
        new = target(proposed)
        accepted = -rng.exponential(size=DRAWS) < new - logs
        points, logs = np.where(accepted, proposed, points), np.where(accepted, new, logs)
    return _scatter(points, np.tile(logs, (2, 1)), target, target, 1.0, 3.0, rng)[0]


def _evolved(points: Array, reach: float, rng: np.random.Generator) -> Array:
    """Each point moved along the line between two others (ter Braak 2006), by up to e^reach of its length."""
    stride = np.exp(rng.uniform(-3, reach, DRAWS))
    return points + stride * (points[:, rng.permutation(DRAWS)] - points[:, rng.permutation(DRAWS)])


def _next_rise(gain: Array, room: float) -> float:
    """The greatest rise in heat that leaves an effective half of the points."""
    rises = room * np.geomspace(1, 1e-9, 60)
    weights = np.exp(rises[:, np.newaxis] * (gain - gain.max()))
    enough = weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1) >= min(len(gain), DRAWS) / 2
    return float(rises[enough.argmax() if enough.any() else -1])


def _resample(weights: Array, rng: np.random.Generator) -> Array:
    edges = np.cumsum(weights)
    return rng.permutation(np.searchsorted(edges, (rng.random() + np.arange(DRAWS)) / DRAWS * edges[-1]))


def _scatter(
    points: Array,
    logs: Array,
    source: Density,
    target: Density,
    heat: float,
    wanted: float,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Make Metropolis moves until the copies left by resampling have parted, by `wanted` jumps each on
    average.
    """
    mixture = _Mixture(points, rng)
    mix = np.array([1 - heat, heat])
    jumps = 0.0
    for turn in range(int(12 * wanted)):
        if turn % 3 < 2:
            proposed = mixture.draw(rng)
            odds = mixture.log_density(points) - mixture.log_density(proposed)
        else:  # reaches what the mixture covers badly
            proposed, odds = _evolved(points, 0.0, rng), np.zeros(DRAWS)
        new = np.stack([source(proposed) if heat < 1 else logs[0], target(proposed)])
        accepted = -rng.exponential(size=DRAWS) < odds + mix @ (new - logs)
        points, logs = np.where(accepted, proposed, points), np.where(accepted, new, logs)
        jumps += accepted.mean() * (turn % 3 < 2)
        if jumps >= wanted and turn >= 2:
            break
    return points, logs


def _clusters(rows: Array, count: int) -> np.ndarray:
    """The cluster of each row, after ten rounds of k-means (Lloyd 1982) that start from the first rows."""
    centres = rows[:count]
    for _ in range(10):
        labels = ((centres**2).sum(axis=1) - 2 * rows @ centres.T).argmin(axis=1)
        members = (labels == np.arange(count)[:, np.newaxis]).astype(float)
        sizes = members.sum(axis=1, keepdims=True)
        centres = np.where(sizes > 0, members @ rows / np.maximum(sizes, 1), centres)
    return labels


class _Mixture:
    """Student distributions laid over clusters of the points: a proposal that bends with the ridge."""

    def __init__(self, points: Array, rng: np.random.Generator) -> None:
        size = len(points)
        whole = np.atleast_2d(np.cov(points)) + 1e-22 * np.eye(size)
        standard = (points - points.mean(axis=1, keepdims=True)).T / np.sqrt(np.diag(whole))
        count = min(_CLUSTERS, max(1, DRAWS // (25 * size)))
        labels = _clusters(standard, count)
        groups = [points[:, labels == label] for label in range(count)]
        groups = [points, *(group for group in groups if group.shape[1] > 4 * size)]
        counts = np.array([DRAWS / 8, *(group.shape[1] for group in groups[1:])])
        self.weights = counts / counts.sum()
        self.centres = np.stack([group.mean(axis=1, keepdims=True) for group in groups])
        spreads = np.stack([np.atleast_2d(np.cov(group)) + 1e-4 * whole for group in groups])
        self.roots = np.linalg.cholesky(spreads + 1e-12 * np.diag(np.diag(whole)))
        self.inverses = np.linalg.inv(self.roots)
        self.heights = np.log(self.weights) - np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)

    def draw(self, rng: np.random.Generator) -> Array:
        parts = rng.choice(len(self.weights), DRAWS, p=self.weights)
        noise = rng.standard_normal((self.roots.shape[1], DRAWS)) / np.sqrt(
            rng.chisquare(_TAILS, DRAWS) / _TAILS
        )
        return (self.centres + self.roots @ noise)[parts, :, np.arange(DRAWS)].T

    def log_density(self, points: Array) -> Array:
        distances = ((self.inverses @ (points - self.centres)) ** 2).sum(axis=1)
        logs = self.heights[:, np.newaxis] - (_TAILS + len(points)) / 2 * np.log1p(distances / _TAILS)
        top = logs.max(axis=0)
        return top + np.log(np.exp(logs - top).sum(axis=0))
