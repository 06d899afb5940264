"""Taking a quota from a stock. The simulated truth and the manager's forecast both use this."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from fishsim.models.base import Haul, Model, Parameters, total
from fishsim.models.kernel import Rows, inline, kernel, of_lane, unrolled
from fishsim.spec import Array


def by_class(model: Model, fractions: Array) -> Array:
    """Harvest fractions as (classes, lanes), whether they were given by class or for the whole stock."""
    return model.spread(fractions, model.whole) if fractions.ndim == 1 else fractions


@inline
def whole_of(stock: Array, rows: Rows, lane: int) -> float:
    """The sum of the classes in one lane, within a kernel. `rows` is `unrolled(classes)`."""
    whole = stock[0, lane]
    for row in range(1, len(rows)):
        whole += stock[row, lane]
    return whole


@cache
def proportional(cls: type[Model]) -> bool:
    """Whether a fraction u of the whole stock takes just u of every class, as it does in most models."""
    return all(getattr(cls, name) is getattr(Model, name) for name in ("spread", "landings", "fraction_for"))


@dataclass(slots=True)
class Quota:
    """A catch to take in each lane: from the whole stock by one fraction, or so much from each class."""

    total: Array
    by_class: Array | None = None
    effort: Array | None = None
    """The harvest fraction to fish at, if the policy controls fishing pressure instead of the catch."""

    @classmethod
    def of(cls, catch: Array) -> "Quota":
        """The quota for a catch of shape (lanes,) or (classes, lanes)."""
        return cls(catch) if catch.ndim == 1 else cls(total(catch), catch)

    def closed(self, shut: Any) -> "Quota":
        """A copy with no catch in the lanes where `shut` is true."""
        still_open = np.logical_not(shut)
        return Quota(self.total * still_open, None if self.by_class is None else self.by_class * still_open)

    def resized(self, allowed: Array, pattern: Array) -> "Quota":
        """A copy with the total `allowed`, split among classes as before, or as `pattern` where it was 0."""
        if self.by_class is None:
            return Quota(allowed)
        shares = np.where(self.total > 0, self.by_class, pattern)
        return Quota(allowed, shares / np.maximum(total(shares), 5e-324) * allowed)


def fish(
    model: Model, stock: Array, quota: Quota, excess: Array | float, ceiling: float, p: Parameters
) -> Haul:
    """Try to catch `excess` times the quota, with a harvest fraction of at most `ceiling`."""
    if quota.effort is not None:
        return model.fished(stock, np.minimum(model.fraction(model.rate(quota.effort) * excess), ceiling), p)
    if quota.by_class is not None:
        fractions = np.minimum(model.fractions_for(stock, quota.by_class * excess, p), ceiling)
        return Haul.of(model, stock, fractions, p)
    if not proportional(type(model)):
        return model.harvest(stock, quota.total * excess, ceiling, p)
    u, landed, left = np.empty(stock.shape[1]), np.empty(stock.shape[1]), np.empty(stock.shape)
    _fish_in_proportion(stock, unrolled(len(stock)), quota.total, excess, ceiling, u, landed, left)
    return Haul(u, landed, left, model, stock, p)


@inline
def in_proportion(whole: float, quota: float, excess: float, ceiling: float) -> tuple[float, float]:
    """One lane's catch and harvest fraction, if the fleet takes the same share of every class."""
    catch = min(quota * excess, ceiling * whole)
    return catch, catch / whole if whole > 0 else (ceiling if quota > 0 else 0.0)


@kernel
def _fish_in_proportion(
    stock: Array,
    rows: Rows,
    quota: Array,
    excess: Array | float,
    ceiling: float,
    fractions: Array,
    landed: Array,
    left: Array,
) -> None:
    for i in range(len(quota)):
        catch, u = in_proportion(whole_of(stock, rows, i), quota[i], of_lane(excess, i), ceiling)
        fractions[i], landed[i] = u, catch
        for row in range(len(rows)):
            left[row, i] = stock[row, i] * (1 - u)
