"""What a decision may bring, in other random years than those the play will meet."""

from dataclasses import dataclass, replace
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
from fishsim.play.perception import Perception, believed, reported_catch, surveys
from fishsim.policies.constant_catch import ConstantCatch
from fishsim.simulation.season import Season, State, seasons, step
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
    values = {name: np.repeat(value, len(lanes)) for name, value in played.values.items()}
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

    In a realistic play they start from the latest survey, spread by its error, with parameters of their own.
    """

    def __init__(self, play: Play) -> None:
        self.play = play = play.on()
        self.perception = Perception.of(play)
        self.om = _futures(play.om, play.hidden)
        self.state, self.weather = self._from_surveys() if play.hidden else self._from_truth()

    def _from_truth(self) -> tuple[State, list[Weather]]:
        play, copies = self.play, np.zeros(self.om.lanes, dtype=int)
        last = play.weather(play.year - 1).deviation if play.turns else None
        now, *later = islice(
            self.om.weather(play.year, None if last is None else last.take(copies, axis=1)), HORIZON
        )
        # This season's survey has been made, and the advice must be the one that rests on it.
        survey = np.asarray(play.weather(play.year).survey).item()
        return play.state.take(copies), [replace(now, survey=survey), *later]

    def _from_surveys(self) -> tuple[State, list[Weather]]:
        play, copies = self.play, np.zeros(self.om.lanes, dtype=int)
        lag = play.scenario.management.lag
        behind = min(lag, len(play.turns))
        weather = list(islice(self.om.weather(play.year - behind), behind + HORIZON))
        seen = [survey.take(copies, axis=1) for survey in surveys(play)]
        stocks = self._since_the_survey(seen[-1] / weather[0].survey, weather[:behind])
        # Surveys already made but not yet handed over are true knowledge too, so each future makes its own.
        made = [stock * each.survey for stock, each in zip(stocks, weather, strict=False)]
        unseen = ([made[0]] * lag + made)[len(made) :] if lag else []
        # The season drops the oldest survey and makes the newest; with no lag that comes out as the one seen.
        earlier = (seen[0], *[*seen, *unseen][:-1])
        return replace(play.state.take(copies), stock=stocks[-1], surveys=earlier), weather[behind:]

    def _since_the_survey(self, stock: Array, past: list[Weather]) -> list[Array]:
        """The opening stocks from the latest survey's to today's, under the catches that were reported."""
        stocks, classes = [stock], self.om.model.classes
        for season, weather in zip(self.play.seasons[len(self.play.turns) - len(past) :], past, strict=True):
            landed = reported_catch(self.play, season)[:, 0].tolist()
            pooled = season.haul.fractions.ndim == 1 and season.removed is None
            rule = ConstantCatch(catch=sum(landed) if pooled else dict(zip(classes, landed, strict=True)))
            after = step(self.om, rule, State(season.year, stocks[-1]), replace(weather, excess=1.0))
            stocks.append(after.following.stock)
        return stocks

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
