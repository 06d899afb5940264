"""Finding tables and values in the text of a Stock Synthesis Report.sso, of version 3.24 or 3.30."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from fishsim.data.assessments.assessment import Array
from fishsim.errors import FishsimError

_SIGNATURE = re.compile(rb"^.{0,200}?(?:#V3\.\d|SS-V3\.\d|Stock_Synthesis)", re.S)
_RENAMED = {"gender": "sex", "year": "yr", "submorph": "platoon", "int_age": "age"}
_OLD_LABELS = {"spb_": "ssb_", "totyield_": "dead_catch_", "_sprtgt": "_spr"}


def is_report(data: bytes) -> bool:
    return bool(_SIGNATURE.match(data[:1000])) and b"DERIVED_QUANTITIES" in data


def to_number(word: str) -> float:
    """A cell as a number, or NaN for _, NA, -1.#IND and the like."""
    try:
        return value if math.isfinite(value := float(word)) else math.nan
    except ValueError:
        return math.nan


def _compiled(pattern: str) -> re.Pattern[str]:
    """Compile a pattern with a line break for its leading ^, which the search then finds much faster."""
    return re.compile("\n" + pattern[1:] if pattern.startswith("^") else pattern, re.M | re.I)


def _is_row(row: list[str], year: int | None) -> bool:
    return len(row) > 1 if year is None else len(row) > year and row[year].isdecimal()


@dataclass(frozen=True)
class Section:
    """A table. Headers are in lower case, as version 3.30 spells them."""

    header: list[str]
    rows: list[list[str]]
    _numbers: dict[str, Array] = field(default_factory=dict, repr=False, compare=False)

    def texts(self, name: str) -> list[str]:
        at = self.header.index(name)
        return [row[at] if at < len(row) else "" for row in self.rows]

    def numbers(self, name: str) -> Array:
        if name not in self._numbers:
            self._numbers[name] = np.array(list(map(to_number, self.texts(name))))
        return self._numbers[name]

    def where(self, name: str, *allowed: object) -> "Section":
        wanted = set(map(str, allowed))
        return Section(
            self.header, [r for r, text in zip(self.rows, self.texts(name), strict=True) if text in wanted]
        )

    def grouped(self, *names: str) -> dict[tuple[str, ...], "Section"]:
        """Divide the table into one for each combination of values in the named columns."""
        groups: dict[tuple[str, ...], list[list[str]]] = {}
        for row, *key in zip(self.rows, *map(self.texts, names), strict=True):
            groups.setdefault(tuple(key), []).append(row)
        return {key: Section(self.header, rows) for key, rows in groups.items()}

    def at_age(self) -> Array:
        """The values at age as an array of [row, age], from the columns 0, 1, 2... that end the table."""
        first, end = self.header.index("0"), len(self.header)
        cells = [row[first:end] + [""] * (end - len(row)) for row in self.rows]
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            values = np.array([list(map(to_number, row)) for row in cells])
        return np.where(np.isfinite(values), values, np.nan).reshape(-1, end - first)


class Report:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.text = "\n" + data.decode("utf-8", "replace").replace("\r", "").replace("\t", " ")

    def find(self, keyword: str, *columns: str, within: int = 12) -> Section | None:
        """The table under a keyword, which may also stand in a list of contents or begin other keywords."""
        for heading in _compiled(rf"^ *{keyword}(?=\s)").finditer(self.text):
            lines = self._lines(heading.end())
            for words in islice(lines, within):
                header = [_RENAMED.get(word.lower(), word.lower()) for word in words]
                if set(columns) <= set(header):
                    rows = (row for row in takewhile(bool, lines) if not row[0].startswith("#"))
                    # A remark or the next keyword may follow with no blank line before it.
                    at = header.index("yr") if "yr" in columns else None
                    return Section(header, list(takewhile(partial(_is_row, year=at), rows)))
        return None

    def table(self, keyword: str, *columns: str) -> Section:
        found = self.find(keyword, *columns)
        if found is None or not found.rows:
            name = keyword.removesuffix(r"\S*")
            raise FishsimError(
                f"{self.path}: the table {name} is missing. The report is cut short, or was written with "
                "little detail: set detailed output to 1 in starter.ss and run the model again."
            )
        return found

    def search(self, pattern: str) -> list[str]:
        """The groups of the first match; none if there is no match."""
        found = _compiled(pattern).search(self.text)
        return list(found.groups()) if found else []

    @cached_property
    def derived(self) -> dict[str, tuple[float, float]]:
        """Value and standard deviation by label, in lower case and as version 3.30 spells it."""
        table, found = self.table("DERIVED_QUANTITIES", "label", "value"), {}
        for label, value, sd in zip(
            table.texts("label"), *map(table.numbers, ("value", "stddev")), strict=True
        ):
            label = label.lower()
            for old, new in _OLD_LABELS.items():
                label = label.replace(old, new)
            found[label] = (float(value), float(sd))
        return found

    def value(self, label: str) -> float:
        return self.derived.get(label, (math.nan,))[0]

    @cached_property
    def parameters(self) -> dict[str, tuple[float, float]]:
        """Value and standard deviation (NaN if it was fixed) by label, in lower case and in their order."""
        table = self.table("PARAMETERS", "label", "value")
        sds = table.numbers("parm_stdev") if "parm_stdev" in table.header else [math.nan] * len(table.rows)
        rows = zip(table.texts("label"), table.numbers("value"), sds, strict=True)
        return {label.lower(): (float(value), float(sd)) for label, value, sd in rows}

    def _lines(self, start: int) -> Iterator[list[str]]:
        while (end := self.text.find("\n", start)) >= 0:
            yield self.text[start:end].split()
            start = end + 1
