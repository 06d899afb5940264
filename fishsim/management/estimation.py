"""From data to what a rule is shown: the estimator, then the forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fishsim.catalog import foreign
from fishsim.errors import FishsimError
from fishsim.management.estimators.direct import Survey
from fishsim.management.estimators.index import misfit
from fishsim.management.manager import Manager
from fishsim.models.growth import blame, locked
from fishsim.policies.base import InForce, Policy
from fishsim.policies.data import Data, Sample
from fishsim.policies.estimator import Estimate, Estimator
from fishsim.policies.observation import INDEX_YEARS, Observation
from fishsim.spec import Array


@dataclass(slots=True)
class View:
    """How the stock looks to the manager in one season."""

    seen: Observation
    year: int
    """The year whose opening stock the rule reads."""
    estimate: Estimate | None = None
    """The estimate behind `seen`, or None if the rule reads the survey as it is."""
    fresh: bool = False
    """Whether the estimator was asked in this season."""

    @property
    def failed(self) -> NDArray[np.bool_] | None:
        return self.estimate.failed if self.estimate and self.fresh else None


def _surveyed(manager: Manager, rule: Policy, samples: Sequence[Sample]) -> View:
    """The view when the rule reads the survey directly. This is the common case, so it is kept cheap."""
    end = len(samples) - manager.lag
    surveys = (
        tuple([s.survey for s in samples[end - INDEX_YEARS : end]])
        if rule.memory
        else (samples[end - 1].survey,)
    )
    seen = manager.observation(samples[-1].year, surveys, rule)  # type: ignore[arg-type]
    return View(seen, seen.year - manager.lag)


def view(
    manager: Manager, in_force: InForce, samples: Sequence[Sample], last: Estimate | None, due: bool = True
) -> View:
    """Run the estimator and the forecast, to give the stock that the rule will read.

    A costly estimator is run only if advice is `due`, or a moratorium depends on the stock. Otherwise its
    `last` estimate is carried forward.
    """
    if manager.takes_the_survey(in_force):
        return _surveyed(manager, in_force.rule, samples)
    rule, year, estimator = in_force.rule, samples[-1].year, manager.estimator(in_force) or Survey()
    assert samples[0].survey is not None
    lanes = samples[0].survey.shape[1]
    data = manager.data(year, lanes, samples, isinstance(estimator, Survey))
    wanted = due or any(event.year is None for event in in_force.events)
    if estimator.after_assessment and manager.has_only_real_data(year):
        estimate, fresh = manager.assessment(lanes, estimator), False
    elif fresh := wanted or not estimator.costly:
        estimate = _estimate(estimator, data, manager, last)
    else:
        estimate = last or manager.assessment(lanes)
    p = manager.parameters(lanes, estimate.parameters)
    ahead = manager.forecasts(in_force)
    stock = manager.forecast(data, estimate, p) if ahead else estimate.stock
    seen = manager.observation(year, (stock,), rule)
    seen.p, seen.reference, seen.error = p, manager.reference_with(estimate), estimate.error
    seen.history, seen.has_history = data, rule.whole_history
    return View(seen, year if ahead else estimate.year, estimate, fresh)


def _estimate(estimator: Estimator, data: Data, manager: Manager, last: Estimate | None) -> Estimate:
    """Run an estimator and, if it is a plug-in, check what it returns."""
    if not foreign(type(estimator)):
        return estimator.estimate(data, manager, last)
    try:
        found = estimator.estimate(data, manager, last and replace(last, stock=locked(last.stock)))
        if not isinstance(found, Estimate):
            raise FishsimError("estimate must return Estimate(year, stock).")
        shape, stock = (len(data.model.classes), data.lanes), np.array(found.stock, float, order="C", ndmin=2)
        if stock.shape != shape:
            raise FishsimError(f"it gave a stock of shape {stock.shape}, not (classes, lanes) = {shape}.")
        if not (np.isfinite(stock) & (stock >= 0)).all():
            raise FishsimError("it gave a stock that is negative or not finite.")
        if found.year not in data.years:
            raise FishsimError(f"it gave the year {found.year}, not one from {data.years[0]} to {data.year}.")
        return replace(found, year=int(found.year), stock=stock)
    except (Exception, SystemExit) as error:
        raise FishsimError(
            f"The estimator '{estimator.kind}' failed in {data.year}: {blame(error)}"
        ) from error


def observed(manager: Manager, found: View) -> Array:
    """The latest data alone, as a stock by class: the survey, or the indices over their catchability."""
    data, estimate = found.seen.history, found.estimate
    if data is None or estimate is None:
        return found.seen.by_class
    if data.surveyed:
        return Survey().estimate(data, manager, None).stock
    year = data.year - max(data.lag, any(index.timing for index in data.indices))
    logs, seen = misfit(data, manager, estimate.stock, year, manager.parameters(data.lanes))
    return np.where(seen, estimate.stock * np.exp(logs), np.nan)
