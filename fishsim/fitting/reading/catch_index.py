"""Catches and indices of abundance, for surplus-production models."""

from collections import Counter
from itertools import permutations

import numpy as np

from fishsim.errors import FishsimError
from fishsim.fitting.reading.catches import aligned, catch_by_year, catch_units, take_catch, years_with_catch
from fishsim.fitting.reading.columns import Column, Columns
from fishsim.fitting.reading.headers import NUMBERS, WEIGHT, Role, names_surveys, role
from fishsim.fitting.reading.options import ReadOptions
from fishsim.fitting.reading.series import CatchIndex, Values
from fishsim.fitting.reading.sources import Sources, encoding_hint
from fishsim.fitting.reading.spelling import words
from fishsim.fitting.reading.units import mentions_unit
from fishsim.fitting.reading.years import listed, spans

_MOST_INDICES = 100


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
    for name, column in _named(list(dict.fromkeys(chosen)) or _take_indices(columns, parts)).items():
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
            if 1 < len(distinct) <= _MOST_INDICES:
                if naming in columns.having(naming.role):
                    columns.take(naming, "name of each index")
                return {one: np.where([label == one for label in labels], values, np.nan) for one in distinct}
    return {"": values}


def _take_indices(columns: Columns, catch: list[Column]) -> list[Column]:
    """Every observed index; failing those, an assessment's biomass; failing that, its spawning stock."""
    named = [
        column for column in columns.having(Role.INDEX) if column.is_numeric and not _counts_rows(column)
    ]
    if len(named) > _MOST_INDICES:
        raise FishsimError(f"{columns.files}: more than {_MOST_INDICES} indices. Choose some with --index.")
    found = {column: "" for column in named if not _has_twin_by_weight(column, named)}
    for column in [column for column in named if column not in found]:
        twin = next(other for other in found if _stem(other) == _stem(column))
        found[twin] = f"by weight, as the catch is, rather than {columns.label(column)}"
    _check_distinct(list(found))
    for column in columns.having(Role.SPREAD):
        if "std" in words(column.header) and any("nominal" in words(c.header) for c in found):
            raise FishsimError(
                f"{column.table.path}: '{column.header}' may be the standardised index or a standard "
                "deviation. Name each index to use with --index."
            )
    found |= _fleets(columns, catch, named)
    if not found:
        return [_take_assessment_output(columns, catch)]
    ordered = [column for column in columns.all if column in found]
    for column in ordered:
        if role(column.table.path.stem) is Role.SPREAD and column.table is not catch[0].table:
            raise FishsimError(
                f"{column.table.path}: by its name, the file holds CVs or standard errors, "
                "which are not used. "
                "Leave it out, or if it holds indices, name them with --index."
            )
        columns.take(column, "index", found[column])
    return ordered


def _fleets(columns: Columns, catch: list[Column], named: list[Column]) -> dict[Column, str]:
    """Indices whose headers name only a fleet or survey."""
    found: dict[Column, str] = {}
    for table in columns.tables:
        own = [c for c in columns.having(Role.FLEET, Role.UNKNOWN) if c.table is table and c.is_numeric]
        fleets = [column for column in own if column.role is Role.FLEET]
        if any(part.table is table for part in catch):
            if not _could_be_parts(fleets, catch):
                found |= dict.fromkeys(fleets, "named after a fleet")
        elif role(table.path.stem) not in (Role.CATCH, Role.LANDINGS, Role.DISCARDS, Role.OTHER):
            labelled = [*named, *columns.having(Role.BIOMASS, Role.SPAWNERS)]
            plain = not any(column.table is table for column in labelled)
            found |= dict.fromkeys(own if plain else fleets, "in a file without catches")
    return found


def _could_be_parts(fleets: list[Column], catch: list[Column]) -> bool:
    """Whether the columns may be the catch by fleet: they stay within it, and make up much of it or
    are named after nothing but a gear."""
    if not fleets:
        return False
    total = np.nansum([part.numbers() for part in catch if part.table is fleets[0].table], axis=0)
    summed = np.nansum([column.numbers() for column in fleets], axis=0)
    both = (total > 0) & (summed > 0)
    shares = summed[both] / total[both]
    if not both.any() or np.mean(shares <= 1.05) < 0.9:
        return False
    bare = all(len(words(column.header)) == 1 or mentions_unit(column.header) for column in fleets)
    return bare or bool(np.median(shares) > 0.3)


def _check_distinct(found: list[Column]) -> None:
    """Beside 'cpue', 'cpue_x' may be a second index, or a version, weight or bound of the first."""
    for first, second in permutations(found, 2):
        ours, theirs = set(words(first.header)), set(words(second.header))
        if first.table is second.table and ours < theirs and not all(map(_is_serial, theirs - ours)):
            raise FishsimError(
                f"{first.table.path}: '{second.header}' may be an index of its own, or only describe "
                f"'{first.header}'. Name each index to use with --index."
            )


def _is_serial(word: str) -> bool:
    return word.isdigit() and len(word) == 1


def _take_assessment_output(columns: Columns, catch: list[Column]) -> Column:
    column = columns.choose("index", None, Role.BIOMASS, Role.SPAWNERS)
    if column is None:
        rest = listed(columns.label(c) for c in columns.having(Role.FLEET, Role.UNKNOWN) if c.is_numeric)
        hint = f" If any of {rest} is an index, name it with --index." if rest else ""
        if spreads := listed(map(columns.label, columns.having(Role.SPREAD))):
            hint += f" Taken for errors or bounds, unless named with --index: {spreads}."
        raise FishsimError(
            f"{columns.files}: there are catches (column {columns.label(catch[0])}) but no index of "
            "abundance, and catches alone do not show the size of a stock. Add a column or a second file "
            f"with a survey or catch per unit effort.{hint}{encoding_hint(columns.tables)}"
        )
    spawners = column.role is Role.BIOMASS and columns.having(Role.SPAWNERS)
    why = f", and it covers more of the stock than {columns.label(spawners[0])}" if spawners else ""
    columns.take(column, "index", f"there is no survey or CPUE{why}")
    columns.warnings.append(
        f"The index {columns.label(column)} looks like the output of an assessment, "
        "not an observation. The fit "
        "inherits that assessment's assumptions, and its intervals will be too narrow."
    )
    return column


def _counts_rows(column: Column) -> bool:
    """pandas calls its row numbers 'index'."""
    texts = column.table.texts(column.header)
    if (
        column.header != "index"
        or column.table.headers[0] != "index"
        or not all(text.isdecimal() and len(text) < 9 for text in texts)
    ):
        return False
    return bool((np.diff([int(text) for text in texts]) == 1).all())


def _stem(column: Column) -> tuple[int, frozenset[str]]:
    return id(column.table), frozenset(words(column.header)) - WEIGHT - NUMBERS


def _has_twin_by_weight(column: Column, others: list[Column]) -> bool:
    """The same survey in numbers and in weight is one index, not two."""

    def by_weight(candidate: Column) -> bool:
        return bool(WEIGHT & set(words(candidate.header)))

    by_number = NUMBERS & set(words(column.header)) and not by_weight(column)
    return bool(by_number) and any(by_weight(other) and _stem(other) == _stem(column) for other in others)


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
