"""A policy's run without noise, whose seasons the analyses of regimes start from."""

from itertools import islice

from fishsim.analysis.optima import central_world
from fishsim.engine.season import Season, seasons
from fishsim.engine.world import World
from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.scenario.environment import BadYear
from fishsim.scenario.schema import Scenario


def calm_world(scenario: Scenario) -> World:
    """One lane with the scenario's own parameters, and no chance. Dated changes and biases remain."""
    noise = scenario.uncertainty.model_copy(
        update={"process": 0.0, "observation": 0.0, "implementation": 0.0}
    )
    dated = [change for change in scenario.environment if not (isinstance(change, BadYear) and change.chance)]
    return central_world(scenario.model_copy(update={"uncertainty": noise, "environment": dated}))


def calm_season(scenario: Scenario, policy: Policy, year: int | None = None) -> Season:
    """A season, by default the first, of the policy's run without noise."""
    calendar = scenario.calendar
    if year is not None and year not in calendar:
        raise FishsimError(f"The year {year} is outside the scenario's {calendar[0]} to {calendar[-1]}.")
    return next(
        islice(seasons(calm_world(scenario), policy), 0 if year is None else year - calendar[0], None)
    )
