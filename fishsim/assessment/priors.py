"""The priors of a surplus-production model, for a user's fit and for refits alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Prior = tuple[float, float]
"""A median, and the standard deviation of the logarithm. With 0 for that, the quantity is fixed."""

OPENING, PROCESS, AUTOCORRELATION, SIGMA, SHAPE = (
    (0.7, 0.7),
    (0.12, 0.5),
    (0.6, 0.35),
    (0.15, 1.0),
    (0.5, 0.6),
)


def usual_r(shape: float) -> Prior:
    """Every curve gets the same prior on FMSY = r / (1 + p)."""
    return 0.15 * abs(1 + shape), 0.8


def usual_capacity(largest_catch: Any) -> tuple[Any, float]:
    return 8 * largest_catch, 1.0


@dataclass(frozen=True)
class Priors:
    """Weak by default: enough to determine a fit where the data do not."""

    shape: Prior = (1.0, 0.0)
    """Of p, with the spread of ln(1 + p). Schaefer's is 1 and Fox's 0."""
    r: Prior | None = None
    """By default `usual_r`."""
    capacity: Prior | None = None
    """By default `usual_capacity`."""
    opening: Prior = OPENING
    """Of the first year's biomass, as a share of K."""
    process: Prior = PROCESS
    autocorrelation: Prior = AUTOCORRELATION
    """With the spread of the value itself."""
    sigma: Mapping[int, Prior] = field(default_factory=dict)
    """Of an index's observation error, by its number; by default SIGMA."""
    catchability: Mapping[int, Prior] = field(default_factory=dict)
    """Of an index's q, by its number; by default next to flat."""
    depletion: tuple[int, Prior] | None = None
    """A year's row, and what is believed of the biomass that opens it, as a share of K."""
