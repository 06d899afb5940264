"""The unfished, limit and collapse levels that the true stock is judged against."""

from dataclasses import dataclass

import numpy as np

from fishsim.models.base import Weights
from fishsim.operating.model import OperatingModel
from fishsim.spec import Array


@dataclass(frozen=True)
class Levels:
    """Spawning-stock levels with a value for each lane, from that replicate's own parameters."""

    unfished: Array
    collapse: Array
    limit: Array

    @property
    def recovery(self) -> Array:
        """The level at which a collapsed stock has recovered."""
        return np.maximum(self.limit, self.collapse)

    @classmethod
    def of(cls, om: OperatingModel, measure: Weights | None = None) -> "Levels":
        """The levels of the spawning stock, or of the group of classes that `measure` weighs."""
        risk = om.scenario.risk
        unfished = om.truth.baseline(measure or om.model.spawning, om.initial)
        absolute = risk.limit_stock if measure is None else None
        limit = risk.limit * unfished if absolute is None else np.full(om.lanes, absolute)
        return cls(unfished, risk.collapse * unfished, limit)
