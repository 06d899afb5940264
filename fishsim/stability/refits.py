"""A stand-in for an estimator that refits an assessment, which is too slow for centuries of trial runs."""

from fishsim.management.estimators.direct import Shortcut
from fishsim.management.estimators.index import FromIndex
from fishsim.models.abilities import HasAges
from fishsim.policies.base import Policy
from fishsim.policies.estimator import Estimator
from fishsim.policies.schedule import Schedule
from fishsim.scenario.schema import Scenario


def stand_in(scenario: Scenario, estimator: Estimator | None) -> Estimator | None:
    """The quick estimator that replaces one that refits an assessment; None if this one needs no replacing.

    The index estimator keeps a fit's error of scale. On a stock with ages it would be too noisy, so the
    shortcut is used.
    """
    if estimator is None or not estimator.costly:
        return None
    return Shortcut() if isinstance(scenario.model, HasAges) else FromIndex()


def without_refits(scenario: Scenario, policy: Policy) -> Policy:
    """A copy of the policy with a stand-in wherever it, or the scenario, would refit an assessment."""
    if isinstance(policy, Schedule):
        steps = [
            step.model_copy(update={"policy": without_refits(scenario, step.policy)})
            if step.policy.own_estimator
            else step
            for step in policy.steps
        ]
        policy = policy.model_copy(update={"steps": steps})
    cheap = stand_in(scenario, policy.own_estimator or scenario.management.estimator)
    return policy if cheap is None else policy.model_copy(update={"estimator": cheap})
