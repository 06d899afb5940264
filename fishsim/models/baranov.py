"""Baranov's catch equation, in which fishing and natural death compete all season, and its inverse."""

import math

from fishsim.models.kernel import exp, inline, kernel
from fishsim.spec import Array

HIGHEST_F = 36.0
"""Beyond this the fraction 1 - exp(-F) cannot be told from 1."""


@inline
def mean_survival(z: float) -> float:
    """(1 - exp(-z)) / z: the share alive, averaged over a season of total mortality z. Holds near zero."""
    series = 1 - z / 2 * (
        1 - z * (1 / 3) * (1 - z / 4 * (1 - z * 0.2 * (1 - z * (1 / 6) * (1 - z * (1 / 7)))))
    )
    return series if z < 0.03 else (1 - exp(-z)) / z


@kernel
def caught_share(fishing: Array, natural: Array, out: Array) -> None:
    """The share of each class that is caught. All three are flat arrays."""
    for i in range(len(out)):
        out[i] = fishing[i] * mean_survival(fishing[i] + natural[i])


@kernel
def solve_fraction(landable: Array, pattern: Array, natural: Array, quota: Array, out: Array) -> None:
    """1 - exp(-F) for the F at which classes fished at F × `pattern` land `quota`; 1 where none does.

    Landings are concave in F, so Newton's method climbs from zero to the root and never overshoots.
    """
    for i in range(len(out)):
        f = 0.0
        while quota[i] > 0 and f < HIGHEST_F:
            landed = slope = 0.0
            for row in range(len(pattern)):
                fishing = f * pattern[row]
                z = fishing + natural[row, i]
                alive, exposed = mean_survival(z), landable[row, i] * pattern[row]
                landed += exposed * alive
                slope += exposed * ((natural[row, i] * alive + fishing * exp(-z)) / z if z > 0 else 1.0)
            step = (quota[i] - f * landed) / slope
            f += step
            if not step > 1e-9 * f:
                break
        out[i] = -math.expm1(-f) if f < HIGHEST_F else 1.0
