"""The statistical catch-at-age model, refitted to each lane's own data."""

import pickle
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, Literal

import numpy as np

from fishsim.assessment.age_data import Errors
from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors, fit_catch_at_age
from fishsim.equilibrium.reference import CacheKey
from fishsim.errors import FishsimError
from fishsim.management.estimators.age_series import AgeSeries
from fishsim.management.estimators.refit import Refit, as_believed, mended
from fishsim.models.age_structured import AgeStructured
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate
from fishsim.policies.index import Index
from fishsim.spec import Array

_LEAST_ERROR = 0.1  # that is assumed of an index without real values
_MOST_AGES = 60


class CatchAtAge(Refit):
    """A state-space catch-at-age model, refitted whenever advice is due. Reference points do not change."""

    kind: str = "catch-at-age"
    selectivity: Literal["changing", "constant"] = "changing"
    """Whether the fitted selectivity may change from year to year."""

    reads_ages: ClassVar[bool] = True

    def check(self, scenario: Any) -> None:
        model = scenario.model
        if not isinstance(model, AgeStructured):
            raise FishsimError(
                f"catch-at-age needs an age-structured model; on {model.kind}, use production."
            )
        if model.sexes > 1 or not 3 <= len(model.ages) <= _MOST_AGES:
            raise FishsimError(
                f"catch-at-age takes one sex and 3 to {_MOST_AGES} ages; this model has {model.sexes} and "
                f"{len(model.ages)}. Use shortcut or production."
            )

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        series = AgeSeries(data, beliefs)
        if len(series.years) < 2:
            return as_believed(data, beliefs)
        last = last or as_believed(data, beliefs)
        errors, earlier = self._errors(data, beliefs, series), last.state.get(self.kind)
        output, before_f = series.spawning_output, series.model.life.own["f_before_spawning"][:, 0]
        points, numbers, course, error = [], [], [], []
        for lane in range(data.lanes):
            start = None if earlier is None or np.isnan(earlier[0, lane]) else earlier[:, lane]
            found = fit_catch_at_age(series.lane(lane), errors, start)
            if not (found.converged and found.numbers.max() < 1e30):
                found = replace(found, point=np.full_like(found.point, np.nan), cost=np.nan)
            spawners = output * found.numbers * np.exp(-before_f * found.fishing)
            points.append(found.point)
            numbers.append(found.numbers[-1])
            course.append(spawners.sum(axis=1))
            error.append(found.spread(spawners / course[-1][-1], 0.0, [-1])[0] if found.converged else np.nan)

        failed, ssb = ~np.isfinite(error), np.array(course).T.copy()
        parents = {f"ssb_{back}": ssb[max(len(ssb) - 1 - back, 0)] for back in range(1, series.model.lag)}
        stock = series.model.opening({"numbers": np.array(numbers).T} | parents)
        state = {self.kind: np.where(failed, np.nan, np.array(points).T)}
        return mended(Estimate(series.years[-1], stock, {}, np.array(error), failed, ssb, state), last, data)

    def _errors(self, data: Data, beliefs: Beliefs, series: AgeSeries) -> Errors:
        """The error sizes for every refit.

        They are estimated once from the real data and then kept, as an agency does between benchmarks.
        """
        constant = self.selectivity == "constant"
        if series.real and data.real:  # a simulated past differs between lanes, and so takes stated sizes
            real = AgeSeries(replace(data, year=beliefs.start_year, lanes=1, simulated=()), beliefs).lane(0)
            errors = _estimated_errors(CacheKey(real, pickle.dumps(real)), constant)
        else:
            model, life = series.model, series.model.life
            usual = model.numbers(model.typical_stock(beliefs.parameters(1)))
            caught = usual * life.usual["pattern"][: life.rows]  # says which age is the first recruited
            space = ErrorSpace(replace(series.lane(0), catch=caught.T), constant)
            errors = space.errors(np.zeros(space.size))

        def own(indices: list[Index], estimated: tuple[Any, ...], stated: Any) -> tuple[Any, ...]:
            pairs = zip(indices, estimated, strict=True)
            return tuple(size if series.real and index.years else stated(index) for index, size in pairs)

        def at_age(index: Index) -> Array:
            sizes = np.full(len(errors.catch), _LEAST_ERROR)
            sizes[series.columns(index)] = np.hypot(index.class_errors[:, 0], _LEAST_ERROR)
            return sizes

        return replace(
            errors,
            surveys=own(series.surveys, errors.surveys, at_age),
            year_effects=own(series.surveys, errors.year_effects, lambda index: max(index.error, 0.01)),
            indices=own(series.indices, errors.indices, lambda index: max(index.error, _LEAST_ERROR)),
        )


@lru_cache(maxsize=8)
def _estimated_errors(real: CacheKey, constant_selectivity: bool) -> Errors:
    return estimate_errors(ErrorSpace(real.value, constant_selectivity))[1].model.errors
