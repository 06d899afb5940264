"""Reading the values of a chosen column: one for each year and, in a long table, for each fleet or survey."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.column import Column
from fishsim.data.series.columns import MOST_KINDS, Columns
from fishsim.data.series.headers import Role, names_fleets, names_surveys, names_units
from fishsim.data.series.series import Values, Years
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.stocks import selecting
from fishsim.data.series.years import listed, spans
from fishsim.errors import FishsimError
from fishsim.question import MOST_SHOWN, Answer

_MISSING_CODES = (-1, -9, -99, -999, -9999, -99999, -99.9, -999.9, -9.99, -99.99)
_HIGH_MISSING_CODES = (999, 9999, 99999, 999999)
_FEWEST_REPEATS = 3


def amounts(columns: Columns, column: Column, *, positive: bool) -> Values:
    """The column's values, NaN for codes such as -999 and, if they must be `positive`, for zeros."""
    table, values = column.table, column.numbers()
    coded = np.isin(values, _MISSING_CODES)
    if (negative := np.flatnonzero((values < 0) & ~coded)).size:
        raise FishsimError(
            f"{table.where(negative[0], column.header)}: {values[negative[0]]:g} is negative. "
            "Allowed: amounts on their natural scale (not logarithms or anomalies), a blank or NA."
        )
    nines = np.isin(values, _HIGH_MISSING_CODES)
    if (real := values[(values > 0) & ~nines]).size:
        coded |= nines & (values / 20 > real.max())
    zero = (values == 0) & positive
    label, lines = columns.labels([column]), np.array(table.lines)
    if coded.any():
        codes = listed(f"{code:g}" for code in np.unique(values[coded]))
        columns.warn(caution("taken-as-missing/code", column=label, lines=spans(lines[coded]), codes=codes))
    if zero.any():
        columns.warn(caution("taken-as-missing/zero", column=label, lines=spans(lines[zero])))
    if table.hides_marks:
        text = np.array([isinstance(cell, str) and cell.isascii() for cell in table.columns[column.header]])
        if (text & (values > 0)).any() and not text.all():
            columns.warn(caution("number-as-text", column=label, lines=spans(lines[text & (values > 0)])))
    return np.where(coded | zero, np.nan, values)


def rows_by_year(columns: Columns, column: Column, values: Values) -> dict[int, int]:
    """The row that holds each year's value."""
    table, times = column.table, column.times
    if not column.clock:
        raise columns.no_years(table)
    rows: dict[int, int] = {}
    for row in map(int, np.flatnonzero(~np.isnan(values))):
        if np.isnan(times[row]):
            raise FishsimError(
                f"{table.where(row, column.header)}: {values[row]:g} has no year. Give the row its year, "
                "or remove it."
            )
        earlier = rows.setdefault(int(times[row]), row)
        if earlier != row:
            raise FishsimError(
                f"{table.where(row, column.header)}: a second value for {int(times[row])} ({values[row]:g}; "
                f"line {table.lines[earlier]} has {values[earlier]:g}). Each year may have one value: "
                "remove or combine the rows."
            )
    return rows


def by_year(columns: Columns, column: Column, *, positive: bool) -> dict[int, float]:
    values = amounts(columns, column, positive=positive)
    return {year: float(values[row]) for year, row in rows_by_year(columns, column, values).items()}


def aligned(values: dict[int, float], years: Years, gap: float = np.nan) -> Values:
    return np.array([values.get(int(year), gap) for year in years], dtype=np.float64)


def split(columns: Columns, column: Column, purpose: Role) -> list[Column]:
    """Split a long table's column into one for each fleet or survey. Rows of other kinds are a question.

    Catches may be split by fleet, indices and effort by fleet or survey, and either by what the user
    combines. No other series may be split.
    """
    if not column.clock or column.parent:
        return [column]
    keys = _keys(columns, column)
    parts = [
        key for key in keys if purpose is Role.CATCH and (names_fleets(key) or fold(key) in columns.combined)
    ]
    if (found := _separating(column, keys, parts)) is None:
        return [column]
    by, rows = found
    values = column.numbers()
    read = np.isnan(values + column.times)
    read[rows] = True
    if not read.all():
        columns.note(caution("value-repeated", column=columns.labels([column])))
    elif purpose in (Role.INDEX, Role.EFFORT):
        by = _with_surveys(by, keys, rows)
    _check_kinds(columns, column, purpose, {key: [keys[key][row] for row in rows] for key in by})
    if not by:
        return [column if read.all() else column.only(read, "")]
    for naming in columns.keys_of(column.table):
        if naming.header in by and columns.is_free(naming):
            columns.take(naming, "kind of each row")
    names = np.array([" ".join(_kind(key, keys[key][row]) for key in by) for row in range(len(values))])
    return [column.only(read & (names == name), name) for name in dict.fromkeys(names[rows].tolist())]


def _with_surveys(by: list[str], keys: dict[str, list[str]], rows: list[int]) -> list[str]:
    """Add to `by` the keys that name different surveys, which need share no year to be different."""

    def count(headers: list[str]) -> int:
        return len({tuple(keys[header][row] for header in headers) for row in rows})

    for key in filter(names_surveys, keys):
        if count(by) < count([*by, key]) <= MOST_KINDS:
            by = [*by, key]
    return by


def _check_kinds(columns: Columns, column: Column, purpose: Role, kinds: dict[str, list[str]]) -> None:
    """Ask about rows that differ in anything but the fleet, the survey or what the user combines."""
    usual = {Role.CATCH: names_fleets, Role.INDEX: names_surveys, Role.EFFORT: names_surveys}.get(purpose)
    for key, texts in kinds.items():
        if usual is None or not (usual(key) or fold(key) in columns.combined):
            raise _several_kinds(columns, column, key, texts, usual is not None)


def kinds_named(columns: Columns, name: str, purpose: Role) -> list[Column]:
    """The one kind of row that a flag names by its label and header, as in 'North value'."""
    return [
        part
        for column in ([] if columns.find(name) else columns.all)
        if column.is_numeric and fold(name).endswith(f" {fold(column.header)}")
        for part in split(columns, column, purpose)
        if fold(name) in (fold(part.name), fold(columns.spelt(part)))
    ]


def _keys(columns: Columns, column: Column) -> dict[str, list[str]]:
    """The cells of each column that may tell rows apart, the likeliest first and the time of year last."""
    table = column.table
    own = [key for key in columns.keys_of(table) if key is not column]
    own.sort(
        key=lambda key: (
            fold(key.header) not in columns.combined,
            not names_surveys(key.header),
            names_units(key.header),
            key.is_numeric,
        )
    )
    keys = {key.header: _one_spelling(table.texts(key.header)) for key in own}
    return keys | {
        column.clock: keys.get(column.clock) or [re.sub(r"\d{4}", "", t) for t in table.texts(column.clock)]
    }


def _one_spelling(texts: list[str]) -> list[str]:
    """Give each name its commonest spelling, so that 'TRAWL' and 'Trawl.' both become 'Trawl'."""
    plain = {text: fold(text).rstrip(".") for text in set(texts)}
    usual = {plain[text]: text for text, _ in reversed(Counter(texts).most_common())}
    return [usual[plain[text]] for text in texts]


def _kind(key: str, text: str) -> str:
    return text if any(map(str.isalpha, text)) else f"{key} {text}".strip()


def _several_kinds(
    columns: Columns, column: Column, key: str, texts: list[str], can_add: bool
) -> FishsimError:
    table, kinds = column.table, [text for text in dict.fromkeys(texts) if text]
    is_key = any(other.header == key for other in columns.keys_of(table))
    answers = selecting(table, key, kinds, columns.options) if is_key and "" not in table.counts(key) else []
    if can_add and not names_units(key) and "assessment" not in words(key):
        together = Answer(
            "all are one stock: add their catches, and give each its own index", "--combine", key
        )
        answers.insert(len(answers) if len(answers) < MOST_SHOWN else 0, together)
    return columns.ask(
        f"'{column.header}' has several values a year, in rows that differ in column '{key}' "
        f"({listed(kinds, 12)}).{'' if answers else ' Give one row for each year.'}",
        answers,
        several=can_add,
    )


def _separating(
    column: Column, keys: dict[str, list[str]], apart: Sequence[str]
) -> tuple[list[str], list[int]] | None:
    """Find the fewest key columns under which each year has one value, and the rows to read; or None.

    A value that is repeated in every row of its year, as a catch is beside each survey, is read once. Rows
    that differ in a key of `apart` are never taken for repeats.
    """
    values, years = column.numbers(), np.floor(column.times).tolist()
    rows = np.flatnonzero(~np.isnan(values + column.times)).tolist()

    def groups(by: Sequence[str]) -> list[list[int]]:
        found: dict[tuple[object, ...], list[int]] = {}
        labels = list(zip(years, *(keys[key] for key in by), strict=True))
        for row in rows:
            found.setdefault(labels[row], []).append(row)
        return list(found.values())

    def clashes(by: Sequence[str]) -> int:
        shared = [values[group] for group in groups(by) if len(group) > 1]
        repeated = all((own == own[0]).all() for own in shared)
        often = sum(own[0] > 0 for own in shared) >= _FEWEST_REPEATS
        return 0 if repeated and often else sum(len(own) - 1 for own in shared)

    if len(groups(list(keys))) < len(rows):
        return None
    chosen: list[str] = []
    for key in apart:
        if len(groups([*chosen, key])) > len(groups(chosen)):
            chosen.append(key)
    while clashes(chosen):
        chosen.append(
            min((key for key in keys if key not in chosen), key=lambda key: clashes([*chosen, key]))
        )
    return chosen, [group[0] for group in groups(chosen)]
