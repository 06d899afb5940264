"""The season as compiled code, for large runs of a simple model under rules that read only the survey.

`season.step` passes over all lanes once for each stage, and spends most of its time waiting for memory. Here
one tile of lanes goes through many seasons while it is in the fastest cache. Every digit of its stocks and
catches is the same as from `step`. A new feature of `step` must be added here, or ruled out in `compiles`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fishsim.catalog import foreign
from fishsim.management.decision import checked
from fishsim.models.abilities import GrowsInline, Growth
from fishsim.models.base import Weights
from fishsim.models.fishing import in_proportion
from fishsim.models.kernel import bits_of, inline
from fishsim.models.tiles import TILE, Tile, Tiles, put, tiles
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.policies.base import Policy
from fishsim.policies.curve import Curve, curve_of, weights_of
from fishsim.scenario.environment import Shift
from fishsim.simulation.season import observe, sides, start
from fishsim.spec import Array

_WEATHER_VALUES = 2_000_000  # drawn ahead, for the seasons that one call runs
_NUMBERS = "scale", "limit", "reach", "width", "floor"


def _curve(om: OperatingModel, policy: Policy) -> Curve | None:
    typical = om.model.typical_stock(sides(om)[1].parameters(1))
    return curve_of(policy, sides(om)[1].observation(om.scenario.start_year, (typical,), policy))


def compiles(om: OperatingModel, policy: Policy) -> bool:
    """Whether the compiled season has all that this scenario and policy need."""
    observer, manager = sides(om)
    return (
        isinstance(om.model, GrowsInline)
        and not foreign(type(om.model))
        and not (observer.distorted or om.scenario.uncertainty.survival or manager.interval > 1)
        and not (policy.events or policy.limits)
        and manager.takes_the_survey(policy.in_force(om.scenario.start_year))
        and _curve(om, policy) is not None
    )


def as_row(weights: Weights, classes: int) -> list[float]:
    """The weight of every class in a measure of the stock."""
    return [weights.get(row, 0.0) for row in range(classes)]


def _rules(om: OperatingModel, policies: Sequence[Policy]) -> np.ndarray:
    """A record for each policy, with the numbers of its `Curve` and the classes of its target."""
    model, classes = om.model, len(om.model.classes)
    rules = np.zeros(
        len(policies),
        [(name, float, (classes,)) for name in ("full", "measure", "target")]
        + [(name, float) for name in (*_NUMBERS, "in_fractions")]
        + [("by_class", bool)],
    )
    for rule, policy in zip(rules, policies, strict=True):
        curve = _curve(om, policy)
        assert curve is not None
        amounts, rule["in_fractions"] = checked(model, curve.full, 1)
        rule["full"], rule["by_class"] = amounts.ravel(), amounts.ndim > 1
        rule["measure"] = as_row(curve.measure, classes)
        rule["target"] = as_row(weights_of(model, om.fished(policy)), classes)
        for name in _NUMBERS:
            rule[name] = getattr(curve, name)
    return rules


class Run(NamedTuple):
    """Some policies in one block of replicates. Kernels change its `stocks` in place."""

    rules: np.ndarray
    ceiling: float
    stocks: Tiles
    """By tile and policy: the opening `stock`, and the `surveys` since the one that the rule reads."""
    parameters: Tiles
    """By tile and season of one call, or for its first season alone if they never change."""
    weather: Tiles
    """By tile and season of one call."""
    haul: Tiles
    """A single tile, for the outcome of the latest season's fishing."""

    @classmethod
    def of(cls, om: OperatingModel, policies: Sequence[Policy]) -> "Run":
        """The run as its first season opens."""
        assert isinstance(om.model, GrowsInline)
        count = len(om.model.growth_parameters)
        shifting = any(isinstance(change, Shift) for change in om.scenario.environment)
        calls = math.ceil(om.scenario.years * om.lanes * (3 + count * shifting) / _WEATHER_VALUES)
        seasons = math.ceil(om.scenario.years / calls)
        classes, kept = len(om.model.classes), om.scenario.management.lag + 1
        stocks = tiles(om.lanes, len(policies), stock=(classes,), surveys=(kept, classes))
        for row, values in enumerate(om.initial):
            put(stocks["stock"][:, 0, row], values)
        if kept > 1:  # all these policies start from the same earlier surveys
            samples = observe(om, policies[0], start(om, only=policies[0]), next(om.weather())).samples
            for age, sample in enumerate(samples[-2 : -kept - 1 : -1]):
                assert sample.survey is not None
                for row, values in enumerate(sample.survey):
                    put(stocks["surveys"][:, 0, age, row], values)
        stocks[:, 1:] = stocks[:, :1]
        return cls(
            _rules(om, policies),
            float(om.scenario.max_fraction),
            stocks,
            tiles(om.lanes, seasons if shifting else 1, p=(count,)),
            tiles(om.lanes, seasons, shock=(), survey=(), excess=()),
            tiles(1, factor=(), quota=(), landed=(), fraction=(), left=(classes,)),
        )

    def store(self, step: int, weather: Weather, p: Sequence[Array]) -> None:
        """Store the draws and parameters of a season, whose number within the next call is `step`."""
        if step < self.parameters.shape[1]:
            for row, values in enumerate(p):
                put(self.parameters["p"][:, step, row], values)
        stored = self.weather[:, step]
        put(stored["shock"], weather.shock[0])
        put(stored["survey"], weather.survey)
        put(stored["excess"], weather.excess)


@inline
def weighed(stock: Array, weights: Array, lane: int) -> float:
    """One lane's measure of a stock, with a weight for every class."""
    whole = weights[0] * stock[0, lane]
    for row in range(1, len(stock)):
        whole += weights[row] * stock[row, lane]
    return whole


@inline
def _share(part: float, whole: float) -> float:
    return part / max(whole, part, 5e-324)


@inline
def _keep_survey(lanes: Tile, weather: Tile) -> None:
    """Survey the stock for a later season. The earlier surveys move back, so the last is the one to read."""
    surveys = lanes.surveys
    for row in range(len(lanes.stock)):
        for i in range(TILE):
            for age in range(len(surveys) - 1, 0, -1):
                surveys[age, row, i] = surveys[age - 1, row, i]
            surveys[0, row, i] = lanes.stock[row, i] * weather.survey[i]


@inline
def _seen(lanes: Tile, weather: Tile, row: int, i: int) -> float:
    """What the rule sees of one class in one lane."""
    lag = len(lanes.surveys) - 1
    return lanes.surveys[lag, row, i] if lag else lanes.stock[row, i] * weather.survey[i]


@inline
def _advise(rule: Tile, lanes: Tile, weather: Tile, factor: Array) -> None:
    """Fill in the factor of a `Curve`."""
    if rule.floor == 1:
        for i in range(TILE):
            factor[i] = 1.0
        return
    for i in range(TILE):
        measure = 0.0
        for row in range(len(lanes.stock)):
            measure += rule.measure[row] * _seen(lanes, weather, row, i)
        above = min(max(measure / rule.scale - rule.limit, 0.0), rule.reach)
        factor[i] = rule.floor + (1 - rule.floor) * (above / rule.width)


@inline
def _quota(rule: Tile, advice: float, seen: float) -> float:
    """The advice if it is a catch, or else that fraction of what is seen. A branch here would be slower."""
    return advice * (seen * rule.in_fractions + (1 - rule.in_fractions))


@inline
def _fish_whole(rule: Tile, lanes: Tile, weather: Tile, ceiling: float, haul: Tile) -> None:
    stock = lanes.stock
    for i in range(TILE):
        whole, seen = stock[0, i], _seen(lanes, weather, 0, i)
        for row in range(1, len(stock)):
            whole, seen = whole + stock[row, i], seen + _seen(lanes, weather, row, i)
        quota = _quota(rule, rule.full[0] * haul.factor[i], seen)
        landed, u = in_proportion(whole, quota, weather.excess[i], ceiling)
        for row in range(len(stock)):
            haul.left[row, i] = stock[row, i] * (1 - u)
        haul.quota[i], haul.landed[i], haul.fraction[i] = quota, landed, u


@inline
def _fish_by_class(rule: Tile, lanes: Tile, weather: Tile, ceiling: float, haul: Tile) -> None:
    stock = lanes.stock
    for i in range(TILE):
        quota = landed = 0.0
        for row in range(len(stock)):
            allowed = _quota(rule, rule.full[row] * haul.factor[i], _seen(lanes, weather, row, i))
            u = min(_share(allowed * weather.excess[i], stock[row, i]), ceiling)
            quota, landed = quota + allowed, landed + stock[row, i] * u
            haul.left[row, i] = stock[row, i] * (1 - u)
        haul.quota[i], haul.landed[i] = quota, landed
        haul.fraction[i] = _share(landed, weighed(stock, rule.target, i))


@inline
def fish_tile(rule: Tile, lanes: Tile, weather: Tile, ceiling: float, haul: Tile) -> None:
    """Survey a tile, set its quota and take that. The outcome is left in `haul`."""
    if len(lanes.surveys) > 1:
        _keep_survey(lanes, weather)
    _advise(rule, lanes, weather, haul.factor)
    if rule.by_class:
        _fish_by_class(rule, lanes, weather, ceiling, haul)
    else:
        _fish_whole(rule, lanes, weather, ceiling, haul)


@inline
def grow_lane(growth: Growth, lanes: Tile, haul: Tile, p: Array, weather: Tile, i: int) -> np.uint64:
    """Grow what `fish_tile` left of lane i, and return the greatest `bits_of` any of its classes.

    Those exceed the bits of MAX_STOCK if a class is too large, but also if it is negative or NaN.
    """
    growth(lanes.stock, haul.left, p, weather.shock[i], lanes.stock, i)
    greatest = np.uint64(0)
    for row in range(len(lanes.stock)):
        greatest = max(greatest, bits_of(lanes.stock[row, i]))
    return greatest
