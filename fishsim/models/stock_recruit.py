"""One class of spawners and their recruits, with depensation and a hatchery."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.models.base import Parameters
from fishsim.models.recruitment import CurveModel, recruits
from fishsim.spec import Array, NonNegative


class StockRecruit(CurveModel):
    """The next stock is the wild recruits of the spawners S, plus survivors, plus hatchery fish."""

    kind: str = "stock-recruit"
    survival: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of spawners that live to the next season."""
    stocking: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Hatchery recruits per spawner."""
    release: NonNegative = 0.0
    """Hatchery recruits each season, whatever the stock."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.survival + self.stocking >= 1:
            raise ValueError(
                f"survival + stocking is {self.survival + self.stocking:g}; it must be below 1, "
                "or the unfished stock grows without bound"
            )
        return self

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return recruits(self.form, left, p) * shock + (p["survival"] + p["stocking"]) * left + p["release"]

    def typical_stock(self, p: Parameters) -> Array:
        lost = np.maximum(1 - p["survival"] - p["stocking"], 1e-6)
        # A stock that cannot replace itself still needs a scale: that at which density begins to tell.
        wild = self.spawners_at(np.minimum(lost, p["a"] / 2), p)
        return (wild + p["release"] / lost)[np.newaxis]

    def equations(self) -> list[str]:
        terms = {"survival × S": self.survival, "stocking × S": self.stocking, "release": self.release}
        return [
            " + ".join(["B' = R(S)", *(term for term, value in terms.items() if value)]),
            self.curve_in_words(),
            "S: the stock left after the catch; B': the next opening stock",
        ]
