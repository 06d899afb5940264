"""The table `[history.simulated]`: a course of fishing pressure that leads to the opening stock."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from fishsim.spec import Array, Rate, Spec, Year

# Messages leave these two tags out of the key that they name.
_Pressure = Annotated[
    Annotated[Rate, Tag("[number]")]
    | Annotated[list[Rate], Field(min_length=2, max_length=2), Tag("[table]")],
    Discriminator(lambda value: "[table]" if isinstance(value, list) else "[number]"),
]


class SimulatedPast(Spec):
    """A history of fishing, in place of `[initial]`. Each replicate lives through it with its own noise."""

    years: Annotated[list[Year], Field(min_length=1, max_length=1000)]
    """In rising order. The stock is unfished as the first of them opens."""
    f: list[_Pressure]
    """The pressure in each of those years, or `[low, high]` for a uniform draw. Straight lines join them."""
    relative_to: Literal["absolute", "fmsy"] = "absolute"
    """Whether `f` is the pressure itself or a multiple of FMSY."""
    data_from: Year | None = None
    """The first year of the manager's data; by default the first of `years`."""

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        if len(self.f) != len(self.years):
            raise ValueError(f"f has {len(self.f)} entries for {len(self.years)} years")
        if any(after <= before for before, after in pairwise(self.years)):
            raise ValueError("years must rise, with none repeated")
        for low, high in self.ranges:
            if low > high:
                raise ValueError(f"f: found [{low:g}, {high:g}]; give the lower end first")
        if self.observed_from < self.years[0]:
            raise ValueError(f"data_from is {self.data_from}, but the past begins in {self.years[0]}")
        return self

    @property
    def observed_from(self) -> int:
        return self.years[0] if self.data_from is None else self.data_from

    @property
    def ranges(self) -> Array:
        """The lowest and highest pressure in each of `years`, shape (years, 2)."""
        return np.array([np.broadcast_to(each, 2) for each in self.f])

    @property
    def drawn(self) -> bool:
        return bool(np.ptp(self.ranges, axis=1).any())

    @property
    def central(self) -> Self:
        """The same past with the middle of each range."""
        return self.model_copy(update={"f": self.ranges.mean(axis=1).tolist()})

    def course(self, until: int, uniform: Array) -> Array:
        """The value of `f` in every year before `until`, shape (seasons, lanes).

        `uniform` has the shape (years, lanes), and says where in each range a lane lies.
        """
        low, high = self.ranges.T[..., np.newaxis]
        given = low + (high - low) * uniform
        places = np.interp(range(self.years[0], until), self.years, range(len(self.years)))
        before, onward = places.astype(int), places[:, np.newaxis] % 1
        return given[before] * (1 - onward) + given[np.minimum(before + 1, len(given) - 1)] * onward
