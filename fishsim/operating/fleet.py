"""Taking a quota from the true stock."""

from dataclasses import dataclass

import numpy as np

from fishsim.models.base import Model, Parameters, total
from fishsim.models.fishing import by_class, proportional, whole_of
from fishsim.models.kernel import Rows, kernel, of_lane, unrolled
from fishsim.policies.events import Removal
from fishsim.policies.quota import Quota, checked_amounts
from fishsim.spec import Array


@dataclass(slots=True)
class Haul:
    """What the fleet took."""

    fractions: Array
    """Shape (lanes,) for one fraction on the whole stock, or (classes, lanes)."""
    landed: Array
    """The catch of all classes together."""
    left: Array


def fish(
    model: Model, stock: Array, quota: Quota, excess: Array | float, ceiling: float, p: Parameters
) -> Haul:
    """Try for `excess` times the quota, taking no more than the fraction `ceiling`."""
    if quota.by_class is not None:
        fractions = np.minimum(model.fractions_for(stock, quota.by_class * excess, p), ceiling)
    elif proportional(type(model)):
        u, landed, left = np.empty(stock.shape[1]), np.empty(stock.shape[1]), np.empty(stock.shape)
        _fish_in_proportion(stock, unrolled(len(stock)), quota.total, excess, ceiling, u, landed, left)
        return Haul(u, landed, left)
    else:
        fractions = np.minimum(model.fraction_for(stock, quota.total * excess, p), ceiling)
    each = by_class(model, fractions)
    return Haul(fractions, total(model.landings(stock, each, p)), stock * (1 - each))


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
        whole = whole_of(stock, rows, i)
        catch = min(quota[i] * of_lane(excess, i), ceiling * whole)
        u = catch / whole if whole > 0 else (ceiling if quota[i] > 0 else 0.0)
        fractions[i], landed[i] = u, catch
        for row in range(len(rows)):
            left[row, i] = stock[row, i] * (1 - u)


def removal_fractions(model: Model, removal: Removal, left: Array, p: Parameters) -> Array:
    """The fraction of each class that a removal takes from what is left."""
    lanes = left.shape[1]
    if removal.fraction is not None:
        return by_class(model, checked_amounts(model, removal.fraction, None, lanes, "fraction"))
    amounts = checked_amounts(
        model, removal.amount if removal.amount is not None else 0.0, None, lanes, "catch"
    )
    return by_class(model, fish(model, left, Quota.of(amounts), 1.0, 1.0, p).fractions)
