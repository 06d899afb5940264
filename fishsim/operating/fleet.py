"""Taking a quota from the true stock."""

from collections.abc import Iterable
from dataclasses import dataclass

from fishsim.models.base import Haul, Model, Parameters, total
from fishsim.models.fishing import Quota, fish
from fishsim.policies.amounts import checked_amounts
from fishsim.policies.events import Event, Removal
from fishsim.spec import Array


def _remove(model: Model, removal: Removal, left: Array, p: Parameters) -> Haul:
    """Take a one-off removal from the stock that the regular catch has left."""
    lanes = left.shape[1]
    if removal.fraction is None:
        amounts = checked_amounts(model, removal.amount or 0.0, None, lanes, "catch")
        return fish(model, left, Quota.of(amounts), 1.0, 1.0, p)
    fractions = checked_amounts(model, removal.fraction, None, lanes, "fraction")
    return model.fished(left, fractions, p) if fractions.ndim == 1 else Haul.of(model, left, fractions, p)


@dataclass(slots=True)
class Fishing:
    """All that was taken from the true stock in one season. Arrays go by class unless they say so."""

    model: Model
    p: Parameters
    """The true parameters, with this season's own weights and selectivity."""
    opening: Array
    haul: Haul
    """The regular catch."""
    left: Array
    extra: Array | None = None
    """The fractions that removals took of what the regular catch left."""
    removed: Array | None = None
    """The catch of the removals, by class."""
    removals: tuple[Haul, ...] = ()

    @property
    def regular(self) -> Array:
        """The fractions that the regular catch took."""
        return self.haul.taken

    @property
    def fractions(self) -> Array:
        """The fractions taken in all, with any removal."""
        return self.regular if self.extra is None else 1 - (1 - self.regular) * (1 - self.extra)

    @property
    def catch(self) -> Array:
        """All that was landed, with any removal."""
        return self.haul.catch if self.removed is None else self.haul.catch + self.removed

    @property
    def catches(self) -> Array:
        """All that was landed, by fleet and class: shape (fleets, classes, lanes)."""
        return sum((removal.catches for removal in self.removals), self.haul.catches)

    @property
    def by_fleet(self) -> Array:
        """The total catch of each fleet, of shape (fleets, lanes)."""
        return sum((removal.by_fleet for removal in self.removals), self.haul.by_fleet)

    @property
    def total_catch(self) -> Array:
        """The catch of all classes together, of shape (lanes,)."""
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
    """Take the quota times its implementation error `excess`, and then any removals dated to `year`."""
    haul = fish(model, stock, quota, excess, ceiling, p)
    fishing = Fishing(model, p, stock, haul, haul.left)
    for event in events:
        if isinstance(event, Removal) and event.year == year:
            removal, extra, removed = _remove(model, event, fishing.left, p), fishing.extra, fishing.removed
            fishing.extra = removal.taken if extra is None else 1 - (1 - extra) * (1 - removal.taken)
            fishing.removed = removal.catch if removed is None else removed + removal.catch
            fishing.left, fishing.removals = removal.left, (*fishing.removals, removal)
    return fishing
