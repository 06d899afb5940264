"""Taking a quota from the true stock."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fishsim.models.base import Model, Parameters, total
from fishsim.models.fishing import Haul, Quota, by_class, fish
from fishsim.policies.amounts import checked_amounts
from fishsim.policies.events import Event, Removal
from fishsim.spec import Array


def removal_fractions(model: Model, removal: Removal, left: Array, p: Parameters) -> Array:
    """The fraction of each class that a removal takes from what is left."""
    lanes = left.shape[1]
    if removal.fraction is not None:
        return by_class(model, checked_amounts(model, removal.fraction, None, lanes, "fraction"))
    amounts = checked_amounts(
        model, removal.amount if removal.amount is not None else 0.0, None, lanes, "catch"
    )
    return by_class(model, fish(model, left, Quota.of(amounts), 1.0, 1.0, p).fractions)


@dataclass(slots=True)
class Fishing:
    """All that was taken from the true stock in one season. Arrays go by class unless they say so."""

    model: Model
    p: Parameters
    """With this season's own biology."""
    opening: Array
    haul: Haul
    """The regular catch."""
    left: Array
    extra: Array | None = None
    """The fractions that removals took of what the regular catch left."""
    removed: Array | None = None
    """What they landed."""

    @property
    def regular(self) -> Array:
        """The fractions that the regular catch took."""
        return by_class(self.model, self.haul.fractions)

    @property
    def fractions(self) -> Array:
        """The fractions taken in all, with any removal."""
        return self.regular if self.extra is None else 1 - (1 - self.regular) * (1 - self.extra)

    @property
    def catch(self) -> Array:
        """All that was landed, with any removal."""
        regular = self.haul.landed[np.newaxis]  # of one class, the quota to the last digit
        if len(self.opening) > 1:
            regular = self.model.landings(self.opening, self.regular, self.p)
        return regular if self.removed is None else regular + self.removed

    @property
    def total_catch(self) -> Array:
        """Of all classes together (lanes)."""
        return self.haul.landed if self.removed is None else self.haul.landed + total(self.removed)


def take_quota(
    model: Model,
    stock: Array,
    quota: Quota,
    excess: Array | float,
    ceiling: float,
    p: Parameters,
    events: Iterable[Event],
    year: int,
) -> Fishing:
    """The quota with its implementation error, then this year's removals."""
    haul = fish(model, stock, quota, excess, ceiling, p)
    left, extra, removed = haul.left, None, None
    for event in events:
        if isinstance(event, Removal) and event.year == year:
            taken = removal_fractions(model, event, left, p)
            landed = model.landings(left, taken, p)
            removed = landed if removed is None else removed + landed
            left, extra = left * (1 - taken), taken if extra is None else 1 - (1 - extra) * (1 - taken)
    return Fishing(model, p, stock, haul, left, extra, removed)
