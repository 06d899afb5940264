"""The Lowestoft (VPA) files: one quantity a file, a file of surveys, and an index that lists them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishsim.bounds import MAX_CLASSES, MAX_YEARS
from fishsim.data.assessments.assessment import Array, Survey
from fishsim.data.tables.cells import is_blank, quoted, readings
from fishsim.data.tables.table import decimal_mark
from fishsim.errors import FishsimError

KINDS = {
    1: "total_landings",
    2: "landings_numbers",
    3: "landings_weight",
    4: "stock_weight",
    5: "m",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    12: "f",
    13: "numbers",
    22: "discards_numbers",
    23: "discards_weight",
    25: "catch_numbers",
    26: "catch_weight",
    27: "f",
    28: "numbers",
}
_COMMAS_SEPARATE = re.compile(r"^\s*\d{4}\s*,\s*\d{4}\b", re.M)


class Line(NamedTuple):
    number: int
    words: list[str]

    def whole_numbers(self, count: int) -> list[int] | None:
        """Read the first `count` words as whole numbers, or return None. Any remark after them is ignored."""
        first = self.words[:count]
        whole = len(first) == count and all(re.fullmatch(r"-?\d{1,9}(\.0*|\+)?", word) for word in first)
        return [int(float(word.rstrip("+"))) for word in first] if whole else None

    @property
    def is_text(self) -> bool:
        return not readings(self.words[0]) and not is_blank(self.words[0])


def _undated(rows: list[Line], years: range) -> list[Line]:
    """Remove the first word of each row if those words are the years, as some programs write them."""
    dated = [row.whole_numbers(1) for row in rows] == [[year] for year in years]
    return [Line(number, words[1:]) for number, words in rows] if dated else rows


class LowestoftFile:
    def __init__(self, path: Path, text: str, decimal: str | None = None) -> None:
        self.path = path
        separators = r"[\s;,]+" if _COMMAS_SEPARATE.search(text) else r",?[\s;]+|,+$"
        split = (re.split(separators, line.replace('"', " ")) for line in text.split("\n"))
        lines = [Line(at, list(filter(None, words))) for at, words in enumerate(split, 1) if any(words)]
        lines = [line for line in lines if not line.words[0].startswith("#")]
        titles = [line.is_text or not all(map(readings, line.words)) for line in lines[:1]]
        self.title = " ".join(lines[0].words) if any(titles) else ""
        self.lines = lines[sum(titles) :]
        while self.lines and self.lines[0].is_text:
            del self.lines[0]
        self._mark = decimal_mark(decimal)

    @property
    def kind(self) -> int | None:
        """The Lowestoft code of the quantity in the file, or None if the file does not begin as a table."""
        head = [line.whole_numbers(count) for line, count in zip(self.lines, (2, 2, 2, 1), strict=False)]
        if len(head) < 4 or not all(head) or self.lines[3].whole_numbers(2):
            return None
        return (head[0] or [0, 0])[1]

    @property
    def holds_surveys(self) -> bool:
        lines = self.lines
        return (
            len(lines) > 5
            and bool(lines[0].whole_numbers(1) and not lines[0].whole_numbers(2))
            and bool(lines[2].whole_numbers(2) and lines[3].whole_numbers(2))
        )

    @property
    def holds_indices(self) -> bool:
        """Whether this is the program ICA's file of SSB indices, with three counts and then headers."""
        lines = self.lines
        return (
            len(lines) > 2
            and bool(lines[0].whole_numbers(3))
            and lines[1].words[0].strip("'").upper() == "YEAR"
        )

    def indices(self) -> Iterator[Survey]:
        """Read each column of ICA's file of SSB indices as a survey.

        The column headed VPA is a placeholder and is left out. Negative values are gaps.
        """
        names = [name.strip("'") for name in re.findall(r"'[^']*'|\S+", " ".join(self.lines[1].words))]
        rows = [line for line in self.lines[2:] if not line.is_text]
        table = pd.DataFrame(self._block(rows, len(rows), len(names))).set_index(0)
        if not (len(table) and table.index.is_unique and table.index.isin(range(MAX_YEARS)).all()):
            raise FishsimError(f"{self.path}: each row must open with a year, and each year stand once.")
        years = range(int(table.index.min()), int(table.index.max()) + 1)
        for name, values in zip(names[1:], table.where(table >= 0).reindex(years).to_numpy().T, strict=True):
            if name.upper() != "VPA":
                yield Survey(name, years, range(0), values[:, np.newaxis], None, of_spawners=True)

    @property
    def listed(self) -> list[str]:
        """The file names, in lower case, that a Lowestoft index file lists; none for any other file."""
        if len(self.lines) < 4 or not self.lines[0].whole_numbers(1):
            return []
        names = [re.split(r"[/\\]", " ".join(line.words))[-1].lower() for line in self.lines[1:]]
        files = [name for name in names if re.fullmatch(r".+\.[a-z]{2,4}", name)]
        return files if 2 * len(files) > len(names) else []

    def table(self) -> pd.DataFrame:
        """Read the file as a frame of years × ages. A negative value means missing, and becomes NaN."""
        if self.kind is None:
            raise FishsimError(
                f"{self.path}: not a Lowestoft table. Expected a title, then lines with two codes, the first "
                "and last year, the first and last age, and the layout."
            )
        years, ages = self._years(self.lines[1]), self._span(self.lines[2], "age", MAX_CLASSES)
        shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
        [layout] = self.lines[3].whole_numbers(1) or [0]
        if layout not in shapes:
            raise FishsimError(
                f"{self.path}, line {self.lines[3].number}: the layout is {layout}. Allowed: 1 (years by "
                "ages), 2 (one row for all years), 3 (one number), 5 (one number a year)."
            )
        body = self.lines[4:]
        while body and body[-1].is_text:  # remarks below the table
            del body[-1]
        body = _undated(body, years)
        values = np.broadcast_to(self._block(body, *shapes[layout]), (len(years), len(ages)))
        return pd.DataFrame(np.where(values < 0, np.nan, values), index=years, columns=ages)

    def surveys(self) -> Iterator[Survey]:
        lines = self.lines[1:]
        while len(lines) > 4 and lines[1].whole_numbers(2):
            name, years = " ".join(lines[0].words), self._years(lines[1])
            start, end = self._block(lines[2:3], 1, 4)[0, 2:]
            if not 0 <= start <= end <= 1:
                raise FishsimError(
                    f"{self.path}, line {lines[2].number}: '{name}' runs from {start:g} to {end:g}. "
                    "These must be shares of the year, in order."
                )
            [youngest] = lines[3].whole_numbers(1) or [0]
            ages = range(0) if youngest < 0 else self._span(lines[3], "age", MAX_CLASSES)
            rows = lines[4 : 4 + len(years)]
            width = 1 + max(len(ages), 1)
            if (
                undated := _undated(rows, years)
            ) != rows:  # the year stands before the effort, or in its place
                rows = [Line(at, words if len(words) >= width else ["1", *words]) for at, words in undated]
            block = self._block(rows, len(years), width)
            effort, catch = block[:, :1], block[:, 1:]
            values = np.divide(
                catch, effort, out=np.full_like(catch, np.nan), where=(effort > 0) & (catch >= 0)
            )
            yield Survey(name, years, ages, values, (float(start), float(end)))
            lines = lines[4 + len(years) :]
        if stray := next((line for line in lines if not line.is_text), None):
            raise FishsimError(
                f"{self.path}, line {stray.number}: numbers where a survey's name and years should be. "
                "Does the survey above have more rows than years?"
            )

    def _years(self, line: Line) -> range:
        years = self._span(line, "year", MAX_YEARS)
        return range(years.start + 1900, years.stop + 1900) if 30 <= years.start < 100 else years

    def _span(self, line: Line, what: str, limit: int) -> range:
        first, last = line.whole_numbers(2) or (0, -1)
        if not 0 <= first <= last < first + limit:
            raise FishsimError(
                f"{self.path}, line {line.number}: found {quoted(*line.words)}; expected the first and last "
                f"{what}, at most {limit:,} apart."
            )
        return range(first, last + 1)

    def _block(self, lines: list[Line], rows: int, columns: int) -> Array:
        """Read lines of numbers as a matrix. A row may have spare values, or run on over several lines."""
        if len(lines) == rows and all(len(line.words) >= columns for line in lines):
            lines = [Line(number, words[:columns]) for number, words in lines]
        cells = [(number, word) for number, words in lines for word in words]
        short = [line for line in lines if len(line.words) < columns]
        if len(lines) == rows and short:
            raise FishsimError(
                f"{self.path}, line {short[0].number}: {len(short[0].words)} values where {columns} are "
                "needed."
            )
        if len(cells) != rows * columns:
            where = f", lines {lines[0].number}-{lines[-1].number}" if lines else ""
            raise FishsimError(
                f"{self.path}{where}: {len(lines)} rows with {len(cells)} values, but the years and ages "
                "above "
                f"them call for {rows} rows of {columns}."
            )
        marks = {mark for _, word in cells if len(found := readings(word)) == 1 for mark in found}
        mark = self._mark or (marks.pop() if len(marks) == 1 else None)
        return np.reshape([self._number(*cell, mark) for cell in cells], (rows, columns))

    def _number(self, line: int, word: str, mark: str | None) -> float:
        if is_blank(word):
            return np.nan
        found = readings(word)
        if mark is None and "," in word and len(set(found.values())) > 1:
            raise FishsimError(
                f"{self.path}, line {line}: {quoted(word)} may have a decimal comma or a comma between "
                "thousands. Give --decimal point or --decimal comma."
            )
        value = found.get(mark or ".", np.inf)
        if not np.isfinite(value):
            raise FishsimError(f"{self.path}, line {line}: {quoted(word)} is not a number.")
        return value
