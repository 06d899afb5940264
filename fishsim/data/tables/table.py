"""A table of named columns, read from CSV, TSV, spaced text or a workbook as people save them."""

from __future__ import annotations

import gc
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution, caution
from fishsim.data.tables.across import turned
from fishsim.data.tables.cells import (
    Cell,
    Row,
    as_text,
    check_size,
    is_blank,
    is_marked_number,
    is_number,
    native_cell,
    quoted,
    readings,
    unmarked,
)
from fishsim.data.tables.layout import Layout, lay_out
from fishsim.data.tables.text import SPACES, decode, split_rows
from fishsim.data.tables.workbook import OLD_EXCEL, holds_table, is_workbook, sheets_in
from fishsim.errors import FishsimError, choices
from fishsim.files.text import read_bytes
from fishsim.question import Answer, Question

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd

_MARK_NAMES = {".": "point", ",": "comma"}
_MOST_JOINED = 10  # more sheets than this are unlikely to be the series of one stock


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by header. `notes` says what was left out or inferred, and grows as columns are read."""

    path: Path
    columns: dict[str, list[Cell]]
    lines: list[int]  # where each row stands in the source
    notes: list[Caution]
    units: dict[str, str]  # from a row of units under the header
    unnamed: frozenset[str]  # headers that we made up, such as 'column 3'
    decimal: str | None = None  # as the user gave it
    code_page: str | None = None  # if it was inferred
    point_is_usual: bool = False  # whether 1.234 is a decimal when nothing else in the table tells
    hides_marks: bool = False  # whether a raised digit in a text would have been read as a plain one
    sheet: str = ""  # if it is one of several that were read from its file
    whole: Table | None = None  # the table that this one is some rows of
    warnings: list[Caution] = field(default_factory=list)  # of numbers in the file that are not in the table

    @property
    def name(self) -> str:
        """The name of the sheet or file, as a flag gives it."""
        return self.sheet or self.path.name

    @property
    def headers(self) -> list[str]:
        return list(self.columns)

    def texts(self, header: str) -> list[str]:
        return [cell if type(cell) is str else as_text(cell) for cell in self._column(header)]

    def counts(self, header: str) -> Counter[Cell]:
        """How often each cell occurs in the column. A long table has far fewer distinct cells than rows."""
        if header not in self._counts:
            self._counts[header] = Counter(self._column(header))
        return self._counts[header]

    def is_empty(self, header: str) -> bool:
        return all(map(is_blank, self.counts(header)))

    def numbers(self, header: str) -> NDArray[np.float64]:
        """The column as numbers, NaN where it is blank or NA. Anything else is an error."""
        values = np.full(len(self.lines), np.nan)
        mark = self.decimal or self._own_mark(header) or self._likely_mark(header)
        for row, cell in enumerate(self._column(header)):
            if not is_blank(cell):
                values[row] = cell if isinstance(cell, float) else self._number(header, row, cell, mark)
                if math.isinf(values[row]):
                    raise FishsimError(f"{self.where(row, header)}: {quoted(cell)} is not a finite number.")
        return values

    def holds_numbers(self, header: str) -> bool:
        """Whether the column is meant as numbers, though some of its cells may be faulty."""
        numbers = texts = 0
        for cell, count in self.counts(header).items():
            if is_number(cell):
                numbers += count
                if 2 * numbers >= len(self.lines):
                    break
            elif not is_blank(cell):
                texts += count
        return numbers >= max(1, texts)

    def rows(self, keep: Sequence[int]) -> Table:
        """The table of only these rows."""
        columns = {header: [column[row] for row in keep] for header, column in self.columns.items()}
        return replace(
            self, columns=columns, lines=[self.lines[row] for row in keep], whole=self.whole or self
        )

    def where(self, row: int, header: str) -> str:
        """The start of a message about one cell."""
        return f"{self.path}, line {self.lines[row]}, column '{header}'"

    def _column(self, header: str) -> list[Cell]:
        if header not in self.columns:
            raise FishsimError(f"{self.path}: there is no column '{header}'. {choices(header, self.columns)}")
        return self.columns[header]

    def note(self, note: Caution) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _number(self, header: str, row: int, text: str, mark: str | None) -> float:
        # Letters after most of the numbers are not footnotes.
        if is_marked_number(text) and (is_number(text) or self.holds_numbers(header)):
            self.note(caution("mark-ignored", line=self.lines[row], column=header, cell=quoted(text)))
            text = unmarked(text)
        found = readings(text)
        if not found or (mark and mark not in found):
            kind = f"a number with a decimal {_MARK_NAMES[mark]}" if found and mark else "a number"
            raise FishsimError(
                f"{self.where(row, header)}: {quoted(text)} is not {kind}. Allowed: a number, a blank or NA."
            )
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if mark is None:
            raise Question(
                f"{self.where(row, header)}: {quoted(text)} is {found['.']:g} with a decimal point and "
                f"{found[',']:g} with a decimal comma, and the file does not show which.",
                [Answer(f"it is {found[one]:g}", "--decimal", name) for one, name in _MARK_NAMES.items()],
            )
        if mark not in text and not self.decimal:
            other = _MARK_NAMES["," if mark == "." else "."]
            self.note(caution("thousands-mark", column=header, mark=other))
        return found[mark]

    def _telling_rows(self, header: str) -> dict[str, int]:
        """For each decimal mark, the first row whose number can be read with that mark alone."""
        rows: dict[str, int] = {}
        for row, cell in enumerate(self._column(header)):
            if isinstance(cell, str) and len(found := readings(unmarked(cell))) == 1:
                rows.setdefault(next(iter(found)), row)
        return rows

    def _own_mark(self, header: str) -> str | None:
        rows = self._telling_rows(header)
        if len(rows) > 1:
            first, second = sorted(rows.values())
            column = self.columns[header]
            raise FishsimError(
                f"{self.where(second, header)}: {quoted(column[second])} and {quoted(column[first])} on line "
                f"{self.lines[first]} have different decimal marks. Use one throughout the column."
            )
        return next(iter(rows), None)

    def _likely_mark(self, header: str) -> str | None:
        """For a column that could be read either way, the mark that the rest of the table points to."""
        texts = [unmarked(cell) for cell in self._column(header) if isinstance(cell, str)]
        texts = list(filter(readings, texts))
        if all(len(set(readings(text).values())) == 1 for text in texts):
            return None
        mark = (self.whole or self)._shared_mark
        if mark is None and self.point_is_usual and not any("," in text for text in texts):
            mark = "."
        if mark is None:
            return None
        # 1.020 among numbers such as 743 is more likely a thousand than a decimal.
        marked = [abs(readings(text)[mark]) for text in texts if mark in text]
        plain = [abs(readings(text)[mark]) for text in texts if mark not in text]
        return None if marked and plain and max(plain) > 10 * max(marked) else mark

    @cached_property
    def _counts(self) -> dict[str, Counter[Cell]]:
        return {}

    @cached_property
    def _shared_mark(self) -> str | None:
        """The decimal mark on which all columns that show one agree."""
        numeric = filter(self.holds_numbers, self.columns)
        marks = {mark for header in numeric for mark in self._telling_rows(header)}
        return marks.pop() if len(marks) == 1 else None


@contextmanager
def _garbage_left() -> Iterator[None]:
    """Pause the garbage collector, which would walk through the rows of a large table again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_garbage_left()
def read_tables(
    path: Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    turn: bool = False,
) -> list[Table]:
    """The one table in a file, or those of the sheets named. `decimal` is 'point' or 'comma', or the mark.

    With `turn`, years across the page, or a stock in each column, give a row for each value.
    """
    name, mark, data = str(path), decimal_mark(decimal), read_bytes(path)
    if is_workbook(data):
        if encoding is not None:
            raise FishsimError(f"{name}: --encoding is for text files, and this is a workbook.")
        tables, sheets = [], _chosen(name, data, sheet)
        for title, rows in sheets.items():
            layout = _lay_out(name, rows, turn, delimited=False, spaced=False)
            layout.notes.insert(0, caution("sheet-read", sheet=title))
            table = replace(_table(path, layout, mark), hides_marks=data.startswith(OLD_EXCEL))
            tables.append(replace(table, sheet=title) if len(sheets) > 1 else table)
        return tables
    if sheet is not None:
        raise FishsimError(f"{name}: --sheet is for workbooks, and this is a text file.")
    text, code_page = decode(name, data, encoding)
    rows, delimiter = split_rows(name, text)
    layout = _lay_out(name, rows, turn, delimited=True, spaced=delimiter == SPACES)
    if code_page:
        layout.notes.insert(0, caution("code-page", page=code_page))
    table = _table(path, layout, mark)
    return [replace(table, code_page=code_page, point_is_usual=delimiter in (",", SPACES))]


def _lay_out(name: str, rows: list[Row], turn: bool, **form: bool) -> Layout:
    return (turned(name, rows, **form) if turn else None) or lay_out(name, rows, **form)


def _chosen(name: str, data: bytes, sheet: str | None) -> dict[str, list[Row]]:
    sheets = sheets_in(name, data, None if sheet is None else str(sheet))
    if sheet is not None or len(sheets) == 1:
        return sheets
    tables = {title: rows for title, rows in sheets.items() if holds_table(rows)}
    if not tables:
        raise FishsimError(
            f"{name}: no sheet holds a table of numbers: {', '.join(sheets)}. Choose one with --sheet."
        )
    if len(tables) > 1:
        answers = [Answer(f"read '{title}'", "--sheet", title) for title in tables]
        if len(tables) <= _MOST_JOINED and not any("+" in title for title in tables):
            answers.append(Answer("join them all by year", "--sheet", "+".join(tables)))
        raise Question(f"{name}: several sheets hold tables: {', '.join(tables)}.", answers)
    return tables


def frame_table(
    frame: pd.DataFrame, name: str = "DataFrame", *, decimal: str | None = None, turn: bool = True
) -> Table:
    """A DataFrame as a table whose lines count its rows from 1. Its index, unless 0, 1, 2..., is a column.

    `decimal` and `turn` are as in `read_tables`.
    """
    check_size(name, *frame.shape)
    if not len(frame):
        raise FishsimError(f"{name}: the table has no rows.")
    header: list[object] = list(frame.columns)
    values = frame.to_numpy(dtype=object).tolist()
    if any(frame.index.names) or list(frame.index) != list(range(len(frame))):
        header = [*frame.index.names, *header]
        labels = frame.index.to_frame().to_numpy(dtype=object).tolist()
        values = [[*label, *row] for label, row in zip(labels, values, strict=True)]
    rows = [Row(line, [native_cell(cell) for cell in row]) for line, row in enumerate([header, *values])]
    if not rows[0].cells:
        raise FishsimError(f"{name}: the table has no columns.")
    if (layout := turned(name, rows) if turn else None) is None:
        layout = Layout()
        layout.append(layout.names(rows[0].cells, 0), rows[1:])
    return replace(_table(Path(name), layout, decimal_mark(decimal)), point_is_usual=True)


def _table(path: Path, layout: Layout, mark: str | None) -> Table:
    if not layout.lines:
        raise FishsimError(f"{path}: no rows of values were found below the header.")
    return Table(
        path,
        layout.columns,
        layout.lines,
        layout.notes,
        layout.units,
        frozenset(layout.unnamed),
        mark,
        warnings=layout.warnings,
    )


def decimal_mark(decimal: str | None) -> str | None:
    if decimal is None:
        return None
    for mark, name in _MARK_NAMES.items():
        if decimal in (mark, name):
            return mark
    raise FishsimError(f"--decimal: found '{decimal}'. {choices(str(decimal), _MARK_NAMES.values())}")
