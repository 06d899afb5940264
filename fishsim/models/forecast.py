"""The scenario's [forecast] table: what a manager assumes from the last data to the advice year."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fishsim.spec import NonNegative, Positive, Rate, Spec, Year

Years = Annotated[int, Field(ge=1, le=100)]


class KnownYear(Spec):
    """A year whose biology or selectivity is known, in an age-structured stock and in its forecast alike."""

    year: Year
    """The opening year or a later one."""
    at_age: dict[str, list[NonNegative]]
    """That year's value of any key by age of `[model.past]`. A fleet's own is written `"FLEET.KEY"`."""


class Forecast(Spec):
    """With this table, even empty, rules read the manager's forecast of the stock in the advice year."""

    intermediate_f: Rate | None = None
    """Fishing pressure in past seasons whose catch the history lacks."""
    intermediate_catch: NonNegative | None = None
    """The catch in those seasons instead. With neither, the last catch goes on."""
    recruits: Positive | None = None
    """Recruits in an age-structured forecast; by default the history's geometric mean, or else the curve."""
    opening_recruits: bool = False
    """Whether they also replace the recruits of `initial.numbers`."""
    following_f: Rate | None = None
    """F in the year after the advice year, for a catch option's last SSB; by default the option's own."""
    selectivity_years: Years | None = None
    """How many last years of selectivity are averaged."""
    weight_years: Years | None = None
    """How many last years of weights are averaged."""
    known: list[KnownYear] = Field(default_factory=list)
    """Years with their own values in place of those means."""

    @model_validator(mode="after")
    def _one_assumption(self) -> Self:
        if self.intermediate_f is not None and self.intermediate_catch is not None:
            raise ValueError("give either intermediate_f or intermediate_catch")
        if len({each.year for each in self.known}) < len(self.known):
            raise ValueError("known: a year is given twice")
        return self
