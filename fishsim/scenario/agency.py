"""The `[agency]` table of a scenario: whose rule and reference points the advice rests on."""

from typing import Literal

from pydantic import Field

from fishsim.spec import Name, NonNegative, Positive, Rate, Spec

Point = Literal["Blim", "Btrigger", "FMSY"]


class Agency(Spec):
    """The rule and figures of the agency that advises on the stock. `fishsim import` writes this table."""

    rule: Name | None = None
    """The name of the policy whose catch is the advice, even if it misses a standard."""
    overfishing_f: Rate | None = None
    """The pressure whose catch is the overfishing limit."""
    forecast_catch: NonNegative | None = None
    """The advice year's catch in the agency's own forecast."""
    catch_is_fixed: bool = False
    """Whether that catch was an input to the forecast."""
    forecast_limit: NonNegative | None = None
    """The overfishing limit in that forecast."""
    derived: dict[Point, Positive] = Field(default_factory=dict)
    """The values of `Blim`, `Btrigger` and `FMSY` that fishsim derived, which make advice provisional."""
