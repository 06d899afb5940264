"""Reading catches and indices of abundance, for surplus-production models."""

from collections import Counter
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.catch_choice import take_catch
from fishsim.data.series.catches import catch_by_year, catch_units, reaching
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, qualifiers
from fishsim.data.series.index_choice import named_indices, take_indices
from fishsim.data.series.index_errors import read_errors, take_stated_errors
from fishsim.data.series.ledger import account, settle_leftovers
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import CatchIndex
from fishsim.data.series.sources import Sources
from fishsim.data.series.values import aligned, amounts, by_year, rows_by_year, split
from fishsim.data.series.vocabulary import subject, words_for
from fishsim.data.series.years import listed, spans
from fishsim.errors import FishsimError

_Indices = dict[str, dict[float, float]]  # for the name of each index, its value at each time such as 1990.5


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
    stated = take_stated_errors(columns)
    chosen = named_indices(columns)
    parts = take_catch(columns)
    catch = catch_by_year(columns, parts)
    found = chosen or ([] if options.effort else take_indices(columns, parts))

    named, given = _named(found), read_errors(columns, stated, found)
    errors = {name: given[column] for name, column in named.items() if column in given}
    indices = {name: _by_time(columns, column) for name, column in named.items()}
    if options.effort or not found:
        indices |= _catch_per_effort(columns, parts)
    if not indices and need_index:
        raise _no_index(columns, parts[0], catch)
    if not indices:
        columns.warn(caution("no-index"))
    settle_leftovers(columns, parts, found)

    indices, catch, end = _common_years(columns, indices, catch)
    years, surveyed = np.array(list(catch), dtype=np.int64), np.arange(min(catch), end + 1)
    values = {name: {int(time): value for time, value in own.items()} for name, own in indices.items()}
    timing = {name: {int(time): round(time % 1, 9) for time in own} for name, own in indices.items()}
    return CatchIndex(
        years=years,
        catch=aligned(catch, years),
        indices={name: aligned(values[name], surveyed) for name in indices},
        timing={name: aligned(timing[name], surveyed, 0.0) for name in indices},
        errors={name: aligned(errors[name], surveyed) for name in indices if name in errors},
        units=catch_units(columns, parts),
        notes=account(columns, surveyed.tolist()),
        warnings=columns.warnings,
    )


def _by_time(columns: Columns, index: Column) -> dict[float, float]:
    values = amounts(columns, index, positive=True)
    rows = list(rows_by_year(columns, index, values).values())
    return dict(zip(index.times[rows].tolist(), values[rows].tolist(), strict=True))


def _no_index(columns: Columns, catch: Column, years: dict[int, float]) -> FishsimError:
    """The error for files without an index, which asks about any columns that may be one."""
    doubt = (
        f"there are catches for {spans(years)} (column {columns.labels([catch])}) but no index of abundance, "
        "and catches alone do not show the size of a stock. Add a column or a second file with a survey, "
        f"catch per unit effort or effort.{columns.hint}"
    )
    if spreads := columns.labels(columns.having(Role.SPREAD)):
        doubt += f" These were taken for errors or bounds, unless named with --index: {spreads}."
    rest = columns.unclaimed() + columns.having(Role.JUVENILES, Role.ADULTS)
    rest = [column for column in rest if columns.meets_catch(column)]
    boats = [c for c in columns.having(Role.OTHER, Role.SPREAD) if c.says("counts", "effort")]
    answers = columns.each("--index", rest) + columns.each(
        "--effort", filter(columns.meets_catch, rest + boats)
    )
    return columns.ask(doubt, answers, several=True)


def _catch_per_effort(columns: Columns, parts: list[Column]) -> _Indices:
    """An index for each fleet that has an effort, since the efforts of two fleets cannot be added."""
    name = columns.options.effort
    efforts = columns.having(Role.EFFORT) if name is None else [columns.named(name, "--effort")]
    gears = [column for column in columns.having(Role.UNKNOWN) if column.says("gear")]
    catches = [*parts, *columns.having(Role.CATCH, Role.LANDINGS, Role.FLEET), *gears]
    own = {effort: _own_catch(effort, catches) for effort in efforts}
    for catch in set(own.values()):
        columns.single([effort for effort in efforts if own[effort] is catch], "effort", "--effort")
    indices: _Indices = {}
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
    fleet = (subject(effort.header) - words_for("effort")) | (effort.words & words_for("gear"))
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


def _common_years(
    columns: Columns, indices: _Indices, catch: dict[int, float]
) -> tuple[_Indices, dict[int, float], int]:
    """The indices that overlap the catch, the catch as far as their newest values need it, and the last year.

    The last catch stands in for any that are not yet known.
    """
    first, last = min(catch), max(catch)
    if outside := [name for name, own in indices.items() if not any(first <= t < last + 2 for t in own)]:
        names = listed(map(repr, outside))
        if len(outside) == len(indices):
            raise columns.error(
                f"the index {names} has no usable value in the years with catches ({spans(catch)})."
            )
        columns.warn(caution("index-outside", index=names, years=spans(catch)))
    indices = {name: own for name, own in indices.items() if name not in outside}
    assumed, end = reaching(columns, catch, {time for own in indices.values() for time in own})
    if assumed:
        columns.warn(caution("catch-assumed", years=spans(assumed), last=last, catch=catch[last]))
    catch = catch | dict.fromkeys(assumed, catch[last])
    # Beyond the last catch, only a survey that opens its year can be used.
    usable = {
        name: {t: own[t] for t in own if t < max(catch) + 1 or t == end} for name, own in indices.items()
    }
    usable = {name: own for name, own in usable.items() if any(time >= first for time in own)}
    for name in usable:
        if len(indices[name]) == 1 < len(usable):
            columns.warn(caution("index-single", index=name))
    return usable, catch, end


def _named(found: list[Column]) -> dict[str, Column]:
    """Indices by header, with the file's name where two files use the same."""
    uses = Counter(column.name for column in found)
    named = {f"{Path(c.table.name).stem}:{c.name}" if uses[c.name] > 1 else c.name: c for c in found}
    if len(named) < len(found):
        raise FishsimError(
            f"{found[-1].table.path}: two files have the same name and the same index. Rename one."
        )
    return named
