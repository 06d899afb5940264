"""From a harvest rule's advice to a quota within its limits."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.catalog import foreign
from fishsim.errors import FishsimError
from fishsim.models.base import Model
from fishsim.models.fishing import Quota, proportional, whole_of
from fishsim.models.growth import blame, locked
from fishsim.models.kernel import Rows, kernel, unrolled
from fishsim.policies.amounts import checked_amounts
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound, Limits
from fishsim.policies.observation import Advice, Effort, GuardedAdvice, Knowledge, Observation, Optimum
from fishsim.spec import Array


@dataclass(frozen=True)
class _Knowledge:
    """Reference points whose arrays cannot be written to."""

    _known: Knowledge

    @property
    def unfished(self) -> Array:
        return locked(self._known.unfished)

    @property
    def best_target(self) -> str:
        return self._known.best_target

    @property
    def best_rule(self) -> tuple[Array, Array]:
        stocks, catches = self._known.best_rule
        return locked(stocks), locked(catches)

    def optimum(self, target: str | None = None) -> Optimum:
        best = self._known.optimum(target)
        return Optimum(best.target, **{k: locked(v) for k, v in vars(best).items() if k != "target"})


def locked_observation(seen: Observation) -> Observation:
    """A copy with read-only arrays, to hand to a plug-in. The arrays are shared between policies."""
    previous = None if seen.previous is None else locked(seen.previous)
    surveys = tuple(map(locked, seen.surveys))
    p = {name: locked(values) for name, values in seen.parameters.items()}
    return replace(seen, reference=_Knowledge(seen.reference), surveys=surveys, previous=previous, p=p)


@dataclass(slots=True)
class Decided:
    """A rule's advice after it has been checked and made into arrays."""

    amounts: Array
    """Harvest fractions or catches, of shape (lanes,) or (classes, lanes)."""
    in_fractions: bool
    named: Iterable[str] = ()
    """The classes that the advice names, even with an amount of zero."""
    state: dict[str, Any] | None = None
    guards: GuardedAdvice | None = None
    effort: bool = False


def _by_lane(value: Any, lanes: int) -> Array:
    """A read-only copy of a value, with an entry for each lane."""
    return np.broadcast_to(np.array(value), (*np.shape(value)[:-1], lanes))


def checked(model: Model, advice: Advice, lanes: int) -> tuple[Array, bool]:
    """The amounts of some advice, of shape (lanes,) or (classes, lanes), and whether they are fractions."""
    what, amount = ("catch", advice.catch) if advice.fraction is None else ("fraction", advice.fraction)
    assert amount is not None
    return checked_amounts(model, amount, advice.target, lanes, what), what == "fraction"


def decide(rule: Policy, seen: Observation) -> Decided:
    """Ask a rule for its advice, and check it. Any fault raises an error that names the
    policy and the year.
    """
    try:
        advice = rule.advise(locked_observation(seen) if foreign(type(rule)) else seen)
        if not isinstance(advice, Advice) or (advice.fraction is None) == (advice.catch is None):
            raise FishsimError("advise must return Advice(fraction=...) or Advice(catch=...).")
        amounts, in_fractions = checked(seen.model, advice, seen.surveys[-1].shape[1])
        amount = advice.fraction if in_fractions else advice.catch
        named = amount if isinstance(amount, dict) else [advice.target or ""]
        state = advice.state
        if state is not None:
            if not rule.memory:
                raise FishsimError("a rule that keeps a state must declare `memory = True` in its class.")
            state = {name: _by_lane(value, amounts.shape[-1]) for name, value in state.items()}
        guards = advice if isinstance(advice, GuardedAdvice) else None
        return Decided(amounts, in_fractions, named, state, guards, isinstance(advice, Effort))
    except (Exception, SystemExit) as error:
        raise FishsimError(f"The policy '{rule.kind}' failed in {seen.year}: {blame(error)}") from error


def to_quota(shown: Observation, advice: Decided) -> Quota:
    """Turn advice into a quota. A fraction is applied to the stock and model that the manager believes in."""
    model, seen = shown.model, shown.by_class
    amounts, in_fractions = advice.amounts, advice.in_fractions
    pooled = amounts.ndim == 1
    if in_fractions and pooled and proportional(type(model)):
        quota = np.empty(len(amounts))
        _share_of_total(seen, unrolled(len(seen)), amounts, quota)
        return Quota(quota)
    if in_fractions and pooled:
        return Quota(
            model.fished(seen, amounts, shown.parameters).landed, None, amounts if advice.effort else None
        )
    if in_fractions:
        amounts = model.landings(seen, amounts, shown.parameters)
    return Quota.of(amounts)


@kernel
def _share_of_total(stock: Array, rows: Rows, u: Array, out: Array) -> None:
    for i in range(len(u)):
        out[i] = u[i] * whole_of(stock, rows, i)


def limited(
    quota: Quota, advice: Decided, limits: Limits | None, last: Array | None, seen: Observation
) -> tuple[Quota, NDArray[np.int8] | None]:
    """The quota within the rule's own cap and the policy's limits, and the `Bound` that
    set it, if any could.
    """
    if limits is None and advice.guards is None:
        return quota, None
    allowed, bound, guards = quota.total, np.zeros(len(quota.total), np.int8), advice.guards
    if guards is not None and guards.within is not None:
        allowed = np.where(guards.capped, np.clip(allowed, *guards.within), allowed)
        bound[allowed != quota.total] = Bound.MAX_CHANGE
    if limits is not None:
        allowed, set_by = limits.apply(
            allowed, last, seen.reference, True if guards is None else guards.capped
        )
        bound = set_by if guards is None else np.where(set_by, set_by, bound)
    if quota.by_class is None:
        return Quota(allowed), bound
    named = np.isin(seen.model.classes, list(advice.named))[:, np.newaxis]
    return quota.resized(allowed, np.maximum(seen.by_class, 1e-200) * named), bound
