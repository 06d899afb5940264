"""The scenario as a manager has it, from which a realistic play may look ahead."""

from collections.abc import Callable, Mapping

from fishsim.policies.base import Policy
from fishsim.policies.estimator import Estimator
from fishsim.policies.schedule import Schedule
from fishsim.scenario.observation import AssessmentError
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

Swap = Callable[[Estimator], Estimator]


def policy_with(policy: Policy, swap: Swap) -> Policy:
    """A copy of the policy in which `swap` has replaced each estimator that the policy names."""
    if not any(part.own_estimator for part in policy.parts()):
        return policy
    changes: dict[str, object] = {"estimator": swap(policy.own_estimator)} if policy.own_estimator else {}
    if isinstance(policy, Schedule):
        changes["steps"] = [
            s.model_copy(update={"policy": policy_with(s.policy, swap)}) for s in policy.steps
        ]
    return policy.model_copy(update=changes)


def scenario_with(scenario: Scenario, swap: Swap) -> Scenario:
    """A copy of the scenario in which `swap` has replaced every estimator. Policies keep their names."""
    if all(swap(each) is each for each in scenario.estimators):
        return scenario
    usual = scenario.management.estimator
    management = scenario.management.model_copy(update={"estimator": usual and swap(usual)})
    policies = [policy_with(each, swap).model_copy(update={"name": each.label}) for each in scenario.policy]
    return scenario.model_copy(update={"management": management, "policy": policies})


def unbiased(estimator: Estimator) -> Estimator:
    biased = isinstance(estimator, AssessmentError) and estimator.bias
    return estimator.model_copy(update={"bias": 0.0}) if biased else estimator


def believed(scenario: Scenario) -> Scenario:
    """The scenario as the manager believes it: with no bias, hyperstability, unreported catch or change of
    environment.
    """
    noise = scenario.uncertainty.model_copy(update={"observation_bias": 0.0, "unreported": 0.0})
    indices = [index.model_copy(update={"hyperstability": None}) for index in scenario.observation.index]
    data = scenario.observation.model_copy(update={"hyperstability": 0.0, "index": indices})
    known = {"environment": [], "uncertainty": noise, "observation": data}
    return scenario_with(scenario.model_copy(update=known), unbiased)


def reassessed(scenario: Scenario, estimated: Mapping[str, Array]) -> Scenario:
    """The scenario with the parameters of a new assessment. Their draws keep their spread around the new
    values.
    """
    if not estimated:
        return scenario
    old, new = scenario.model.parameters(), {name: float(values[0]) for name, values in estimated.items()}
    draws = dict(scenario.uncertainty.draws)
    for name in draws.keys() & new.keys():
        ratio = new[name] / old[name] if min(new[name], old[name], *draws[name]) > 0 else None
        draws[name] = [new[name] if ratio is None else ratio * value for value in draws[name]]
    noise = scenario.uncertainty.model_copy(update={"draws": draws})
    return scenario.model_copy(update={"model": scenario.model.with_values(new), "uncertainty": noise})
