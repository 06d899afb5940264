"""Tables with a series in each row, or a stock in each column, turned to have a row for each value."""

import re
from itertools import chain, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from fishsim.bounds import MAX_TABLE_CELLS
from fishsim.caution import caution
from fishsim.data.tables.cells import Cell, Row, as_text, is_number, is_word, quoted, unmarked
from fishsim.data.tables.header import COMMENT
from fishsim.data.tables.layout import SUMMARY, Layout, check_widths
from fishsim.errors import FishsimError

YEAR, VALUE = "year", "value"
SERIES = "row"  # the header of the rows' names, where the table has none for them

_YEAR = re.compile(r"[XY\[]?((?:1[89]|2[01])\d\d)(?:\]|[-/–]\d\d(?:\d\d)?)?")  # R writes X1990, FAO [1990]
_STOCK = re.compile(r"(?:fish ?)?(?:stock|species)(?:[ _]?(?:name|id|code))?:?", re.I)
_CORNER = re.compile(r"|series|years?|yr|a[ñn]o|année|jahr|år|год|Unnamed: \d+", re.I)
_MOST_HEADER_ROWS = 20
_MOST_CELLS = 4 * MAX_TABLE_CELLS  # a key that is repeated for each year takes little memory
_NEGLIGIBLE, _UNKNOWN, _NIL = "0 0", {"...", "…"}, {"-", "–", "—"}  # as FAO writes them


class Series(NamedTuple):
    """One row of a table with years across, or one column of a table with stocks across."""

    keys: list[Cell]  # the cells that say what it is, such as species and country
    lines: list[int]
    years: list[float]
    values: list[Cell]


def turned(name: str, rows: list[Row], *, delimited: bool = False, spaced: bool = False) -> Layout | None:
    """The table as columns of keys followed by `year` and `value`, or None if it has a row for each year."""
    layout = Layout()
    comments = {row.line: row for row in rows if COMMENT.match(as_text(row.cells[0]))}
    rows = [row for row in rows if row.line not in comments]
    found = _stock_a_column(layout, rows) or _years_across(name, layout, rows, delimited, spaced)
    if not found or not found[1]:
        return None
    keys, every = found
    for row in comments.values():
        layout.leave_out(row, caution("line-left-out/comment"))
    layout.lines = list(chain.from_iterable(series.lines for series in every))
    if len(layout.lines) * (len(keys) + 2) > _MOST_CELLS:
        raise FishsimError(f"{name}: with a row for each value, the table has over {_MOST_CELLS:,} cells.")
    values = _with_zeros(layout, list(chain.from_iterable(series.values for series in every)))
    lengths = [len(series.years) for series in every]
    columns: list[list[Cell]] = [
        np.repeat(np.array(cells, dtype=object), lengths).tolist()
        for cells in zip(*(series.keys for series in every), strict=True)
    ]
    columns += [list(chain.from_iterable(series.years for series in every)), values]
    keys = [SERIES if _CORNER.fullmatch(as_text(key)) else key for key in keys]
    layout.columns = dict(zip(layout.names([*keys, YEAR, VALUE], 0), columns, strict=True))
    return layout


def _with_zeros(layout: Layout, values: list[Cell]) -> list[Cell]:
    """Turn FAO's marks for no catch into zeros. A dash is one only if the table has another such mark too."""
    written = {_NEGLIGIBLE, *_UNKNOWN, *_NIL}.intersection(values)
    if not (zeros := written & ({_NEGLIGIBLE} | (_NIL if written - _NIL else set()))):
        return values
    layout.notes.append(caution("nil-marks", marks=sorted(zeros)))
    return [0.0 if value in zeros else value for value in values]


def _year(cell: Cell) -> int | None:
    found = _YEAR.fullmatch(unmarked(as_text(cell)))
    return int(found[1]) if found else None


def _at(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else ""


def _run_of_years(row: Row) -> dict[int, int]:
    """The year at each position, if the row's numbers are years in order."""
    years = {at: year for at, cell in enumerate(row.cells) if (year := _year(cell))}
    if len(years) < 3 or any(is_number(cell) for at, cell in enumerate(row.cells) if at not in years):
        return {}
    steps = [later - earlier for earlier, later in pairwise(years.values())]
    return years if (min(steps) > 0 or max(steps) < 0) and abs(median(steps)) <= 3 else {}


def _years_across(
    name: str, layout: Layout, rows: list[Row], delimited: bool, spaced: bool
) -> tuple[list[Cell], list[Series]] | None:
    """The headers of the keys and a series for each row, if a row of years stands above the numbers."""
    start = next((n for n, row in enumerate(rows) if _run_of_years(row) or _is_data(row)), None)
    if start is None or not _run_of_years(header := rows[start]):
        return None
    for row in rows[:start]:
        layout.set_aside(row, caution("line-left-out/above"))
    below = rows[start + 1 :]
    if delimited and _year(header.cells[0]) and all(len(row.cells) == len(header.cells) + 1 for row in below):
        header = Row(header.line, ["", *header.cells])  # R leaves out the cell above its row names
    found = _series_in_rows(name, layout, header, below, delimited, spaced)
    layout.notes.append(caution("turned/years", line=header.line))
    return found


def _series_in_rows(
    name: str, layout: Layout, header: Row, below: list[Row], delimited: bool, spaced: bool
) -> tuple[list[Cell], list[Series]]:
    """The headers of the keys, and a series for each row below the years that is no remark or total."""
    years = _run_of_years(header)
    keys = _key_positions(layout, header, below)
    titles = [header.cells[at] for at in keys]
    found, width, numbered = [], len(header.cells), list(map(float, years.values()))
    for row in below:
        cells = row.cells + [""] * (width - len(row.cells))
        own, values = [cells[at] for at in keys], [cells[at] for at in years]
        if own == titles and (again := _run_of_years(row)):  # a long table goes on lower down
            years, width, numbered = again, len(row.cells), list(map(float, again.values()))
        elif not any(map(is_number, values)) and (set(values) == {""} or _is_remark(values)):
            layout.set_aside(row, caution("line-left-out/no-numbers"))
        elif "" in own and SUMMARY.fullmatch(next(filter(None, map(as_text, own)), "")):
            layout.leave_out(row, caution("line-left-out/summary"))
        else:
            if delimited and len(row.cells) != width:
                check_widths(name, layout, width, [row], spaced)
            found.append(Series(own, [row.line] * len(values), numbered, values))
    return titles, found


def _key_positions(layout: Layout, header: Row, below: list[Row]) -> list[int]:
    """The columns that say what a row is: those left of the years, and named columns of text to their right.

    Other columns hold flags or totals. Any other that holds numbers gives a warning.
    """
    years = _run_of_years(header)
    keys = list(range(min(years)))
    for at in sorted(set(range(min(years), len(header.cells))) - years.keys()):
        title = as_text(header.cells[at])
        named = at > max(years) and len(title) > 3 and not title[-2].isdigit()
        if named and all(is_word(_at(row, at)) or not _is_data(row) for row in below):
            keys.append(at)
        elif not SUMMARY.fullmatch(title) and any(map(is_number, {_at(row, at) for row in below})):
            layout.warnings.append(caution("row-unused/column", position=at + 1, header=quoted(title)))
    return keys


def _is_remark(values: list[Cell]) -> bool:
    """Whether text spills into the columns of the years, as 'Source: Smith et al., unpublished' does."""
    cells = [unmarked(as_text(cell)) for cell in values]
    return any(is_word(cell) and cell != _NEGLIGIBLE for cell in cells) and not any(map(is_number, cells))


def _is_data(row: Row) -> bool:
    return sum(map(is_number, row.cells)) > 1


def _stock_a_column(layout: Layout, rows: list[Row]) -> tuple[list[Cell], list[Series]] | None:
    """A series for each column, if rows such as 'Stock Name' and 'Unit' head them, as in Stock SMART."""
    top = rows[:_MOST_HEADER_ROWS]
    dated = ((n, at) for n, row in enumerate(top) for at in (0, 1) if _is_dated(row, at))
    start, at = next(dated, (0, 0))
    tiers = [row for row in top[:start] if any(row.cells[at + 1 :])]
    stocks = [
        row for row in tiers if _STOCK.fullmatch(as_text(row.cells[0])) and not any(row.cells[1 : at + 1])
    ]
    if not stocks or len(tiers) < 2:
        return None
    keys = _column_keys(tiers, stocks, at)
    dated_rows, years = [], []
    for row in rows:
        if row.line >= top[start].line and (year := _year(_at(row, at))):
            dated_rows.append(row)
            years.append(float(year))
        elif row not in tiers:
            layout.set_aside(row, caution("line-left-out/no-year"))
    layout.notes.append(caution("turned/stocks", line=stocks[0].line))
    lines = [row.line for row in dated_rows]
    found = [
        Series(own, lines, years, [_at(row, column) for row in dated_rows]) for column, own in keys.items()
    ]
    return [row.cells[0] for row in tiers], found


def _column_keys(tiers: list[Row], stocks: list[Row], at: int) -> dict[int, list[Cell]]:
    """For each column to the right of the years, which are at `at`, its cell in each row of the header."""
    width = max(len(row.cells) for row in tiers)
    keys = {column: [_at(row, column) for row in tiers] for column in range(at + 1, width)}
    for before, column in pairwise(keys):  # a stock's name may be merged over its columns
        for tier in map(tiers.index, stocks):
            keys[column][tier] = keys[column][tier] or keys[before][tier]
    return keys


def _is_dated(row: Row, at: int) -> bool:
    return not any(row.cells[:at]) and _year(_at(row, at)) is not None
