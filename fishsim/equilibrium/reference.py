"""Reference points: the unfished stock, and the greatest steady yield (MSY) of each target."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from fishsim.equilibrium import steady
from fishsim.equilibrium.best_rule import best_rule
from fishsim.models.abilities import KnowsOptimum
from fishsim.models.base import Haul, Parameters, Weights, take, total, weigh
from fishsim.policies.observation import Optimum
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

_FRACTIONS = np.concatenate(
    [np.geomspace(1e-4, 0.04, 10), np.linspace(0.06, 0.94, 34), 1 - np.geomspace(0.04, 1e-4, 6)]
)
_REMEMBERED = 1_000_000  # values of parameters


class Reference:
    """The reference points of a scenario's own parameters, each worked out when first asked for."""

    tolerance = 1e-9

    def __init__(self, scenario: Scenario, p: Parameters | None = None) -> None:
        self.scenario = scenario
        self.model = scenario.model
        self.p = self.model.lanes(1) if p is None else p
        self.ceiling = max(self.model.max_fraction, scenario.max_fraction)
        """The greatest harvest fraction that the search for an optimum tries."""
        self._optima: dict[str, Optimum] = {}

    def varied(self, p: Parameters, remember: bool = True) -> "Reference":
        """The reference points of lanes that each have their own parameters `p`."""
        if not remember or sum(values.size for values in p.values()) > _REMEMBERED:
            return _Varied(self, p)
        # The jobs of a comparison ask for the same lanes in turn, and the search can take many seconds.
        return _varied(self, CacheKey(p, tuple((name, values.tobytes()) for name, values in p.items())))

    def take(self, lanes: Any) -> "Reference":
        """The reference points of some lanes. The scenario's own are the same in every lane."""
        return self

    @cached_property
    def _unfished(self) -> tuple[Array, Array]:
        """The mean of the unfished attractor, and a stock on it.

        Runs from many starts may find several attractors. The one with most classes alive is taken, and among
        those the one with the largest spawning stock.
        """
        starts = self._unfished_starts()
        classes, count, lanes = starts.shape
        many = take(self.p, np.tile(np.arange(lanes), count))
        flat = np.ascontiguousarray(starts.reshape(classes, -1))
        mean, stock = (a.reshape(starts.shape) for a in steady.long_run(self.model, many, flat, 0 * flat))
        alive = (mean > 0).sum(axis=0)
        best = np.where(alive == alive.max(axis=0), weigh(mean, self.model.spawning), -1).argmax(axis=0)
        chosen = (slice(None), best, np.arange(lanes))
        return np.ascontiguousarray(mean[chosen]), np.ascontiguousarray(stock[chosen])

    def _unfished_starts(self) -> Array:
        typical = self.model.typical_stock(self.p)
        tilts = np.exp(np.random.default_rng(0).normal(0, 1.2, (len(typical), 16)))
        starts = [typical, typical * tilts, typical * np.geomspace(1e-3, 1e3, 7)]
        if set(self.scenario.initial) == set(self.model.classes):
            starts.append(np.array([[self.scenario.initial[name]] for name in self.model.classes]))
        return np.concatenate(starts, axis=1)[..., np.newaxis]

    @property
    def unfished_mean(self) -> Array:
        """The long-run mean of each class with no fishing."""
        return self._unfished[0]

    @property
    def unfished_stock(self) -> Array:
        """An opening stock on the unfished attractor."""
        return self._unfished[1]

    @cached_property
    def unfished(self) -> Array:
        """The long-run mean of the spawning stock with no fishing."""
        return self.model.spawners(self.unfished_mean, self.unfished_mean, self.p)

    def baseline(self, measure: Weights, initial: Array) -> Array:
        """The level that collapse is measured against: the unfished mean of `measure`.

        If that mean is zero, the `initial` stock takes its place. Otherwise a stock that dies out even
        unfished would never count as collapsed.
        """
        level = self.unfished if measure == self.model.spawning else weigh(self.unfished_mean, measure)
        return np.where(level > 0, level, np.maximum(weigh(initial, measure), 1e-200))

    @cached_property
    def best_target(self) -> str:
        # Rounded, so that the last digits of a numerical optimum break no tie.
        return max(self.model.targets, key=lambda target: float(f"{self.optimum(target).income[0]:.9e}"))

    @cached_property
    def best_rule(self) -> tuple[Array, Array]:
        return best_rule(self.scenario, self)

    def optimum(self, target: str | None = None) -> Optimum:
        """The greatest steady yield from fishing `target`, by default the whole stock."""
        target = self.model.target(target)
        if target not in self._optima:
            self._optima[target] = self._optimum(target)
        return self._optima[target]

    def _optimum(self, target: str) -> Optimum:
        model = self.model
        known = model.known_optimum(target, self.p) if isinstance(model, KnowsOptimum) else None
        u, stock = known or self.search(target)
        whole = target == model.whole
        haul = (
            model.fished(stock, u, self.p)
            if whole
            else Haul.of(model, stock, model.spread(u, target), self.p)
        )
        catch = haul.catch
        return Optimum(
            target=target,
            fraction=u,
            catch=total(catch),
            income=weigh(catch, dict(enumerate(self.scenario.prices))),
            escapement=model.fishable(stock - catch, target),
            spawners=model.spawners(stock, haul.left, self.p),
            stock=stock,
        )

    def search(self, target: str) -> tuple[Array, Array]:
        """The optimum found numerically, among steady states that keep every unfished class alive."""
        candidates = self._candidates(target)
        return steady.greatest_yield(self.model, self.p, target, *candidates, self.ceiling, self.tolerance)

    def _candidates(self, target: str) -> tuple[Array, Array]:
        # Growth curves may have several humps, so every fraction is tried from many sizes of stock.
        sizes = np.geomspace(0.02, 2.5, 16 if len(self.model.classes) < 5 else 3)
        us, scales = np.meshgrid(np.unique(np.minimum(_FRACTIONS, self.ceiling)), sizes)
        return us.reshape(-1, 1), (self.unfished_mean * scales.ravel())[..., np.newaxis]

    @cached_property
    def fmsy_collapses(self) -> bool:
        """Whether FMSY, held from the unfished stock, ends below a tenth of BMSY instead of near it."""
        best = self.optimum()
        fractions = self.model.spread(best.fraction, best.target)
        mean, _ = steady.long_run(self.model, self.p, self.unfished_stock, fractions)
        return bool(weigh(mean, self.model.spawning)[0] < 0.1 * best.spawners[0])

    def stable(self, target: str | None = None) -> bool:
        """Whether the stock returns to the optimum after a small push, if its fraction is held."""
        best = self.optimum(target)
        fractions = self.model.spread(best.fraction, best.target)
        slopes = steady.jacobian(self.model, self.p, best.stock, fractions)
        return bool(np.abs(np.linalg.eigvals(slopes[0])).max() < 1)


class _Varied(Reference):
    """The reference points of lanes with their own parameters.

    Each lane's search starts from the answer for the scenario's own parameters, which is far cheaper than a
    fresh one.
    """

    tolerance = 1e-5

    def __init__(self, central: Reference, p: Parameters) -> None:
        super().__init__(central.scenario, p)
        self.central = central

    def take(self, lanes: Any) -> Reference:
        part = _Varied(self.central, take(self.p, lanes))
        for target, best in self._optima.items():
            arrays: Mapping[str, Any] = {k: v for k, v in vars(best).items() if k != "target"}
            part._optima[target] = Optimum(target, **take(dict(arrays), lanes))
        if "_unfished" in vars(self):
            part._unfished = self._unfished[0][:, lanes], self._unfished[1][:, lanes]
        return part

    @cached_property
    def best_target(self) -> str:
        return self.central.best_target

    @cached_property
    def best_rule(self) -> tuple[Array, Array]:
        return self.central.best_rule

    def _unfished_starts(self) -> Array:
        typical = self.model.typical_stock(self.p)
        scale = typical / self.model.typical_stock(self.central.p)
        return np.stack([self.central.unfished_stock * scale, typical], axis=1)

    def _candidates(self, target: str) -> tuple[Array, Array]:
        central = self.central.optimum(target)
        unfished = self.unfished_mean
        at_optimum = unfished * central.stock / np.maximum(self.central.unfished_mean, 1e-300)
        us = np.array([[1.0], [0.5], [0.1], [0.01]]) * np.full(unfished.shape[1], central.fraction[0] or 0.1)
        return us, np.stack([at_optimum, (at_optimum + unfished) / 2, unfished, unfished], axis=1)


@dataclass(frozen=True)
class CacheKey:
    """A cache key that carries an unhashable `value`, and is compared only by its `identity`."""

    value: Any = field(compare=False)
    identity: Hashable


@lru_cache(maxsize=4)
def _varied(central: Reference, key: CacheKey) -> Reference:
    return _Varied(central, key.value)


@lru_cache(maxsize=64)
def _cached(key: CacheKey) -> Reference:
    return Reference(key.value)


@lru_cache(maxsize=8)
def _model_text(key: CacheKey) -> str:
    """A scenario's model as JSON, which for an imported assessment can run to a megabyte.

    The key is the model's id. That stays its own while it is cached, because the key keeps the model alive.
    """
    return str(key.value.model_dump_json(include={"model"}))


def forget() -> None:
    """Drop all cached reference points. A plug-in's behaviour may have changed, as when it reads a global."""
    _cached.cache_clear()


def reference_points(scenario: Scenario) -> Reference:
    """The reference points that the manager knows.

    They follow from the scenario's own parameters, before any random draw or change of environment.
    """
    relevant = scenario.model_dump_json(
        include={"initial": True, "economics": True, "management": {"max_fraction"}}
    )
    model = _model_text(CacheKey(scenario, id(scenario.model)))
    noise = scenario.uncertainty.model_dump_json(exclude={"draws"})
    return _cached(CacheKey(scenario, (type(scenario.model), model, relevant, noise)))
