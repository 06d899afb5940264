"""Whole runs kept season by season."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fishsim.engine.season import Season, seasons
from fishsim.engine.world import World
from fishsim.models.base import total, weigh
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

if TYPE_CHECKING:
    import pandas as pd

_ROWS = 250_000  # in one table of a streamed run


@dataclass(frozen=True)
class Trajectories:
    """Arrays are (years, lanes), or (years, classes, lanes) where they go by class."""

    years: list[int]
    stock: Array
    """The opening stock by class."""
    catch: Array
    """By class."""
    spawners: Array
    pressure: Array
    """On the policy's target, as the model quotes it: a fraction, or F."""
    observed: Array
    """The stock by class in the survey that the advice rested on."""
    advised: Array
    quota: Array
    bound: NDArray[np.int8]

    @classmethod
    def of(cls, world: World, run: Iterable[Season]) -> "Trajectories":
        model, unbound = world.model, np.zeros(world.lanes, np.int8)
        rows = [
            (
                s.year,
                s.opening,
                s.catch,
                weigh(s.opening, model.spawning),
                model.rate(
                    model.pressure(s.opening, s.fractions, s.in_force.rule.fished(model, world.known))
                ),
                s.seen,
                s.advised,
                s.quota,
                unbound if s.bound is None else s.bound,
            )
            for s in run
        ]
        years, *columns = zip(*rows, strict=True)
        return cls(list(years), *(np.stack(column) for column in columns))

    @property
    def total_catch(self) -> Array:
        return total(self.catch.swapaxes(0, 1))


def simulate(scenario: Scenario, policy: Policy, replicates: range | None = None) -> Trajectories:
    world = World(scenario, replicates)
    return Trajectories.of(world, seasons(world, policy))


def tables(scenario: Scenario, policies: Sequence[Policy], detail: bool = False) -> Iterator["pd.DataFrame"]:
    """Runs in long form, a bounded number of rows at a time. `detail` adds what was seen and advised."""
    import pandas as pd

    classes = scenario.model.classes
    size = max(1, _ROWS // (scenario.years * len(classes)))
    bounds = np.array(["" if b is Bound.NONE else b.name.lower() for b in Bound])
    for policy in policies:
        for first in range(0, scenario.replicates, size):
            replicates = range(first, min(first + size, scenario.replicates))
            run = simulate(scenario, policy, replicates)
            columns = {"stock": run.stock, "catch": run.catch}
            if detail:
                columns["observed"] = run.observed
                for name, values in (
                    ("advised", run.advised),
                    ("quota", run.quota),
                    ("bound", bounds[run.bound]),
                ):
                    columns[name] = np.broadcast_to(values[:, np.newaxis], run.stock.shape)
            keys = [[policy.label], np.array(replicates) + 1, run.years, classes]
            index = pd.MultiIndex.from_product(keys, names=["policy", "replicate", "year", "class"])
            data = {name: values.transpose(2, 0, 1).ravel() for name, values in columns.items()}
            yield pd.DataFrame(data, index).reset_index()
