"""The stages of a season that batches, the terminal UI and regime analysis all go through."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from fishsim.catalog import foreign
from fishsim.engine.guards import locked, locked_observation
from fishsim.errors import FishsimError
from fishsim.models.base import Model, Parameters, total
from fishsim.models.kernel import Rows, inline, kernel, of_lane, unrolled
from fishsim.policies.base import Policy
from fishsim.policies.events import Removal
from fishsim.policies.observation import Advice, Amount, Observation
from fishsim.spec import Array


@dataclass(slots=True)
class Quota:
    """A catch to take in each lane: from the whole stock by one fraction, or so much from each class."""

    total: Array
    by_class: Array | None = None

    def closed(self, shut: Any) -> "Quota":
        still_open = np.logical_not(shut)
        return Quota(self.total * still_open, None if self.by_class is None else self.by_class * still_open)


@lru_cache(maxsize=32)
def calm(shocks: int, lanes: int) -> Array:
    """Process noise that changes nothing. Shared, so never to be written to."""
    return np.ones((shocks, lanes))


def _blame(error: BaseException) -> str:
    if isinstance(error, ValueError) and "read-only" in str(error):
        return (
            "it writes into an array that it was given, and that others share; write x = x * 2, not x *= 2."
        )
    return str(error) if isinstance(error, FishsimError) else f"{type(error).__name__}: {error}"


@lru_cache(maxsize=32)
def _filled(value: float, lanes: int) -> Array:
    """Shared, so never to be written to."""
    return np.full(lanes, value)


def _lanes(amount: Any, lanes: int, highest: float, what: str) -> Array:
    if isinstance(amount, float) and 0 <= amount <= highest:
        return _filled(amount, lanes)
    values = np.ascontiguousarray(amount, dtype=float)
    if values.shape not in ((1,), (lanes,)):
        raise FishsimError(f"it advised a {what} of shape {values.shape}; give a number or {lanes} of them.")
    if not within(values, highest):
        wrong = values[~((values >= 0) & (values <= highest))][0]
        allowed = "between 0 and 1" if highest == 1 else "finite and not negative"
        raise FishsimError(f"it advised a {what} of {wrong:g}; it must be {allowed}.")
    return values if len(values) == lanes else np.full(lanes, values)


def _amounts(model: Model, amount: Amount, target: str | None, lanes: int, what: str) -> Array:
    """Checked amounts: shape (lanes,) for the whole stock, or (classes, lanes)."""
    highest = 1.0 if what == "fraction" else 1e300
    if not isinstance(amount, dict):
        if target is None or (target := model.target(target)) == model.whole:
            return _lanes(amount, lanes, highest, what)
        amount = {target: amount}  # type: ignore[dict-item]
    by_class = np.zeros((len(model.classes), lanes))
    for name, value in amount.items():
        by_class[model.row(name)] = _lanes(value, lanes, highest, what)
    return by_class


def survey(stock: Array, error: Array | float) -> Array:
    seen = np.empty(stock.shape)
    _scale_rows(stock, unrolled(len(stock)), error, seen)
    return seen


@kernel
def _scale_rows(stock: Array, rows: Rows, factor: Array | float, out: Array) -> None:
    for i in range(stock.shape[1]):
        for row in range(len(rows)):
            out[row, i] = stock[row, i] * of_lane(factor, i)


@dataclass(slots=True)
class Decided:
    """A rule's advice, checked."""

    amounts: Array
    """Shape (lanes,) or (classes, lanes)."""
    in_fractions: bool
    named: Iterable[str] = ()
    """The classes that it names, even with an amount of nothing."""


def decide(rule: Policy, seen: Observation) -> Decided:
    try:
        advice = rule.advise(locked_observation(seen) if foreign(type(rule)) else seen)
        if not isinstance(advice, Advice) or (advice.fraction is None) == (advice.catch is None):
            raise FishsimError("advise must return Advice(fraction=...) or Advice(catch=...).")
        what, amount = ("catch", advice.catch) if advice.fraction is None else ("fraction", advice.fraction)
        assert amount is not None
        amounts = _amounts(seen.model, amount, advice.target, seen.surveys[-1].shape[1], what)
        named = amount if isinstance(amount, dict) else [advice.target or ""]
        return Decided(amounts, what == "fraction", named)
    except (Exception, SystemExit) as error:
        raise FishsimError(f"The policy '{rule.kind}' failed in {seen.year}: {_blame(error)}") from error


def by_class(model: Model, fractions: Array) -> Array:
    return model.spread(fractions, model.whole) if fractions.ndim == 1 else fractions


def to_quota(model: Model, advice: Decided, seen: Array, p: Parameters) -> Quota:
    """Advice as a catch: a fraction is applied to the stock that the manager sees."""
    amounts, in_fractions = advice.amounts, advice.in_fractions
    pooled = amounts.ndim == 1
    if in_fractions and pooled and proportional(type(model)):
        quota = np.empty(len(amounts))
        _share_of_total(seen, unrolled(len(seen)), amounts, quota)
        return Quota(quota)
    if in_fractions:
        amounts = model.landings(seen, by_class(model, amounts), p)
        return Quota(total(amounts), None if pooled else amounts)
    return Quota(amounts) if pooled else Quota(total(amounts), amounts)


@inline
def _whole(stock: Array, rows: Rows, lane: int) -> float:
    whole = stock[0, lane]
    for row in range(1, len(rows)):
        whole += stock[row, lane]
    return whole


@kernel
def _share_of_total(stock: Array, rows: Rows, u: Array, out: Array) -> None:
    for i in range(len(u)):
        out[i] = u[i] * _whole(stock, rows, i)


def resize(model: Model, quota: Quota, allowed: Array, seen: Observation, named: Iterable[str]) -> Quota:
    """The same split of another total. Where there was nothing to split, it falls on the `named` classes."""
    if quota.by_class is None:
        return Quota(allowed)
    target = np.isin(model.classes, list(named))[:, np.newaxis]
    pattern = np.where(quota.total > 0, quota.by_class, target * np.maximum(seen.surveys[-1], 1e-200))
    return Quota(allowed, pattern / total(pattern) * allowed)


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


@cache
def proportional(cls: type[Model]) -> bool:
    """Whether a fraction u of the whole stock takes just u of every class, as it does in most models."""
    return all(getattr(cls, name) is getattr(Model, name) for name in ("spread", "landings", "fraction_for"))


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
        whole = _whole(stock, rows, i)
        catch = min(quota[i] * of_lane(excess, i), ceiling * whole)
        u = catch / whole if whole > 0 else (ceiling if quota[i] > 0 else 0.0)
        fractions[i], landed[i] = u, catch
        for row in range(len(rows)):
            left[row, i] = stock[row, i] * (1 - u)


@kernel
def within(values: Array, highest: float) -> bool:
    """Whether every value lies from 0 to `highest`; NaN does not."""
    good = True
    for i in range(len(values)):
        good &= (values[i] >= 0) & (values[i] <= highest)
    return good


def removal_fractions(model: Model, removal: Removal, left: Array, p: Parameters) -> Array:
    """The fraction of each class that a removal takes from what is left."""
    lanes = left.shape[1]
    if removal.fraction is not None:
        return by_class(model, _amounts(model, removal.fraction, None, lanes, "fraction"))
    amounts = _amounts(model, removal.amount if removal.amount is not None else 0.0, None, lanes, "catch")
    return by_class(
        model, fish(model, left, to_quota(model, Decided(amounts, False), left, p), 1.0, 1.0, p).fractions
    )


def grow(model: Model, opening: Array, left: Array, p: Parameters, shock: Array | None = None) -> Array:
    """The next opening stock; with no noise unless `shock` is given."""
    # Kernels check no bounds, so a mismatch here would read stray memory and give a plausible number.
    assert next(iter(p.values())).shape[-1] == left.shape[1], "the parameters are for another number of lanes"
    try:
        shock = calm(model.shocks, left.shape[1]) if shock is None else shock
        if foreign(type(model)):
            own = {name: locked(values) for name, values in p.items()}
            following = np.array(
                model.grow(locked(opening), locked(left), own, locked(shock)), float, order="C"
            )
        else:
            following = np.ascontiguousarray(model.grow(opening, left, p, shock))
        if following.shape != left.shape:
            raise FishsimError(f"grow returned shape {following.shape}, not (classes, lanes) = {left.shape}.")
    except (Exception, SystemExit) as error:
        raise FishsimError(f"The model '{model.kind}' failed: {_blame(error)}") from error
    return following
