"""The ICES rule for stocks that have only a survey index."""

from typing import ClassVar

import numpy as np

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.spec import Fraction, Positive

BUFFER = 0.8
BUFFER_ROUNDS = 3  # applied every time, the buffer alone would wind the fishery down


class TwoOverThree(Policy):
    """Last advice × the mean of the last two index values / the mean of the three before."""

    kind: str = "two-over-three"
    start_catch: Positive | None = None
    """The catch that the first advice builds on; else the last quota or catch, else MSY × stock / BMSY."""
    cap: Fraction = 0.2
    """The greatest change that the index may cause."""
    buffer: bool = False
    """Multiply the first advice, and every third after it, by 0.8."""

    memory: ClassVar[bool] = True

    def advise(self, seen: Observation) -> Advice:
        index = seen.index
        recent, earlier = (index[-1] + index[-2]) / 2, (index[-3] + index[-4] + index[-5]) / 3
        trend = np.clip(recent / np.maximum(earlier, 1e-200), 1 - self.cap, 1 + self.cap)
        if self.buffer and seen.round % BUFFER_ROUNDS == 0:
            trend = trend * BUFFER
        if seen.round == 0 and self.start_catch is not None:
            return Advice(catch=self.start_catch * trend)
        last = seen.last_advice
        if not last.all():
            last = np.where(last > 0, last, seen.reference.optimum().catch * seen.status("bmsy"))
        return Advice(catch=last * trend)
