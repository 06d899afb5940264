"""The same fraction every season."""

from typing import ClassVar, Self

from pydantic import model_validator

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.spec import FractionByClass, Rate


class ConstantFraction(Policy):
    """Take a fixed fraction of the surveyed stock."""

    kind: str = "constant-fraction"
    u: FractionByClass | None = None
    """The fraction, overall or by class. Classes left out are not fished."""
    f: Rate | None = None
    """The fishing mortality F, in place of `u`, on an age-structured stock."""

    steady: ClassVar[bool] = True

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.u is None) == (self.f is None):
            raise ValueError("give the fraction u or, on an age-structured stock, the fishing mortality f")
        return self

    def advise(self, seen: Observation) -> Advice:
        return Advice(fraction=self.u if self.f is None else seen.model.fraction(self.f))
