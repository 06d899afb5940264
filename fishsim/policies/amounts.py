"""Checking the fractions and catches that rules and events give."""

from functools import lru_cache
from typing import Any

import numpy as np

from fishsim.errors import FishsimError
from fishsim.models.base import Model
from fishsim.models.growth import within
from fishsim.policies.observation import Amount
from fishsim.spec import Array


@lru_cache(maxsize=32)
def _filled(value: float, lanes: int) -> Array:
    """An array with the same value in every lane. It is shared, so do not write to it."""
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


def checked_amounts(model: Model, amount: Amount, target: str | None, lanes: int, what: str) -> Array:
    """Check the "fraction" or "catch" (`what`) that a rule or an event gave, and make it an array.

    The result has shape (lanes,) if it applies to the whole stock, and otherwise (classes, lanes).
    """
    highest = 1.0 if what == "fraction" else 1e300
    if not isinstance(amount, dict):
        if target is None or (target := model.target(target)) == model.whole:
            return _lanes(amount, lanes, highest, what)
        amount = {target: amount}  # type: ignore[dict-item]
    by_class = np.zeros((len(model.classes), lanes))
    for name, value in amount.items():
        by_class[model.row(name)] = _lanes(value, lanes, highest, what)
    return by_class
