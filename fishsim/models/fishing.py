"""How a fraction of the whole stock falls on its classes."""

from functools import cache

from fishsim.models.base import Model
from fishsim.models.kernel import Rows, inline
from fishsim.spec import Array


def by_class(model: Model, fractions: Array) -> Array:
    return model.spread(fractions, model.whole) if fractions.ndim == 1 else fractions


@inline
def whole_of(stock: Array, rows: Rows, lane: int) -> float:
    whole = stock[0, lane]
    for row in range(1, len(rows)):
        whole += stock[row, lane]
    return whole


@cache
def proportional(cls: type[Model]) -> bool:
    """Whether a fraction u of the whole stock takes just u of every class, as it does in most models."""
    return all(getattr(cls, name) is getattr(Model, name) for name in ("spread", "landings", "fraction_for"))
