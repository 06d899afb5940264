"""Which columns are the indices of abundance."""

from itertools import pairwise

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.catch_choice import qualifiers
from fishsim.data.series.column import Column, file_role, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.copies import is_copy, is_smoothed, moves_with
from fishsim.data.series.headers import Role
from fishsim.data.series.index_errors import only_errors, sized_as_cv
from fishsim.data.series.overlap import check_twins, independent, warn_of_copies
from fishsim.data.series.sources import encoding_hint
from fishsim.data.series.spelling import words
from fishsim.data.series.units import mentions_unit
from fishsim.data.series.values import MOST_KINDS, kinds_named, split
from fishsim.data.series.years import spans
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line


def named_indices(columns: Columns) -> list[Column]:
    """Those that --index names: columns, or in a long table single surveys, as in 'North value'."""
    found: dict[tuple[Column, str], Column] = {}
    for name in columns.options.index:
        named = kinds_named(columns, name, Role.INDEX) or columns.matches(name, "--index")
        named = [column for column in named if columns.is_free(column)] or named
        check_twins(columns, named)
        found |= {
            (part.whole, part.kind): part for column in named for part in split(columns, column, Role.INDEX)
        }
    for column in found.values():
        if column.role is Role.SPREAD:
            columns.warn(caution("index-named-as-error", index=columns.labels([column])))
        columns.take(column, "index")
    warn_of_copies(columns, list(found.values()))
    return list(found.values())


def take_indices(columns: Columns, catch: list[Column]) -> list[Column]:
    """Every observed index; failing those, an assessment's biomass; failing that, its spawning stock."""
    named = [c for c in columns.having(Role.INDEX) if c.is_numeric and not _counts_rows(c)]
    fleets = _fleets(columns, catch, named)
    found = [column for column in columns.all if column in named or column in fleets]
    found = [column for column in found if not only_errors(columns, column.table)] or found
    if not found:
        return _take_assessment_output(columns)
    _check_same_stock(columns, catch, found)
    check_twins(columns, found)
    _check_not_errors(columns, found)
    found = [part for column in found for part in split(columns, column, Role.INDEX)]
    if len(found) > MOST_KINDS:
        raise columns.error(f"more than {MOST_KINDS} indices. Choose some with --index.")
    found = independent(columns, found)
    _check_unknown(columns, catch, found)
    for column in found:
        columns.take(column, "index")
        assessed = any(words(header)[:1] == ("assessment",) for header in column.table.headers)
        if assessed and words(column.header)[:1] == ("abundance",):  # as Stock SMART calls a model's estimate
            columns.warn(caution("index-from-assessment", index=columns.labels([column])))
    if biomass := [column for column in columns.having(Role.BIOMASS) if column.is_numeric]:
        flags = columns.flags("--index", *found, *biomass)
        columns.warn(caution("biomass-unused", columns=columns.labels(biomass), flags=flags))
    return found


def no_index(columns: Columns, catch: Column, years: dict[int, float]) -> FishsimError:
    hint = ""
    if rest := [column for column in columns.having(Role.FLEET, Role.UNKNOWN) if column.is_numeric]:
        index, effort = (columns.flags(flag, rest[0]) for flag in ("--index", "--effort"))
        hint = f" If any of {columns.labels(rest)} is one, name it, as in {index} or {effort}."
    if spreads := columns.labels(columns.having(Role.SPREAD)):
        hint += f" Taken for errors or bounds, unless named with --index: {spreads}."
    return columns.error(
        f"there are catches for {spans(years)} (column {columns.labels([catch])}) but no index of abundance, "
        "and catches alone do not show the size of a stock. Add a column or a second file with a survey, "
        f"catch per unit effort or effort.{hint}{encoding_hint(columns.tables)}"
    )


def _check_same_stock(columns: Columns, catch: list[Column], found: list[Column]) -> None:
    """With the catch of cod alone, 'Haddock CPUE' is no second index if there is a 'Haddock catch' too."""
    ours = qualifiers(catch[0])
    rivals = [
        qualifiers(c) for c in columns.having(catch[0].role) if c.table is catch[0].table and c.is_numeric
    ]
    own = [column for column in found if ours <= set(words(column.header))]
    others = [c for c in found if c not in own and any(one and one <= set(words(c.header)) for one in rivals)]
    if len(catch) == 1 and ours and own and others:
        raise columns.error(
            f"{columns.labels(others)} may belong to another stock than the catch {columns.labels(catch)}. "
            f"Name each index to use, as in {columns.flags('--index', *own)}."
        )


def _check_not_errors(columns: Columns, found: list[Column]) -> None:
    """A column of unknown name may be errors, if it is of their size and does not move with the index."""
    for index, column in pairwise(found):
        small = column.role is Role.UNKNOWN and sized_as_cv(column) and not sized_as_cv(index)
        if small and moves_with(column, index) < 0.5:
            pair = f"{columns.spelt(index)}={columns.spelt(column)}"
            raise columns.error(
                f"{columns.labels([column])} may be an index, or the errors of {columns.labels([index])}. "
                f"Give {columns.flags('--index', *found)} or {command_line('--cv', pair)}."
            )


def _check_unknown(columns: Columns, catch: list[Column], found: list[Column]) -> None:
    """Where a name does not say what a column holds, its values must agree with taking or leaving it."""
    missed = [
        column
        for column in columns.having(Role.UNKNOWN)
        if column.is_numeric and column not in [*columns.keys, *columns.repeats, *(i.whole for i in found)]
        if len(column.annual) >= 8 and not only_errors(columns, column.table)
        if any(moves_with(column, index) > 0.6 for index in found)
        if not any(is_copy(column, one) or is_smoothed(column, one) for one in [*found, *catch])
        if not moves_with(column, catch[0]) > 0.8
    ]
    odd = [column for column in found if column.role is Role.UNKNOWN and _is_odd(column, found)]
    if odd and (sure := [column for column in found if column not in odd]):
        raise columns.error(
            f"it is not clear whether {columns.labels(odd)} should be fitted as well as "
            f"{columns.labels(sure)}. If so, give {columns.flags('--index', *sure, *odd)}. If not, give "
            f"{columns.flags('--index', *sure)}."
        )
    if missed:
        flags = columns.flags("--index", *found, *missed)
        columns.warn(caution("index-unnamed", columns=columns.labels(missed), flags=flags))


def _is_odd(column: Column, found: list[Column]) -> bool:
    """Whether it goes its own way, and may be a count of samples or something else from another file."""

    def is_named(one: Column) -> bool:
        return bool({one.role, file_role(one.table)} & {Role.INDEX, Role.FLEET, Role.BIOMASS})

    def is_count(one: Column) -> bool:
        return all(value.is_integer() and value < 10_000 for value in one.annual.values())

    before = found[: found.index(column)]
    likelier = [other for other in found if is_named(other) and not is_named(column)]
    likelier += [o for o in before if o.table is column.table and is_count(column) and not is_count(o)]
    agreement = [moves_with(column, other) for other in likelier]
    return any(r <= 0.5 for r in agreement) and not any(r > 0.5 for r in agreement)


def _is_constant(column: Column) -> bool:
    return len(column.annual) > 3 and len(set(column.table.texts(column.header)) - {""}) == 1


def _fleets(columns: Columns, catch: list[Column], named: list[Column]) -> list[Column]:
    """Indices whose headers name only a fleet or survey."""
    found: list[Column] = []
    for table in columns.tables:
        unclaimed = columns.having(Role.FLEET, Role.UNKNOWN, Role.TOTAL)
        own = [c for c in unclaimed if c.table is table and c.is_numeric and not _is_constant(c)]
        fleets = [column for column in own if column.role is Role.FLEET]
        if any(part.table is table for part in catch):
            found += [] if _could_be_parts(fleets, catch) else fleets
        elif file_role(table) not in (Role.CATCH, Role.LANDINGS, Role.DISCARDS, Role.EFFORT, Role.OTHER):
            labelled = [*named, *columns.having(Role.BIOMASS, Role.SPAWNERS)]
            found += fleets if any(column.table is table for column in labelled) else own
    return found


def _could_be_parts(fleets: list[Column], catch: list[Column]) -> bool:
    """Whether the columns may be the catch by fleet: they stay within it, and make up much of it or
    are named after nothing but a gear."""
    values = side_by_side([*catch, *fleets])
    total, summed = values[: len(catch)].sum(axis=0), values[len(catch) :].sum(axis=0)
    both = (total > 0) & (summed > 0)
    shares = summed[both] / total[both]
    if not both.any() or np.mean(shares <= 1.05) < 0.9:
        return False
    bare = all(len(words(column.header)) == 1 or mentions_unit(column.header) for column in fleets)
    return bare or bool(np.median(shares) > 0.3)


def _take_assessment_output(columns: Columns) -> list[Column]:
    column = columns.choose("index", None, columns.having(Role.BIOMASS), columns.having(Role.SPAWNERS))
    if column is None:
        return []
    columns.take(column, "index")
    columns.warn(caution("index-from-assessment", index=columns.labels([column])))
    return split(columns, column, Role.INDEX)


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
