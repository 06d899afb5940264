"""Events that happen beside the standing rule: extra removals and moratoria."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from fishsim.kinds import among, by_kind
from fishsim.policies.observation import Observation, Yardstick
from fishsim.spec import AmountByClass, Dated, FractionByClass, NonNegative, Year


class Event(Dated):
    pass


class Removal(Event):
    """A one-off removal after the regular catch. It counts as catch, and is taken exactly."""

    kind: str = "removal"
    year: Year
    """The season of the removal."""
    fraction: FractionByClass | None = None
    """The share removed of what the regular catch leaves."""
    amount: AmountByClass | None = None
    """The amount removed."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.fraction is None) == (self.amount is None):
            raise ValueError("a removal takes either fraction or amount")
        return self


class Moratorium(Event):
    """No regular catch: from a given year, or whenever the surveyed spawning stock is low."""

    kind: str = "moratorium"
    year: Year | None = None
    """The first closed season."""
    years: Annotated[int, Field(ge=1)] | None = None
    """How many seasons stay closed from `year`; one if not given."""
    below: NonNegative | None = None
    """Close when the surveyed spawning stock is below this level."""
    reopen: NonNegative | None = None
    """Reopen when it is back at this level; `below` if not given."""
    relative_to: Yardstick | None = None
    """What the two levels are shares of; absolute if not given."""

    @model_validator(mode="after")
    def _dated_or_triggered(self) -> Self:
        dated = [self.year, self.years]
        triggered = [self.below, self.reopen, self.relative_to]
        used, unused = (dated, triggered) if self.below is None else (triggered, dated)
        if used[0] is None or any(value is not None for value in unused):
            raise ValueError("a moratorium takes either year (and years), or below (and reopen, relative_to)")
        if self.below is not None and self.reopen is not None and self.reopen < self.below:
            raise ValueError(f"reopen ({self.reopen:g}) must be at least below ({self.below:g})")
        return self

    def closes(self, seen: Observation, was_closed: NDArray[np.bool_] | bool) -> NDArray[np.bool_] | bool:
        """Whether the fishery is closed this season in each lane, given where it was closed in the last."""
        if self.year is not None:
            return seen.year in self.seasons
        below = self.below or 0.0
        return seen.status(self.relative_to or "absolute") < np.where(was_closed, self.reopen or below, below)


AnyEvent = Annotated[
    SerializeAsAny[Event], BeforeValidator(by_kind(Event, among(removal=Removal, moratorium=Moratorium)))
]
