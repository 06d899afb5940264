"""Sorting a file's rows into the table and the rest: titles, units, footnotes and repeated headers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from fishsim.caution import Caution, caution
from fishsim.data.tables.cells import Cell, Row, as_text, check_size, is_blank, is_number, is_word, quoted
from fishsim.data.tables.header import (
    COMMENT,
    Kinds,
    commented_header,
    find_header,
    has_measure,
    is_units,
    whole_header,
)
from fishsim.errors import FishsimError

SUMMARY = re.compile(
    r"(?:grand )?(?:totals?|totalt|sum|summe|suma|gesamt|mean|average|avg|median|moyenne|promedio|media"
    r"|итого|всего|среднее)\b.*",
    re.I,
)


class _Block(NamedTuple):
    """A header with the rows of values under it, and the cells of its row of units if it has one."""

    header: Row
    rows: list[Row]
    units: list[Cell]


@dataclass
class Layout:
    """A table under construction, with notes on the rows of the file that are not part of it."""

    columns: dict[str, list[Cell]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    unnamed: set[str] = field(default_factory=set)
    notes: list[Caution] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)

    def set_aside(self, row: Row, why: Caution) -> None:
        """Leave out a row that nothing marks as a comment or a total. Warn if it is mostly numbers."""
        self.leave_out(row, why)
        parts = [
            part for cell in row.cells for part in re.split("[ ;|]", as_text(cell)) if not is_blank(part)
        ]
        numbers = sum(all(map(is_number, part.split(","))) * (part.count(",") + 1) for part in parts)
        if numbers > 1 and 2 * numbers >= len(parts):
            self.warnings.append(caution("row-unused", line=row.line, cells=quoted(*row.cells)))

    def leave_out(self, row: Row, why: Caution) -> None:
        self.notes.append(caution("line-left-out", line=row.line, why=why, cells=quoted(*row.cells)))

    def names(self, header: list[Cell], width: int) -> list[str]:
        """A distinct name for each column; one without a header is called by its position."""
        names: list[str] = []
        seen: Counter[str] = Counter()
        known = {name.casefold(): name for name in self.columns}
        for position, cell in enumerate(header + [""] * (width - len(header)), 1):
            name = as_text(cell)
            if not name or re.fullmatch(r"Unnamed: \d+", name):
                name = f"column {position}"
                self.unnamed.add(name)
            while seen[name.casefold()]:
                name = f"{name} (column {position})"
            seen[name.casefold()] += 1
            names.append(known.get(name.casefold(), name))
        return names

    def append(self, names: list[str], rows: list[Row]) -> None:
        """Add rows under these names; columns that they do not have are blank."""
        for position, name in enumerate(names):
            column = self.columns.setdefault(name, [""] * len(self.lines))
            column += [row.cells[position] if position < len(row.cells) else "" for row in rows]
        self.lines += [row.line for row in rows]
        for column in self.columns.values():
            column += [""] * (len(self.lines) - len(column))


def lay_out(name: str, rows: list[Row], *, delimited: bool, spaced: bool) -> Layout:
    """Find the header and the rows of values among a file's rows, and note every other row.

    The rows of a text file (`delimited`) may not be longer than their header. If spaces separate the cells
    (`spaced`), they may not be shorter either.
    """
    layout = Layout()
    comments = [row for row in rows if COMMENT.match(as_text(row.cells[0]))]
    commented = {row.line for row in comments}
    rows = _with_corner([row for row in rows if row.line not in commented])
    kinds = Kinds(rows)
    if not any(map(kinds.is_data, rows)):
        raise FishsimError(f"{name}: no rows of numbers found. A table needs a header and values below it.")
    header = find_header(rows, kinds) or commented_header(comments, rows, kinds)
    # Spaces leave no blank cells to show which name stands over which.
    header, tiers = (header, []) if spaced else whole_header(header, rows, kinds)
    if len(tiers) > 1:
        rows = [row for row in rows if row.line not in tiers]
        layout.notes.append(caution("header/joined", first=tiers[0], last=tiers[-1]))
    for row in comments:
        if row.line != header.line:
            layout.leave_out(row, caution("line-left-out/comment"))
    if not header.cells:
        layout.notes.append(caution("header/none"))
    for block in _blocks(layout, header, rows, kinds):
        _add_block(name, layout, block, delimited=delimited, spaced=spaced)
    for column in layout.unnamed:
        if all(map(is_blank, layout.columns[column])):
            del layout.columns[column]
    return layout


def _add_block(name: str, layout: Layout, block: _Block, *, delimited: bool, spaced: bool) -> None:
    """Add a block's rows to the layout, after checking their widths and that no column changes its unit."""
    header, rows, units = block
    cells = _with_row_names(header.cells, rows) if delimited else header.cells
    if delimited and cells:
        check_widths(name, layout, len(cells), rows, spaced)
    elif spaced and rows:
        check_widths(name, layout, len(rows[0].cells), rows, spaced)
    names = layout.names(cells, max((len(row.cells) for row in rows), default=0))
    check_size(name, len(layout.lines) + len(rows), len({*layout.columns, *names}))
    layout.append(names, rows)
    for column, unit in zip(names, units, strict=False):
        if is_blank(unit):
            continue
        if layout.units.setdefault(column, as_text(unit)) != as_text(unit):
            raise FishsimError(
                f"{name}, line {header.line}: the unit of '{column}' changes from "
                f"'{layout.units[column]}' to {quoted(unit)}. Give the whole column in one unit."
            )


def _blocks(layout: Layout, header: Row, rows: list[Row], kinds: Kinds) -> list[_Block]:
    """Divide the rows among their headers, since a long printed table repeats its header, perhaps changed."""
    blocks = [_Block(header, [], [])]
    known = {as_text(cell).casefold() for cell in header.cells if is_word(cell)}
    last = next(row.line for row in reversed(rows) if kinds.is_data(row))
    for row in rows:
        block = blocks[-1]
        if row.line == header.line:
            continue
        if row.line < header.line:
            layout.set_aside(row, caution("line-left-out/above"))
        elif kinds.numbers(row) and not kinds.words(row):
            block.rows.append(row)
        elif _gives_units(row, block):
            block.units.extend(row.cells)
            layout.notes.append(caution("header/units", line=row.line, cells=quoted(*row.cells)))
        elif row.line < last and kinds.is_heading(row) and _repeats(_filled(row), known):
            blocks.append(_Block(row, [], []))
            layout.notes.append(caution("header/again", line=row.line))
        else:
            _sort_row_with_words(layout, row, block, kinds, below=row.line > last)
    return blocks


def _sort_row_with_words(layout: Layout, row: Row, block: _Block, kinds: Kinds, *, below: bool) -> None:
    """Leave out a total, a footnote or a subtitle. Any other row is kept, so that its faults are reported."""
    filled, no_numbers = _filled(row), not any(map(is_number, row.cells))
    if kinds.opens_with_word(row) and SUMMARY.fullmatch(filled[0]):
        layout.leave_out(row, caution("line-left-out/summary"))
    elif below and (no_numbers or kinds.opens_with_word(row)):
        layout.set_aside(row, caution("line-left-out/below"))
    elif no_numbers and (not filled or (kinds.words(row) and (len(filled) == 1 or not block.rows))):
        layout.set_aside(row, caution("line-left-out/no-numbers"))
    else:
        block.rows.append(row)


def _gives_units(row: Row, block: _Block) -> bool:
    """Whether a row stands right under the header and holds units rather than numbers."""
    if block.rows or block.units or any(map(is_number, row.cells)):
        return False
    return is_units(row) or has_measure(row)


def _filled(row: Row) -> list[str]:
    return [as_text(cell) for cell in row.cells if not is_blank(cell)]


def _repeats(names: list[str], known: set[str]) -> bool:
    """Whether a row repeats two names of the header or, in a table of two columns, the first name."""
    again = [name.casefold() in known for name in names]
    return sum(again) > 1 or again == [True, False]


def _with_row_names(header: list[Cell], rows: list[Row]) -> list[Cell]:
    """Add a blank first header if the rows begin with R's row numbers, which R leaves unheaded."""
    return ["", *header] if header and _count_from(1, header, rows) else header


def _with_corner(rows: list[Row]) -> list[Row]:
    """Add the header 'Year' to a matrix of years by ages, where R leaves that cell out."""
    if len(rows) > 2 and re.fullmatch(r"\d{4}", first := as_text(rows[1].cells[0])):
        line, cells = rows[0]
        ages = all(re.fullmatch(r"\D{0,4}\d\d?\+?", as_text(cell)) for cell in cells)
        if ages and _count_from(int(first), cells, rows[1:]):
            return [Row(line, ["Year", *cells]), *rows[1:]]
    return rows


def _count_from(first: int, header: list[Cell], rows: list[Row]) -> bool:
    return bool(rows) and all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(count)
        for count, row in enumerate(rows, first)
    )


def check_widths(name: str, layout: Layout, width: int, rows: list[Row], spaced: bool) -> None:
    """Refuse rows whose cells cannot be matched with the `width` columns, and note short ones."""
    short = []
    for line, cells in rows:
        if any(cells[width:]) or (spaced and len(cells) < width):
            fix = (
                "Where spaces separate columns, write NA for a blank and keep "
                "spaces out of names and numbers."
                if spaced
                else "Name every column, and put quotation marks round a number that holds the delimiter."
            )
            raise FishsimError(
                f"{name}, line {line}: {len(cells)} cells where there are {width} columns: "
                f"{quoted(*cells)}. {fix}"
            )
        if len(cells) < width:
            short.append(line)
    if short:
        layout.notes.append(caution("short-rows", count=len(short), line=short[0]))
