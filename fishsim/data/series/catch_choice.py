"""Choosing the column of catches. Of several, one is taken unasked only if it is plainly the whole catch."""

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.catches import in_turn, stated_units, unit_names
from fishsim.data.series.column import Column, file_role, may_be_species, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import (
    CATCHES,
    Role,
    is_total,
    mentions_catch,
    names_fleets,
    names_stocks,
    names_surveys,
    names_values,
    part_named,
    qualifiers,
    subject_words,
)
from fishsim.data.series.repeats import parts_of
from fishsim.data.series.spelling import words
from fishsim.data.series.units import NEUTRAL, counts_fish, units_in
from fishsim.data.series.values import kinds_named
from fishsim.data.series.years import listed
from fishsim.question import Answer


def take_catch(columns: Columns) -> list[Column]:
    """The columns whose sum is the catch. There is one, unless --catch adds several."""
    name = columns.options.catch
    if name is None:
        return [_take_unnamed(columns)]
    names = _added_names(columns, name) or name.split("+")
    for one in names if len(names) > 1 else ():  # a question about one part would lose the others
        if len(found := columns.find(one)) > 1:
            raise columns.error(
                f"--catch: '{one}' is in several files. Write it as {columns.spelt(found[0])}."
            )
    parts = [(kinds_named(columns, one, Role.CATCH) or [columns.named(one, "--catch")])[0] for one in names]
    if len({(part.whole, part.kind) for part in parts}) < len(parts):
        raise columns.error(f"--catch: '{name}' would count one column twice.")
    if len(units := unit_names(parts)) > 1:
        raise columns.error(f"--catch adds different units: {listed(sorted(units))}.")
    for part in parts:
        columns.take(part, "catch")
        columns.repeats += _parts(columns, part)
    return parts


def _added_names(columns: Columns, text: str) -> list[str]:
    """The headers that the text joins with '+', where a header may hold '+' too; none if any is unknown."""
    known = {name.casefold() for c in columns.all for name in (c.header, f"{c.table.name}:{c.header}")}
    pieces = text.split("+")
    for count in range(len(pieces), 0, -1):
        first, rest = "+".join(pieces[:count]), "+".join(pieces[count:])
        if first.strip().casefold() in known and (not rest or (others := _added_names(columns, rest))):
            return [first, *others] if rest else [first]
    return []


def _take_unnamed(columns: Columns) -> Column:
    found = _candidates(columns)
    if not found:
        unclaimed = columns.unclaimed()
        raise columns.not_found("catches", "--catch", unclaimed, _sums(columns, unclaimed))
    by_weight = [column for column in found if not _is_count(column, found)]
    rivals = _rivals(columns, by_weight)
    stocks = [c.header for c in rivals if c.role is Role.UNKNOWN and len(columns.find(c.header)) > 1]
    also = [Answer(f"each column is a stock; read '{name}'", "--stock", name) for name in stocks]
    longest_first = sorted(rivals, key=lambda rival: -len(rival.annual))
    column = columns.single(longest_first, "catch", "--catch", _sums(columns, rivals) + also)
    parts = _parts(columns, column)
    columns.check_reach(column, [*found, *parts], "--catch")
    columns.check_reach(column, [other for other in by_weight if other not in parts], "--catch", newest=True)
    columns.take(column, "catch")
    columns.repeats += found + parts
    if parts:
        columns.note(caution("catch-chosen/sum", parts=columns.labels(parts)))
    if may_be_species(parts):
        whole, part = (str(columns.answer("", "--catch", one)) for one in (column, parts[0]))
        columns.warn(caution("catch-names", parts=columns.labels(parts), whole=whole, part=part))
    if others := [other for other in found if other is not column and other not in parts]:
        columns.note(caution("catch-chosen/over", others=columns.labels(others)))
    _warn_of_discards(columns, column, parts)
    return column


def _rivals(columns: Columns, found: list[Column]) -> list[Column]:
    """The columns of which each may be the whole catch. There is a question if they are more than one."""
    rivals = [column for column in found if _is_whole(columns, column, found)] or list(found)
    if part_named(rivals[0].header) and not _parts(columns, rivals[0]):
        # 'High seas catch' beside 'Gulf catch'. Values under 1 are more likely errors, and give a warning.
        unclear = [c for c in columns.having(Role.UNKNOWN) if mentions_catch(c.header) and c not in rivals]
        rivals += [column for column in unclear if max(column.annual.values(), default=0) > 1]
    return rivals


def _sums(columns: Columns, parts: list[Column]) -> list[Answer]:
    """The answer that adds the columns, if they have one unit and share their years or follow each other."""
    years = [set(part.annual) for part in parts]
    can_add = len(parts) > 1 and all(years) and (set.intersection(*years) or in_turn(years))
    return [columns.adding(parts)] if can_add and len(unit_names(parts)) <= 1 else []


def _warn_of_discards(columns: Columns, column: Column, parts: list[Column]) -> None:
    extras = [c for c in columns.having(Role.DISCARDS) if c not in parts and any(c.annual.values())]
    # Plain 'catch' includes discards where the file also gives the landings; alone it may be the landings.
    whole = _is_plain_catch(column) and (parts or columns.having(Role.LANDINGS))
    if extras and not whole and not terms.DISCARDS & subject_words(column.header):
        labels = {"catch": columns.labels([column]), "extras": columns.labels(extras)}
        columns.warn(caution("catch-partial", **labels, flag=str(columns.adding([column, *extras]))))


def _candidates(columns: Columns) -> list[Column]:
    """The columns that are named as catches or, failing those, the values of a file or layout of catches."""
    named = [*columns.having(Role.CATCH), *columns.having(Role.LANDINGS)]
    surveys = columns.having(Role.INDEX, Role.BIOMASS, Role.SPAWNERS, Role.JUVENILES, Role.ADULTS)
    # A bare 'Total' may be that of a survey: if it adds up its columns, or is not in the file of catches.
    totals = [
        total
        for total in columns.having(Role.TOTAL)
        if not parts_of(total, surveys)
        and not (any(map(_is_plain_catch, named)) and all(c.table is not total.table for c in named))
    ]
    unnamed = columns.having(Role.UNKNOWN, Role.FLEET)
    unnamed = [column for column in unnamed if file_role(column.table) in CATCHES or _is_statistic(column)]
    faulty = [c for c in columns.all if c.role in CATCHES and not c.table.is_empty(c.header)]
    return named + totals or unnamed or faulty


def _is_statistic(column: Column) -> bool:
    """Whether these are the values of a table of catch statistics, which gives only a species or a unit."""
    headers = column.table.headers
    by_species = any(map(names_stocks, headers)) and all(names_fleets(h) for h in headers if names_surveys(h))
    return names_values(column.header) and bool(by_species or units_in(stated_units(column)))


def _is_count(column: Column, found: list[Column]) -> bool:
    """Whether the column gives in numbers a catch that another column gives by weight."""
    own = set(words(column.header)) | terms.OF_ANY_CATCH
    if not counts_fish(column.header):
        return False
    if not units_in(column.header):  # the 'N' of 'Catch N' beside 'Catch S' is the north
        own -= NEUTRAL - terms.WEIGHT
    weights = [other.header for other in found if not counts_fish(other.header)]
    return any(qualifiers(h) == qualifiers(column.header) and subject_words(h) <= own for h in weights)


def _is_plain_catch(column: Column) -> bool:
    return column.role is Role.CATCH and not (qualifiers(column.header) and mentions_catch(column.header))


def _is_whole(columns: Columns, column: Column, found: list[Column]) -> bool:
    """Whether every rival is a part of the column, or the same as it.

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
    """The columns that add up to this one, and their subtotals."""
    # Columns such as 'Canada' can only bear out a column that claims to be the total.
    unnamed = (Role.FLEET, Role.UNKNOWN) if is_total(column.header) else ()
    known = columns.having(*CATCHES, Role.TOTAL, Role.DISCARDS, *unnamed)
    others = [other for other in known if other.table is column.table and other is not column]
    parts = parts_of(column, others)
    return [other for other in others if other in parts or (parts and parts_of(other, parts))]


def _exceeds(first: Column, second: Column) -> bool:
    ours, theirs = side_by_side([first, second])
    both = (ours > 0) & (theirs > 0)
    return bool((ours[both] / 1.02 > theirs[both]).sum() > both.sum() / 2)
