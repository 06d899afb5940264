"""`regimes`, `rescue` and `map`: where a stock settles, and how to move it somewhere better."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fishsim.api.caller import inputs
from fishsim.api.scenarios import Names, Source, check_workers, load, names_of, one_policy, optional_path
from fishsim.api.tables import returns, with_attrs
from fishsim.bounds import BRIEF, MAX_PATIENCE, MAX_REPLICATES, PATIENCE
from fishsim.caution import coded
from fishsim.documents.stability import diagnosis_tables, rescue_document
from fishsim.errors import FishsimError
from fishsim.evaluation.warnings import cautions
from fishsim.files.csv_text import csv_text
from fishsim.files.output import atomic, check_output, write_file
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.progress import advance, stage
from fishsim.scenario.schema import Scenario
from fishsim.stability.diagnosis import Diagnosis, diagnose, misleading
from fishsim.stability.maps.axes import Plane
from fishsim.stability.maps.grid import RegimeMap, regime_map
from fishsim.stability.rescue import remedies

if TYPE_CHECKING:
    import pandas as pd

_ROWS = 200_000  # of a map's CSV file that are in memory at once
_MOST_MAPS = 12  # panels of one picture


def _check_count(name: str, value: int, least: int, most: int) -> None:
    if not (isinstance(value, int | np.integer) and least <= value <= most):
        raise FishsimError(f"{name}: found {value!r}; give a whole number from {least:,} to {most:,}.")


@dataclass(frozen=True)
class Diagnosed:
    """The diagnosis of each policy in one scenario."""

    scenario: Scenario
    diagnoses: list[Diagnosis]
    warnings: list[str]


@dataclass(frozen=True, repr=False)
class Regimes:
    """The tables of `fishsim regimes --json`."""

    attractors: "pd.DataFrame"
    equilibria: "pd.DataFrame"
    tipping_points: "pd.DataFrame"
    margins: "pd.DataFrame"

    def __repr__(self) -> str:
        return f"<Regimes: {', '.join(f'.{name} ({len(rows)} rows)' for name, rows in vars(self).items())}>"


def _regime_tables(found: Diagnosed) -> Regimes:
    import pandas as pd

    tables = {name: pd.json_normalize(rows) for name, rows in diagnosis_tables(found.diagnoses).items()}
    with_attrs(tables["attractors"], coded(found.warnings), None)
    return Regimes(**tables)


@returns(_regime_tables)
def regimes(
    scenario: Source,
    policy: Names = (),
    *,
    year: int | None = None,
    along: str | None = None,
    workers: int | None = 1,
) -> Diagnosed:
    """Find where the stock would settle under each policy without noise, and how near it is to tipping.

    Args:
        scenario: The scenario of the stock.
        policy: The name of a policy, or a list of names; by default all, and no fishing.
        year: The season of the noise-free run to look at; by default the first.
        along: A key and range to seek tipping points along, as in "model.r=2:80"; by default the pressure.
        workers: The number of processes, or None for as many as the work is worth.

    Returns:
        An object with the DataFrames `attractors`, `equilibria`, `tipping_points` and `margins`.

    Example:
        >>> import fishsim
        >>> attractors = fishsim.regimes("three-year-cycle", "10 %").attractors
        >>> int(attractors[attractors.reached].period.item())
        3
    """
    check_workers(workers)
    loaded = load(scenario)
    chosen = loaded.policies(names_of(policy), baseline=not policy)
    jobs = [partial(diagnose, loaded, each, year, along) for each in chosen]
    count = choose_workers(workers, seconds=0.5 * len(jobs), jobs=len(jobs), plugins=loaded.plugins)
    with stage("Finding regimes"):
        found = list(run_jobs(jobs, count, done=lambda done, _: advance(done + 1, len(jobs))))
    return Diagnosed(loaded, found, cautions(loaded, chosen) + misleading(found))


@dataclass(frozen=True)
class Rescued:
    """The remedies for one policy, which is given by its name."""

    policy: str
    rescue: remedies.Rescue
    warnings: list[str]


def _remedy_table(found: Rescued) -> "pd.DataFrame":
    import pandas as pd

    document = rescue_document(found.rescue) | coded(found.warnings)
    return with_attrs(pd.DataFrame(document.pop("remedies")), document, None)


@returns(_remedy_table)
def rescue(
    scenario: Source, policy: str | None = None, *, year: int | None = None, replicates: int | None = None
) -> Rescued:
    """Find the removals, moratoria and cuts that would bring the stock to a better regime.

    Args:
        scenario: The scenario of the stock.
        policy: The name of the policy in force; by default the first.
        year: The season of the noise-free run to start from; by default the first that needs a remedy.
        replicates: The number of random futures in which each remedy is tried.

    Returns:
        A DataFrame with a row for each remedy. Its `chance` is that of success, and `chance_if_overshot` is
        the same if every catch is 10 % too great. Its `cost` is the catch given up in all, and `last_year` is
        the last season in which it works. `.attrs` holds the outcome of `doing_nothing`, the `last_chance` to
        save a dying stock by closing, and a `sentence` that sums them up.

    Example:
        >>> import fishsim
        >>> found = fishsim.rescue("three-year-cycle", replicates=20)
        >>> "action" in found.columns and "sentence" in found.attrs
        True
    """
    futures = remedies.FUTURES if replicates is None else replicates
    _check_count("replicates", futures, 1, MAX_REPLICATES)
    loaded = load(scenario)
    chosen = one_policy(loaded, policy)
    found = remedies.rescue(loaded, chosen, year, futures)
    return Rescued(chosen.label, found, cautions(loaded, [chosen]) + found.warnings)


@dataclass(frozen=True)
class Mapped:
    """The regime maps of one scenario, over the same axes."""

    name: str
    """The name of the scenario."""
    maps: dict[str, RegimeMap]
    """The map of each policy, by the policy's name."""
    warnings: list[str]

    @property
    def cells(self) -> int:
        """The number of cells in all the maps together."""
        return sum(prod(each.plane.shape) for each in self.maps.values())

    def tables(self) -> Iterator["pd.DataFrame"]:
        """A row for each cell, some at a time. With several maps, a first column names the policy."""
        for policy, found in self.maps.items():
            count = prod(found.plane.shape)
            for first in range(0, count, _ROWS):
                table = found.table(np.arange(first, min(first + _ROWS, count)))
                if len(self.maps) > 1:
                    table.insert(0, "policy", policy)
                yield table


def _map_table(found: Mapped) -> "pd.DataFrame":
    import pandas as pd

    return with_attrs(pd.concat(found.tables(), ignore_index=True), coded(found.warnings), found)


def _axis_text(axis: str | Sequence[str | float]) -> str:
    if isinstance(axis, str):
        return axis
    if not (isinstance(axis, list | tuple) and len(axis) == 4):
        raise FishsimError(f'Found the axis {axis!r}; write it as "r=2:80:500" or ("r", 2, 80, 500).')
    return "{}={}:{}:{}".format(*axis)


def _write_map(found: Mapped, out: Path) -> None:
    if (form := out.suffix.lower()[1:]) != "csv":
        from fishsim.reporting.map_figures import map_figure
        from fishsim.reporting.style import picture

        write_file(out, picture(map_figure(found.maps, found.name), form))
        return
    with atomic(out) as file:
        for part, table in enumerate(found.tables()):
            file.write(csv_text(table, part == 0))


@returns(_map_table)
def map(
    scenario: Source,
    x: str | Sequence[str | float],
    y: str | Sequence[str | float] | None = None,
    *,
    policy: Names | None = None,
    out: str | Path | None = None,
    income: bool = False,
    patience: int = PATIENCE,
    workers: int | None = 1,
) -> Mapped:
    """Find the regime in every cell of a grid of parameters, fishing pressures or opening stocks.

    Args:
        scenario: The scenario of the stock.
        x: The first axis, as in "r=2:80:500" or ("r", 2, 80, 500): a name, two ends and a count. The name
            is that of a parameter, a setting of the rule or a class.
        y: The second axis. Without one, the picture is a bifurcation diagram.
        policy: The name of the policy in force; by default the first. A list of names gives a map for each,
            and the table then has a column `policy`.
        out: A .png, .pdf or .csv file to write the map to.
        income: Whether to add the steady income of each cell.
        patience: The seasons that a cell may take to settle before it is left unresolved.
        workers: The number of processes, or None for as many as the work is worth.

    Returns:
        A DataFrame with a row for each cell, as the CSV file holds it: the regime's `kind`, `period`, mean
        `spawners`, `lyapunov` exponent and number of `classes_absent`.

    Example:
        >>> import fishsim
        >>> cells = fishsim.map("shelf-stock", x="r=0.3:0.5:3", y="u=0.1:0.9:2")
        >>> (cells.spawners > 1).tolist()  # a stock lasts while the share taken is below r
        [True, True, True, False, False, False]
    """
    if income and y is None:
        raise FishsimError("--income draws a surface, so it needs --y as well.")
    check_workers(workers)
    _check_count("patience", patience, BRIEF, MAX_PATIENCE)
    loaded = load(scenario)
    names = names_of(policy or ())
    chosen = loaded.policies(names, baseline=False)[: None if names else 1]
    if len(chosen) > _MOST_MAPS:
        raise FishsimError(f"Found {len(chosen)} policies; at most {_MOST_MAPS} can be mapped together.")
    if (path := optional_path(out)) is not None:
        check_output(path, inputs(scenario), [".png", ".pdf", ".csv"])
    axes = [_axis_text(axis) for axis in ([x] if y is None else [x, y])]
    planes = {each.label: Plane.of(loaded, each, axes) for each in chosen}
    found = Mapped(loaded.name, {}, cautions(loaded))
    for label, plane in planes.items():
        count = choose_workers(workers, seconds=5e-6 * prod(plane.shape), plugins=loaded.plugins)
        found.maps[label] = regime_map(plane, income, count, patience)
    if path is not None:
        _write_map(found, path)
    return found
