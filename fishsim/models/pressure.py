"""The two scales on which fishing pressure is quoted.

Inside the program, pressure is always the harvest fraction u. Users of biomass models quote u itself, and
users of age-structured models quote the instantaneous fishing mortality F = -ln(1 - u). The scale also
decides what a harvest rule means by "half the pressure".
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishsim.spec import Array


@dataclass(frozen=True, eq=False)
class PressureScale:
    """Converts between the harvest fraction and the pressure that users read and type."""

    unit: Literal["percent", "f"]
    """The unit in which screens and figures show the pressure."""
    shown_per_rate: float
    """The factor from a rate to that unit."""
    policy_keys: tuple[str, ...]
    """The keys by which a policy may set the pressure."""
    rate: Callable[[Array], Array]
    """Gives the pressure on this scale for a harvest fraction."""
    fraction: Callable[[Array | float], Array]
    """Gives the harvest fraction for a pressure on this scale."""
    scaled: Callable[[Array | float, Array | float], Array]
    """Gives the harvest fraction whose pressure is a factor times that of another fraction."""


HARVEST_FRACTION = PressureScale(
    unit="percent",
    shown_per_rate=100,
    policy_keys=("u",),
    rate=lambda u: u,
    fraction=lambda rate: np.asarray(np.minimum(rate, 1.0)),
    scaled=lambda u, factor: np.asarray(np.minimum(u * factor, 1.0)),
)

FISHING_MORTALITY = PressureScale(
    unit="f",
    shown_per_rate=1,
    policy_keys=("u", "f"),
    rate=lambda u: -np.log1p(-np.minimum(u, 1 - 1e-16)),
    fraction=lambda f: np.asarray(-np.expm1(-f)),
    scaled=lambda u, factor: np.asarray(1 - np.power(1 - u, factor)),
)
