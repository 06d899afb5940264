"""Runs without noise: of a whole scenario, or onward from one season of one replicate."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fishsim.errors import FishsimError
from fishsim.management.procedure import without_advice
from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.policies.events import Event
from fishsim.scenario.environment import BadYear
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season, State, seasons, start
from fishsim.spec import Array

STRETCH = 50
"""The number of seasons over which the level of a run is judged."""
_LONGEST = 1000


def central_om(scenario: Scenario, exact: bool = False) -> OperatingModel:
    """An operating model of one lane, with the scenario's own parameters and stock
    instead of random draws.
    """
    certain = scenario.uncertainty.model_copy(update={"draws": {}, "parameters": {}})
    past = scenario.history.simulated
    history = scenario.history.model_copy(update={"simulated": past and past.central})
    central = scenario.model_copy(update={"uncertainty": certain, "history": history})
    return OperatingModel(central, range(1), exact=exact)


def noise_free_om(scenario: Scenario) -> OperatingModel:
    """One lane with the scenario's own parameters, and no chance. Dated changes and biases remain."""
    noise = scenario.uncertainty.model_copy(
        update={"process": 0.0, "observation": 0.0, "implementation": 0.0}
    )
    dated = [change for change in scenario.environment if not (isinstance(change, BadYear) and change.chance)]
    return central_om(scenario.model_copy(update={"uncertainty": noise, "environment": dated}), exact=True)


def noise_free_season(scenario: Scenario, policy: Policy, year: int | None = None) -> Season:
    """A season, by default the first, of the policy's run without noise."""
    calendar = scenario.calendar
    if year is not None and year not in calendar:
        raise FishsimError(f"The year {year} is outside the scenario's {calendar[0]} to {calendar[-1]}.")
    return next(
        islice(
            seasons(om := noise_free_om(scenario), policy, start(om)),
            0 if year is None else year - calendar[0],
            None,
        )
    )


def own_values(scenario: Scenario, season: Season, lanes: int = 1) -> dict[str, Array]:
    """The parameters that a play drew for this season's lane, as they were before the environment changed."""
    central = noise_free_om(scenario)
    now, drawn = central.parameters(season.year), season.p.keys() & set(scenario.model.drawable)
    values = {name: np.repeat(season.p[name][..., :1], lanes, axis=-1) for name in sorted(drawn)}
    for name, usual in scenario.model.parameters().items():
        own, expected = season.p[name][0], now[name][0]
        if own != expected:
            values[name] = np.full(lanes, own * usual / expected if usual and expected else own)
    return values


def noise_free_copies(scenario: Scenario, season: Season, lanes: int = 1) -> OperatingModel:
    """An operating model without noise, whose lanes all have the parameters of this season's replicate."""
    return OperatingModel(
        noise_free_om(scenario).scenario, range(lanes), values=own_values(scenario, season, lanes), exact=True
    )


def standing_policy(season: Season, events: list[Event]) -> Policy:
    """The season's standing rule and limits, as a policy that goes on for ever."""
    standing = season.in_force.standing
    return standing.rule.model_copy(
        update={
            "name": None,
            "limits": standing.limits,
            "events": events,
            "estimator": standing.estimator or standing.rule.estimator,
        }
    )


def resumed(state: State, season: Season) -> State:
    """The state from which `standing_policy` carries on. Advice that the same rule gave still stands."""
    return replace(state, memory=without_advice(state.memory, season.in_force.standing.since))


def until_settled(om: OperatingModel, policy: Policy, state: State, least: int) -> Iterator[Season]:
    """The seasons of one lane: at least `least` of them, and up to 1,000 while the stock is still falling.

    Just beyond a fold, a collapse can take centuries.
    """
    model, stocks = om.model, []
    measures = [model.spawning, *model.groups.values()]
    for count, season in enumerate(seasons(om, policy, state, om.weather(state.year)), 1):
        yield season
        stocks.append([weigh(season.opening, measure)[0] for measure in measures])
        if count >= max(least, 2 * STRETCH) and not (count - least) % STRETCH:
            before, now = np.reshape(stocks[-2 * STRETCH :], (2, STRETCH, -1)).max(axis=1)
            # What has all but gone has no further to fall.
            falling = (now < 0.999 * before) & (now > 1e-3 * np.max(stocks, axis=0))
            if count >= _LONGEST or not falling.any():
                return
