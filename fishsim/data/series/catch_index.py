"""Reading catches and indices of abundance, for surplus-production models."""

from collections import Counter
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.catch_choice import take_catch
from fishsim.data.series.catches import catch_by_year, catch_units, reaching
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, qualifiers, subject_words
from fishsim.data.series.index_choice import named_indices, no_index, take_indices, warn_of_unclaimed
from fishsim.data.series.index_errors import IndexErrors
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import CatchIndex
from fishsim.data.series.sources import Sources
from fishsim.data.series.values import aligned, amounts, by_year, rows_by_year, split
from fishsim.data.series.years import listed, spans
from fishsim.errors import FishsimError

_Named = dict[str, dict[int, float]]  # for the name of each index, a number for each year


def read_catch_index(
    sources: Sources, options: ReadOptions | None = None, need_index: bool = True
) -> CatchIndex:
    """Read one stock's catches and indices from one or more files or DataFrames, joined by year.

    Files without an index are an error if `need_index` is true, and otherwise give a warning.
    """
    options = options or ReadOptions()
    columns = Columns(sources, options, ("catch", "index", "effort", "cv", "se"))
    for table in columns.tables:
        if not any(column.clock for column in columns.of(table)):
            raise columns.no_years(table)
    spread = IndexErrors(columns)
    chosen = named_indices(columns)
    parts = take_catch(columns)
    catch = catch_by_year(columns, parts)
    found = chosen or ([] if options.effort else take_indices(columns, parts))

    indices, timing, errors = _read_indices(columns, found, spread)
    if options.effort or not found:
        indices |= _catch_per_effort(columns, parts)
    if not indices and need_index:
        raise no_index(columns, parts[0], catch)
    if not indices:
        columns.warn(caution("no-index"))
    warn_of_unclaimed(columns, parts, found)

    indices = _with_catches(columns, indices, catch)
    catch, end = _extended(columns, catch, indices, timing)
    years, surveyed = np.array(list(catch), dtype=np.int64), np.arange(min(catch), end + 1)
    indices = _within(columns, indices, timing, catch, end)
    return CatchIndex(
        years=years,
        catch=aligned(catch, years),
        indices={name: aligned(values, surveyed) for name, values in indices.items()},
        timing={name: aligned(timing.get(name, {}), surveyed, 0.0) for name in indices},
        errors={name: aligned(errors[name], surveyed) for name in indices if name in errors},
        units=catch_units(columns, parts),
        notes=columns.account(surveyed.tolist()),
        warnings=columns.warnings,
    )


def _read_indices(
    columns: Columns, found: list[Column], spread: IndexErrors
) -> tuple[_Named, _Named, _Named]:
    """The values of the indices, the part of the year at which each was taken, and any errors."""
    indices, timing, errors = {}, {}, {}
    given = spread.of(found)
    for name, column in _named(found).items():
        values = amounts(columns, column, positive=True)
        rows = rows_by_year(columns, column, values)
        indices[name] = {year: float(values[row]) for year, row in rows.items()}
        timing[name] = {year: round(float(column.times[row]) - year, 9) for year, row in rows.items()}
        if column in given:
            errors[name] = given[column]
    return indices, timing, errors


def _catch_per_effort(columns: Columns, parts: list[Column]) -> _Named:
    """An index for each fleet that has an effort, since the efforts of two fleets cannot be added."""
    name = columns.options.effort
    efforts = columns.having(Role.EFFORT) if name is None else [columns.named(name, "--effort")]
    catches = [*parts, *columns.having(Role.CATCH, Role.LANDINGS, Role.FLEET)]
    own = {effort: _own_catch(effort, catches) for effort in efforts}
    for catch in set(own.values()):
        columns.single([effort for effort in efforts if own[effort] is catch], "effort", "--effort")
    indices = {}
    for effort, catch in own.items():
        columns.take(effort, "effort")
        caught = [catch] if catch else parts
        for fleet in split(columns, effort, Role.EFFORT):
            own_catches = [_fleet_catch(columns, fleet, part) for part in caught]
            years = set.intersection(*map(set, own_catches))
            landed = {year: sum(one[year] for one in own_catches) for year in years}
            spent = by_year(columns, fleet, positive=False)
            title = f"{fleet.kind} {'+'.join(part.header for part in caught)}/{effort.header}".strip()
            indices[title] = {
                year: landed[year] / spent[year] for year in spent if spent[year] and landed.get(year)
            }
        columns.note(
            caution("catch-per-effort", catch=columns.labels(caught), effort=columns.labels([effort]))
        )
    return indices


def _own_catch(effort: Column, catches: list[Column]) -> Column | None:
    """The catch of the effort's own fleet, as 'Trawl catch' is for 'Trawl effort'; None if it has none."""
    fleet = (subject_words(effort.header) - terms.EFFORT) | (qualifiers(effort.header) & terms.FLEET)
    return next((catch for catch in catches if set() < qualifiers(catch.header) <= fleet), None)


def _fleet_catch(columns: Columns, fleet: Column, catch: Column) -> dict[int, float]:
    """The catch behind this effort: of its own fleet, if only one fleet has an effort or each has."""
    fished = fleet.whole.numbers() > 0
    for own in split(columns, catch, Role.CATCH):
        alone = own.table is fleet.table and own.rows[fished].all()
        if own.kind and (own.kind == fleet.kind or alone):
            return by_year(columns, own, positive=False)
    if not fleet.kind:
        return catch_by_year(columns, [catch])
    raise columns.error(
        f"there is an effort for '{fleet.kind}', but no catch of its own in {columns.labels([catch])}. "
        "Give catch and effort for the same fleets."
    )


def _extended(
    columns: Columns, catch: dict[int, float], indices: _Named, timing: _Named
) -> tuple[dict[int, float], int]:
    """The catch with its last value repeated as far as the newest surveys need, and their last year."""
    times = {year + timing.get(name, {}).get(year, 0.0) for name, own in indices.items() for year in own}
    assumed, end = reaching(columns, catch, times)
    last = max(catch)
    if assumed:
        columns.warn(caution("catch-assumed", years=spans(assumed), last=last, catch=catch[last]))
    return catch | dict.fromkeys(assumed, catch[last]), end


def _within(columns: Columns, indices: _Named, timing: _Named, catch: dict[int, float], end: int) -> _Named:
    """The indices that have a value from the first catch to `end`. A lone value gives a warning."""
    for name in indices:  # one survey may open the last year, and another come too late in it
        if end not in catch and timing.get(name, {}).get(end):
            del indices[name][end]
    kept = {name: values for name, values in indices.items() if values.keys() & range(min(catch), end + 1)}
    for name, values in kept.items():
        if len(values) == 1 < len(kept):
            columns.warn(caution("index-single", index=name))
    return kept


def _with_catches(columns: Columns, indices: _Named, catch: dict[int, float]) -> _Named:
    """The indices that have a value in the years with catches, or just after them."""
    usable = range(min(catch), max(catch) + 2)
    if outside := [name for name, values in indices.items() if not values.keys() & usable]:
        names = listed(map(repr, outside))
        if len(outside) == len(indices):
            raise columns.error(
                f"the index {names} has no usable value in the years with catches ({spans(catch)})."
            )
        columns.warn(caution("index-outside", index=names, years=spans(catch)))
    return {name: values for name, values in indices.items() if name not in outside}


def _named(found: list[Column]) -> dict[str, Column]:
    """Indices by header, with the file's name where two files use the same."""
    uses = Counter(column.name for column in found)
    named = {f"{Path(c.table.name).stem}:{c.name}" if uses[c.name] > 1 else c.name: c for c in found}
    if len(named) < len(found):
        raise FishsimError(
            f"{found[-1].table.path}: two files have the same name and the same index. Rename one."
        )
    return named
