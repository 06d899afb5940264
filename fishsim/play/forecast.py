"""What a decision may bring, in other random years than those the play will meet."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from fishsim.evaluation.fans import fan
from fishsim.evaluation.results import Fan
from fishsim.evaluation.risk_counts import CollapseCount
from fishsim.models.base import Weights, weigh
from fishsim.operating.model import OperatingModel, Weather
from fishsim.play.decision import Decision
from fishsim.play.game import Play
from fishsim.play.perception import Perception, believed, observed_state
from fishsim.play.possible_stocks import possible_stocks
from fishsim.simulation.season import Season, seasons
from fishsim.spec import Array

HORIZON = 20
FUTURES = 400
_STREAM = 1_000  # any but 0, which holds the years that happen


@lru_cache(maxsize=4)
def _futures(played: OperatingModel, hidden: bool) -> OperatingModel:
    scenario = believed(played.scenario) if hidden else played.scenario
    lanes = range(FUTURES if scenario.random else 1)
    if hidden:
        return OperatingModel(scenario, lanes, _STREAM)
    noise = scenario.uncertainty
    own = noise.model_copy(update={"draws": {name: values[:1] for name, values in noise.draws.items()}})
    values = {name: np.repeat(value, len(lanes), axis=-1) for name, value in played.values.items()}
    return OperatingModel(scenario.model_copy(update={"uncertainty": own}), lanes, _STREAM, values)


@dataclass(frozen=True)
class Forecast:
    """One decision, and then the standing policy for HORIZON seasons in all."""

    decision: Decision
    run: list[Season]
    quota: float
    """Of the coming season: exactly what the decision will set."""
    catch: Fan
    """From the coming season on, with any removal."""
    spawners: Fan
    """From the coming season's opening to the opening after the last."""
    collapse: float
    """The share of futures in which the stock is collapsed at some later opening."""
    groups: dict[str, float]
    """The same for each species or spawning group."""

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
        self.om = _futures(play.om, play.hidden)
        if play.hidden:
            self.state, self.weather = possible_stocks(play, self.om, self._years)
        else:
            last = play.weather(play.year - 1).deviation if play.turns else None
            self.state = observed_state(play, self.om.lanes)
            self.weather = self._years(
                play.year, None if last is None else last.repeat(self.om.lanes, axis=1)
            )

    def _years(self, first: int, deviation: Array | None = None) -> list[Weather]:
        return list(islice(self.om.weather(first, deviation), self.play.year - first + HORIZON))

    def forecast(self, decision: Decision) -> Forecast:
        play, model = self.play, self.om.model
        policy = play.orders_after(decision).schedule(play.year + HORIZON)
        run = list(seasons(self.om, policy, self.state, self.weather))
        stocks = np.stack([*(season.opening for season in run), run[-1].following.stock], axis=1)
        return Forecast(
            decision,
            run,
            quota=float(np.median(run[0].quota)),
            catch=fan(np.stack([season.total_catch for season in run])),
            spawners=fan(weigh(stocks, model.spawning)),
            collapse=self._collapse(stocks, None),
            groups={name: self._collapse(stocks, measure) for name, measure in model.groups.items()},
        )

    def _collapse(self, stocks: Array, measure: Weights | None) -> float:
        watch, weights = CollapseCount(self.om, measure), measure or self.om.model.spawning
        known = self.perception.measure(weights)[: self.play.year - self.perception.years[0]]
        # Just enough of the past that the first mean to be judged is the first that the decision can change.
        past = known[max(len(known) - self.om.scenario.risk.window + 2, 0) :]
        levels = [*(np.full(self.om.lanes, value) for value in past), *weigh(stocks, weights)]
        for number, level in enumerate(levels[self.om.scenario.risk.window == 1 :]):
            watch.add(number, level)
        return float((watch.collapsed >= 0).mean())
