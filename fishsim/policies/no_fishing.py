"""The baseline."""

from typing import ClassVar

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation


class NoFishing(Policy):
    """Take nothing."""

    kind: str = "no-fishing"

    steady: ClassVar[bool] = True
    reads_stock: ClassVar[bool] = False

    def advise(self, seen: Observation) -> Advice:
        return Advice(fraction=0.0)
