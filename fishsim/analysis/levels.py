"""The levels that a stock is judged against."""

from dataclasses import dataclass

import numpy as np

from fishsim.engine.world import World
from fishsim.models.base import Weights
from fishsim.spec import Array


@dataclass(frozen=True)
class Levels:
    """Spawning-stock levels with a value for each lane, from that replicate's own parameters."""

    unfished: Array
    collapse: Array
    limit: Array

    @classmethod
    def of(cls, world: World, measure: Weights | None = None) -> "Levels":
        """For the spawning stock, or for the group that `measure` weighs."""
        risk = world.scenario.risk
        unfished = world.truth.baseline(measure or world.model.spawning, world.initial)
        absolute = risk.limit_stock if measure is None else None
        limit = risk.limit * unfished if absolute is None else np.full(world.lanes, absolute)
        return cls(unfished, risk.collapse * unfished, limit)
