"""Sweeps: a scenario or a policy for every combination of some keys' values."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from fishsim.bounds import MAX_POLICIES, MAX_SCENARIOS
from fishsim.errors import FishsimError
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario

Grid = Mapping[str, Sequence[Any]]


def _points(grid: Grid) -> list[dict[str, Any]]:
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def _words(point: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in point.items())


def sweep(scenarios: Sequence[Scenario], grid: Grid, names: Sequence[str] = ()) -> list[Scenario]:
    """A scenario for every combination of values. Keys under `policy` multiply the policies within each.

    With `names`, only those policies and their variants are kept.
    """
    for key, values in grid.items():
        if not values or any(values.count(value) > 1 for value in values):
            raise FishsimError(f"The sweep of {key} needs one or more values, all different.")
    of_policies = {key: values for key, values in grid.items() if key.startswith(("policy.", "policy["))}
    of_scenarios = {key: values for key, values in grid.items() if key not in of_policies}
    for noun, count, limit in (
        ("scenarios", len(scenarios) * prod(map(len, of_scenarios.values())), MAX_SCENARIOS),
        ("policies", prod(map(len, of_policies.values())), MAX_POLICIES),
    ):
        if count > limit:
            raise FishsimError(f"That makes {count:,} {noun}; the limit is {limit:,}.")
    return [
        changed(scenario, point | {"name": f"{scenario.name} ({_words(point)})"}) if point else scenario
        for scenario in (
            _with_variants(s, of_policies, names) if of_policies else s.only(names) for s in scenarios
        )
        for point in _points(of_scenarios)
    ]


def _with_variants(scenario: Scenario, grid: Grid, names: Sequence[str]) -> Scenario:
    """A copy in which each policy that the grid changes is replaced by variants named after their values."""
    points = _points(grid)
    versions = [changed(scenario, point).policy for point in points]
    touched = {
        key: [changed(scenario, {key: value}).policy for value in values] for key, values in grid.items()
    }
    tables = {}
    for number, policy in enumerate(scenario.policy):
        if policy not in scenario.policies(names):
            continue
        keys = [key for key in grid if any(version[number] != policy for version in touched[key])]
        for point, version in zip(points, versions, strict=True):
            words = _words({key.rpartition(".")[2]: point[key] for key in keys})
            name = f"{policy.name} [{words}]" if keys and policy.name else version[number].label
            if keys and not policy.name and sum(v[number].label == name for v in versions) > 1:
                name = f"{name} [{words}]"
            tables[name] = version[number].model_dump(exclude_none=True) | {"name": name}
    return changed(scenario, {"policy": list(tables.values())})
