"""The base class of the two models whose stock is juveniles and adults."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from fishsim.models.base import Model
from fishsim.models.kernel import inline
from fishsim.spec import Array

Equations = Callable[[float, float, tuple[Array, ...], Any], tuple[float, float]]
"""An inlined function from a lane's juveniles and adults after the catch, the parameters and the lane's
number, to its next juveniles and adults without noise. It must take each parameter as `p[0][i]`: unpacking
the tuple would stop the loop from being vectorised.
"""

_TILE = 128  # lanes whose stocks and parameters fit in the fastest cache


@inline
def one_season(
    equations: Equations, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int
) -> None:
    """Put the next opening stock of lane i in `out`, with process noise on the juveniles."""
    born, out[1, i] = equations(left[0, i], left[1, i], p, i)
    out[0, i] = born * shock


@inline
def many_seasons(equations: Equations, orbit: Array, kept: Array, p: tuple[Array, ...], seasons: int) -> None:
    """The work of `Leaps.leap`, done a few lanes at a time."""
    lanes, kept_x, kept_y = orbit.shape[2], kept[0], kept[1]
    for first in range(0, lanes, _TILE):
        # An unsigned index needs no test for being negative, which would stop the loop from being vectorised.
        start, stop = np.uint64(first), np.uint64(min(first + _TILE, lanes))
        for row in range(1, len(orbit)):
            x, y = orbit[row, 0], orbit[row, 1]
            for i in range(start, stop):
                x[i], y[i] = orbit[row - 1, 0, i], orbit[row - 1, 1, i]
            for _ in range(seasons):
                for i in range(start, stop):
                    x[i], y[i] = equations(x[i] * kept_x[i], y[i] * kept_y[i], p, i)


class TwoClassModel(Model):
    """A model of juveniles and adults, whose keys are either all in scaled units or all in real ones."""

    scaled_names: ClassVar[tuple[str, ...]]
    real_names: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _one_set_of_units(self) -> Self:
        given = [name for name in self.scaled_names + self.real_names if getattr(self, name) is not None]
        if tuple(given) not in (self.scaled_names, self.real_names):
            raise ValueError(
                f"give either {', '.join(self.scaled_names)} (scaled units) or "
                f"{', '.join(self.real_names)} (real units); found {', '.join(given) or 'none of them'}"
            )
        return self

    @property
    def scaled(self) -> bool:
        return getattr(self, self.scaled_names[0]) is not None

    @property
    def classes(self) -> tuple[str, ...]:
        return ("juveniles", "adults")
