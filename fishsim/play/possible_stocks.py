"""The stocks that may lie behind a manager's data, for a realistic play to look ahead from."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fishsim.models.fishing import Quota, fish
from fishsim.models.growth import grow, lognormal
from fishsim.operating.model import OperatingModel
from fishsim.operating.noise import Source
from fishsim.operating.weather import Weather
from fishsim.play.game import Play
from fishsim.play.perception import latest_view, observed_state, reported_catch
from fishsim.scenario.observation import AssessmentError
from fishsim.simulation.season import Needs, State, sides


def possible_stocks(
    play: Play, om: OperatingModel, needs: Needs, years: Callable[[int], Sequence[Weather]]
) -> tuple[State, Sequence[Weather]]:
    """The coming season in each lane of `om`, and its weather. `years` gives the weather from a year on.

    Each lane starts from the latest estimate, spread by its error, and is carried on under the reported
    catches. Nothing is taken from the play's truth.
    """
    view, (observer, manager), model = latest_view(play), sides(om), om.model
    estimate, state = view.estimate, observed_state(play, om.lanes, needs)
    behind = min(play.year - (view.year if estimate is None else estimate.year), len(play.turns))
    weather = years(play.year - behind)
    if estimate is None:
        stock = view.seen.by_class / (np.ones(om.lanes) * weather[0].survey)
    elif estimate.given:
        stock = om.initial
    else:
        stock = np.repeat(estimate.stock, om.lanes, axis=1)
        estimator = manager.estimator(play.orders.standing.in_force(play.year))
        error, refitted = float(np.mean(estimate.error)), estimate.course is not None
        if refitted or (
            estimator and estimator.kind != "survey" and not isinstance(estimator, AssessmentError)
        ):
            stock = stock / np.exp(observer.first_error)  # an index does not tell the scale of the stock
        if estimate.parameters or estimate.scale is not None:
            # Most of its error is in the scale, which capacity shares. The index tells the stock's status.
            error = min(error, *(index.variance**0.5 for index in om.scenario.indices))
        elif refitted:
            error = max(error**2 - float(observer.first_error.var()), 0.0) ** 0.5
        if chance := weather[0].chance:
            stock = stock * lognormal(chance.normal(Source.ASSESSMENT, 1, 1), error)

    stocks = [stock]
    for season, then in zip(play.seasons[len(play.turns) - behind :], weather, strict=False):
        catch = reported_catch(season)
        taken = Quota.of(
            np.repeat(catch.total if catch.by_class is None else catch.by_class, om.lanes, axis=-1)
        )
        left = fish(model, stocks[-1], taken, 1.0, manager.ceiling, then.biology).left
        stocks.append(grow(model, stocks[-1], left, then.biology, then.shock))

    # Data already collected but not yet handed over are true knowledge too, so each lane makes its own.
    samples, past = list(state.samples), [stocks[max(behind - age, 0)] for age in range(manager.lag, -1, -1)]
    for age in range(manager.lag):
        real = samples[-1 - age]
        own = observer.opening(real.year, past[-1 - age], weather[max(behind - age, 0)], needs.full)
        samples[-1 - age] = replace(real, survey=own.survey, indices=own.indices)
    return replace(state, stock=stocks[-1], samples=tuple(samples), past=tuple(past), error=None), weather[
        behind:
    ]
