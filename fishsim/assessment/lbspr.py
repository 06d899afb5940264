"""Length-based spawning potential ratio (LBSPR), in the growth-type-group form of Hordyk et al. (2016).

A stock in a steady state is split into groups g, each with its own asymptotic length Linf_g. Between the
edges E[i] and E[i+1] of a length class, survival depends only on the ratio of mortality to growth:

    z[i]      = M/K × (1 + F/M × s[i]),   where s is a logistic selectivity
    N[i+1, g] = N[i, g] × ((Linf_g − E[i+1]) / (Linf_g − E[i])) ** z[i]

The fish standing in a class number (N[i, g] − N[i+1, g]) / z[i], and the catch is those times s. The spawning
potential ratio (SPR) is the egg output of the standing fish over that of an unfished stock.

The lengths at which s is read are those of the authors' R package, so that our estimates equal its own.
They lie below the middle of a class, so the SPR is too high by an amount that grows with the classes' width.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishsim.spec import Array

_GROUPS = 13
_SPREAD = 2.0  # the groups reach this many standard deviations to either side of Linf
_FLOOR = 1e-6  # added to each class's share, so that a stray fish cannot rule the fit
_Z_95 = 1.959964
MOST_F_OVER_M = 50.0
# The fit works on SL50 / Linf, ln((SL95 − SL50) / Linf) and ln(1 + F/M).
_BOUNDS = np.array([(0.01, 0.999), (math.log(1e-3), 0.0), (0.0, math.log1p(MOST_F_OVER_M))])


@dataclass(frozen=True)
class Growth:
    """What LBSPR must be told of a species."""

    linf: float
    """The mean asymptotic length."""
    m_over_k: float
    """Natural mortality over the von Bertalanffy growth rate."""
    l50: float
    """The length at which half of the fish are mature."""
    l95: float
    """The length at which 95 % are mature."""
    linf_cv: float = 0.1
    """The coefficient of variation of the asymptotic length among fish."""

    @property
    def longest(self) -> float:
        """No fish of the model is longer than this."""
        return self.linf * (1 + _SPREAD * self.linf_cv)


class Fishing(NamedTuple):
    """The lengths at which the gear takes 50 % and 95 % of the fish, and fishing over natural mortality."""

    sl50: float
    sl95: float
    f_over_m: float


def _logistic(length: Array, at_50: float | Array, at_95: float | Array) -> Array:
    from scipy.special import expit  # slow to import, and every fit loads this module

    return expit(math.log(19) * (length - at_50) / (at_95 - at_50))


class _Groups:
    """The growth groups of a stock, with the parts of the equations that fishing does not change."""

    def __init__(self, growth: Growth, edges: Array, count: int) -> None:
        deviations = np.linspace(-_SPREAD, _SPREAD, count)
        self.m_over_k = growth.m_over_k
        self.linf = growth.linf * (1 + growth.linf_cv * deviations)
        self.recruits = np.exp(-0.5 * deviations**2)
        to_grow = np.maximum(self.linf - edges[:, None], 1e-300)
        self.log_growth_left = np.log(to_grow / to_grow[0])

    def standing(self, f_over_m: Array) -> Array:
        """The fish in each class (rows) and group (columns), given F/M in each class."""
        z = self.m_over_k * (1 + f_over_m[:, None])
        surviving = np.exp(np.cumsum(z * np.diff(self.log_growth_left, axis=0), axis=0))
        at_edges = np.vstack([np.ones_like(self.linf), surviving]) * self.recruits
        return -np.diff(at_edges, axis=0) / z


class LengthModel:
    """The steady state of a stock on length classes of one width, from near 0 to beyond its longest fish."""

    def __init__(self, growth: Growth, edges: Array) -> None:
        self.growth, self.edges = growth, edges
        self.midpoints = (edges[1:] + edges[:-1]) / 2
        self._width = float(edges[1] - edges[0])
        self._caught = _Groups(growth, edges, _GROUPS)
        # Egg output rises steeply with length, so it needs at least one group to a class.
        span = 2 * _SPREAD * growth.linf_cv * growth.linf
        self._spawning = _Groups(growth, edges, max(_GROUPS, math.ceil((span + 1) / self._width)))
        size = self._spawning.linf / growth.linf
        lengths = self.midpoints[:, None]
        self._eggs = _logistic(lengths, growth.l50 * size, growth.l95 * size) * lengths**3
        self._unfished_eggs = self._egg_output(np.zeros_like(self.midpoints))

    def _egg_output(self, f_over_m: Array) -> float:
        return float((self._spawning.standing(f_over_m) * self._eggs).sum())

    def catch_shares(self, fishing: Fishing) -> Array:
        """The share of the catch, by number, in each length class."""
        pressure = fishing.f_over_m * _logistic(self.edges[:-1], fishing.sl50, fishing.sl95)
        standing = self._caught.standing(pressure).sum(axis=1)
        caught = standing * _logistic(self.midpoints, fishing.sl50, fishing.sl95)
        return caught / max(caught.sum(), 1e-300)

    def spr(self, fishing: Fishing) -> float:
        """Egg output per recruit under this fishing, as a share of that without fishing."""
        selected = _logistic(self.edges[:-1] - self._width / 2, fishing.sl50, fishing.sl95)
        return self._egg_output(fishing.f_over_m * selected) / self._unfished_eggs

    def fishing(self, unknowns: Array) -> Fishing:
        """The fishing that a point on the fit's own scales stands for."""
        sl50 = unknowns[0] * self.growth.linf
        return Fishing(sl50, sl50 + math.exp(unknowns[1]) * self.growth.linf, math.expm1(unknowns[2]))


class Interval(NamedTuple):
    """An estimate and the ends of its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class SampleFit:
    """What one sample of lengths gives. Its intervals take the growth and the steady state as true."""

    sl50: Interval
    sl95: Interval
    f_over_m: Interval
    spr: Interval
    shares: Array
    """The fitted share of the catch in each class."""
    misfit: float
    """The greatest gap between the cumulative shares of the sample and of the fit."""


def fit_sample(model: LengthModel, counts: Array, are_counts: bool) -> SampleFit:
    """Estimate selectivity and F/M from the fish in each class, by multinomial maximum likelihood.

    `are_counts` says that the numbers are of fish, and so bound the precision. Percentages do not.
    """
    observed = counts / counts.sum()
    best = _most_likely(model, observed)
    shares = model.catch_shares(model.fishing(best))
    size = _effective_size(observed, shares)
    covariance = _covariance(model, best, min(size, counts.sum()) if are_counts else size)

    def transformed(unknowns: Array) -> Array:
        """The four estimates, on scales where their errors are near to normal."""
        fishing = model.fishing(unknowns)
        spr = max(model.spr(fishing), 1e-12)
        return np.array([math.log(fishing.sl50), math.log(fishing.sl95), unknowns[2], math.log(spr)])

    slopes = _slopes(transformed, best)
    errors = np.sqrt(np.einsum("ij,jk,ik->i", slopes, covariance, slopes))
    spread = np.outer(np.minimum(_Z_95 * errors, 10), [0, -1, 1])
    sl50, sl95, z_over_m, spr = np.exp(transformed(best)[:, None] + spread)
    return SampleFit(
        sl50=Interval(*sl50.tolist()),
        sl95=Interval(*sl95.tolist()),
        f_over_m=Interval(*np.maximum(z_over_m - 1, 0).tolist()),
        spr=Interval(*np.minimum(spr, 1).tolist()),
        shares=shares,
        misfit=float(np.abs(np.cumsum(observed - shares)).max()),
    )


def _most_likely(model: LengthModel, observed: Array) -> Array:
    """The best of several searches, since a knife-edge selectivity is often a second, poorer optimum."""
    from scipy.optimize import minimize  # slow to import, and every fit loads this module
    from scipy.special import xlogy

    def divergence(unknowns: Array) -> float:
        shares = model.catch_shares(model.fishing(unknowns))
        # The Beta(5, 0.01) density keeps SL50 away from Linf, where it is confounded with F/M.
        penalty = 0.010210 * unknowns[0] ** 4 * (1 - unknowns[0]) ** -0.99
        return float(xlogy(observed, (observed + _FLOOR) / (shares + _FLOOR)).sum() * (1 + penalty))

    mode = min(model.midpoints[observed.argmax()] / model.growth.linf, 0.9)
    starts = [(mode, 0.2, 2.0), (0.85 * mode, 0.1, 0.5), (0.9 * mode, 0.04, 3.0)]
    searches = [
        minimize(
            divergence,
            [sl50, math.log(rise), math.log1p(f_over_m)],
            method="L-BFGS-B",
            bounds=_BOUNDS,
            options={"ftol": 1e-13, "gtol": 1e-8},
        )
        for sl50, rise, f_over_m in starts
    ]
    return min(searches, key=lambda search: search.fun).x


def _effective_size(observed: Array, shares: Array) -> float:
    """The size of a random sample that would stray from the fit as far as this one does.

    Fish of one haul are alike, and counts are often raised to the whole catch, so their sum overstates what
    they tell. This is the quasi-likelihood estimate from Pearson's statistic (McCullagh and Nelder 1989),
    with the classes pooled until each holds a twentieth of the catch.
    """
    ends = np.searchsorted(np.cumsum(shares), np.linspace(0.025, 0.925, 19)) + 1
    starts = np.unique([0, *ends[ends < len(shares)]])
    seen, expected = np.add.reduceat(observed, starts), np.add.reduceat(shares, starts)
    pearson = ((seen - expected) ** 2 / (expected + _FLOOR)).sum()
    return max(len(starts) - 4, 1) / max(pearson, 1e-9)


def _covariance(model: LengthModel, best: Array, size: float) -> Array:
    """The inverse of the multinomial information. The bounds stand in where the sample says nothing."""
    shares = model.catch_shares(model.fishing(best))
    slopes = _slopes(lambda unknowns: model.catch_shares(model.fishing(unknowns)), best)
    information = size * slopes.T @ (slopes / (shares[:, None] + _FLOOR))
    return np.asarray(np.linalg.inv(information + np.diag(12 / np.ptp(_BOUNDS, axis=1) ** 2)), dtype=float)


def _slopes(function: Callable[[Array], Array], point: Array, step: float = 1e-5) -> Array:
    """The Jacobian by central differences."""
    moves = step * np.eye(len(point))
    changes = [function(point + move) - function(point - move) for move in moves]
    return np.array(changes, dtype=float).T / (2 * step)
