"""The `[agency]` table of a scenario: whose rule and reference points the advice rests on."""

from typing import Literal

from pydantic import Field

from fishsim.spec import Name, NonNegative, Positive, Rate, Spec

Point = Literal["Blim", "Btrigger", "FMSY"]


class Agency(Spec):
    """The rule and figures of the agency that advises on the stock. `fishsim import` writes this table."""

    rule: Name | None = None
    """The name of the policy that is the agency's rule. Its catch is the advice, even if it misses a
    standard. Without it, the best policy that meets the standards is advised."""
    overfishing_f: Rate | None = None
    """The fishing pressure whose catch is the overfishing limit. The advice never passes that catch."""
    forecast_catch: NonNegative | None = None
    """The catch of the advice year in the agency's own forecast, to be shown beside the advice."""
    catch_is_fixed: bool = False
    """Whether that catch was an input to the forecast, and so not the result of a rule."""
    forecast_limit: NonNegative | None = None
    """The overfishing limit of the advice year in that forecast."""
    derived: dict[Point, Positive] = Field(default_factory=dict)
    """Those of `Blim`, `Btrigger` and `FMSY` that fishsim derived, with their values. Advice that uses such
    a value is provisional."""
