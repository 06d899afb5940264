"""The preview of a decision: what it may bring in random futures other than the one that is played.

Every risk in a play comes from here, and has one meaning. The decision is taken, and the standing policy is
then followed for the rest of the game. A future counts as a collapse if the stock collapses in those seasons,
or if it ends them in a regime that is collapsed or dying out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from statistics import median_low

import numpy as np

from fishsim.evaluation.fans import fan
from fishsim.evaluation.results import Fan
from fishsim.evaluation.risk_counts import CollapseCount
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play.beliefs import believed, policy_with, scenario_with
from fishsim.play.changes import amounts_of
from fishsim.play.decision import Decision
from fishsim.play.game import Play
from fishsim.play.perception import Perception, latest_beliefs, observed_state
from fishsim.play.possible_stocks import possible_stocks
from fishsim.play.stand_in import for_futures, refits
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantCatch
from fishsim.policies.events import Event, Removal
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.season import Needs, Season, State, seasons, step
from fishsim.spec import Array
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.timeline import fates
from fishsim.stability.stock_status import StockStatus

HORIZON = 20
"""The seasons that the preview draws, and the fewest that it simulates when the game is nearly over."""
LONGEST = 200
"""The most seasons that are simulated at each key. Beyond them, only the regime tells what is to come."""
FUTURES = 400
_MOST_VALUES = 2_000_000  # a long game of a stock with many classes gets fewer futures, to fit in memory
_STREAM = 1_000  # any but 0, which holds the years that happen


def seasons_ahead(play: Play) -> int:
    """How many seasons are simulated to judge a decision: the rest of the game, from HORIZON to LONGEST."""
    return min(max(play.scenario.calendar.stop - play.year, HORIZON), LONGEST)


def _futures_of(scenario: Scenario, played: OperatingModel | None) -> OperatingModel:
    """The operating model of the futures.

    They all share the parameters of the `played` stock. If that is hidden (None), each has its own draw, and
    none has the draw that is played.
    """
    affordable = _MOST_VALUES // (min(scenario.years, LONGEST) * len(scenario.model.classes))
    lanes = range(min(FUTURES, affordable) if scenario.random else 1)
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
    """The risk that the stock, or one species or spawning group, collapses."""

    ever: float
    """The share of futures that collapse from now on, or that end the game heading for collapse."""
    at_end: float
    """The share that end the game collapsed or heading for collapse, and so have not recovered."""
    in_game: float
    """The share that collapse by `last_year`, which is what a comparison counts."""
    last_year: int
    """The last season of the game or, in a very long game, the last that was simulated."""
    year: int | None
    """The median year of collapse. It is None if there is none, or if most are beyond the seasons run."""
    already: bool
    """Whether the collapse has happened by now."""


@dataclass(frozen=True)
class DecisionForecast:
    """The futures that follow from one decision and then the standing policy."""

    decision: Decision
    run: list[Season]
    quota: float
    """The quota of the coming season, exactly as the decision will set it."""
    catch: Fan
    """The catch from the coming season on, with any removal."""
    spawners: Fan
    """The spawning stock from the coming season to the opening after the last."""
    groups: dict[str, Fan]
    """The size of each species or spawning group in the same years."""
    collapses: dict[str | None, Collapse]
    """The risk of the whole stock, under None, and that of each species or spawning group."""

    @property
    def collapse(self) -> float:
        return self.collapses[None].ever

    @property
    def worst(self) -> tuple[str | None, Collapse]:
        """The group that is likeliest or else first to collapse (None is the whole stock), and its risk."""
        return max(self.collapses.items(), key=lambda each: (each[1].ever, -(each[1].year or np.inf)))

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
        self._until = play.year + seasons_ahead(play)
        self._openings: dict[Needs, tuple[State, Sequence[Weather]]] = {}

    def _opening(self, policy: Policy) -> tuple[State, Sequence[Weather]]:
        """The opening state of the futures, with only the data that `policy` reads, and their weather."""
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
        return list(islice(self.om.weather(first, deviation), self._until - first))

    def first_season(self, decision: Decision) -> Season:
        """The coming season in every future.

        An assessment that is refitted is made once, by the play, and all futures take its quota.
        """
        play = self.play
        policy = play.orders_after(decision).schedule(self._until)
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
        """Simulate the decision, and then the standing policy for the rest of the game."""
        orders, model = self.play.orders_after(decision), self.om.model
        policy, run = policy_with(orders.schedule(self._until), self._swap), [self.first_season(decision)]
        for season in seasons(self.om, policy, run[0].following, self._opening(policy)[1][1:]):
            stop_if_cancelled()
            run.append(season)
        run = [orders.governing(season) for season in run]
        left = run[-1].following.stock
        spawners = np.stack([*(season.spawners for season in run), weigh(left, model.spawning)])
        groups = {
            name: np.stack([weigh(stock, measure) for stock in (*(season.opening for season in run), left)])
            for name, measure in model.groups.items()
        }
        measured = zip([None, *groups], [spawners, *groups.values()], self._doomed(run[-1]), strict=True)
        return DecisionForecast(
            decision,
            run,
            float(np.median(run[0].quota)),
            fan(np.stack([season.total_catch for season in run])),
            fan(spawners),
            {name: fan(sizes) for name, sizes in groups.items()},
            {name: self._collapse(name, sizes, doomed) for name, sizes, doomed in measured},
        )

    def _doomed(self, last: Season) -> np.ndarray:
        """Which futures the last season leaves heading for collapse: a row for the stock, then each group."""
        regimes = fates(self.om, Dynamics.of_season(self.om.scenario, last), last.following.stock)
        return np.asarray(~StockStatus(self.om).holds(regimes) & (regimes.kind != Kind.UNRESOLVED))

    def _collapse(self, group: str | None, sizes: Array, doomed: np.ndarray) -> Collapse:
        measure = None if group is None else self.om.model.groups[group]
        watch, window = CollapseCount(self.om, measure), self.om.scenario.risk.window
        known = self.perception.measure(measure)[: self.play.year - self.perception.years[0]]
        # Just enough of the past that the first mean to be judged is the first that the decision can change.
        past = known[max(len(known) - window + 2, 0) :]
        levels = [*(np.full(self.om.lanes, value) for value in past), *sizes]
        levels = levels[window == 1 :]
        for number, stock in enumerate(levels):
            watch.add(number, stock)
        fell, first_year = watch.collapsed >= 0, self._until + 1 - len(levels)
        years = np.where(fell, first_year + watch.collapsed, np.inf)
        typical = median_low(years[fell | doomed]) if (fell | doomed).any() else np.inf
        level = Levels.of(self.om, measure).collapse
        ends_low = sizes[-window:].mean(axis=0) < level
        last_year = min(self.play.scenario.calendar.stop, self._until) - 1
        return Collapse(
            float((fell | doomed).mean()),
            float((ends_low | doomed).mean()),
            float((years <= last_year).mean()),
            last_year,
            int(typical) if np.isfinite(typical) else None,
            bool(typical < first_year + window and np.mean(sizes[0] < level) > 0.5),
        )
