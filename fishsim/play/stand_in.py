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
    """Whether the policy's advice may rest on a costly estimator."""
    estimators = [scenario.management.estimator, *(part.own_estimator for part in policy.parts())]
    return any(each.costly for each in estimators if each)


def for_futures(play: Play) -> Swap:
    """The shortcut errs by as much as the latest assessment says that it does. A hidden bias stays hidden."""

    def swap(estimator: Estimator) -> Estimator:
        if not estimator.costly:
            return unbiased(estimator) if play.hidden else estimator
        estimate = latest_view(play).estimate
        error = 0.0 if estimate is None else float(np.mean(estimate.error))
        return Shortcut(error=min(error, 1.0)) if error > 0 else Shortcut()

    return swap
