"""What the manager may be shown. Every screen reads the stock from here, so a realistic play cannot leak."""

from dataclasses import dataclass

import numpy as np

from fishsim.models.base import Weights, weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play.game import Branch, Play
from fishsim.policies.observation import Optimum
from fishsim.scenario.schema import Scenario
from fishsim.simulation import season as engine
from fishsim.simulation.season import Season
from fishsim.spec import Array


def believed(scenario: Scenario) -> Scenario:
    """The scenario as the manager has it: without bias, unreported catch or changes of environment."""
    noise = scenario.uncertainty.model_copy(update={"observation_bias": 0.0, "unreported": 0.0})
    return scenario.model_copy(update={"environment": [], "uncertainty": noise})


def surveys(play: Play) -> tuple[Array, ...]:
    """Those that the manager has for the coming decision, the latest last."""
    return engine.observe(play.om, play.state, play.weather(play.year))[: play.state.index_years]


def reported_catch(play: Play, season: Season) -> Array:
    """By class, shape (classes, 1), without the catch that nobody reports."""
    removed = 0.0 if season.removed is None else season.removed
    return (season.catch - removed) / (1 + play.scenario.uncertainty.unreported) + removed


@dataclass(frozen=True)
class Perception:
    """The truth or, while a realistic play lasts, the surveys and the scenario's own reference points."""

    hidden: bool
    om: OperatingModel
    """One lane, with the parameters that the manager may know of."""
    years: range
    """Of `stock`. Surveys that arrive late end before the present."""
    stock: Array
    """Shape (classes, years)."""
    catch: Array
    """Shape (classes, seasons played)."""
    levels: Levels
    optimum: Optimum
    """Of the target that the standing policy fishes."""

    @classmethod
    def of(cls, play: Play, hidden: bool = False) -> "Perception":
        """`hidden` keeps the truth back even where this branch has been played to its end."""
        hidden = hidden or play.hidden
        scenario, seasons, model = play.scenario, play.seasons, play.scenario.model
        if hidden:
            om = OperatingModel(believed(scenario), range(1), stream=1, values={})
            stocks, lag = [*(season.seen for season in seasons), surveys(play)[-1]], scenario.management.lag
        else:
            om, stocks, lag = play.om, [*(season.opening for season in seasons), play.state.stock], 0
        catches = [reported_catch(play, season) if hidden else season.catch for season in seasons]
        target = play.orders.standing.in_force(play.year).rule.fished(model, om.known)
        return cls(
            hidden,
            om,
            range(scenario.start_year - lag, play.year + 1 - lag),
            np.hstack(stocks),
            np.hstack(catches) if catches else np.empty((len(model.classes), 0)),
            Levels.of(om),
            om.truth.optimum(target),
        )

    def measure(self, weights: Weights) -> Array:
        return weigh(self.stock, weights)

    @property
    def spawners(self) -> Array:
        return self.measure(self.om.model.spawning)

    @property
    def total_catch(self) -> Array:
        return self.catch.sum(axis=0)

    @property
    def catch_years(self) -> range:
        return self.om.scenario.calendar[: self.catch.shape[1]]


def believed_start(play: Play) -> Scenario:
    """What a comparison may rest on in a realistic play: the first survey, and other random years."""
    scenario = believed(play.scenario)
    first = surveys(play.on(Branch("start")))[-1][:, 0].tolist()
    classes, noise = scenario.model.classes, scenario.uncertainty
    draws = {name: values for name, values in noise.draws.items() if name not in classes}
    return scenario.model_copy(
        update={
            "initial": dict(zip(classes, first, strict=True)),
            "uncertainty": noise.model_copy(update={"draws": draws}),
            "seed": scenario.seed ^ 1,
        }
    )
