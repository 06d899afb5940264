"""Limits on the quota, which can be added to any rule."""

from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from fishsim.policies.observation import Knowledge
from fishsim.spec import Array, NonNegative, Positive, Spec


class Bound(IntEnum):
    """Which limit, if any, made the quota differ from the rule's advice."""

    NONE = 0
    MAX_CATCH = 1
    MIN_CATCH = 2
    MAX_CHANGE = 3
    MORATORIUM = 4


class Limits(Spec):
    """The cap on change is applied first, then the least and greatest catch. A moratorium overrides all."""

    max_catch: NonNegative | None = None
    """The greatest quota."""
    min_catch: NonNegative | None = None
    """The least quota, even where the rule advises none."""
    max_change: Positive | None = None
    """The greatest change from last season's quota, as a share of it."""
    max_rise: Positive | None = None
    """The greatest rise from last season's quota, as a share of it. It always holds."""
    reopen: Positive | None = None
    """The quota at which a closed fishery may reopen despite those caps; by default a tenth of MSY."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_catch is not None and self.max_catch is not None and self.min_catch > self.max_catch:
            raise ValueError(f"min_catch ({self.min_catch:g}) is above max_catch ({self.max_catch:g})")
        if self.reopen is not None and not self.on_change:
            raise ValueError("reopen has no effect without max_change or max_rise")
        return self

    @property
    def on_change(self) -> bool:
        """Whether any limit depends on last season's quota."""
        return self.max_change is not None or self.max_rise is not None

    def apply(
        self, advised: Array, last: Array | None, known: Knowledge, capped: NDArray[np.bool_] | bool = True
    ) -> tuple[Array, NDArray[np.int8]]:
        """The quota that the limits make of the `advised` catch, and the `Bound` that set it in each lane.

        `last` is last season's quota. `max_change` applies only in the lanes that are `capped`.
        """
        ranges: list[tuple[Bound, Array | float, Array | float]] = []
        if self.max_change is not None and last is not None:
            reopen = self.reopen or 0.1 * known.optimum().catch
            highest = np.maximum(last * (1 + self.max_change), (last < 0.1 * reopen) * reopen)
            lowest = last * (1 - self.max_change)
            if capped is not True:
                lowest, highest = lowest * capped, np.where(capped, highest, np.inf)
            ranges.append((Bound.MAX_CHANGE, lowest, highest))
        if self.max_rise is not None and last is not None:
            reopen = self.reopen or 0.1 * known.optimum().catch
            ranges.append((Bound.MAX_CHANGE, 0.0, np.maximum(last * (1 + self.max_rise), reopen)))
        if self.max_catch is not None:
            ranges.append((Bound.MAX_CATCH, 0.0, self.max_catch))
        if self.min_catch is not None:
            ranges.append((Bound.MIN_CATCH, self.min_catch, np.inf))
        quota, bound = advised, np.zeros(len(advised), dtype=np.int8)
        for name, low, high in ranges:
            held = np.minimum(np.maximum(quota, low), high)
            bound += (held != quota) * (np.int8(name) - bound)
            quota = held
        return quota, bound
