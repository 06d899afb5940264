"""An assessment's errors without the assessment."""

from typing import Any, ClassVar

from fishsim.errors import FishsimError
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate, Estimator
from fishsim.scenario.observation import AssessmentError


class Shortcut(AssessmentError, Estimator):
    """The stock in the year of the last data, with a bias, a lasting error and noise by class."""

    kind: str = "shortcut"

    whole_history: ClassVar[bool] = False
    after_assessment: ClassVar[bool] = True

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        assessed = data.simulated[
            -1
        ].assessed  # the observation model adds the error, as it alone has the truth
        assert assessed is not None
        return Estimate(data.year - data.lag, assessed, error=self.error)

    def check(self, scenario: Any) -> None:
        classes = len(scenario.model.classes)
        if isinstance(self.class_error, list) and len(self.class_error) != classes:
            raise FishsimError(f"class_error has {len(self.class_error)} values for {classes} classes.")
