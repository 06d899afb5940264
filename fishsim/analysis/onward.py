"""Carrying one lane's season onward without noise, under its own parameters and standing rule."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishsim.analysis.regimes.standing import calm_world
from fishsim.engine.season import Season, State, seasons
from fishsim.engine.world import World
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.policies.events import Event
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

STRETCH = 50
"""Seasons over which a run's level is taken."""
_LONGEST = 1000


def own_values(scenario: Scenario, season: Season, lanes: int = 1) -> dict[str, Array]:
    """The parameters that a play drew for this season's lane, as they were before the environment changed."""
    central = calm_world(scenario)
    now, values = central.parameters(season.year), {}
    for name, usual in scenario.model.parameters().items():
        own, expected = season.p[name][0], now[name][0]
        if own != expected:
            values[name] = np.full(lanes, own * usual / expected if usual and expected else own)
    return values


def quiet_world(scenario: Scenario, season: Season, lanes: int = 1) -> World:
    """Copies of this season's lane, with no chance."""
    return World(calm_world(scenario).scenario, range(lanes), values=own_values(scenario, season, lanes))


def standing_policy(season: Season, events: list[Event]) -> Policy:
    """The season's standing rule and limits, as a policy that goes on for ever."""
    standing = season.in_force.standing
    return standing.rule.model_copy(update={"name": None, "limits": standing.limits, "events": events})


def resumed(state: State, season: Season) -> State:
    """For `standing_policy`, which is in no schedule: advice that the same rule gave still stands."""
    advice = state.standing
    stands = advice is not None and advice.since == season.in_force.standing.since
    return replace(state, standing=replace(advice, since=None) if advice and stands else None)


def until_settled(world: World, policy: Policy, state: State, least: int) -> Iterator[Season]:
    """One lane for `least` seasons, and on while it still falls: just past a fold, that takes centuries."""
    model, stocks = world.model, []
    measures = [model.spawning, *model.groups.values()]
    for count, season in enumerate(seasons(world, policy, state, world.weather(state.year)), 1):
        yield season
        stocks.append([weigh(season.opening, measure)[0] for measure in measures])
        if count >= max(least, 2 * STRETCH) and not (count - least) % STRETCH:
            before, now = np.reshape(stocks[-2 * STRETCH :], (2, STRETCH, -1)).max(axis=1)
            # What has all but gone has no further to fall.
            falling = (now < 0.999 * before) & (now > 1e-3 * np.max(stocks, axis=0))
            if count >= _LONGEST or not falling.any():
                return
