"""The stock that a scenario starts from, and its course from the year of [initial] to the first season.

The simulated truth and the manager's forecast both use these functions.
"""

import numpy as np

from fishsim.equilibrium.reference import Reference, reference_points
from fishsim.errors import FishsimError
from fishsim.models.abilities import TakesForecastAssumptions
from fishsim.models.base import Model, Parameters
from fishsim.models.fishing import Quota, fish
from fishsim.models.growth import grow
from fishsim.policies.amounts import checked_amounts
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array


def opening_stock(scenario: Scenario, reference: Reference | None = None) -> Array:
    """The stock that [initial] gives, shape (classes, 1) unless `reference` varies between lanes.

    For a simulated past it is the stock that the middle of its fishing pressures leaves, without noise.
    """
    if past := scenario.history.simulated:
        model, known = scenario.model, reference or reference_points(scenario)
        stock = unfished_start(scenario, known)
        for u in past_fractions(scenario, known, np.full((len(past.years), stock.shape[1]), 0.5)):
            stock = grow(model, stock, model.fished(stock, u, known.p).left, known.p)
        return stock
    if scenario.initial and "depletion" not in scenario.initial:
        model, assumed = scenario.model, scenario.forecast_recruits
        stock = model.opening(scenario.initial)
        assumed_too = scenario.forecast and scenario.forecast.opening_recruits
        if assumed and assumed_too and isinstance(model, TakesForecastAssumptions):
            return model.with_recruits(stock, assumed)
        return stock
    return unfished_start(scenario, reference) * scenario.initial.get("depletion", 1.0)


def unfished_start(scenario: Scenario, reference: Reference | None = None) -> Array:
    """The unfished stock, for a scenario that starts from it or from a share of it."""
    known = reference_points(scenario)
    if not known.unfished_stock.any():
        raise FishsimError(
            f"{scenario.name}: with these parameters the stock dies out even unfished, so there is no "
            f"unfished stock to start from. Give [initial] a value for {', '.join(scenario.model.classes)}."
        )
    return (reference or known).unfished_stock


def past_fractions(scenario: Scenario, reference: Reference, uniform: Array) -> Array:
    """The fraction fished in each season of a simulated past, shape (seasons, lanes).

    `uniform` places each lane within the range of each of the past's `years`.
    """
    past, model = scenario.history.simulated, scenario.model
    assert past is not None
    pressure = past.course(scenario.start_year, uniform)
    if past.relative_to == "fmsy":
        pressure = pressure * model.rate(reference.optimum().fraction)
    return np.minimum(model.fraction(pressure), scenario.max_fraction)


def before_the_start(
    scenario: Scenario, model: Model, stock: Array, year: int, p: Parameters, shock: Array | None = None
) -> tuple[Array, Array]:
    """Project the stock through a season before the first. Returns what fishing left, and the next stock.

    The catch is that of the history, or else the one that [forecast] assumes, or else the last catch. With
    none of these, the stock stays as it is.
    """
    lanes, past, assumed = stock.shape[1], scenario.history.catch, scenario.forecast
    if past and year in past.years:
        catch: float | None = past.values[past.years.index(year)]
    elif past and year < past.years[-1]:
        catch = float(np.interp(year, past.years, past.values))
    elif assumed and assumed.intermediate_f is not None:
        left = model.fished(stock, np.full(lanes, model.fraction(assumed.intermediate_f)), p).left
        return left, grow(model, stock, left, p, shock)
    else:
        catch = assumed.intermediate_catch if assumed else None
        catch = scenario.status_quo if catch is None else catch
    if catch is None:
        return stock, stock
    quota = Quota.of(checked_amounts(model, scenario.history.like_the_last(catch), None, lanes, "catch"))
    left = fish(model, stock, quota, 1.0, scenario.max_fraction, p).left
    return left, grow(model, stock, left, p, shock)
