"""Catches and indices of abundance, for surplus-production models."""

from collections import Counter

import numpy as np

from fishsim.data.series.catch_choice import take_catch
from fishsim.data.series.catches import aligned, catch_by_year, catch_units, years_with_catch
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, names_surveys
from fishsim.data.series.index_choice import MOST_INDICES, take_indices
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.overlap import may_include
from fishsim.data.series.series import CatchIndex, Values
from fishsim.data.series.sources import Sources
from fishsim.data.series.years import listed, spans
from fishsim.errors import FishsimError


def read_catch_index(sources: Sources, options: ReadOptions | None = None) -> CatchIndex:
    """Read one stock's catches and indices from one or more files or DataFrames, joined by year."""
    options = options or ReadOptions()
    columns = Columns(sources, options, ("catch", "index"))
    for table in columns.tables:
        columns.times(table)
    names = (options.index,) if isinstance(options.index, str) else options.index
    chosen = [column for name in names for column in columns.matches(name, "--index")]
    for column in dict.fromkeys(chosen):
        if column.role is Role.SPREAD:
            columns.warnings.append(
                f"The index {columns.label(column)} is named like a CV, an error or a bound."
            )
        columns.take(column, "index")
    parts = take_catch(columns, options.catch)
    if not parts:
        raise columns.not_found("column of catches", "--catch (or add several: --catch 'A+B')")
    catch = catch_by_year(columns, parts)

    indices, timing = {}, {}
    for name, column in _named(list(dict.fromkeys(chosen)) or take_indices(columns, parts)).items():
        times = columns.times(column.table)
        for label, values in _by_label(columns, column).items():
            rows = columns.rows_by_year(column, values)
            key = f"{label} {name}".strip()
            indices[key] = {year: float(values[row]) for year, row in rows.items()}
            timing[key] = {year: round(float(times[row]) - year, 9) for year, row in rows.items()}
    years = years_with_catch(columns, [catch])
    outside = [name for name, values in indices.items() if not values.keys() & catch.keys()]
    if outside:
        problem = (
            f"{listed(map(repr, outside))} has no usable value in the years with catches ({spans(catch)})"
        )
        if chosen or len(outside) == len(indices):
            raise FishsimError(f"{columns.files}: the index {problem}.")
        columns.warnings.append(f"The index {problem}, and was left out.")
    return CatchIndex(
        years=years,
        catch=aligned(catch, years),
        indices={name: aligned(values, years) for name, values in indices.items() if name not in outside},
        timing={name: aligned(values, years, 0.0) for name, values in timing.items() if name not in outside},
        units=catch_units(columns, parts),
        notes=columns.account(years.tolist()),
        warnings=columns.warnings,
    )


def _by_label(columns: Columns, column: Column) -> dict[str, Values]:
    """The column's values, split into several indices where a column of text names each row's survey."""
    values = columns.amounts(column, positive=True)
    given = np.flatnonzero(~np.isnan(values))
    for naming in columns.all:
        if naming.table is column.table and names_surveys(naming.header) and not naming.is_numeric:
            labels = naming.table.texts(naming.header)
            distinct = list(dict.fromkeys(labels[row] for row in given))
            if 1 < len(distinct) <= MOST_INDICES:
                if naming in columns.having(naming.role):
                    columns.take(naming, "name of each index")
                if totals := listed(map(repr, (one for one in distinct if may_include(one, distinct)))):
                    raise FishsimError(
                        f"{naming.table.path}: {totals} in column '{naming.header}' may repeat the other "
                        "indices. Keep either its rows or those of its parts."
                    )
                return {one: np.where([label == one for label in labels], values, np.nan) for one in distinct}
    return {"": values}


def _named(found: list[Column]) -> dict[str, Column]:
    """Indices by header, with the file's name where two files use the same."""
    uses = Counter(column.header for column in found)
    named = {
        f"{column.table.path.stem}:{column.header}" if uses[column.header] > 1 else column.header: column
        for column in found
    }
    if len(named) < len(found):
        raise FishsimError(
            f"{found[-1].table.path}: two files have the same name and the same index. Rename one."
        )
    return named
