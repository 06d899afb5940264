"""The regime of every cell of a map."""

from dataclasses import dataclass
from functools import partial
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from fishsim.bounds import PATIENCE
from fishsim.equilibrium import steady
from fishsim.errors import FishsimError
from fishsim.models.base import weigh
from fishsim.parallel.checkpoints import Arrays
from fishsim.parallel.jobs import run_jobs
from fishsim.progress import advance, stage
from fishsim.stability.maps.axes import Plane
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.stability.regimes.regime import regime_name

if TYPE_CHECKING:
    import pandas as pd

_VALUES = 256_000  # classes × cells in a job
_FLAGS = 16  # classes whose absence a cell records


@dataclass(frozen=True)
class RegimeMap:
    plane: Plane
    cells: Arrays
    """An array for each finding, with a value for each cell.

    The findings are kind, period, lyapunov, level and absent, which has one bit for each class. Some maps add
    attractor and income.
    """

    def regimes(self) -> tuple[np.ndarray, list[str]]:
        """The number of each cell's regime, and the name of each number. All long cycles share one number."""
        cells, model = self.cells, self.plane.base.model
        period = np.minimum(cells["period"], 9).astype(np.int64)
        key = (cells["absent"].astype(np.int64) * 8 + cells["kind"]) * 10 + period
        _, first, number = np.unique(cells.get("attractor", key), return_index=True, return_inverse=True)
        names = []
        for cell in first:
            present = [not int(cells["absent"][cell]) >> row & 1 for row in range(len(model.classes))]
            name = regime_name(model, cells["kind"][cell], cells["period"][cell], present)
            if "attractor" in cells and cells["level"][cell] > 0 and cells["kind"][cell]:
                name += f", level {cells['level'][cell]:,.4g}"
            elif period[cell] == 9:
                name = name.replace(f"{cells['period'][cell]}-year", "longer")
            names.append(name)
        return number, names

    def table(self, cells: np.ndarray) -> "pd.DataFrame":
        import pandas as pd

        found = {key: values[cells] for key, values in self.cells.items()}
        kind, period = found["kind"], pd.Series(found["period"], dtype="Int32")
        columns = dict(
            zip((axis.name for axis in self.plane.axes), self.plane.coordinates(cells), strict=True)
        )
        more = {"kind": np.array([each.label for each in Kind])[kind], "period": period.where(period > 0)}
        more |= {
            "spawners": np.where(kind == Kind.UNRESOLVED, np.nan, found["level"]),
            "lyapunov": found["lyapunov"],
        }
        more |= {"classes_absent": np.bitwise_count(found["absent"])}
        return pd.DataFrame(columns | more | {key: found[key] for key in ("income",) if key in found})


def _columns(plane: Plane, long_run: LongRun) -> Arrays:
    absent = ~long_run.present[:_FLAGS] & (long_run.kind != Kind.UNRESOLVED)
    return {
        "kind": long_run.kind,
        "period": long_run.period.astype(np.int8),
        "lyapunov": np.where(long_run.aperiodic, long_run.lyapunov, np.nan).astype(np.float32),
        "level": long_run.spawners(plane.base.model),
        "absent": (absent << np.arange(len(absent))[:, np.newaxis]).sum(axis=0).astype(np.uint16),
    }


def _cells(plane: Plane, cells: range, income: bool, patience: int) -> Arrays:
    dynamics, stock = plane.at(plane.coordinates(np.arange(cells.start, cells.stop, cells.step)))
    long_run = classify(dynamics, stock, patience)
    columns = _columns(plane, long_run)
    if income:
        model, fractions = dynamics.model, dynamics.taken(stock)
        state, found = steady.equilibrium(model, dynamics.p, long_run.mean, fractions)
        prices = dict(enumerate(dynamics.scenario.prices))
        columns["income"] = found * weigh(model.landings(state, fractions, dynamics.p), prices)
    return columns


@stage("Mapping")
def regime_map(
    plane: Plane,
    income: bool = False,
    workers: int = 1,
    patience: int = PATIENCE,
) -> RegimeMap:
    """Classify every cell. `income` adds the income of each cell's steady state, stable or not."""
    rule = plane.base.rule
    if income and (plane.basins or plane.base.limits or not (rule is None or rule.steady)):
        raise FishsimError(
            "--income needs constant fractions, as in --x u.juveniles=0:0.6:100 --y u.adults=0:0.6:100."
        )
    count, size = prod(plane.shape), _VALUES // len(plane.stock)
    # Every job takes cells from all over the map, so that they take equally long.
    jobs = 1 if count < size // 8 else 2 * -(-count // (2 * size))
    blocks = [range(first, count, jobs) for first in range(jobs)]
    if plane.basins:
        atlas = Atlas(plane.base, patience)  # one atlas, so that attractors keep their numbers
        results = (_basins(plane, atlas, block) for block in blocks)
    else:
        classify(plane.base, plane.stock, 50)  # loads the kernels, for forked workers to inherit
        results = run_jobs(
            (partial(_cells, plane, block, income, patience) for block in blocks), min(workers, len(blocks))
        )
    cells: Arrays = {}
    for done, (columns, block) in enumerate(zip(results, blocks, strict=True), 1):
        for key, values in columns.items():
            if key not in cells:
                cells[key] = np.empty(count, values.dtype)
            cells[key][block.start : block.stop : block.step] = values
        advance(done, len(blocks))
    return RegimeMap(plane, cells)


def _basins(plane: Plane, atlas: Atlas, cells: range) -> Arrays:
    _, stock = plane.at(plane.coordinates(np.arange(cells.start, cells.stop, cells.step)))
    found = atlas.locate(stock)
    return _columns(plane, atlas.long_run(found, stock)) | {"attractor": found.astype(np.int16)}
