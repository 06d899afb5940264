"""The season loop: observe, manage, fish, grow. Data go one way and a quota the other.

States are never changed in place, so keeping one is all it takes to undo, branch or look ahead.
`compiled.py` repeats the simplest kind of season for large comparisons, and must agree with this one.
"""

import weakref
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.bounds import MAX_STOCK
from fishsim.errors import FishsimError
from fishsim.management.estimation import View, observed, view
from fishsim.management.manager import Manager
from fishsim.management.procedure import Advised, Memory, manage
from fishsim.models.base import Model, Parameters, pick
from fishsim.models.fishing import Haul
from fishsim.models.growth import grow, within
from fishsim.operating.fleet import Fishing, take_quota
from fishsim.operating.model import OperatingModel
from fishsim.operating.observation import Observer
from fishsim.operating.weather import Weather
from fishsim.policies.base import InForce, Policy
from fishsim.policies.data import Sample
from fishsim.policies.observation import INDEX_YEARS
from fishsim.scenario.observation import AssessmentError
from fishsim.spec import Array


@dataclass(frozen=True, slots=True)
class Needs:
    """Which data a run collects and keeps. Most runs need few, which saves time and memory."""

    remembers: bool = True
    """Whether a rule may read earlier surveys or its last advice."""
    full: bool = False
    """Whether indices and catches are read, and not just the survey."""
    whole_history: bool = False

    def with_those_of(self, om: OperatingModel, policy: Policy) -> "Needs":
        """These needs, together with those of a policy's rules and estimators."""
        manager, parts = sides(om)[1], [InForce(part, None, ()) for part in policy.parts()]
        estimators = [manager.estimator(part) for part in parts]
        whole = any(p.whole_history for p in policy.parts()) or any(e.whole_history for e in estimators if e)
        full = not all(map(manager.takes_the_survey, parts))
        remembers = any(part.memory for part in policy.parts())
        return Needs(self.remembers or remembers, self.full or full, self.whole_history or whole)

    def earlier(self, lag: int) -> int:
        """How many earlier seasons' data must be kept, if the whole history is not."""
        return lag + (INDEX_YEARS if self.remembers else 0) + self.full


EVERYTHING = Needs(True, True, True)


@dataclass(slots=True)
class State:
    """All that a run needs in order to carry on from the opening of a season."""

    year: int
    stock: Array
    memory: Memory = field(default_factory=Memory)
    needs: Needs = Needs()
    samples: tuple[Sample, ...] = ()
    """The data collected, the latest last, whether or not the manager has them yet."""
    past: tuple[Array, ...] = ()
    """The true stocks that a lagged assessment has yet to look at, and then this season's once observed."""
    error: Array | None = None
    """The error of the last shortcut assessment, with which the next one's is correlated."""

    @property
    def advised(self) -> Advised | None:
        return self.memory.advised

    def take(self, lanes: Any) -> "State":
        """The state of the lanes in an index array. Repeating an index copies a lane, as a forecast needs."""
        return _take(self, lanes)


def _take(value: Any, lanes: Any) -> Any:
    if isinstance(value, np.ndarray):
        return pick(value, lanes)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: _take(getattr(value, f.name), lanes) for f in fields(value)})
    if isinstance(value, dict):
        return {key: _take(item, lanes) for key, item in value.items()}
    return type(value)(_take(item, lanes) for item in value) if type(value) in (tuple, list) else value


@dataclass(slots=True)
class Season:
    """What was true, seen, advised and taken. Arrays are (classes, lanes) unless they say (lanes)."""

    year: int
    in_force: InForce
    p: Parameters
    """The true parameters, with the mean biology."""
    opening: Array
    view: View
    advised: Array
    """The rule's catch before limits and moratoria (lanes)."""
    quota: Array
    """The catch allowed (lanes)."""
    bound: NDArray[np.int8] | None
    """The `Bound` that set the quota (lanes); None where the policy has nothing that could."""
    excess: Array | float
    """What the fleet tried to take, as a multiple of the quota (lanes)."""
    fishing: Fishing
    following: State
    model: Model

    @property
    def seen(self) -> Array:
        """The stock that the rule read."""
        return self.view.seen.by_class

    @property
    def spawners(self) -> Array:
        """The true spawning stock, at spawning time (lanes)."""
        return self.model.spawners(self.opening, self.fishing.left, self.fishing.p)

    @property
    def haul(self) -> Haul:
        """The regular catch, without any one-off removal."""
        return self.fishing.haul

    @property
    def extra(self) -> Array | None:
        return self.fishing.extra

    @property
    def removed(self) -> Array | None:
        return self.fishing.removed

    @property
    def regular(self) -> Array:
        return self.fishing.regular

    @property
    def fractions(self) -> Array:
        return self.fishing.fractions

    @property
    def catch(self) -> Array:
        return self.fishing.catch

    @property
    def total_catch(self) -> Array:
        return self.fishing.total_catch

    def pressure(self, model: Model, target: str) -> Array:
        """The fraction on `target` that all of this season's fishing amounts to (lanes)."""
        fishing = self.fishing
        if fishing.extra is None and fishing.haul.fractions.ndim == 1 and target == model.whole:
            return fishing.haul.fractions
        return model.pressure(self.opening, self.fractions, target)


def sides(om: OperatingModel) -> tuple[Observer, Manager]:
    """The observation model of `om`, and the manager that its scenario describes."""
    if om.companions is None:
        # A circle of references would keep every finished block's arrays until garbage is next collected.
        om.companions = Observer(weakref.proxy(om)), Manager(om.scenario)
    return om.companions


def observed_stock(om: OperatingModel, season: Season) -> Array:
    """The latest data that the manager had, as a stock by class; NaN where they have a gap."""
    return observed(sides(om)[1], season.view)


def start(om: OperatingModel, only: Policy | None = None, needs: Needs | None = None) -> State:
    """The state at the opening of the first season.

    If `only` one policy will run from it, naming that policy saves keeping data that it never reads.
    """
    needs = needs or Needs(remembers=only is None)
    if om.past:
        needs = needs.with_those_of(om, only) if only else EVERYTHING
        kept, last = needs.earlier(om.scenario.management.lag), om.intended(om.past.last.fishing)
        samples, stocks = sides(om)[0].past(kept, needs.full, needs.whole_history)
        memory = Memory(last_quota=last, last_advice=last)
        return State(om.scenario.start_year, om.initial, memory, needs, samples, stocks)
    catch, quota = om.scenario.status_quo, om.scenario.history.last_quota
    # A closure is a quota for the caps, but a rule that builds on its last advice resumes from the catch.
    last_quota, last_advice = (
        None if amount is None else np.full(om.lanes, amount)
        for amount in (catch if quota is None else quota, quota or catch)
    )
    memory = Memory(last_quota=last_quota, last_advice=last_advice)
    return State(om.scenario.start_year, om.initial, memory, needs)


def observe(om: OperatingModel, policy: Policy, state: State, weather: Weather) -> State:
    """The state with the data that are collected as its season opens. It adds none that the state already
    has.
    """
    observer, manager = sides(om)
    year, stock, samples, needs, past = state.year, state.stock, state.samples, state.needs, state.past
    error, lag = state.error, manager.lag
    if not (samples and samples[-1].year == year):
        if not samples:
            needs = needs.with_those_of(om, policy)
        sample = observer.opening(year, stock, weather, needs.full)
        kept = needs.earlier(lag)
        if not samples:
            samples = tuple(observer.before(sample, stock, kept, needs.full))
            past = tuple(stock * ratio for ratio in observer.trend(lag + 1)) if needs.full else ()
        samples = (*samples[0 if needs.whole_history else len(samples) - kept :], sample)
        past = (*past[1:], stock) if past else ()
    if needs.full and samples[-1].assessed is None:
        estimator = manager.estimator(policy.in_force(year))
        if isinstance(estimator, AssessmentError):
            assessed, error = observer.assess(estimator, past[0], error, weather.chance)
            if manager.has_only_real_data(year):
                error = observer.first_error
            samples = (*samples[:-1], replace(samples[-1], assessed=assessed))
    return State(year, stock, state.memory, needs, samples, past, error)


def look(om: OperatingModel, policy: Policy, state: State, weather: Weather) -> View:
    """How the stock looks to the policy's manager as this season opens."""
    (observer, manager), state = sides(om), observe(om, policy, state, weather)
    samples = observer.handed_over(state.samples, state.needs.full)
    return view(manager, policy.in_force(state.year), samples, state.memory.estimate)


def step(om: OperatingModel, policy: Policy, state: State, weather: Weather) -> Season:
    """One season of one policy in every lane."""
    (observer, manager), model, year, stock = sides(om), om.model, state.year, state.stock
    in_force, state = policy.in_force(year), observe(om, policy, state, weather)
    samples, needs = state.samples, state.needs

    decision = manage(
        manager, in_force, state.memory, observer.handed_over(samples, needs.full), needs.remembers
    )

    quota, memory, p = decision.quota, decision.memory, weather.biology
    fishing = take_quota(model, stock, quota, weather.excess, manager.ceiling, p, in_force.events, year)
    try:
        grown = grow(model, stock, fishing.left, p, weather.shock)
    except FishsimError as error:
        raise FishsimError(f"In {year}: {error}") from error
    if not within(grown.ravel(), MAX_STOCK):
        wrong = grown[~((grown >= 0) & (grown <= MAX_STOCK))][0]
        what = "overflowed" if wrong > 0 else f"became {wrong:g}"
        raise FishsimError(
            f"The stock {what} in {year}, in the model '{model.kind}' under '{policy.label}'. "
            "Check the model's parameters and the opening stock."
        )
    if needs.full:
        samples = (*samples[:-1], observer.closing(samples[-1], quota, fishing, grown, weather))
    following = State(year + 1, grown, memory, needs, samples, state.past, state.error)
    assert memory.advised is not None
    return Season(
        year, in_force, weather.p, stock, decision.view, memory.advised.advised, quota.total, decision.bound,
        weather.excess, fishing, following, model,
    )  # fmt: skip


def seasons(
    om: OperatingModel, policy: Policy, state: State | None = None, weather: Iterable[Weather] | None = None
) -> Iterator[Season]:
    """Run a policy season by season from `state`, or from the start, until the scenario or `weather` ends."""
    state = state or start(om, only=policy)
    if weather is None:
        years = range(state.year, om.scenario.calendar.stop)
        weather = (w for _, w in zip(years, om.weather(state.year), strict=False))
    for this in weather:
        season = step(om, policy, state, this)
        state = season.following
        yield season
