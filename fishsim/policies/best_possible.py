"""The yardstick for models with one class."""

import numpy as np

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation


class BestPossible(Policy):
    """The rule with the greatest long-run catch if surveys were exact, by stochastic dynamic programming."""

    kind: str = "best-possible"

    def advise(self, seen: Observation) -> Advice:
        stocks, catches = seen.reference.best_rule
        return Advice(catch=np.interp(seen.stock, stocks, catches) + np.maximum(seen.stock - stocks[-1], 0))
