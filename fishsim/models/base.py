"""The contract of a population model.

A *lane* is one copy of the stock: a replicate, or a cell of a map. Stocks, catches and fractions are
C-contiguous arrays of shape (classes, lanes), in the units the user gave.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from fishsim.errors import FishsimError, NotInModel, choices
from fishsim.models.forecast import Forecast
from fishsim.spec import Array, Spec

Parameters = dict[str, Array]
"""Parameter values by name. The last axis of every array runs over lanes."""

Weights = dict[int, float]
"""A measure of the stock: the weight of each class that counts, by its row."""

ALL = "all"


def weigh(stock: Array, weights: Weights) -> Array:
    """The weighted sum of classes in each lane. May be a view of `stock`."""
    total = None
    for row, weight in weights.items():
        part = stock[row] if weight == 1 else weight * stock[row]
        total = part if total is None else total + part
    return np.zeros(stock.shape[1:]) if total is None else total


def total(stock: Array) -> Array:
    """The sum of classes in each lane, added in one order whatever the number of lanes. May be a view."""
    return stock[0] if len(stock) == 1 else sum(stock[2:], stock[0] + stock[1])


def pick(values: np.ndarray, lanes: Any) -> np.ndarray:
    """A contiguous copy of some lanes, by an index array or a mask. Indexing is several times slower."""
    lanes = np.asarray(lanes)
    return values.compress(lanes, axis=-1) if lanes.dtype == bool else values.take(lanes, axis=-1)


def take(p: Parameters, lanes: Any) -> Parameters:
    """The parameters of some lanes. Those that were one array, or one column for all lanes, stay so."""
    lanes, distinct = np.asarray(lanes), {id(values): values for values in p.values()}
    count = int(lanes.sum()) if lanes.dtype == bool else lanes.size
    picked = {
        key: np.broadcast_to(values[..., :1], (*values.shape[:-1], count))
        if values.ndim > 1 and values.size and not values.strides[-1]
        else pick(values, lanes)
        for key, values in distinct.items()
    }
    return {name: picked[id(values)] for name, values in p.items()}


def share(part: Array, whole: Array) -> Array:
    """part / whole, held to at most 1; asking anything of nothing gives 1, and asking nothing gives 0."""
    return part / np.maximum(np.maximum(whole, part), 5e-324)


@dataclass(slots=True)
class Haul:
    """What the fleet took. The season loop needs only the first three; the rest is worked out if asked."""

    fractions: Array
    """Shape (lanes,) for one fraction on the whole stock, or (classes, lanes)."""
    landed: Array
    """The catch of all classes together."""
    left: Array
    model: "Model"
    opening: Array
    p: Parameters

    @classmethod
    def of(cls, model: "Model", opening: Array, fractions: Array, p: Parameters) -> "Haul":
        each = model.spread(fractions, model.whole) if fractions.ndim == 1 else fractions
        return cls(
            fractions, total(model.landings(opening, each, p)), opening * (1 - each), model, opening, p
        )

    @property
    def taken(self) -> Array:
        """The fraction that each class lost."""
        return (
            self.model.spread(self.fractions, self.model.whole)
            if self.fractions.ndim == 1
            else self.fractions
        )

    @property
    def catch(self) -> Array:
        """By class. Of a single class it is the quota to the last digit."""
        alone = len(self.opening) == 1
        return self.landed[np.newaxis] if alone else self.model.landings(self.opening, self.taken, self.p)

    @property
    def catches(self) -> Array:
        """Shape (fleets, classes, lanes)."""
        return self.model.among_fleets(self.catch, self.p)

    @property
    def by_fleet(self) -> Array:
        return total(self.catches.swapaxes(0, 1))


class Model(Spec):
    """A season opens with a stock, the catch is taken, and what is left grows into the next opening stock.

    A subclass declares `kind`, its parameters as float fields, and `grow`. All else has a default.
    """

    kind: str

    max_fraction: ClassVar[float] = 1.0
    """The most that the fleet can take in a season, unless the scenario says otherwise."""

    instantaneous: ClassVar[bool] = False
    """Whether fishing pressure is quoted, and scaled by rules, as F = -ln(1 - u) rather than as u."""

    @abstractmethod
    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        """The next opening stock, as a new array.

        `left` is what the catch left of `opening`. `shock` has shape (shocks, lanes): multipliers
        that average 1, for the part of growth that the environment sways. Read parameters from `p`.
        """

    # The shape of the stock

    @property
    def classes(self) -> tuple[str, ...]:
        return ("stock",)

    @property
    def shocks(self) -> int:
        """How many independent sources of process noise `grow` takes."""
        return 1

    @property
    def spawning(self) -> Weights:
        """The spawning stock: by default the last class."""
        return {len(self.classes) - 1: 1.0}

    @property
    def stock_name(self) -> str:
        """What results call the measure `spawning`."""
        whole = len(self.spawning) == len(self.classes) and self.recruit_row is None
        return "stock" if whole else "spawning stock"

    @property
    def groups(self) -> dict[str, Weights]:
        """The species or spawning groups whose collapse is also judged one by one."""
        return {}

    @property
    def recruit_row(self) -> int | None:
        """The class that holds the season's recruits, if one does."""
        return 0 if len(self.classes) > 1 else None

    @property
    def body_weights(self) -> Array:
        """The stock that one fish of each class makes, shape (classes, 1). Ages are sampled in numbers."""
        return np.ones((len(self.classes), 1))

    @property
    def fish_classes(self) -> tuple[str, ...]:
        """The first classes, if the last ones only carry a memory of earlier seasons."""
        return self.classes

    def recruits(self, stock: Array) -> Array:
        """How many an opening stock holds."""
        return stock[self.recruit_row or 0]

    def with_recruits(self, stock: Array, recruits: float) -> Array:
        """An opening stock with so many recruits in place of its own, where a forecast can assume them."""
        return stock

    def opening(self, initial: Mapping[str, Any]) -> Array:
        """The stock that a scenario's [initial] gives, shape (classes, 1) unless its values go by lane."""
        given = {self.row(name) for name in initial}
        if missing := [name for row, name in enumerate(self.classes) if row not in given]:
            raise FishsimError(f"every class needs a value; missing: {', '.join(missing)}.")
        return np.stack(
            np.broadcast_arrays(*(np.atleast_1d(initial[name]) for name in self.classes)), dtype=float
        )

    def spawners(self, opening: Array, left: Array, p: Parameters) -> Array:
        """A season's spawning stock, at spawning time. With only an opening, `spawning` stands in."""
        return weigh(opening, self.spawning)

    @property
    def fished_before_spawning(self) -> float:
        """The share of a season's fishing that `spawners` takes in, and `spawning` leaves out."""
        return 0.0

    def midseason(self, opening: Array, left: Array, following: Array, timing: float, p: Parameters) -> Array:
        """The stock when a share `timing` of the season has passed."""
        return opening ** (1 - timing) * (following if len(opening) == 1 else left) ** timing

    def typical_stock(self, p: Parameters) -> Array:
        """A living stock of the right order of magnitude, where searches for steady states start."""
        return np.ones((len(self.classes), len(next(iter(p.values())).T)))

    # Parameters

    def parameters(self) -> dict[str, float]:
        """The numbers that may differ between lanes and years, by the names users write."""
        return {name: value for name, value in self if isinstance(value, float)}

    def with_values(self, values: Mapping[str, float]) -> Self:
        """A validated copy with some of `parameters` changed."""
        return self.model_validate(self.model_dump(exclude_none=True) | dict(values))

    def lanes(self, count: int, values: Mapping[str, Array | float] | None = None) -> Parameters:
        """Parameters for `count` lanes: the model's own, but for those in `values`."""
        own = self.parameters()
        for name in values or {}:
            if name not in own and name not in self.drawable:
                raise NotInModel(f"The model has no parameter '{name}'. {choices(name, own)}")
        merged = {**own, **(values or {})}
        return self.derive(
            {
                name: np.full(count if name in own else (*np.shape(value)[:-1], count), value, dtype=float)
                for name, value in merged.items()
            }
        )

    @property
    def drawable(self) -> tuple[str, ...]:
        """Keys that are no single number, and yet may be drawn for each replicate."""
        return ()

    def drawn(self, name: str, draws: list[Any]) -> Array:
        """The draws of such a key, checked, as an array whose last axis runs over them."""
        raise NotImplementedError

    def values_in(self, p: Parameters) -> Parameters:
        """What `lanes` made `p` from."""
        return {name: p[name] for name in (*self.parameters(), *self.drawable) if name in p}

    def derive(self, p: Parameters) -> Parameters:
        """Add whatever `grow` needs that follows from the parameters. Runs only when they change."""
        return p

    @property
    def resamples(self) -> bool:
        """Whether `resampled` ever changes anything."""
        return False

    def resampled(self, p: Parameters, uniform: Callable[[int], Array]) -> Parameters:
        """The parameters of one season, where biology varies. `uniform(n)` is the n-th draw for each lane."""
        return p

    def forecast_model(self, forecast: Forecast) -> "Model":
        """The model that a manager forecasts with."""
        return self

    # Fishing

    @cached_property
    def whole(self) -> str:
        """The target that means the whole stock."""
        return self.classes[0] if len(self.classes) == 1 else ALL

    @property
    def targets(self) -> tuple[str, ...]:
        """What a fishery can aim at, each with an optimum of its own."""
        return tuple(dict.fromkeys((*self.classes, self.whole)))

    def target(self, name: str | None) -> str:
        """The target that a user's word stands for."""
        if name is None or name == ALL:
            return self.whole
        if name not in self.targets:
            raise NotInModel(f"The model has no target '{name}'. {choices(name, self.targets)}")
        return name

    def row(self, name: str) -> int:
        if name not in self.classes:
            raise NotInModel(f"The model has no class '{name}'. {choices(name, self.classes)}")
        return self.classes.index(name)

    def fishable(self, stock: Array, target: str) -> Array:
        """The part of a stock, or of a catch, that belongs to `target`."""
        return total(stock) if target == self.whole else stock[self.row(target)]

    def spread(self, u: Array, target: str) -> Array:
        """The fraction that each class loses when `target` is fished with the fraction `u`."""
        fractions = np.zeros((len(self.classes), len(u)))
        fractions[slice(None) if target == self.whole else self.row(target)] = u
        return fractions

    def landings(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        """The catch of each class."""
        return opening * fractions

    def killed(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        """The part of each class that fishing kills, landed or not, in the units of the stock."""
        return self.landings(opening, fractions, p)

    def fished(self, opening: Array, u: Array, p: Parameters) -> Haul:
        """With the fraction `u` on the whole stock."""
        return Haul.of(self, opening, u, p)

    def harvest(self, opening: Array, quota: Array, ceiling: float, p: Parameters) -> Haul:
        """For a quota on the whole stock, taking no more than the fraction `ceiling`."""
        return Haul.of(self, opening, np.minimum(self.fraction_for(opening, quota, p), ceiling), p)

    @property
    def fleets(self) -> tuple[str, ...]:
        """Their names, where the model tells fleets apart."""
        return ()

    def among_fleets(self, catch: Array, p: Parameters) -> Array:
        """A catch by class that was set for no fleet in particular, as (fleets, classes, lanes)."""
        return catch[np.newaxis]

    def fraction_for(self, opening: Array, quota: Array, p: Parameters) -> Array:
        """The fraction on the whole stock that lands `quota`, or 1 where none does."""
        return share(quota, total(opening))

    def fractions_for(self, opening: Array, quotas: Array, p: Parameters) -> Array:
        """The fraction on each class that lands its quota, or 1 where none does."""
        return share(quotas, opening)

    def pressure(self, opening: Array, fractions: Array, target: str) -> Array:
        """The one fraction on `target` that these fractions amount to: the inverse of `spread`."""
        return share(total(opening * fractions), self.fishable(opening, target))

    def rate(self, u: Array) -> Array:
        """Fishing pressure as this model's users quote it."""
        return -np.log1p(-np.minimum(u, 1 - 1e-16)) if self.instantaneous else u

    def fraction(self, rate: Array | float) -> Array:
        """The inverse of `rate`."""
        return np.asarray(-np.expm1(-rate) if self.instantaneous else np.minimum(rate, 1.0))

    def scale_fraction(self, u: Array | float, factor: Array | float) -> Array:
        """The fraction whose pressure is `factor` times that of `u`."""
        return np.asarray(1 - np.power(1 - u, factor) if self.instantaneous else np.minimum(u * factor, 1.0))

    def benchmarks(self) -> dict[str, float]:
        """Reference points peculiar to this model, by label."""
        return {}

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array] | None:
        """The fraction of greatest steady yield and its opening stock, where a closed form gives them."""
        return None

    # Words

    def equations(self) -> list[str]:
        """The model in plain text, a line an equation."""
        return []

    def cautions(self) -> list[str]:
        """What a reader of any result must know about this model. Shown as warnings."""
        return []
