"""Which column is the catch. Of several, one is taken only if it can be shown to be the whole."""

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.catches import check_same_units, in_turn, stated_units
from fishsim.data.series.column import Column, file_role, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import (
    Role,
    is_total,
    names_fleets,
    names_stocks,
    names_surveys,
    names_values,
    subject_words,
)
from fishsim.data.series.spelling import words
from fishsim.data.series.sums import parts_of
from fishsim.data.series.units import NEUTRAL, counts_fish, units_in
from fishsim.data.series.values import kinds_named
from fishsim.files.shell import command_line

_RANKS = (Role.CATCH, Role.LANDINGS, Role.TOTAL)


def take_catch(columns: Columns, name: str | None) -> list[Column]:
    """The columns whose sum is the catch: one, unless the user adds some; none if there is no catch."""
    if name is None:
        return _take_unnamed(columns)
    added = "+" in name and all(name not in (column.header, columns.spelt(column)) for column in columns.all)
    names = name.split("+") if added else [name]
    parts = [(kinds_named(columns, one, Role.CATCH) or [columns.named(one, "--catch")])[0] for one in names]
    if len({(part.whole, part.kind) for part in parts}) < len(parts):
        raise columns.error(f"--catch: '{name}' would count one column twice.")
    for part in parts:
        columns.take(part, "catch")
    check_same_units(columns, parts)
    return parts


def _take_unnamed(columns: Columns) -> list[Column]:
    found = _candidates(columns)
    if not found:
        return []
    by_weight = [column for column in found if not _is_count(column, found)]
    wholes = [column for column in by_weight if _is_whole(columns, column, by_weight)]
    rivals = sorted(wholes or by_weight, key=lambda rival: -len(rival.annual))
    column = columns.single(rivals, "catch", "--catch", _other_ways(columns, rivals))
    parts = _parts(columns, column)
    columns.check_reach(column, [*found, *parts], "--catch")
    columns.check_reach(column, [other for other in by_weight if other not in parts], "--catch", newest=True)
    columns.take(column, "catch")
    columns.repeats += found
    if parts:
        columns.note(caution("catch-chosen/sum", parts=columns.labels(parts)))
    if others := [other for other in found if other is not column and other not in parts]:
        columns.note(caution("catch-chosen/over", others=columns.labels(others)))
    _warn_of_omissions(columns, column, parts)
    return [column]


def _other_ways(columns: Columns, rivals: list[Column]) -> str:
    """Rivals may be parts of the catch, in the same years or one after another, or else several stocks."""
    known = [set(rival.annual) for rival in rivals]
    can_add = all(years == known[0] for years in known) or in_turn(known)
    stocks = all(rival.role is Role.UNKNOWN and len(columns.find(rival.header)) > 1 for rival in rivals)
    add = f", or add them: {columns.adding(rivals)}" if can_add else ""
    return add + (f". If they are stocks, give {command_line('--stock', rivals[0].header)}" if stocks else "")


def _warn_of_omissions(columns: Columns, column: Column, parts: list[Column]) -> None:
    extras = columns.having(Role.DISCARDS)
    if qualifiers(column) & terms.SECTORS:  # 'Commercial (t)' beside 'Recreational catch (t)'
        extras += [c for c in columns.having(Role.UNKNOWN) if qualifiers(c) & terms.SECTORS]
    extras = [extra for extra in extras if extra not in parts and any(extra.annual.values())]
    # Plain 'catch' includes discards where the file also gives the landings; alone it may be the landings.
    whole = _is_plain_catch(column) and (parts or columns.having(Role.LANDINGS))
    if extras and not whole and not terms.DISCARDS & subject_words(column.header):
        labels = {"catch": columns.labels([column]), "extras": columns.labels(extras)}
        columns.warn(caution("catch-partial", **labels, flag=columns.adding([column, *extras])))


def _candidates(columns: Columns) -> list[Column]:
    every = [column for rank in _RANKS for column in columns.having(rank)]
    found = [column for column in every if column.is_numeric] or every
    if not found:  # the file's name may say 'catch'; FAO's tables give only a species and a unit
        return [
            column
            for column in columns.having(Role.UNKNOWN)
            if column.is_numeric
            if file_role(column.table) in (Role.CATCH, Role.LANDINGS)
            or (names_values(column.header) and (units_in(stated_units(column)) or _by_species(column)))
        ]
    named = [column for column in found if column.role is not Role.TOTAL]
    surveys = columns.having(Role.INDEX, Role.BIOMASS, Role.SPAWNERS, Role.JUVENILES, Role.ADULTS)
    # A bare 'Total' may be that of a survey: if it adds up its columns, or is not in the file of catches.
    return named + [
        total
        for total in found
        if total.role is Role.TOTAL
        and not parts_of(total, surveys)
        and not (any(map(_is_plain_catch, named)) and all(c.table is not total.table for c in named))
    ]


def _by_species(column: Column) -> bool:
    headers = column.table.headers
    return any(map(names_stocks, headers)) and all(names_fleets(h) for h in headers if names_surveys(h))


def _is_count(column: Column, found: list[Column]) -> bool:
    """Whether it gives in numbers a catch that another column gives by weight."""
    return counts_fish(column.header) and any(
        not counts_fish(other.header) and qualifiers(other) == qualifiers(column) for other in found
    )


def qualifiers(column: Column) -> set[str]:
    """The words that may make it only a part, as 'trawl' does."""
    general = terms.CATCH | terms.LANDINGS | terms.TOTAL | terms.WEIGHT | terms.NUMBERS
    general |= terms.FILLER | NEUTRAL | {"annual"}
    return {word for word in words(column.header) if word not in general and not word.isdigit()}


def _is_plain_catch(column: Column) -> bool:
    own = qualifiers(column)
    symbol = len(own) == 1 and not terms.CATCH & set(words(column.header))
    return column.role is Role.CATCH and (symbol or not own)


def _is_whole(columns: Columns, column: Column, found: list[Column]) -> bool:
    """Whether every rival is a part of it.

    Landings are a part of plain 'catch', or of a sum that holds discards, unless they exceed it.
    """
    parts = _parts(columns, column)
    full = _is_plain_catch(column) or any(part.role is Role.DISCARDS for part in parts)
    return all(
        other is column
        or other in parts
        or (full and other.role is Role.LANDINGS and not _exceeds(other, column))
        or (other.table is column.table and other.annual == column.annual)
        for other in found
    )


def _parts(columns: Columns, column: Column) -> list[Column]:
    """The columns that add up to it, and their subtotals."""
    known = columns.having(*_RANKS, Role.DISCARDS)
    # Columns such as 'Canada' can only bear out a column that claims to be the total.
    if is_total(column.header):
        known += columns.having(Role.FLEET, Role.UNKNOWN)
    others = [
        c for c in columns.all if c in known and c.table is column.table and c is not column and c.is_numeric
    ]
    parts = parts_of(column, others)
    return [other for other in others if other in parts or (parts and parts_of(other, parts))]


def _exceeds(first: Column, second: Column) -> bool:
    ours, theirs = side_by_side([first, second])
    both = (ours > 0) & (theirs > 0)
    return bool((ours[both] / 1.02 > theirs[both]).sum() > both.sum() / 2)
