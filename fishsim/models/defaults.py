"""The members that every model inherits, in three groups: its classes, its parameters and its harvest.

The defaults describe a stock of one or a few classes, from which the fleet takes a share of each class at the
start of the season. A model overrides only what differs from that.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from fishsim.errors import FishsimError, NotInModel, choices
from fishsim.models.lanes import Parameters, Weights, share, total, weigh
from fishsim.models.pressure import FISHING_MORTALITY, HARVEST_FRACTION, PressureScale
from fishsim.spec import Array, BulkySpec, Spec

ALL = "all"
"""The name of the target that is the whole of a stock with several classes."""


class StockLayout(BulkySpec):
    """The classes that make up a stock, and how its spawners and recruits are read from them."""

    @property
    def classes(self) -> tuple[str, ...]:
        """The names of the rows of a stock, such as juveniles and adults."""
        return ("stock",)

    def row(self, name: str) -> int:
        """The row of the class called `name`."""
        if name not in self.classes:
            raise NotInModel(f"The model has no class '{name}'. {choices(name, self.classes)}")
        return self.classes.index(name)

    @property
    def fish_classes(self) -> tuple[str, ...]:
        """The classes that hold fish. Any after them remember earlier seasons, such as past spawners."""
        return self.classes

    @property
    def shocks(self) -> int:
        """How many independent sources of process noise `grow` takes."""
        return 1

    @property
    def spawning(self) -> Weights:
        """The weight of each class in the spawning stock. By default the last class alone spawns."""
        return {len(self.classes) - 1: 1.0}

    @property
    def stock_name(self) -> str:
        """What results call the quantity that `spawning` measures: "stock" or "spawning stock"."""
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
        """The weight of one fish of each class, shape (classes, 1), for turning a stock into numbers."""
        return np.ones((len(self.classes), 1))

    def recruits(self, stock: Array) -> Array:
        """The recruits in an opening stock, in each lane."""
        return stock[self.recruit_row or 0]

    def opening(self, initial: Mapping[str, Any]) -> Array:
        """The stock that a scenario's [initial] gives, shape (classes, 1) unless its values go by lane."""
        given = {self.row(name) for name in initial}
        if missing := [name for row, name in enumerate(self.classes) if row not in given]:
            raise FishsimError(f"every class needs a value; missing: {', '.join(missing)}.")
        return np.stack(
            np.broadcast_arrays(*(np.atleast_1d(initial[name]) for name in self.classes)), dtype=float
        )

    def spawners(self, opening: Array, left: Array, p: Parameters) -> Array:
        """The spawning stock at spawning time, given a season's opening stock and what the catch left.

        Code that knows only the opening stock weighs it by `spawning` instead.
        """
        return weigh(opening, self.spawning)

    @property
    def fished_before_spawning(self) -> float:
        """The share of a season's fishing that comes before spawning, and so lowers `spawners`."""
        return 0.0

    def midseason(self, opening: Array, left: Array, following: Array, timing: float, p: Parameters) -> Array:
        """The stock when the share `timing` of the season has passed, by geometric interpolation."""
        return opening ** (1 - timing) * (following if len(opening) == 1 else left) ** timing

    def typical_stock(self, p: Parameters) -> Array:
        """A living stock of the right order of magnitude, where searches for steady states start."""
        return np.ones((len(self.classes), len(next(iter(p.values())).T)))


class LaneParameters(Spec):
    """Turns a model's keys into arrays, so that each lane and each year can have its own values."""

    def parameters(self) -> dict[str, float]:
        """The numbers that may differ between lanes and years, by the names that users write."""
        return {name: value for name, value in self if isinstance(value, float)}

    def with_values(self, values: Mapping[str, float]) -> Self:
        """A validated copy with some of `parameters` changed."""
        return self.model_validate(self.model_dump(exclude_none=True) | dict(values))

    def lanes(self, count: int, values: Mapping[str, Array | float] | None = None) -> Parameters:
        """The parameters as arrays for `count` lanes. Any in `values` replace the model's own."""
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
        """The keys that are not single numbers but may be drawn for each replicate, such as M at age."""
        return ()

    def drawn(self, name: str, draws: list[Any]) -> Array:
        """Check the draws of one of the `drawable` keys, and return them along the last axis of an array."""
        raise NotImplementedError

    def values_in(self, p: Parameters) -> Parameters:
        """The entries of `p` that a user can set, without those that `derive` added."""
        return {name: p[name] for name in (*self.parameters(), *self.drawable) if name in p}

    def derive(self, p: Parameters) -> Parameters:
        """Add to `p` whatever `grow` needs that follows from the parameters. It runs when they change."""
        return p


class Harvesting(StockLayout):
    """How a quota or a fishing pressure becomes a catch.

    Pressure is always passed around as the harvest fraction u. By default the catch of class i is u B_i,
    where B_i is its opening stock, and (1 - u) B_i is left.
    """

    max_fraction: ClassVar[float] = 1.0
    """The largest fraction that the fleet can take in a season, unless the scenario says otherwise."""

    instantaneous: ClassVar[bool] = False
    """A model sets this to quote its pressure as the fishing mortality F. Callers read `pressure_scale`."""

    @cached_property
    def whole(self) -> str:
        """The name of the target that is the whole stock."""
        return self.classes[0] if len(self.classes) == 1 else ALL

    @property
    def targets(self) -> tuple[str, ...]:
        """The parts of the stock that a fishery can aim at. Each has an MSY of its own."""
        return tuple(dict.fromkeys((*self.classes, self.whole)))

    def target(self, name: str | None) -> str:
        """Check a target that a user named, and return it. No name means the whole stock."""
        if name is None or name == ALL:
            return self.whole
        if name not in self.targets:
            raise NotInModel(f"The model has no target '{name}'. {choices(name, self.targets)}")
        return name

    def fishable(self, stock: Array, target: str) -> Array:
        """The part of a stock, or of a catch, that belongs to `target`."""
        return total(stock) if target == self.whole else stock[self.row(target)]

    def spread(self, u: Array, target: str) -> Array:
        """The fraction that each class loses when `target` is fished with the fraction `u`."""
        fractions = np.zeros((len(self.classes), len(u)))
        fractions[slice(None) if target == self.whole else self.row(target)] = u
        return fractions

    def landings(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        """The catch of each class when it is fished with its row of `fractions`."""
        return opening * fractions

    def killed(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        """The part of each class that fishing kills, landed or not, in the units of the stock."""
        return self.landings(opening, fractions, p)

    def fished(self, opening: Array, u: Array, p: Parameters) -> "Haul":
        """Fish the whole stock with the harvest fraction `u`."""
        return Haul.of(self, opening, u, p)

    def harvest(self, opening: Array, quota: Array, ceiling: float, p: Parameters) -> "Haul":
        """Take a quota from the whole stock, with a harvest fraction of at most `ceiling`."""
        return Haul.of(self, opening, np.minimum(self.fraction_for(opening, quota, p), ceiling), p)

    @property
    def fleets(self) -> tuple[str, ...]:
        """The names of the fleets, if the model has more than one."""
        return ()

    def among_fleets(self, catch: Array, p: Parameters) -> Array:
        """Divide a catch by class among the fleets. The result has shape (fleets, classes, lanes)."""
        return catch[np.newaxis]

    def fraction_for(self, opening: Array, quota: Array, p: Parameters) -> Array:
        """The harvest fraction on the whole stock that lands `quota`, or 1 where the stock is too small."""
        return share(quota, total(opening))

    def fractions_for(self, opening: Array, quotas: Array, p: Parameters) -> Array:
        """The harvest fraction on each class that lands its quota, or 1 where the class is too small."""
        return share(quotas, opening)

    def pressure(self, opening: Array, fractions: Array, target: str) -> Array:
        """The single harvest fraction on `target` that fractions by class amount to. It inverts `spread`."""
        return share(total(opening * fractions), self.fishable(opening, target))

    @property
    def pressure_scale(self) -> PressureScale:
        """The scale on which this model's users quote fishing pressure."""
        return FISHING_MORTALITY if self.instantaneous else HARVEST_FRACTION

    def rate(self, u: Array) -> Array:
        """The harvest fraction `u` on the model's pressure scale: u itself, or F."""
        return self.pressure_scale.rate(u)

    def fraction(self, rate: Array | float) -> Array:
        """The harvest fraction for a pressure on the model's scale. It is the inverse of `rate`."""
        return self.pressure_scale.fraction(rate)

    def scale_fraction(self, u: Array | float, factor: Array | float) -> Array:
        """The harvest fraction whose pressure, on the model's scale, is `factor` times that of `u`."""
        return self.pressure_scale.scaled(u, factor)


@dataclass(slots=True)
class Haul:
    """The outcome of a season's fishing. The catch by class and by fleet is computed only when asked for."""

    fractions: Array
    """The harvest fraction: shape (lanes,) for one on the whole stock, or else (classes, lanes)."""
    landed: Array
    """The catch of all classes together."""
    left: Array
    """The stock that fishing left."""
    model: Harvesting
    opening: Array
    p: Parameters

    @classmethod
    def of(cls, model: Harvesting, opening: Array, fractions: Array, p: Parameters) -> "Haul":
        """Fish `opening` with the given harvest fractions."""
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
        """The catch of each class. With a single class it is `landed`, so it matches the quota exactly."""
        alone = len(self.opening) == 1
        return self.landed[np.newaxis] if alone else self.model.landings(self.opening, self.taken, self.p)

    @property
    def catches(self) -> Array:
        """The catch by fleet and class, of shape (fleets, classes, lanes)."""
        return self.model.among_fleets(self.catch, self.p)

    @property
    def by_fleet(self) -> Array:
        """The total catch of each fleet, of shape (fleets, lanes)."""
        return total(self.catches.swapaxes(0, 1))
