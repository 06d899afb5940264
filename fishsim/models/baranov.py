"""Baranov's catch equation, in which fishing and natural death compete all season, and its inverse."""

import numpy as np

from fishsim.models.kernel import exp, inline, kernel, log1p
from fishsim.spec import Array

_HIGHEST_F = 36.0  # beyond this the fraction 1 - exp(-F) cannot be told from 1
_CHUNK = 64  # lanes solved side by side, so that the loops vectorise


@inline
def mean_survival(z: float) -> float:
    """(1 - exp(-z)) / z: the share alive, averaged over a season of total mortality z. Holds near zero."""
    series = 1 - z / 2 * (
        1 - z * (1 / 3) * (1 - z / 4 * (1 - z * 0.2 * (1 - z * (1 / 6) * (1 - z * (1 / 7)))))
    )
    return series if z < 0.03 else (1 - exp(-z)) / z


@inline
def death_share(z: float) -> float:
    """1 - exp(-z). Holds near zero."""
    return z * mean_survival(z) if z < 0.03 else 1 - exp(-z)


@inline
def _rate(fraction: float) -> float:
    return -log1p(-min(fraction, 1 - 1e-16))


@kernel
def spread_fraction(u: Array, pattern: Array, out: Array) -> None:
    """The fraction that each class loses to F × `pattern`, where u = 1 - exp(-F)."""
    f = np.empty(len(u))
    for i in range(len(u)):
        f[i] = _rate(u[i])
    for row in range(len(pattern)):
        selected, lost = pattern[row], out[row]
        for i in range(len(u)):
            lost[i] = death_share(f[i] * selected)


@kernel
def land(opening: Array, landable: Array, fractions: Array, natural: Array, out: Array) -> None:
    """The weight landed from each class. `landable` is that per unit of the class that is caught."""
    for row in range(len(out)):
        share, stock, lost, dying, landed = (
            landable[row],
            opening[row],
            fractions[row],
            natural[row],
            out[row],
        )
        for i in range(len(landed)):
            landed[i] = _rate(lost[i])
        for i in range(len(landed)):
            landed[i] *= share * stock[i] * mean_survival(landed[i] + dying[i])


@kernel
def solve_fraction(
    opening: Array, landable: Array, pattern: Array, natural: Array, quota: Array, out: Array
) -> None:
    """1 - exp(-F) for the F at which classes fished at F × `pattern` land `quota`; 1 where none does.

    Landings are concave in F, so Newton's method climbs from zero to the root and never overshoots.
    """
    work, open_lanes = np.empty((3, _CHUNK)), np.empty(_CHUNK, np.bool_)
    f, landed, slope = work[0], work[1], work[2]
    for first in range(0, len(out), _CHUNK):
        lanes = slice(first, first + _CHUNK)
        wanted = quota[lanes]
        count, running = len(wanted), True
        for i in range(count):
            f[i], open_lanes[i] = 0.0, wanted[i] > 0
        while running:
            for i in range(count):
                landed[i] = slope[i] = 0.0
            for row in range(len(pattern)):
                selected, weight, dying = pattern[row], opening[row][lanes], natural[row][lanes]
                kept = selected * landable[row]
                for i in range(count):
                    fishing = f[i] * selected
                    z = fishing + dying[i]
                    alive = mean_survival(z)
                    marginal = (dying[i] * alive + fishing * exp(-z)) / z if z > 0 else 1.0
                    landed[i] += weight[i] * kept * alive
                    slope[i] += weight[i] * kept * marginal
            running = False
            for i in range(count):
                if open_lanes[i]:
                    step = (wanted[i] - f[i] * landed[i]) / slope[i]
                    f[i] = f[i] + step if f[i] + step < _HIGHEST_F else _HIGHEST_F
                    open_lanes[i] = step > 1e-8 * f[i] and f[i] < _HIGHEST_F
                    running |= open_lanes[i]
        for i in range(count):
            out[first + i] = death_share(f[i]) if f[i] < _HIGHEST_F else 1.0
