"""The constant fraction whose steady yield is greatest."""

from typing import ClassVar

from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Knowledge, Observation
from fishsim.spec import NonNegative


class OptimalFraction(Policy):
    """Fish at FMSY. That steady state need not be stable: `fishsim optimum` says whether it is."""

    kind: str = "optimal-fraction"
    target: str | None = None
    """The class to fish, or "all". If not given, the one that brings most income at the scenario's prices."""
    multiple: NonNegative = 1.0
    """Fish at this multiple of FMSY."""

    steady: ClassVar[bool] = True

    def fished(self, model: Model, known: Knowledge) -> str:
        return known.best_target if self.target is None else model.target(self.target)

    def advise(self, seen: Observation) -> Advice:
        target = self.fished(seen.model, seen.reference)
        optimum = seen.reference.optimum(target)
        return Advice(fraction=seen.model.scale_fraction(optimum.fraction, self.multiple), target=target)
