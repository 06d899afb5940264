"""The regimes of one policy's runs, as results store them."""

from typing import Annotated, Literal

from pydantic import Field

from fishsim.spec import Fraction, Spec

Cause = Literal["policy", "event", "environment"]
Effect = Literal["better", "worse", "neither"]
Count = Annotated[float, Field(ge=0)]


class Transition(Spec):
    before: str
    after: str
    cause: Cause
    count: Count
    """The mean number of such switches in a replicate."""
    year: int
    """The median first season in the new regime."""
    effect: Effect | None = None
    """Whether most of them are to a better regime or a worse; not known for results of the first release."""


class RegimeSummary(Spec):
    replicates: Annotated[int, Field(ge=1)]
    """How many replicates were classified. They are the first ones."""
    switches: Count
    """The mean number of switches of any kind in a replicate."""
    switched: Fraction
    """The share of replicates with any switch."""
    by_cause: dict[Cause, Count]
    transitions: list[Transition]
    """The kinds of switch, the commonest first."""
    shares: dict[str, list[Fraction]]
    """The share of replicates in each regime, by season; the commonest regime first."""
    unresolved: Fraction
    """The share of seasons whose regime could not be told."""
