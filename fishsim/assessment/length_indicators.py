"""ICES's length-based indicators: a screening of a catch's lengths that needs no fit."""

from typing import NamedTuple

import numpy as np

from fishsim.assessment.lbspr import Growth
from fishsim.spec import Array


class LengthIndicators(NamedTuple):
    """The lengths that describe one year's catch, and then their ratios to reference lengths."""

    lc: float
    """The length at first capture: the least class with half as many fish as the fullest, or more."""
    mean_length: float
    """The mean length of the fish at or above Lc."""
    lc_lmat: float
    """Lc over the length at maturity."""
    l25_lmat: float
    """The length that a quarter of the catch does not exceed, over the length at maturity."""
    lmax5_linf: float
    """The mean length of the longest 5 %, over Linf."""
    pmega: float
    """The share of the catch that is at least 10 % longer than Lopt = 3 Linf / (3 + M/K)."""
    lmean_lopt: float
    """The mean length over Lopt, the length at which a cohort's biomass is greatest."""
    lmean_lfm: float
    """The mean length over its value when F = M: (Linf + 2 M/K × Lc) / (1 + 2 M/K). The f of the rfb rule."""


def length_indicators(lengths: Array, counts: Array, growth: Growth, lc: float | None) -> LengthIndicators:
    """The indicators of one sample. `lengths` ascend, and `lc` replaces the sample's own Lc."""
    shares = counts / counts.sum()
    if lc is None:
        lc = lengths[np.argmax(counts >= counts.max() / 2)]
    selected = lengths >= lc - 1e-9
    mean = np.average(lengths[selected], weights=shares[selected]) if shares[selected].any() else np.nan
    longer = 1 - np.cumsum(shares)
    in_longest = np.clip(0.05 - longer, 0, shares)
    optimal = 3 * growth.linf / (3 + growth.m_over_k)
    at_f_of_m = (growth.linf + 2 * growth.m_over_k * lc) / (1 + 2 * growth.m_over_k)
    return LengthIndicators(
        lc=float(lc),
        mean_length=float(mean),
        lc_lmat=float(lc / growth.l50),
        l25_lmat=float(lengths[np.argmax(longer <= 0.75 + 1e-12)] / growth.l50),
        lmax5_linf=float(np.average(lengths, weights=in_longest) / growth.linf),
        pmega=float(shares[lengths >= 1.1 * optimal].sum()),
        lmean_lopt=float(mean / optimal),
        lmean_lfm=float(mean / at_f_of_m),
    )
