"""The layouts in which people save lengths, each turned into records of a year, a length and a count.

- A column of lengths, and a column of counts for each year or date.
- A column of years, and a column of counts for each length.
- Columns of year, length and count; or of year and length alone, with one fish a row.
- A column for each year, which lists the lengths of its fish.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fishsim.caution import caution
from fishsim.data.lengths import headers
from fishsim.data.series.years import row_times
from fishsim.data.tables.cells import as_text, is_blank, is_word, quoted
from fishsim.data.tables.layout import SUMMARY
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.question import Answer, Question
from fishsim.spec import Array

NO_COUNTS = "none"


@dataclass(frozen=True)
class NamedColumns:
    """The columns that the user named with --length-column, --year-column and --count-column."""

    length: str | None = None
    year: str | None = None
    counts: Sequence[str] = ()


class Records(NamedTuple):
    """One entry for each cell of counts, or for each fish. A missing length or count is NaN."""

    years: Array
    lengths: Array
    counts: Array
    in_classes: bool
    used: list[str]
    """The headers of the columns that were read."""


def records(table: Table, named: NamedColumns) -> Records:
    """Read a table in whichever layout it has, or ask which column is which."""
    table = _with_numeric_header(table)
    year = named.year or _find(table, headers.YEAR, "years", "--year-column")
    length = named.length or _find(table, headers.LENGTH, "lengths", "--length-column")
    if length is None:
        if year is not None and len(classes := _classes(table, year)) >= 5:
            return _lengths_across(table, year, classes)
        length = _first_column_of_lengths(table)
    samples = [header for header in table.headers if header != length and headers.year_of(header) is not None]
    if samples and year is None:
        _check_numbered(table)
    if length is None and samples:
        return _fish_by_year(table, samples)
    if length is None:
        offers = [Answer(f"'{name}'", "--length-column", name) for name in _numeric(table, but=[year])]
        raise Question(f"{table.path}: no header says which column holds the lengths.", offers)
    if table.unnamed >= set(table.headers) and year is None:
        samples = _numeric(table, but=[length])
    if samples and year is None and not named.counts:
        return _years_across(table, length, samples)
    return _one_record_a_row(table, length, year, named.counts)


def _classes(table: Table, year: str) -> list[str]:
    """The headers that name a length class, as those of a table with a row for each year do."""
    return [header for header in table.headers if header != year and headers.class_of(header)]


def _with_numeric_header(table: Table) -> Table:
    """A header of years looks like a row of values. It is known by a word, or by its years in order."""
    first = [as_text(column[0]) for column in table.columns.values()]
    years = [headers.year_of(text) or 0 for text in first if text]
    if is_word(first[0]) and not headers.class_of(first[0]):
        years = years[1:]
    in_order = len(years) > 1 and min(years) > 1900 and set(np.diff(years)) <= set(range(1, 11))
    names_lengths = any(headers.says(text, headers.LENGTH) for text in first)
    if not (table.unnamed >= set(table.headers) and (in_order or names_lengths)):
        return table
    below = table.rows(range(1, len(table.lines)))
    columns = {text or name: below.columns[name] for text, name in zip(first, table.headers, strict=True)}
    table.notes[:] = [note for note in table.notes if note != caution("header/none")]
    return replace(below, columns=columns, whole=None)


def _check_numbered(table: Table) -> None:
    """Refuse headers that are numbers but neither years nor those of samples: they are a row of counts."""
    found = [int(header) for header in table.headers if header.isdecimal()]
    if not (all(1800 < number < 2200 for number in found) or all(np.diff(found) % 100 == 1)):
        raise FishsimError(
            f"{table.path}: the header seems to be {quoted(', '.join(table.headers))}, whose numbers are not "
            "years. If that is a row of counts, mend its length; otherwise write the years in full."
        )


def _numeric(table: Table, but: Sequence[str | None]) -> list[str]:
    return [header for header in table.headers if header not in but and table.holds_numbers(header)]


def _find(table: Table, terms: frozenset[str], what: str, flag: str) -> str | None:
    """The one column that a word of its header names."""
    found = [
        header
        for header in table.headers
        if headers.says(header, terms) and headers.year_of(header) is None and not headers.class_of(header)
    ]
    if terms is headers.LENGTH:  # "number at length" is a count
        found = [header for header in found if not headers.says(header, headers.COUNT)]
    if len(found) > 1:
        offers = [Answer(f"'{header}'", flag, header) for header in found]
        raise Question(f"{table.path}: several columns may hold the {what}.", offers)
    return found[0] if found else None


def _first_column_of_lengths(table: Table) -> str | None:
    """The first column, if it holds the lengths though no header says so.

    It does if it has no header and stands alone. It also does if it rises like classes, and either has no
    header or stands before columns of years.
    """
    first, *rest = table.headers
    samples = [header for header in rest if headers.year_of(header) is not None]
    if first not in table.unnamed and (not samples or headers.year_of(first) is not None):
        return None
    if not rest:
        return first
    if not (table.holds_numbers(first) or any(map(headers.class_of, table.texts(first)))):
        return None
    lengths = _lengths(table, first)
    # Classes from 1 up look like the numbers of rows, but the first of them hold no fish.
    row_numbers = lengths[0] == 1 and lengths[-1] == len(lengths)
    if row_numbers and not (samples and all(table.numbers(header)[0] == 0 for header in samples)):
        return None
    return first if (np.diff(lengths) > 0).all() else None


def _midpoints(ends: Array) -> Array:
    """Classes such as 10-14 and 15-19 meet at 15, so each is as wide as the step between lower ends."""
    lows = np.unique(ends[np.isfinite(ends[:, 0]), 0])
    spans = ends[:, 1] - ends[:, 0]
    step = np.diff(lows).min() if len(lows) > 1 else 0
    return ends[:, 0] + np.where(spans > 0, np.maximum(spans, step), 0) / 2


def _lengths(table: Table, header: str) -> Array:
    """The column's lengths, with classes such as 10-12 at their midpoints."""
    texts = table.texts(header)
    if not any(is_word(text) and (headers.class_of(text) or text[-1] == "+") for text in texts):
        lengths = table.numbers(header)
        if headers.gives_lower_edges(header) and len(steps := np.diff(np.unique(lengths[lengths >= 0]))):
            return lengths + steps.min() / 2
        return lengths
    ends = np.full((len(texts), 2), np.nan)
    for row, text in enumerate(texts):
        if found := headers.class_of(text):
            ends[row] = found
        elif not (is_blank(text) or SUMMARY.fullmatch(text)):
            raise FishsimError(
                f"{table.where(row, header)}: {quoted(text)} is not a length or a class such as 10-12. The "
                "longest fish tell most, so an open class such as 80+ must be split into their lengths."
            )
    return _midpoints(ends)


def _years(table: Table, header: str) -> Array:
    """The year of each row. A blank is an error, as its fish would otherwise be lost."""
    table.texts(header)  # names the columns if there is no such one
    years = np.floor(row_times(table, header))
    for row in np.flatnonzero(np.isnan(years))[:1]:
        raise FishsimError(f"{table.where(int(row), header)}: the year is missing.")
    return years


def _years_across(table: Table, length: str, samples: list[str]) -> Records:
    years = [headers.year_of(header) or place for place, header in enumerate(samples, 1)]
    table.note(caution("lengths-read/years-across", length=length, count=len(samples)))
    if len(set(years)) < len(years):
        table.note(caution("lengths-read/dates-added"))
    lengths, counts = _lengths(table, length), np.concatenate([table.numbers(name) for name in samples])
    return Records(
        np.repeat(years, len(lengths)), np.tile(lengths, len(years)), counts, True, [length, *samples]
    )


def _lengths_across(table: Table, year: str, classes: list[str]) -> Records:
    for header in table.headers:
        if header.endswith("+") and headers.class_of(header[:-1]):
            raise FishsimError(
                f"{table.path}: the class '{header}' is open. The longest fish tell most, so it must be "
                "split into their lengths."
            )
    lengths = _midpoints(np.array([headers.class_of(header) for header in classes]))
    if any(headers.says(header, headers.SAMPLE_SIZE) for header in table.headers):
        lengths = lengths + np.diff(np.unique(lengths)).min() / 2
        table.note(caution("lengths-read/lower-edges"))
    table.note(caution("lengths-read/lengths-across", year=year, count=len(classes)))
    years, counts = _years(table, year), np.concatenate([table.numbers(name) for name in classes])
    return Records(
        np.tile(years, len(lengths)), np.repeat(lengths, len(years)), counts, True, [year, *classes]
    )


def _fish_by_year(table: Table, samples: list[str]) -> Records:
    lengths = np.concatenate([table.numbers(header) for header in samples])
    years = np.repeat([headers.year_of(header) or 0 for header in samples], len(table.lines))
    table.note(caution("lengths-read/fish-by-year", count=len(samples)))
    return Records(years, lengths, np.where(np.isnan(lengths), np.nan, 1.0), False, samples)


def _one_record_a_row(table: Table, length: str, year: str | None, named: Sequence[str]) -> Records:
    lengths = _lengths(table, length)
    years = np.ones_like(lengths) if year is None else _years(table, year)
    counted = [name for name in named if name != NO_COUNTS] if named else _counts(table, length, year, years)
    used = [length, *counted, *filter(None, [year])]
    if not counted:
        table.note(caution("lengths-read/one-fish", length=length))
        in_classes = any(map(is_word, table.columns[length])) and not table.holds_numbers(length)
        return Records(years, lengths, np.ones_like(lengths), in_classes, used)
    table.note(caution("lengths-read/counts", length=length, counts=counted))
    counts = np.concatenate([table.numbers(header) for header in counted])
    return Records(np.tile(years, len(counted)), np.tile(lengths, len(counted)), counts, True, used)


def _numbers_rows(values: Array) -> bool:
    """Whether a column numbers the fish, whatever it is called. It may start again with each sample."""
    return bool(np.sum(np.diff(values) == 1) >= 0.75 * (len(values) - 1))


def _counts(table: Table, length: str, year: str | None, years: Array) -> list[str]:
    """The column of counts, or none if each row is one fish."""
    others = [name for name in _numeric(table, [length, year]) if not _numbers_rows(table.numbers(name))]
    counted = [header for header in others if headers.says(header, headers.COUNT)]
    if len(counted) == 1 and headers.is_only_a_count(counted[0]):
        return counted
    # Counts by class list the lengths in order. Fish come in any order, and share lengths.
    lengths = _lengths(table, length)
    in_order = np.mean((np.diff(lengths) > 0) | (np.diff(years) != 0)) > 0.8
    if not counted and not (others and in_order):
        return []
    offers = [Answer(f"'{header}' counts the fish", "--count-column", header) for header in counted or others]
    raise Question(
        f"{table.path}: it is not clear whether a column counts the fish of each length. Columns given "
        "together are added.",
        [*offers, Answer("each row is one fish", "--count-column", NO_COUNTS)],
        several=True,
    )
