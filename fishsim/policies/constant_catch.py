"""The same quota every season."""

from typing import ClassVar

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.spec import AmountByClass


class ConstantCatch(Policy):
    """Take a fixed quota, whatever the surveys show."""

    kind: str = "constant-catch"
    catch: AmountByClass
    """The quota, overall or by class. Classes left out are not fished."""

    reads_stock: ClassVar[bool] = False

    def advise(self, seen: Observation) -> Advice:
        return Advice(catch=self.catch)
