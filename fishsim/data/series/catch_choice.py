"""Choosing the column of catches. Of several, one is taken unasked only if it is plainly the whole catch."""

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.catches import in_turn, stated_units, unit_names
from fishsim.data.series.column import Column, file_role, may_be_species, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import (
    CATCHES,
    UNCLEAR,
    Role,
    names_fleets,
    names_stocks,
    names_surveys,
    names_values,
    qualifiers,
)
from fishsim.data.series.repeats import parts_of
from fishsim.data.series.units import counts_fish, units_in
from fishsim.data.series.values import kinds_named
from fishsim.data.series.vocabulary import subject, words_for
from fishsim.data.series.years import listed
from fishsim.question import Answer


def take_catch(columns: Columns) -> list[Column]:
    """The columns whose sum is the catch. There is one, unless --catch adds several."""
    name = columns.options.catch
    if name is None:
        return [_take_unnamed(columns)]
    names = _added_names(columns, name) or name.split("+")
    ask = len(names) == 1  # the answer to a question about one part would lose the others
    parts = [(kinds_named(columns, n, Role.CATCH) or [columns.named(n, "--catch", ask)])[0] for n in names]
    if len({(part.whole, part.kind) for part in parts}) < len(parts):
        raise columns.error(f"--catch: '{name}' would count one column twice.")
    if len(units := unit_names(parts)) > 1:
        raise columns.error(f"--catch adds different units: {listed(sorted(units))}.")
    for part in parts:
        columns.take(part, "catch")
        columns.repeats.update(_parts(columns, part))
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
    """Take the one candidate that covers all the others, or ask."""
    found = _candidates(columns)
    if not found:
        unclaimed = columns.unclaimed()
        raise columns.not_found("catches", "--catch", unclaimed, _sums(columns, unclaimed))
    parts = {column: _parts(columns, column) for column in found}
    rivals = [c for c in found if all(_covers(c, parts[c], other) for other in found)] or list(found)
    if qualifiers(rivals[0].header) and not parts[rivals[0]]:  # 'Gulf catch' beside 'High seas catch'
        doubtful = columns.having(Role.DOUBTFUL)
        rivals += [c for c in doubtful if c.says("catch", "landings") and qualifiers(c.header)]
    stocks = [c.header for c in rivals if c.role is Role.UNKNOWN and len(columns.find(c.header)) > 1]
    also = [Answer(f"each column is a stock; read '{name}'", "--stock", name) for name in stocks]
    longest_first = sorted(rivals, key=lambda rival: -len(rival.annual))
    column = columns.single(longest_first, "catch", "--catch", _sums(columns, rivals) + also)
    own = parts.get(column, [])
    others = [other for other in found if other is not column and other not in own]
    columns.check_reach(column, others + own, "--catch")
    columns.check_reach(column, [c for c in others if not counts_fish(c.header)], "--catch", newest=True)
    columns.take(column, "catch")
    columns.repeats.update(others + own)
    if own:
        columns.note(caution("catch-chosen/sum", parts=columns.labels(own)))
    if may_be_species(own):
        whole, part = (columns.flags("--catch", one) for one in (column, own[0]))
        columns.warn(caution("catch-names", parts=columns.labels(own), whole=whole, part=part))
    if others:
        columns.note(caution("catch-chosen/over", others=columns.labels(others)))
    _warn_of_discards(columns, column, own)
    return column


def _covers(column: Column, parts: list[Column], other: Column) -> bool:
    """Whether the other column is the same as this one, one of its `parts`, or the same catch in numbers.

    Landings are a part of plain 'catch', or of a sum that holds discards, unless they exceed it.
    """
    if other in parts or (other.table is column.table and other.annual == column.annual):
        return True
    if counts_fish(other.header) and not counts_fish(column.header):
        codes = {word for word in subject(column.header) if len(word) < 3} - words_for("weight")
        same = qualifiers(other.header) in [qualifiers(c.header) for c in (column, *parts)]
        return same and not codes  # beside 'Catch SE', 'Catch NO' is that of Norway
    full = _is_plain_catch(column) and not counts_fish(column.header)
    if other.role is not Role.LANDINGS or not (full or any(part.role is Role.DISCARDS for part in parts)):
        return False
    values = side_by_side([column, other])
    caught, landed = values[:, values.all(axis=0)]
    return bool(2 * np.count_nonzero(landed / 1.02 > caught) <= len(caught))


def _sums(columns: Columns, parts: list[Column]) -> list[Answer]:
    """The answer that adds the columns, if they have one unit and share their years or follow each other."""
    years = [set(part.annual) for part in parts]
    can_add = len(parts) > 1 and all(years) and (set.intersection(*years) or in_turn(years))
    return [columns.adding(parts)] if can_add and len(unit_names(parts)) <= 1 else []


def _warn_of_discards(columns: Columns, column: Column, parts: list[Column]) -> None:
    extras = [c for c in columns.having(Role.DISCARDS) if c not in parts and any(c.annual.values())]
    # Plain 'catch' includes discards where the file also gives the landings; alone it may be the landings.
    whole = _is_plain_catch(column) and (parts or columns.having(Role.LANDINGS))
    if extras and not whole and not subject(column.header) & words_for("discards"):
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
    unnamed = columns.having(*UNCLEAR)
    unnamed = [column for column in unnamed if file_role(column.table) in CATCHES or _is_statistic(column)]
    faulty = [c for c in columns.all if c.role in CATCHES and not c.table.is_empty(c.header)]
    return named + totals or unnamed or faulty


def _is_statistic(column: Column) -> bool:
    """Whether these are the values of a table of catch statistics, which gives only a species or a unit."""
    headers = column.table.headers
    by_species = any(map(names_stocks, headers)) and all(names_fleets(h) for h in headers if names_surveys(h))
    return names_values(column.header) and bool(by_species or units_in(stated_units(column)))


def _is_plain_catch(column: Column) -> bool:
    """Whether the header is 'catch' with nothing to restrict it, or a symbol for it."""
    qualified = column.words & words_for("catch", "landings") and qualifiers(column.header)
    return column.role is Role.CATCH and not qualified


def _parts(columns: Columns, column: Column) -> list[Column]:
    """The columns that add up to this one, and their subtotals."""
    # Columns such as 'Canada' can only bear out a column that claims to be the total.
    unnamed = [c for c in columns.having(*UNCLEAR) if column.says("total") or c.says("gear")]
    known = columns.having(*CATCHES, Role.TOTAL, Role.DISCARDS) + unnamed
    others = [other for other in known if other.table is column.table and other is not column]
    parts = parts_of(column, others)
    return [other for other in others if other in parts or (parts and parts_of(other, parts))]
