"""Rules whose catch or fishing pressure is the same in every season."""

from typing import ClassVar, Self

from pydantic import model_validator

from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Knowledge, Observation
from fishsim.spec import AmountByClass, FractionByClass, NonNegative, Rate


class NoFishing(Policy):
    """Take nothing."""

    kind: str = "no-fishing"

    steady: ClassVar[bool] = True
    reads_stock: ClassVar[bool] = False

    def advise(self, seen: Observation) -> Advice:
        return Advice(fraction=0.0)


class ConstantCatch(Policy):
    """Take a fixed quota, whatever the surveys show."""

    kind: str = "constant-catch"
    catch: AmountByClass
    """The quota, overall or by class. Classes left out are not fished."""

    reads_stock: ClassVar[bool] = False

    def advise(self, seen: Observation) -> Advice:
        return Advice(catch=self.catch)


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


class OptimalFraction(Policy):
    """Fish at FMSY. That steady state need not be stable: `fishsim optimum` says whether it is."""

    kind: str = "optimal-fraction"
    target: str | None = None
    """The class to fish, or "all"; by default the one that brings most income."""
    multiple: NonNegative = 1.0
    """Fish at this multiple of FMSY."""

    steady: ClassVar[bool] = True

    def fished(self, model: Model, known: Knowledge) -> str:
        return known.best_target if self.target is None else model.target(self.target)

    def advise(self, seen: Observation) -> Advice:
        target = self.fished(seen.model, seen.reference)
        optimum = seen.reference.optimum(target)
        return Advice(fraction=seen.model.scale_fraction(optimum.fraction, self.multiple), target=target)
