"""What the manager may be shown. Every screen reads the stock from here, so a realistic play cannot leak."""

from dataclasses import dataclass

import numpy as np

from fishsim.management.estimation import View
from fishsim.models.base import Weights, weigh
from fishsim.models.fishing import Quota
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play.game import Branch, Play
from fishsim.policies.observation import Optimum
from fishsim.scenario.schema import Scenario
from fishsim.simulation import season as engine
from fishsim.simulation.noise_free import central_om
from fishsim.simulation.season import Season, State
from fishsim.spec import Array


def believed(scenario: Scenario) -> Scenario:
    """The scenario as the manager has it: without bias, unreported catch or changes of environment."""
    noise = scenario.uncertainty.model_copy(update={"observation_bias": 0.0, "unreported": 0.0})
    return scenario.model_copy(update={"environment": [], "uncertainty": noise})


def latest_view(play: Play) -> View:
    """The stock as the standing policy's estimator has it for the coming decision."""
    return engine.look(play.om, play.orders.schedule(play.year + 1), play.state, play.weather(play.year))


def observed_state(play: Play, lanes: int) -> State:
    """Copies of the coming season's opening. Its data have been collected, and the advice rests on them."""
    state = engine.observe(play.om, play.orders.schedule(play.year + 1), play.state, play.weather(play.year))
    return state.take(np.zeros(lanes, dtype=int))


def reported_catch(season: Season) -> Quota:
    catch = season.following.samples[-1].catch
    assert catch is not None
    return catch


def _reported_by_class(season: Season) -> Array:
    catch = reported_catch(season)
    if catch.by_class is not None:
        return catch.by_class
    return season.catch * catch.total / np.maximum(season.total_catch, 1e-300)


@dataclass(frozen=True)
class Perception:
    """The truth or, while a realistic play lasts, the estimates and the scenario's own reference points."""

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
            om = central_om(believed(scenario), exact=True)
            view = latest_view(play)
            stocks, lag = [*(season.seen for season in seasons), view.seen.by_class], play.year - view.year
        else:
            om, stocks, lag = play.om, [*(season.opening for season in seasons), play.state.stock], 0
        catches = [_reported_by_class(season) if hidden else season.catch for season in seasons]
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
    scenario = believed(play.scenario).model_copy(update={"seed": play.scenario.seed ^ 1})
    if (estimate := latest_view(play.on(Branch("start"))).estimate) and estimate.given:
        return scenario  # whose draws are all that the manager knows
    first = latest_view(play.on(Branch("start"))).seen.by_class[:, 0].tolist()
    classes, noise = scenario.model.classes, scenario.uncertainty
    draws = {name: values for name, values in noise.draws.items() if name not in (*classes, "numbers")}
    return scenario.model_copy(
        update={
            "initial": dict(zip(classes, first, strict=True)),
            "uncertainty": noise.model_copy(update={"draws": draws}),
            "initial_year": None,
        }
    )
