"""The season loop: observe, decide, constrain, fish, grow.

States are never changed in place, so keeping one is all it takes to undo, branch or look ahead.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.bounds import MAX_STOCK
from fishsim.errors import FishsimError
from fishsim.management.decision import decide, resize, to_quota
from fishsim.models.base import Model, Parameters, total, weigh
from fishsim.models.fishing import by_class
from fishsim.models.growth import grow, within
from fishsim.operating.fleet import Haul, fish, removal_fractions
from fishsim.operating.model import OperatingModel, Weather, opening_stock
from fishsim.operating.observation import survey
from fishsim.policies.base import InForce, Policy
from fishsim.policies.events import Moratorium, Removal
from fishsim.policies.limits import Bound
from fishsim.policies.observation import INDEX_YEARS, Observation
from fishsim.policies.quota import Quota
from fishsim.spec import Array


@dataclass(slots=True)
class Advised:
    """The advice that stands until the next is due."""

    year: int
    since: int | None
    round: int
    advised: Array
    quota: Quota
    bound: NDArray[np.int8] | None


@dataclass(slots=True)
class State:
    """The opening of a season."""

    year: int
    stock: Array
    surveys: tuple[Array, ...] = ()
    """Those of earlier seasons, the latest last; none before the first season."""
    advised: Advised | None = None
    last_quota: Array | None = None
    last_advice: Array | None = None
    """The last quota above zero, or zero where there has been none."""
    closed: dict[Moratorium, NDArray[np.bool_]] = field(default_factory=dict)
    """Where each triggered moratorium holds."""
    index_years: int = INDEX_YEARS
    """How many surveys a rule is shown. With one, no rule remembers, and `last_advice` is not kept up."""

    def take(self, lanes: Any) -> "State":
        """Some lanes, by an index array. Repeating an index copies a lane, as a forecast needs."""
        return _take(self, lanes)


def _take(value: Any, lanes: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value[..., lanes])
    if isinstance(value, State | Advised | Quota):
        return replace(value, **{f.name: _take(getattr(value, f.name), lanes) for f in fields(value)})
    if isinstance(value, dict):
        return {key: _take(item, lanes) for key, item in value.items()}
    return tuple(_take(item, lanes) for item in value) if isinstance(value, tuple) else value


@dataclass(slots=True)
class Season:
    """What was true, seen, advised and taken. Arrays are (classes, lanes) unless they say (lanes)."""

    year: int
    in_force: InForce
    p: Parameters
    opening: Array
    seen: Array
    advised: Array
    """The rule's catch before limits and moratoria (lanes)."""
    quota: Array
    """The catch allowed (lanes)."""
    bound: NDArray[np.int8] | None
    """The `Bound` that set the quota (lanes); None where the policy has nothing that could."""
    excess: Array | float
    """What the fleet tried to take, as a multiple of the quota (lanes)."""
    haul: Haul
    """The regular catch."""
    extra: Array | None
    """The fractions that removals took of what the regular catch left."""
    removed: Array | None
    """What they landed."""
    following: State
    model: Model

    @property
    def regular(self) -> Array:
        """The fractions that the regular catch took."""
        return by_class(self.model, self.haul.fractions)

    @property
    def fractions(self) -> Array:
        """The fractions taken in all, with any removal."""
        return self.regular if self.extra is None else 1 - (1 - self.regular) * (1 - self.extra)

    @property
    def catch(self) -> Array:
        """All that was landed, with any removal."""
        regular = self.haul.landed[np.newaxis]  # of one class, the quota to the last digit
        if len(self.opening) > 1:
            regular = self.model.landings(self.opening, self.regular, self.p)
        return regular if self.removed is None else regular + self.removed

    @property
    def total_catch(self) -> Array:
        """Of all classes together (lanes)."""
        return self.haul.landed if self.removed is None else self.haul.landed + total(self.removed)

    def pressure(self, model: Model, target: str) -> Array:
        """The fraction on `target` that all of this season's fishing amounts to (lanes)."""
        if self.extra is None and self.haul.fractions.ndim == 1 and target == model.whole:
            return self.haul.fractions
        return model.pressure(self.opening, self.fractions, target)


def start(om: OperatingModel, only: Policy | None = None) -> State:
    """The first opening. Naming the `only` policy that will run saves keeping surveys that it never reads."""
    remembers = only is None or any(part.memory for part in only.parts())
    last = om.scenario.status_quo
    before = None if last is None else np.full(om.lanes, last)
    return State(
        om.scenario.start_year,
        om.initial,
        last_quota=before,
        last_advice=before,
        index_years=INDEX_YEARS if remembers else 1,
    )


def observe(om: OperatingModel, state: State, weather: Weather) -> tuple[Array, ...]:
    """All surveys up to this season's, though with a lag the manager has not seen the last yet."""
    latest = survey(state.stock, weather.survey)
    kept = om.scenario.management.lag + state.index_years
    earlier = state.surveys or _before_the_start(om, latest, kept)
    return (*earlier[1:], latest)


def _before_the_start(om: OperatingModel, first: Array, count: int) -> tuple[Array, ...]:
    """The first survey carried back along the stock's history, or level if there is none."""
    scenario = om.scenario
    history = scenario.history.stock
    now = weigh(opening_stock(scenario), om.model.spawning)[0] if history else 0.0
    if history is None or now == 0:
        return (first,) * count
    past = [
        (y, value) for y, value in zip(history.years, history.values, strict=True) if y < scenario.start_year
    ]
    years, values = zip(*past, (scenario.start_year, now), strict=True)
    trend = np.interp(range(scenario.start_year - count, scenario.start_year), years, values) / now
    return tuple(first * ratio for ratio in trend)


def _advise(om: OperatingModel, in_force: InForce, state: State, seen: Observation, p: Parameters) -> Advised:
    """New advice within its limits, unless the last still stands."""
    standing = state.advised
    if standing is not None and standing.since == in_force.since:
        if state.year - standing.year < om.scenario.management.interval:
            return standing
        seen.round = standing.round + 1
    advice = decide(in_force.rule, seen)
    quota = to_quota(om.model, advice, seen.surveys[-1], p)
    advised, bound = quota.total, None
    if in_force.limits is not None:
        allowed, bound = in_force.limits.apply(advised, state.last_quota, om.known)
        quota = resize(om.model, quota, allowed, seen, advice.named)
    return Advised(state.year, in_force.since, seen.round, advised, quota, bound)


def step(om: OperatingModel, policy: Policy, state: State, weather: Weather) -> Season:
    """One season of one policy in every lane."""
    model, p, year, stock = om.model, weather.p, state.year, state.stock
    in_force = policy.in_force(year)

    surveys = observe(om, state, weather)
    seen = Observation(
        year,
        model,
        om.known,
        surveys[: state.index_years],
        state.last_advice,
        has_memory=in_force.rule.memory,
    )
    standing = _advise(om, in_force, state, seen, p)

    quota, bound, closed = standing.quota, standing.bound, {}
    for event in in_force.events:
        if isinstance(event, Moratorium):
            shut = event.closes(seen, state.closed.get(event, False))
            if isinstance(shut, np.ndarray):
                closed[event] = shut
            if np.any(shut):
                quota = quota.closed(shut)
                before = np.zeros(om.lanes, np.int8) if bound is None else bound
                bound = np.where(shut, np.int8(Bound.MORATORIUM), before)

    haul = fish(model, stock, quota, weather.excess, om.scenario.max_fraction, p)
    left, extra, removed = haul.left, None, None
    for event in in_force.events:
        if isinstance(event, Removal) and event.year == year:
            taken = removal_fractions(model, event, left, p)
            landed = model.landings(left, taken, p)
            removed = landed if removed is None else removed + landed
            left, extra = left * (1 - taken), taken if extra is None else 1 - (1 - extra) * (1 - taken)

    try:
        grown = grow(model, stock, left, p, weather.shock)
    except FishsimError as error:
        raise FishsimError(f"In {year}: {error}") from error
    if not within(grown.ravel(), MAX_STOCK):
        wrong = grown[~((grown >= 0) & (grown <= MAX_STOCK))][0]
        what = "overflowed" if wrong > 0 else f"became {wrong:g}"
        raise FishsimError(
            f"The stock {what} in {year}, in the model '{model.kind}' under '{policy.label}'. "
            "Check the model's parameters and the opening stock."
        )

    last_advice = quota.total
    if state.index_years > 1 and not last_advice.all():
        # A rule whose first advice meets a closure resumes from that, not from what went before it.
        passed_over = standing.quota.total if standing.round == 0 and in_force.rule.memory else None
        for earlier in passed_over, state.last_advice:
            if earlier is not None:
                last_advice = last_advice + (last_advice == 0) * earlier
    following = State(year + 1, grown, surveys, standing, quota.total, last_advice, closed, state.index_years)
    return Season(
        year, in_force, p, stock, seen.surveys[-1], standing.advised, quota.total, bound, weather.excess,
        haul, extra, removed, following, model,
    )  # fmt: skip


def seasons(
    om: OperatingModel, policy: Policy, state: State | None = None, weather: Iterable[Weather] | None = None
) -> Iterator[Season]:
    """From `state`, or the start, until the scenario ends or the given weather does."""
    state = state or start(om)
    if weather is None:
        years = range(state.year, om.scenario.calendar.stop)
        weather = (w for _, w in zip(years, om.weather(state.year), strict=False))
    for this in weather:
        season = step(om, policy, state, this)
        state = season.following
        yield season
