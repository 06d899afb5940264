"""Whole runs kept season by season, as arrays and as the tables that `fishsim run` writes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fishsim.files.csv_text import csv_text
from fishsim.models.abilities import HasAges
from fishsim.models.base import total
from fishsim.operating.model import OperatingModel
from fishsim.operating.noise import BLOCK
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.progress import advance
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season, observed_stock, seasons
from fishsim.spec import Array

if TYPE_CHECKING:
    import pandas as pd

_ROWS = 100_000  # in one table of a streamed run


@dataclass(frozen=True)
class Trajectories:
    """Arrays are (years, lanes), or (years, classes, lanes) where they go by class."""

    years: list[int]
    stock: Array
    """The opening stock by class."""
    catch: Array
    """The catch by class."""
    spawners: Array
    pressure: Array
    """The fishing pressure on the policy's target, on the model's scale: a fraction, or F."""
    observed: Array
    """The latest data that the manager had, as a stock by class."""
    estimated: Array
    """The stock by class that the rule read."""
    advised: Array
    quota: Array
    bound: NDArray[np.int8]
    catches: Array
    """The catch as (years, fleets, classes, lanes). The second axis is empty if no fleets are named."""

    @classmethod
    def of(cls, om: OperatingModel, run: Iterable[Season], detail: bool = True) -> "Trajectories":
        model, unbound = om.model, np.zeros(om.lanes, np.int8)
        rows = [
            (
                s.year,
                s.opening,
                s.catch,
                s.spawners,
                quoted_pressure(om, s),
                observed_stock(om, s) if detail else s.seen,
                s.seen,
                s.advised,
                s.quota,
                unbound if s.bound is None else s.bound,
                s.fishing.catches if model.fleets else np.empty((0, *s.opening.shape)),
            )
            for s in run
        ]
        years, *columns = zip(*rows, strict=True)
        return cls(list(years), *(np.stack(column) for column in columns))

    @property
    def total_catch(self) -> Array:
        return total(self.catch.swapaxes(0, 1))

    @property
    def by_fleet(self) -> Array:
        """The catch, shape (fleets, years, lanes)."""
        return total(self.catches.transpose(2, 1, 0, 3))

    def table(self, om: OperatingModel, label: str, detail: bool = False) -> "pd.DataFrame":
        """The run with a row for each replicate, year and class. `detail` adds what was seen and advised."""
        import pandas as pd

        columns: dict[str, np.ndarray] = {"stock": self.stock, "catch": self.catch}
        columns |= {f"catch_{name}": self.catches[:, fleet] for fleet, name in enumerate(om.model.fleets)}
        if detail:
            bounds = np.array(["" if bound is Bound.NONE else bound.name.lower() for bound in Bound])
            columns["observed"] = self.observed
            for name, values in (
                ("advised", self.advised),
                ("quota", self.quota),
                ("bound", bounds[self.bound]),
            ):
                columns[name] = np.broadcast_to(values[:, np.newaxis], self.stock.shape)
            columns["estimated"] = self.estimated
            if isinstance(om.model, HasAges):
                columns["numbers"] = self.stock / om.model.body_weights
                columns["numbers"][:, len(om.model.fish_classes) :] = np.nan
            if om.model.pressure_scale.unit == "f":
                columns["fbar"] = np.broadcast_to(self.pressure[:, np.newaxis], self.stock.shape)
        keys: list[Any] = [[label], np.array(om.replicates) + 1, self.years, om.model.classes]
        index = pd.MultiIndex.from_product(keys, names=["policy", "replicate", "year", "class"])
        data = {name: values.transpose(2, 0, 1).ravel() for name, values in columns.items()}
        return pd.DataFrame(data, index).reset_index()


def simulate(scenario: Scenario, policy: Policy, replicates: range | None = None) -> Trajectories:
    om = OperatingModel(scenario, replicates)
    return Trajectories.of(om, seasons(om, policy))


def table(scenario: Scenario, policy: Policy, replicates: range, detail: bool = False) -> "pd.DataFrame":
    om = OperatingModel(scenario, replicates)
    return Trajectories.of(om, seasons(om, policy), detail).table(om, policy.label, detail)


def yearly_totals(scenario: Scenario, policies: Sequence[Policy]) -> "pd.DataFrame":
    """A row for each policy, replicate and year, with all classes together. A simulated past comes first."""
    import pandas as pd

    return pd.concat(totals_parts(scenario, policies), ignore_index=True)


def totals_parts(scenario: Scenario, policies: Sequence[Policy]) -> Iterator["pd.DataFrame"]:
    """The table of `yearly_totals`, a piece at a time, so that memory does not grow with the run."""
    om, replicates = None, range(scenario.replicates)
    parts = list(product(policies, replicates[::BLOCK]))
    for done, (policy, first) in enumerate(parts, 1):
        if om is None or om.replicates.start != first:  # policies share a simulated past where they can
            om = OperatingModel(scenario, replicates[first : first + BLOCK])
        yield _totals(om, policy)
        advance(done, len(parts))


def _totals(om: OperatingModel, policy: Policy) -> "pd.DataFrame":
    import pandas as pd

    rows = [(s.spawners, s.total_catch, s.quota, quoted_pressure(om, s)) for s in seasons(om, policy)]
    values, years = np.array(rows), om.scenario.calendar
    if past := om.past:
        before = np.stack([past.spawners, past.catch, past.catch * np.nan, past.pressure], axis=1)
        values, years = np.concatenate([before, values]), range(past.years.start, years.stop)
    keys: list[Any] = [[policy.label], np.array(om.replicates) + 1, years]
    index = pd.MultiIndex.from_product(keys, names=["policy", "replicate", "year"])
    by_row = values.transpose(2, 0, 1).reshape(len(index), -1)
    return pd.DataFrame(by_row, index, ["spawners", "catch", "quota", "pressure"]).reset_index()


def quoted_pressure(om: OperatingModel, season: Season) -> Array:
    """The fishing pressure on the policy's target, as the model quotes it."""
    return om.model.rate(season.pressure(om.model, om.fished(season.in_force.rule)))


def pieces(scenario: Scenario, policies: Sequence[Policy]) -> list[tuple[Policy, range]]:
    """Cut a run into pieces, each a policy and a range of replicates, whose tables have a bounded size."""
    size = max(1, _ROWS // (scenario.years * len(scenario.model.classes)))
    count = scenario.replicates
    return [(p, range(first, min(first + size, count))) for p in policies for first in range(0, count, size)]


def _csv(scenario: Scenario, policy: Policy, replicates: range, detail: bool, header: bool) -> bytes:
    return csv_text(table(scenario, policy, replicates, detail), header)


def csv_parts(
    scenario: Scenario,
    policies: Sequence[Policy],
    detail: bool,
    workers: int | None,
) -> Iterator[bytes]:
    """The CSV of a whole run, a piece at a time, so that memory does not grow with it."""
    parts = pieces(scenario, policies)
    rest = len(parts) - 1
    workers = choose_workers(workers, seconds=0.1 * rest, jobs=rest, plugins=scenario.plugins)
    # The first piece is made here, so that forked workers share what it loads.
    yield _csv(scenario, *parts[0], detail, header=True)
    jobs = (partial(_csv, scenario, *part, detail, header=False) for part in parts[1:])
    for number, text in enumerate(run_jobs(jobs, workers), 2):
        yield text
        advance(number, len(parts))
