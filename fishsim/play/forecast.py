"""What a decision may bring, in other random years than those the play will meet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

import numpy as np

from fishsim.evaluation.fans import fan
from fishsim.evaluation.results import Fan
from fishsim.evaluation.risk_counts import CollapseCount
from fishsim.models.base import Weights, weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel, Weather
from fishsim.play.beliefs import believed, policy_with, scenario_with
from fishsim.play.changes import amounts_of
from fishsim.play.decision import Decision
from fishsim.play.game import Play
from fishsim.play.perception import Perception, latest_beliefs, observed_state
from fishsim.play.possible_stocks import possible_stocks
from fishsim.play.stand_in import for_futures, refits
from fishsim.policies.base import Policy
from fishsim.policies.constant_catch import ConstantCatch
from fishsim.policies.events import Event, Removal
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Needs, Season, State, seasons, step
from fishsim.spec import Array

HORIZON = 20
FUTURES = 400
_STREAM = 1_000  # any but 0, which holds the years that happen


def _futures_of(scenario: Scenario, played: OperatingModel | None) -> OperatingModel:
    """With the parameters of the `played` stock, or else each with its own and none with the play's draw."""
    lanes = range(FUTURES if scenario.random else 1)
    if played is None:
        return OperatingModel(scenario, range(1, len(lanes) + 1), _STREAM)
    noise = scenario.uncertainty
    own = noise.model_copy(update={"draws": {name: values[:1] for name, values in noise.draws.items()}})
    values = {name: np.repeat(value, len(lanes), axis=-1) for name, value in played.values.items()}
    return OperatingModel(scenario.model_copy(update={"uncertainty": own}), lanes, _STREAM, values)


@lru_cache(maxsize=4)
def _lasting_futures(played: OperatingModel, hidden: bool) -> OperatingModel:
    return _futures_of(believed(played.scenario), None) if hidden else _futures_of(played.scenario, played)


def _futures(play: Play) -> OperatingModel:
    if not refits(play.scenario, play.orders.standing):
        return _lasting_futures(play.om, play.hidden)
    scenario = scenario_with(latest_beliefs(play) if play.hidden else play.scenario, for_futures(play))
    return _futures_of(scenario, None if play.hidden else play.om)


@dataclass(frozen=True)
class Collapse:
    """Shares of the futures."""

    ever: float
    """Collapsed at some later opening."""
    at_end: float
    """Collapsed at the last."""


@dataclass(frozen=True)
class DecisionForecast:
    """One decision, and then the standing policy for HORIZON seasons in all."""

    decision: Decision
    run: list[Season]
    quota: float
    """Of the coming season: exactly what the decision will set."""
    catch: Fan
    """From the coming season on, with any removal."""
    spawners: Fan
    """From the coming season to the opening after the last."""
    collapses: dict[str | None, Collapse]
    """Of the stock, under None, and of each species or spawning group."""

    @property
    def collapse(self) -> float:
        return self.collapses[None].ever

    @property
    def years(self) -> range:
        return range(self.run[0].year, self.run[-1].year + 2)


class Forecaster:
    """Futures from where a play stands. All decisions meet the same ones, so their differences are real.

    In a realistic play they start from the latest estimate and its error, with parameters of their own.
    """

    def __init__(self, play: Play) -> None:
        self.play = play = play.on()
        self.perception = Perception.of(play)
        self.om, self._swap = _futures(play), for_futures(play)
        self._openings: dict[Needs, tuple[State, Sequence[Weather]]] = {}

    def _opening(self, policy: Policy) -> tuple[State, Sequence[Weather]]:
        """The coming season, with no more data than this policy reads, and the weather from then on."""
        play, om = self.play, self.om
        if (needs := Needs().with_those_of(om, policy)) in self._openings:
            return self._openings[needs]
        if play.hidden:
            found = possible_stocks(play, om, needs, self._years)
        else:
            last = play.weather(play.year - 1).deviation if play.turns else None
            deviation = None if last is None else last.repeat(om.lanes, axis=1)
            found = observed_state(play, om.lanes, needs), self._years(play.year, deviation)
        return self._openings.setdefault(needs, found)

    def _years(self, first: int, deviation: Array | None = None) -> list[Weather]:
        return list(islice(self.om.weather(first, deviation), self.play.year - first + HORIZON))

    def first_season(self, decision: Decision) -> Season:
        """Its quota is the play's own: an assessment that is refitted is made once, not in every future."""
        play = self.play
        policy = play.orders_after(decision).schedule(play.year + HORIZON)
        state, weather = self._opening(later := policy_with(policy, self._swap))
        if not refits(play.scenario, policy):
            return step(self.om, policy, state, weather[0])
        turn, in_force = play.trial(decision), later.in_force(play.year)
        removals: list[Event] = [event for event in in_force.events if isinstance(event, Removal)]
        fixed = ConstantCatch(catch=amounts_of(turn, turn.quota), events=removals)
        season = step(self.om, fixed, state, weather[0])
        memory = turn.season.following.take(np.zeros(self.om.lanes, dtype=int)).memory
        bound = np.full(self.om.lanes, turn.bound, np.int8)
        return replace(
            season, in_force=in_force, bound=bound, following=replace(season.following, memory=memory)
        )

    def forecast(self, decision: Decision) -> DecisionForecast:
        play, model, first = self.play, self.om.model, self.first_season(decision)
        policy = policy_with(play.orders_after(decision).schedule(play.year + HORIZON), self._swap)
        run = [first, *seasons(self.om, policy, first.following, self._opening(policy)[1][1:])]
        left = run[-1].following.stock
        spawners = np.stack([*(season.spawners for season in run), weigh(left, model.spawning)])
        collapses: dict[str | None, Collapse] = {None: self._collapse(spawners, None)}
        for name, measure in model.groups.items():
            sizes = [weigh(stock, measure) for stock in (*(season.opening for season in run), left)]
            collapses[name] = self._collapse(np.stack(sizes), measure)
        catch = fan(np.stack([season.total_catch for season in run]))
        return DecisionForecast(decision, run, float(np.median(first.quota)), catch, fan(spawners), collapses)

    def _collapse(self, sizes: Array, measure: Weights | None) -> Collapse:
        watch, window = CollapseCount(self.om, measure), self.om.scenario.risk.window
        known = self.perception.measure(measure)[: self.play.year - self.perception.years[0]]
        # Just enough of the past that the first mean to be judged is the first that the decision can change.
        past = known[max(len(known) - window + 2, 0) :]
        levels = [*(np.full(self.om.lanes, value) for value in past), *sizes]
        for number, level in enumerate(levels[window == 1 :]):
            watch.add(number, level)
        at_end = sizes[-window:].mean(axis=0) < Levels.of(self.om, measure).collapse
        return Collapse(float((watch.collapsed >= 0).mean()), float(at_end.mean()))
