"""Estimators as the subject of a comparison: which are costly, how well each does, and several at once."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fishsim.catalog import ESTIMATORS
from fishsim.errors import FishsimError
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.policies.estimator import Estimator
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import Season, sides
from fishsim.spec import Array

SAMPLE = 1024
"""How many replicates have their estimates and long-term pressure followed. Failures are counted in all."""

_GONE = 0.01  # of the unfished stock; relative errors in less are huge and mean little
_FURTHEST = 20.0  # the factor at which one wild estimate stops counting for more


def estimators_of(scenario: Scenario, policy: Policy) -> list[Estimator]:
    """The estimators that a policy uses, for its rules or for closures that depend on the stock."""
    if scenario.management.estimator is None and not any(part.own_estimator for part in policy.parts()):
        return []
    asking = (
        each
        for each in map(policy.in_force, scenario.calendar)
        if each.rule.reads_stock or any(event.year is None for event in each.events)
    )
    found = (each.estimator or each.rule.own_estimator or scenario.management.estimator for each in asking)
    return list({id(estimator): estimator for estimator in found if estimator}.values())


def costly(scenario: Scenario, policies: Iterable[Policy]) -> list[Estimator]:
    return [each for policy in policies for each in estimators_of(scenario, policy) if each.costly]


def refit_seconds(estimator: Estimator) -> float:
    """A rough guess at the time of one refit, which is used to share out the work."""
    return 1e-4 if estimator.kind == "production" else 2e-3


def refitting_seconds(scenario: Scenario, policies: Iterable[Policy]) -> float:
    """A rough guess at the time of all the refits in a run of these policies."""
    return (
        distinct_replicates(scenario) * scenario.years * sum(map(refit_seconds, costly(scenario, policies)))
    )


def side_by_side(scenario: Scenario, kinds: Sequence[str]) -> Scenario:
    """The scenario with a copy of each policy for each kind of estimator, with any settings that it has."""
    if not kinds:
        return scenario
    for kind in kinds:
        ESTIMATORS.find(kind)
    settings = {each.kind: each.model_dump(exclude_none=True) for each in reversed(scenario.estimators)}
    policies: list[dict[str, Any]] = []
    for policy in scenario.policies(baseline=False):
        keys = policy.model_dump(exclude_none=True, exclude_unset=True) | {"kind": policy.kind}
        if not any(part.reads_stock for part in policy.parts()):
            policies.append(keys)
            continue
        if any(part.own_estimator for part in policy.parts()):
            raise FishsimError(f"--estimator: the policy '{policy.label}' names its own. Leave one out.")
        for kind in dict.fromkeys(kinds):
            policies.append(
                keys | {"name": f"{policy.label} [{kind}]", "estimator": settings.get(kind, {"kind": kind})}
            )
    return changed(scenario, {"policy": policies})


class EstimatorCount:
    """Sums for one policy in one block: refits, failures, and the moments of estimate / truth."""

    def __init__(self, om: OperatingModel) -> None:
        self.om, self.sums = om, np.zeros(6)
        self._lanes = slice(max(SAMPLE - om.replicates.start, 0))
        self._truth: dict[int, Array] = {}

    @cached_property
    def _unfished(self) -> Array:
        return np.broadcast_to(Levels.of(self.om).unfished, self.om.lanes)[self._lanes]

    def add(self, season: Season) -> None:
        view, om, lanes = season.view, self.om, self._lanes
        if view.estimate is None:
            return
        manager, estimate = sides(om)[1], view.estimate
        if view.fresh and (estimator := manager.estimator(season.in_force)) and estimator.costly:
            self.sums[0] += om.lanes
        if view.failed is not None:
            self.sums[1] += view.failed.sum()
        if not lanes.stop:
            return
        self._truth[season.year] = weigh(season.opening[:, lanes], om.model.spawning)
        self._truth.pop(season.year - manager.lag - 2, None)
        if view.fresh and not estimate.given and (truth := self._truth.get(estimate.year)) is not None:
            counts = truth > _GONE * self._unfished
            counts &= True if view.failed is None else ~view.failed[lanes]
            ratio = weigh(estimate.stock[:, lanes], om.model.spawning)[counts] / truth[counts]
            logs = np.log(ratio := np.clip(ratio, 1 / _FURTHEST, _FURTHEST))
            self.sums[2:] += len(ratio), ratio.sum(), logs.sum(), (logs**2).sum()


def estimator_figures(scenario: Scenario, policy: Policy, sums: Array) -> dict[str, Any]:
    """The estimator's fields of `Metrics`. Bias and error are defined as for the shortcut estimator."""
    kinds = dict.fromkeys(each.kind for each in estimators_of(scenario, policy))
    if not kinds:
        return {}
    refits, failed, count, ratios, logs, squares = sums.tolist()
    figures = {"estimator": ", ".join(kinds), "refits": int(refits), "refits_failed": int(failed)}
    if not count:
        return figures
    error = math.sqrt(max(squares / count - (logs / count) ** 2, 0.0))
    return figures | {"estimator_bias": ratios / count - 1, "estimator_error": error}
