"""The base class of population models, and the names that a model is written with."""

from abc import abstractmethod

from fishsim.models.defaults import ALL, Harvesting, Haul, LaneParameters
from fishsim.models.lanes import Parameters, Weights, pick, share, take, total, weigh
from fishsim.spec import Array

__all__ = ["ALL", "Haul", "Model", "Parameters", "Weights", "pick", "share", "take", "total", "weigh"]


class Model(Harvesting, LaneParameters):
    """A population model. Each season opens with a stock, the catch is taken, and what is left grows.

    A subclass must supply three things: a `kind`, its parameters as float fields, and `grow`. Reference
    points, regimes and maps all follow from those.

    It may override the defaults in `fishsim.models.defaults`, most often `classes`, `spawning`, `groups`,
    `shocks` and `typical_stock`. It may also add any of the abilities in `fishsim.models.abilities`.

    >>> class BevertonHolt(Model):
    ...     kind: str = "my-beverton-holt"
    ...     a: float = 2.0
    ...
    ...     def grow(self, opening, left, p, shock):
    ...         return shock * p["a"] * left / (1 + left)
    >>> BevertonHolt(a=3.0).parameters()
    {'a': 3.0}
    """

    kind: str

    @abstractmethod
    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        """Return the next season's opening stock as a new array of shape (classes, lanes).

        A lane is one copy of the stock: a replicate, or a cell of a map.

        `opening` is this season's stock before fishing, and `left` is what the catch left of it. `p` holds
        each parameter as an array over lanes; read parameters from it and not from `self`, because they may
        differ between lanes and years. `shock` is the process noise, of shape (shocks, lanes): multipliers
        that average 1, for the part of growth that depends on the environment.
        """

    def equations(self) -> list[str]:
        """The model's equations in plain text, one to a line, for the method section of a report."""
        return []

    def cautions(self) -> list[str]:
        """The warnings about this model that are shown with every result."""
        return []
