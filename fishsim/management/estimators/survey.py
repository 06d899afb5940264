"""The survey, taken at its word."""

from typing import ClassVar

from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate, Estimator


class Survey(Estimator):
    """The latest survey of the stock in its own units. It tells the manager the true scale of the stock."""

    kind: str = "survey"

    whole_history: ClassVar[bool] = False
    after_assessment: ClassVar[bool] = True

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        sample = data.simulated[-1 - data.lag]
        assert sample.survey is not None
        return Estimate(sample.year, sample.survey, error=beliefs.survey_error)
