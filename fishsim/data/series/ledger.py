"""Accounting for every column and row of the user's tables once the series have been chosen.

A column of numbers is accounted for if it was taken, if it is a part or a repeat of one that was, or if its
header says that it is something else. Any other may be a catch or an index, and gives a warning or a question
here. Whether it agrees with the other columns plays no part.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.data.series.column import Column, file_role
from fishsim.data.series.columns import COLUMN_FLAGS, MOST_NOTES, Columns
from fishsim.data.series.headers import CATCHES, Role, stem
from fishsim.data.series.repeats import sources_of
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.cells import is_blank, is_number
from fishsim.data.tables.table import Table
from fishsim.question import Answer

_CLASSES = (Role.JUVENILES, Role.ADULTS, Role.JUVENILE_CATCH, Role.ADULT_CATCH)
_ESTIMATES = (Role.BIOMASS, Role.SPAWNERS)
_CODE = re.compile(r"[A-Z]{3}[A-Z\d _.-]*")


def settle_leftovers(columns: Columns, catch: list[Column], indices: list[Column]) -> None:
    """Ask or warn about each unused column that may be a catch or an index, unless flags have chosen."""
    options, left = columns.options, columns.unclaimed() + columns.having(*_CLASSES)
    if not any(column.role is Role.SPAWNERS for column in columns.all):  # 'rec' may then be recreational
        left += [column for column in columns.having(Role.RECRUITS) if column.says("rec")]
    left = [column for column in left if column.header not in column.table.unnamed]
    left = [column for column in left if not columns.holds_only_errors(column.table)]
    if options.index or options.effort:
        caught = [c for c in left if c.says("catch", "landings") or file_role(c.table) in CATCHES]
        left = [] if options.catch else caught
    elif likely := [column for column in left if indices and _is_likely_index(columns, column, indices)]:
        doubt = f"{columns.labels(likely)} may be an index too, to judge by the other headers."
        separate = [column for column in indices if not sources_of(column, indices + likely)]
        raise columns.which_indices(doubt, separate + likely, likely)
    elif any(index.role not in _ESTIMATES for index in indices) and (biomass := columns.having(*_ESTIMATES)):
        flags = columns.flags("--index", *indices, *biomass)
        columns.warn(caution("biomass-unused", columns=columns.labels(biomass), flags=flags))
    if left:
        first = left[0]
        ways = {"flags": columns.flags("--index", *indices, first), "add": columns.adding([*catch, first])}
        columns.warn(caution("index-unnamed", columns=columns.labels(left), first=first.name, **ways))
    for column in filter(columns.is_free, columns.keys):
        numbers = sum(map(is_number, column.table.counts(column.header)))
        if column.role in (*CATCHES, Role.INDEX) and numbers > 2:
            columns.warn(caution("column-mostly-text", column=columns.labels([column])))


def _is_likely_index(columns: Columns, column: Column, indices: list[Column]) -> bool:
    """Whether a column has errors of its own, or is named as in JABBA or like the surveys near it."""
    owners = {stem(errors.header) for errors in columns.having(Role.SPREAD)} - {frozenset()}
    beside = [index for index in indices if index.table is column.table]
    codes = [index for index in beside if _CODE.fullmatch(index.header) and not index.says("any_index")]
    coded = codes and _CODE.fullmatch(column.header)
    fleet = beside and column.says("gear") and column.table not in [c.table for c in columns.taken("catch")]
    hinted = bool(coded or fleet) or stem(column.header) in owners
    return column.role is Role.FLEET or (column.role is Role.UNKNOWN and hinted)


def account(columns: Columns, years: Sequence[int] | None) -> list[str]:
    """All notes: which column was taken for what, which were not used, and which rows gave nothing."""
    notes: list[str] = []
    rest: list[str] = []
    for table in columns.tables:
        own = columns.of(table)
        used = [column for column in own if not columns.is_free(column)]
        clocks = [c for c in own if c.header in {column.clock for column in used}]
        for clock in clocks:
            dated = columns.labels(column for column in used if column.clock == clock.header)
            key = "column-taken/time" if len(clocks) > 1 else "column-taken"
            notes.append(caution(key, purpose="year", dated=dated, column=columns.labels([clock])))
        if not used:
            _settle_unused_file(columns, table)
        _warn_of_overflow(columns, table)
        unused = [c.header for c in own if c not in used + clocks and c.role is not Role.YEAR]
        found = [caution("columns-unused", columns=listed(unused))] if unused else []
        found += _rows_left_out(table, used, years)
        rest += [note.about(table.name) if len(columns.tables) > 1 else note for note in found]
    return notes + columns.notes + rest


def _rows_left_out(table: Table, used: list[Column], years: Sequence[int] | None) -> list[Caution]:
    """The notes on a table's rows outside `years`, and those from reading its layout."""
    found = table.notes[:MOST_NOTES]
    if used and years is not None:
        kept = np.any([np.isin(np.floor(column.times), years) for column in used], axis=0)
        if lines := set(table.lines) - set(np.array(table.lines)[kept].tolist()):
            found.insert(0, caution("line-left-out/years", lines=spans(lines), years=spans(years)))
    if len(table.notes) > MOST_NOTES:
        found.append(caution("more-notes", count=len(table.notes) - MOST_NOTES))
    return found


def _settle_unused_file(columns: Columns, table: Table) -> None:
    """Ask about a file that would go unused, or only warn if it can add nothing or flags name the columns."""
    own = [column for column in columns.of(table) if column.is_numeric and column.role is not Role.YEAR]
    caught = [c for c in own if {c.role, file_role(table)} & {*CATCHES, Role.DISCARDS}]
    flags = [flag for flag in COLUMN_FLAGS if columns.taken(flag) and (flag != "catch" or caught)]
    said = any(getattr(columns.options, flag) for flag in flags) or columns.options.without_errors
    needless = not columns.taken("catch") and (caught or any(column.role is Role.TOTAL for column in own))
    if said or needless or not flags or (own and set(own) <= columns.repeats):
        columns.warn(caution("file-unused", file=table.name))
        return
    taken = columns.taken(flags[0])
    without = columns.answer("go on without it", f"--{flags[0]}", *taken)
    answers = [columns.adding([*taken, *caught])] if flags[0] == "catch" else []
    for column in (column for column in own if flags[0] == "index" and column.annual):
        flag = "--effort" if column.role is Role.EFFORT else "--index"
        answers.append(Answer(f"use '{column.name}' too", *without.flags, flag, columns.spelt(column)))
    doubt = f"nothing in {table.name} would be used. It has {listed(map(repr, table.headers))}."
    raise columns.ask(doubt, [*answers, without])


def _warn_of_overflow(columns: Columns, table: Table) -> None:
    """Warn of numbers past the last header, where an unquoted 1,200 pushes the rest of its row."""
    for before, column in pairwise(columns.of(table)):
        stray = column.header in table.unnamed and before.header not in table.unnamed
        if stray and columns.is_free(column) and column.is_numeric and column.role is not Role.YEAR:
            cells = zip(table.lines, table.columns[column.header], strict=True)
            lines = spans(line for line, cell in cells if not is_blank(cell))
            columns.warn(caution("stray-numbers", file=table.name, lines=lines, column=before.header))
