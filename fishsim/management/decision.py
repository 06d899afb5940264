"""The stages of a season that batches, the terminal UI and regime analysis all go through."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fishsim.catalog import foreign
from fishsim.errors import FishsimError
from fishsim.management.read_only import locked_observation
from fishsim.models.base import Model, Parameters, total
from fishsim.models.fishing import by_class, proportional, whole_of
from fishsim.models.growth import blame
from fishsim.models.kernel import Rows, kernel, unrolled
from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.policies.quota import Quota, checked_amounts
from fishsim.spec import Array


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
        amounts = checked_amounts(seen.model, amount, advice.target, seen.surveys[-1].shape[1], what)
        named = amount if isinstance(amount, dict) else [advice.target or ""]
        return Decided(amounts, what == "fraction", named)
    except (Exception, SystemExit) as error:
        raise FishsimError(f"The policy '{rule.kind}' failed in {seen.year}: {blame(error)}") from error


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
    return Quota.of(amounts)


@kernel
def _share_of_total(stock: Array, rows: Rows, u: Array, out: Array) -> None:
    for i in range(len(u)):
        out[i] = u[i] * whole_of(stock, rows, i)


def resize(model: Model, quota: Quota, allowed: Array, seen: Observation, named: Iterable[str]) -> Quota:
    """The same split of another total. Where there was nothing to split, it falls on the `named` classes."""
    if quota.by_class is None:
        return Quota(allowed)
    target = np.isin(model.classes, list(named))[:, np.newaxis]
    pattern = np.where(quota.total > 0, quota.by_class, target * np.maximum(seen.surveys[-1], 1e-200))
    return Quota(allowed, pattern / total(pattern) * allowed)
