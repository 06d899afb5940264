"""What the manager's forecast assumes, and finds, for the years between the assessment and the advice."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishsim.equilibrium.opening import before_the_start
from fishsim.evaluation.catch_split import Split
from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.abilities import HasAges
from fishsim.models.base import total
from fishsim.models.fishing import Quota, fish

Given = Literal["f", "catch", "last-catch", "history"]


@dataclass(frozen=True)
class IntermediateYear:
    year: int
    given: Given
    """What sets its fishing: the forecast's F or catch, the last catch, or its own catch in the history."""
    f: float
    catch: float
    ssb: float
    recruits: float | None
    split: Split


@dataclass(frozen=True)
class ForecastBasis:
    years: list[IntermediateYear]
    recruits: float | None
    """The recruits of the advice year and the next, where the forecast takes a fixed number."""


def forecast_basis(first: FirstSeason) -> ForecastBasis:
    scenario, model, p = first.scenario, first.model, first.manager.parameters(1)
    stock, years, assumed, past = first.manager.opening, [], scenario.forecast, scenario.history.catch
    by_age = isinstance(model, HasAges)
    for year in range(scenario.opening_year, scenario.start_year):
        model = first.manager.model_in(year)
        given: Given = "history" if past and year <= past.years[-1] else "last-catch"
        if (
            given != "history"
            and assumed
            and (assumed.intermediate_f, assumed.intermediate_catch) != (None, None)
        ):
            given = "catch" if assumed.intermediate_f is None else "f"
        left, following = before_the_start(scenario, model, stock, year, p)
        taken = 1 - np.divide(left, stock, out=np.ones_like(stock), where=stock > 0)
        catch = model.landings(stock, taken, p)
        quota = Quota.of(catch if scenario.history.split else total(catch))
        if assumed and given == "f":
            quota.effort = np.full(1, model.fraction(assumed.intermediate_f or 0.0))
        haul = fish(model, stock, quota, 1.0, 1.0, p)
        f = float(model.rate(model.pressure(stock, haul.taken, model.whole))[0])
        recruits = float(model.recruits(stock)[0]) if by_age else None
        ssb = float(model.spawners(stock, left, p)[0])
        years.append(IntermediateYear(year, given, f, float(haul.landed[0]), ssb, recruits, Split.of(haul)))
        stock = following
    return ForecastBasis(years, scenario.forecast_recruits if by_age and assumed else None)
