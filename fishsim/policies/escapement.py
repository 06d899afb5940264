"""Rules that decide how much stock to leave in the water, and take the rest."""

import numpy as np

from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Knowledge, Observation
from fishsim.spec import Array, Fraction, NonNegative


class Escapement(Policy):
    """Take all that the survey shows above a level."""

    kind: str = "escapement"
    target: str | None = None
    """The class to fish, or "all". By default all with a `level`, else whichever brings most income."""
    level: NonNegative | None = None
    """What to leave of the target. If not given, what the greatest steady yield leaves."""

    def fished(self, model: Model, known: Knowledge) -> str:
        return known.best_target if self.target is None and self.level is None else model.target(self.target)

    def kept(self, seen: Observation, target: str) -> Array | float:
        """How much of the target to leave. A stock with no steady yield has no surplus."""
        if self.level is not None:
            return self.level
        optimum = seen.reference.optimum(target)
        return np.where(optimum.catch > 0, optimum.escapement, np.inf)

    def _surplus(self, seen: Observation) -> tuple[Array, str]:
        target = self.fished(seen.model, seen.reference)
        return np.maximum(seen[target] - self.kept(seen, target), 0.0), target

    def advise(self, seen: Observation) -> Advice:
        surplus, target = self._surplus(seen)
        return Advice(catch=surplus, target=target)


class ProportionalEscapement(Escapement):
    """Take a share of what the survey shows above a level (Lande, Sæther and Engen 1997)."""

    kind: str = "proportional-escapement"
    share: Fraction = 0.5
    """The share of the surplus to take."""

    def advise(self, seen: Observation) -> Advice:
        surplus, target = self._surplus(seen)
        return Advice(catch=self.share * surplus, target=target)


class BestPossible(Policy):
    """The rule with the greatest long-run catch if surveys were exact, by stochastic dynamic programming."""

    kind: str = "best-possible"

    def advise(self, seen: Observation) -> Advice:
        stocks, catches = seen.reference.best_rule
        return Advice(catch=np.interp(seen.stock, stocks, catches) + np.maximum(seen.stock - stocks[-1], 0))
