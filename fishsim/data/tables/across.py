"""Tables with a series in each row, or a stock in each column, turned to have a row for each value."""

import re
from itertools import pairwise
from statistics import median

from fishsim.caution import caution
from fishsim.data.tables.cells import Cell, Row, as_text, check_size, is_number, is_word, unmarked
from fishsim.data.tables.header import COMMENT
from fishsim.data.tables.layout import SUMMARY, Layout, check_widths

YEAR, VALUE = "year", "value"
SERIES = "row"  # the header of the rows' names, where the table has none for them

_YEAR = re.compile(r"[XY\[]?((?:1[89]|2[01])\d\d)(?:\]|[-/–]\d\d(?:\d\d)?)?")  # R writes X1990, FAO [1990]
_STOCK = re.compile(r"(?:fish ?)?(?:stock|species)(?:[ _]?(?:name|id|code))?:?", re.I)
_CORNER = re.compile(r"|series|years?|yr|a[ñn]o|année|jahr|år|год|Unnamed: \d+", re.I)
_MOST_HEADER_ROWS = 20
_NEGLIGIBLE, _UNKNOWN, _NIL = "0 0", {"...", "…"}, {"-", "–", "—"}  # as FAO writes them

Record = tuple[int, list[Cell], int, Cell]  # line, keys, year, value


def turned(name: str, rows: list[Row], *, delimited: bool = False, spaced: bool = False) -> Layout | None:
    """Columns of keys, then `year` and `value`; None if the table is of the usual kind."""
    layout = Layout()
    comments = {row.line for row in rows if COMMENT.match(as_text(row.cells[0]))}
    rows = [row for row in rows if row.line not in comments]
    found = _stock_a_column(layout, rows) or _years_across(name, layout, rows, delimited, spaced)
    if not found or not found[1]:
        return None
    keys, records = found
    check_size(name, len(records), len(keys) + 2)
    written = {value for *_, value in records}
    zeros = {_NEGLIGIBLE} | (_NIL if written & {_NEGLIGIBLE, *_UNKNOWN} else set())
    if written & zeros:
        layout.notes.append(caution("nil-marks", marks=sorted(map(str, written & zeros))))
    keys = [SERIES if _CORNER.fullmatch(as_text(key)) else key for key in keys]
    layout.append(
        layout.names([*keys, YEAR, VALUE], 0),
        [Row(line, [*own, float(year), 0.0 if v in zeros else v]) for line, own, year, v in records],
    )
    return layout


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
) -> tuple[list[Cell], list[Record]] | None:
    start = next((n for n, row in enumerate(rows) if _run_of_years(row) or _is_data(row)), None)
    if start is None or not _run_of_years(header := rows[start]):
        return None
    for row in rows[:start]:
        layout.leave_out(row, caution("line-left-out/above"))
    below = rows[start + 1 :]
    if delimited and _year(header.cells[0]) and all(len(row.cells) == len(header.cells) + 1 for row in below):
        header = Row(header.line, ["", *header.cells])  # R leaves out the cell above its row names
    years = _run_of_years(header)
    # What stands between the years are flags; to their right, totals or a unit.
    keys = list(range(min(years))) + [
        at
        for at in range(max(years) + 1, len(header.cells))
        if len(as_text(header.cells[at])) > 3
        and not as_text(header.cells[at])[-2].isdigit()
        and all(is_word(_at(row, at)) for row in below if _is_data(row))
    ]
    records: list[Record] = []
    width = len(header.cells)
    for row in below:
        own = [_at(row, at) for at in keys]
        if (again := _run_of_years(row)) and all(_at(row, at) == header.cells[at] for at in keys):
            years, width = again, len(row.cells)  # a long table goes on lower down
        elif not any(_at(row, at) != "" for at in years) or _is_remark(row, years):
            layout.leave_out(row, caution("line-left-out/no-numbers"))
        elif "" in own and SUMMARY.fullmatch(next(filter(None, map(as_text, own)), "")):
            layout.leave_out(row, caution("line-left-out/summary"))
        else:
            if delimited:
                check_widths(name, layout, width, [row], spaced)
            records += [(row.line, own, year, _at(row, at)) for at, year in years.items()]
    layout.notes.append(caution("turned/years", line=header.line))
    return [header.cells[at] for at in keys], records


def _is_remark(row: Row, years: dict[int, int]) -> bool:
    """Text that spills into the columns of the years, as 'Source: Smith et al., unpublished' does."""
    cells = [unmarked(as_text(_at(row, at))) for at in years]
    return any(is_word(cell) and cell != _NEGLIGIBLE for cell in cells) and not any(map(is_number, cells))


def _is_data(row: Row) -> bool:
    return sum(map(is_number, row.cells)) > 1


def _stock_a_column(layout: Layout, rows: list[Row]) -> tuple[list[Cell], list[Record]] | None:
    """Rows headed 'Stock Name', 'Parameter', 'Unit' and so on describe each column, as in Stock SMART."""
    top = rows[:_MOST_HEADER_ROWS]
    dated = ((n, at) for n, row in enumerate(top) for at in (0, 1) if _is_dated(row, at))
    start, at = next(dated, (0, 0))
    tiers = [row for row in top[:start] if any(row.cells[at + 1 :])]
    stocks = [
        row for row in tiers if _STOCK.fullmatch(as_text(row.cells[0])) and not any(row.cells[1 : at + 1])
    ]
    if not stocks or len(tiers) < 2:
        return None
    records: list[Record] = []
    width = max(len(row.cells) for row in tiers)
    keys = {column: [_at(row, column) for row in tiers] for column in range(at + 1, width)}
    for before, column in pairwise(keys):  # a stock's name may be merged over its columns
        for tier in map(tiers.index, stocks):
            keys[column][tier] = keys[column][tier] or keys[before][tier]
    for row in rows:
        if row.line >= top[start].line and (year := _year(_at(row, at))):
            records += [(row.line, own, year, _at(row, column)) for column, own in keys.items()]
        elif row not in tiers:
            layout.leave_out(row, caution("line-left-out/no-year"))
    layout.notes.append(caution("turned/stocks", line=stocks[0].line))
    return [row.cells[0] for row in tiers], records


def _is_dated(row: Row, at: int) -> bool:
    return not any(row.cells[:at]) and _year(_at(row, at)) is not None
