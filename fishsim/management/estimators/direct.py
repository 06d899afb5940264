"""Estimators that fit nothing: they pass on the survey, or the true stock with an assessment's errors."""

from typing import Any, ClassVar

from fishsim.errors import FishsimError
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate, Estimator
from fishsim.scenario.observation import AssessmentError


class Survey(Estimator):
    """The latest survey of the stock in its own units. It tells the manager the true scale of the stock."""

    kind: str = "survey"

    whole_history: ClassVar[bool] = False
    after_assessment: ClassVar[bool] = True

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        sample = data.simulated[-1 - data.lag]
        assert sample.survey is not None
        return Estimate(sample.year, sample.survey, error=beliefs.survey_error)


class Shortcut(AssessmentError, Estimator):
    """Imitates an assessment: the true stock in the year of the last data, with a bias and lasting error."""

    kind: str = "shortcut"

    whole_history: ClassVar[bool] = False
    after_assessment: ClassVar[bool] = True

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        # The observation model has added the error, because only it has the true stock.
        assessed = data.simulated[-1].assessed
        assert assessed is not None
        return Estimate(data.year - data.lag, assessed, error=self.error)

    def check(self, scenario: Any) -> None:
        classes = len(scenario.model.classes)
        if isinstance(self.class_error, list) and len(self.class_error) != classes:
            raise FishsimError(f"class_error has {len(self.class_error)} values for {classes} classes.")
