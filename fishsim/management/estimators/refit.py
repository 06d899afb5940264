"""Shared code of the estimators that refit an assessment model inside the simulation.

Each refit starts from the last. It fails if it converges neither from there nor afresh, or if its answer is
impossible.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate, Estimator
from fishsim.policies.index import Index
from fishsim.spec import Array

ROUGHLY = 0.3
"""The standard error of the log stock that a manager assumes at first, if there are no real data."""


class Refit(Estimator):
    costly: ClassVar[bool] = True
    after_assessment: ClassVar[bool] = True


def measured(data: Data, index: Index, start_year: int) -> Array:
    """The values of an index that a refit may use, with NaN in place of the others.

    Values that only pad a missing history are left out. An index is also never more recent, relative to the
    advice year, than the index or the catch was in the real assessment.
    """
    values, years = data.index(index.name), np.array(data.years)
    values[(years < data.observed_from) & ~np.isin(years, index.years)] = np.nan
    if index.years and (caught := [sample.year for sample in data.real if sample.catch]):
        values[years > data.year - start_year + max(index.years[-1], caught[-1])] = np.nan
    return values


def last_surveyed(data: Data) -> int:
    """The last year that can have a survey. It ignores gaps, so that one lane cannot affect another."""
    real = (year for index in data.indices for year in index.years[-1:])
    return min(max([data.year - data.lag, *real]), data.year)


def as_believed(data: Data, beliefs: Beliefs) -> Estimate:
    """The estimate to use before there are data to fit: the manager's own forecast of the first stock."""
    return Estimate(beliefs.start_year, np.repeat(beliefs.first_stock, data.lanes, axis=1), error=ROUGHLY)


def mended(estimate: Estimate, last: Estimate, data: Data) -> Estimate:
    """The estimate with its failed lanes filled from the `last` one, so that a rule has
    numbers to work on.
    """
    failed, usual = estimate.failed, data.model.parameters()
    assert failed is not None and estimate.course is not None
    scale = 1.0 if last.scale is None else last.scale
    return replace(
        estimate,
        stock=np.ascontiguousarray(np.where(failed, last.stock, estimate.stock)),
        parameters={
            name: np.where(failed, last.parameters.get(name, usual[name]), values)
            for name, values in estimate.parameters.items()
        },
        scale=None if estimate.scale is None else np.where(failed, scale, estimate.scale),
        error=np.where(failed, last.error, estimate.error),
        course=np.where(failed, np.nan, estimate.course),
    )
