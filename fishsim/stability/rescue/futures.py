"""The futures in which remedies are tried, and what a policy brings in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.policies.base import Policy
from fishsim.policies.constant import NoFishing
from fishsim.scenario.environment import BadYear
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import STRETCH, central_om, own_values, resumed, until_settled
from fishsim.simulation.season import Season, State, seasons, start
from fishsim.spec import Array
from fishsim.stability.omissions import uncertain
from fishsim.stability.refits import without_refits
from fishsim.stability.regimes.long_run import LongRun
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.stock_status import StockStatus

HORIZON = 30
"""The fewest seasons after a remedy over which it meets the noise, and its catch is counted."""
SETTLED = 10
"""The last seasons of the horizon, by when the stock must be out of collapse."""
OVERSHOOT = 0.1
"""A realistic error in the quota. A remedy must still succeed if every catch is this much too great."""
CHOOSING, SCORING = 5, 7
"""Streams of random years. The one after each is for the seasons that a remedy waits."""


def _observed(run: list[Season]) -> LongRun:
    stocks = np.array([season.opening for season in run])
    mean, spawners = stocks.mean(axis=0), np.mean([season.spawners for season in run], axis=0)
    share = spawners / np.maximum(weigh(mean, run[0].model.spawning), 1e-300)
    return replace(LongRun.unresolved(mean), low=stocks.min(axis=0), high=stocks.max(axis=0), spawning=share)


def _swing(values: Array) -> float:
    """The mean change between seasons as a share of the mean, for an array (seasons, lanes)."""
    return float(
        np.mean(np.abs(np.diff(values, axis=0)).sum(axis=0) / np.maximum(values.sum(axis=0), 1e-300))
    )


class Outcome:
    """The figures that are kept of a run, whose first `span` seasons are the horizon.

    `excess` is what the fleet multiplied every quota by, on top of the scenario's own errors.
    """

    def __init__(self, status: StockStatus, run: list[Season], span: int, excess: float = 1.0) -> None:
        self.scenario, self.span, self.last, self.excess = status.om.scenario, span, run[-1], excess
        self.low = status.collapsed(run)
        """Where the stock or a group is collapsed, of shape (seasons, measures, lanes)."""
        self.limit_risk = status.limit_risk(run[:span], SETTLED)
        self.catch = float(np.mean(sum(season.total_catch for season in run[:span]))) / span
        """The mean catch of a season."""
        settled = np.mean([season.spawners for season in run[span - SETTLED : span]], axis=0)
        self.stock = float(np.median(settled))
        """The spawning stock at the end of the horizon, in the median future."""
        self.tail = _observed(run[-STRETCH:])
        """The run's last seasons, as a long run of no known kind."""
        self.goal_missed = self._goal_missed(run[:span])
        """The figure by which each part of the scenario's goal is missed, by the code of its standard."""

    def _goal_missed(self, run: list[Season]) -> dict[str, float]:
        """The figures are defined as in a comparison, with the horizon's second half as the long term."""
        if not (aims := self.scenario.objectives.goal(self.scenario.risk.acceptable)):
            return {}
        catches, stocks = np.array([(season.total_catch, season.spawners) for season in run]).swapaxes(0, 1)
        half, risks = len(run) // 2, self.collapses.mean(axis=1)
        figures = {
            "catch_variability": _swing(catches),
            "collapse_risk": risks[0],
            "group_collapse_risk": risks[1:].max(initial=0.0),
            "catch_long": catches[half:].mean(),
            "stock_long": stocks[half:].mean(),
            "stock_variability": _swing(stocks[half:]),
        }
        return {aim.code: float(figures[aim.figure]) for aim in aims if not aim.met_by(figures[aim.figure])}

    @property
    def judged(self) -> np.ndarray:
        """`low` from the first season with a full window, as a comparison counts collapse."""
        return self.low[min(self.scenario.risk.window, self.span) - 1 :]

    @property
    def ends_low(self) -> np.ndarray:
        return np.asarray(self.low[self.span - SETTLED :].any(axis=0))

    @property
    def collapses(self) -> np.ndarray:
        """Where a measure collapses within the horizon, of shape (measures, lanes).

        One that opens collapsed counts only if it also ends so.
        """
        within = self.judged[: self.span - len(self.low) or None]
        return np.where(within[0], within[-SETTLED:].any(axis=0), within.any(axis=0))

    @cached_property
    def long_run(self) -> LongRun:
        """The regime that each lane ends in."""
        dynamics, noise = Dynamics.of_season(self.scenario, self.last), self.scenario.uncertainty
        if self.excess != 1:
            more = noise.model_copy(update={"unreported": (1 + noise.unreported) * self.excess - 1})
            dynamics = replace(dynamics, scenario=self.scenario.model_copy(update={"uncertainty": more}))
        return quick(dynamics, self.last.opening)


@dataclass(frozen=True, eq=False)
class Futures:
    """Lanes that all open in one season, in which remedies are tried.

    `om` is the operating model that they meet, and `quiet` is the same one without chance.
    """

    om: OperatingModel
    quiet: OperatingModel
    state: State
    status: StockStatus
    drawn: bool = False
    """Whether each lane has parameters of its own."""
    excess: float = 1.0
    """What the fleet multiplies every quota by, on top of the scenario's own errors."""
    _outcomes: dict[tuple[str, int, int], Outcome] = field(default_factory=dict, init=False)

    @classmethod
    def calm(cls, status: StockStatus, season: Season, state: State) -> "Futures":
        """The season's own lane, without noise."""
        return cls(status.om, status.om, resumed(state, season), status)

    def copies(self, scenario: Scenario, season: Season, lanes: int, stream: int) -> "Futures":
        """Copies of one lane, with its own parameters, that meet random years."""
        values = own_values(scenario, season, lanes)
        om = OperatingModel(central_om(scenario).scenario, range(lanes), stream, values)
        quiet = OperatingModel(self.quiet.scenario, range(lanes), stream, values, exact=True)
        return Futures(om, quiet, self.state.take(np.zeros(lanes, int)), self.status)

    @classmethod
    def replicates(
        cls, scenario: Scenario, policy: Policy, season: Season, lanes: range, stream: int
    ) -> "Futures":
        """The scenario's own replicates, each brought to this season by the policy without noise."""
        om = OperatingModel(scenario, lanes, stream)
        quiet = OperatingModel(_without_noise(scenario), lanes, stream, exact=True)
        state, policy = start(om), without_refits(scenario, policy)
        for past in islice(seasons(quiet, policy, state), season.year - state.year):
            state = past.following
        return cls(om, quiet, resumed(state, season), StockStatus(om), uncertain(scenario))

    def run(self, policy: Policy, years: int, calm_years: int = 0) -> list[Season]:
        """Follow a policy for `years` seasons, and then for `calm_years` more without noise."""
        policy = without_refits(self.om.scenario, policy)
        run = list(seasons(self.om, policy, self.state, self._weather(self.om, self.state.year, years)))
        state = run[-1].following
        if calm_years and self.om is self.quiet and self.excess == 1:
            return [*run, *until_settled(self.quiet, policy, state, calm_years)]
        return [*run, *seasons(self.quiet, policy, state, self._weather(self.quiet, state.year, calm_years))]

    def _weather(self, om: OperatingModel, first: int, years: int) -> Iterator[Weather]:
        for weather in islice(om.weather(first), years):
            yield weather if self.excess == 1 else replace(weather, excess=weather.excess * self.excess)

    def outcome(self, policy: Policy, span: int, calm_years: int = 0) -> Outcome:
        """What a policy brings. It is remembered, since the search asks about the same policy again."""
        key = repr(policy), span, calm_years
        if key not in self._outcomes:
            self._outcomes[key] = Outcome(self.status, self.run(policy, span, calm_years), span, self.excess)
        return self._outcomes[key]

    @cached_property
    def overshot(self) -> "Futures":
        """The same futures, with every catch greater than its quota by OVERSHOOT."""
        return replace(self, excess=1 + OVERSHOOT)

    @cached_property
    def afresh(self) -> "Futures":
        """The same futures for a new rule, which advises at once and does not wait until advice is due."""
        state = replace(self.state, memory=replace(self.state.memory, advised=None))
        return replace(self, state=state) if self.state.advised else self

    @cached_property
    def avoidable(self) -> np.ndarray:
        """Where closing for good would keep each measure out of collapse, shape (measures, lanes)."""
        return ~np.asarray(self.afresh.outcome(NoFishing(), HORIZON).judged.any(axis=0))

    def waiting(self, policy: Policy, years: int) -> list["Futures"]:
        """These futures now and after each season of delay, which meets random years of its own."""
        om = self.om
        if om is not self.quiet:
            om = OperatingModel(om.scenario, om.replicates, om.stream + 1, om.values)
        run = replace(self, om=om).run(policy, years - 1)
        return [self, *(replace(self, state=season.following) for season in run)]


def _without_noise(scenario: Scenario) -> Scenario:
    """The scenario without chance from year to year. Its parameters and opening stock stay uncertain."""
    noise = scenario.uncertainty
    draws = {name: values for name, values in noise.draws.items() if name != "process"}
    noise = noise.model_copy(
        update={"process": 0.0, "observation": 0.0, "implementation": 0.0, "draws": draws}
    )
    dated = [change for change in scenario.environment if not (isinstance(change, BadYear) and change.chance)]
    return scenario.model_copy(update={"uncertainty": noise, "environment": dated})
