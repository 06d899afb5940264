"""The scenario's [[environment]] tables: changes in the true stock that the manager is not told of."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from fishsim.kinds import among, by_kind
from fishsim.spec import Array, Dated, Fraction, NonNegative, Year


class Change(Dated):
    pass


class Shift(Change):
    """A parameter takes a new value from one season on."""

    kind: str = "step"
    parameter: str
    """The model parameter that changes."""
    year: Year
    """The first season whose growth is changed."""
    value: float | None = None
    """The new value."""
    factor: NonNegative | None = None
    """The new value as a multiple of the old."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.value is None) == (self.factor is None):
            raise ValueError("give either value or factor")
        return self

    def progress(self, year: int) -> float:
        """How much of the change has happened by `year`, from 0 to 1."""
        return float(year >= self.year)

    def apply(self, old: Array, year: int) -> Array:
        """The parameter's value in `year`, given its `old` value."""
        done = self.progress(year)
        new = old * self.factor if self.factor is not None else self.value or 0.0
        return (1 - done) * old + done * new


class Trend(Shift):
    """A parameter moves in a straight line to a new value, and stays there."""

    kind: str = "trend"
    year: Year
    """The last season with the old value."""
    until: Year
    """The first season with the new value."""

    @model_validator(mode="after")
    def _forward(self) -> Self:
        if self.until <= self.year:
            raise ValueError(f"until ({self.until}) must come after year ({self.year})")
        return self

    def progress(self, year: int) -> float:
        return min(max((year - self.year) / (self.until - self.year), 0.0), 1.0)


class BadYear(Change):
    """Recruitment (biomass, where the model has no recruits) is cut, in given seasons or at random."""

    kind: str = "bad-year"
    factor: Annotated[float, Field(ge=0, le=100)]
    """The factor by which a bad year multiplies recruitment."""
    year: Year | None = None
    """The first bad season."""
    years: Annotated[int, Field(ge=1)] | None = None
    """How many bad seasons there are from `year`; one if not given."""
    chance: Fraction | None = None
    """The probability that any one season is bad."""

    @model_validator(mode="after")
    def _dated_or_random(self) -> Self:
        if (self.year is None) == (self.chance is None) or (self.year is None and self.years is not None):
            raise ValueError("a bad year takes either year (and years) or chance")
        return self


AnyChange = Annotated[
    SerializeAsAny[Change], BeforeValidator(by_kind(Change, among(step=Shift, trend=Trend, bad_year=BadYear)))
]
