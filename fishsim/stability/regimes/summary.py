"""The regimes of one policy's runs, as results store them."""

from typing import Annotated, Literal

from pydantic import Field

from fishsim.spec import Fraction, Spec

Cause = Literal["policy", "event", "environment"]
Count = Annotated[float, Field(ge=0)]


class Transition(Spec):
    before: str
    after: str
    cause: Cause
    count: Count
    """The mean number per replicate."""
    year: int
    """The median first season in the new regime."""

    def sentence(self, random: bool) -> str:
        cause = {"policy": "the policy", "event": "an event", "environment": "the environment"}[self.cause]
        when = f"typically in {self.year}, {self.count:.2f} times a run" if random else f"in {self.year}"
        if not random and self.count > 1:
            when = f"{self.count:.0f} times, around {self.year}"
        return f"{self.before} → {self.after}, caused by {cause}, {when}"


class RegimeSummary(Spec):
    replicates: Annotated[int, Field(ge=1)]
    """How many were classified: the first ones."""
    switches: Count
    """The mean number per replicate."""
    switched: Fraction
    """The share of replicates with any switch."""
    by_cause: dict[Cause, Count]
    transitions: list[Transition]
    """The commonest first."""
    shares: dict[str, list[Fraction]]
    """The share of replicates in each regime, by season; the commonest regime first."""
    unresolved: Fraction
    """The share of seasons whose regime could not be told."""
