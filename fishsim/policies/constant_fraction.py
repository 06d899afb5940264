"""The same fraction every season."""

from typing import ClassVar

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.spec import FractionByClass


class ConstantFraction(Policy):
    """Take a fixed fraction of the surveyed stock."""

    kind: str = "constant-fraction"
    u: FractionByClass
    """The fraction, overall or by class. Classes left out are not fished."""

    steady: ClassVar[bool] = True

    def advise(self, seen: Observation) -> Advice:
        return Advice(fraction=self.u)
