"""A shortcut in place of an assessment that is too slow to refit in hundreds of futures at every key."""

import numpy as np

from fishsim.management.estimators.direct import Shortcut
from fishsim.play.beliefs import Swap, unbiased
from fishsim.play.game import Play
from fishsim.play.perception import latest_view
from fishsim.policies.base import Policy
from fishsim.policies.estimator import Estimator
from fishsim.scenario.schema import Scenario


def refits(scenario: Scenario, policy: Policy) -> bool:
    """Whether the policy's advice may rest on an assessment that is refitted each time."""
    estimators = [scenario.management.estimator, *(part.own_estimator for part in policy.parts())]
    return any(each.costly for each in estimators if each)


def for_futures(play: Play) -> Swap:
    """The change of estimators that previews, remedies and the debrief make.

    An assessment that is refitted becomes a shortcut, whose error is the standard error of the latest fit. In
    a realistic play any other estimator loses its bias, which the manager cannot know of.
    """

    def swap(estimator: Estimator) -> Estimator:
        if not estimator.costly:
            return unbiased(estimator) if play.hidden else estimator
        estimate = latest_view(play).estimate
        error = 0.0 if estimate is None else float(np.mean(estimate.error))
        return Shortcut(error=min(error, 1.0)) if error > 0 else Shortcut()

    return swap
