"""One column of a user's table, with its role and the year of each of its values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishsim.data.series.headers import Role, role
from fishsim.data.series.series import Values
from fishsim.data.series.vocabulary import plain_words, says, words_for
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table or, in a long table, those of its rows that belong to one survey or fleet."""

    table: Table
    header: str
    role: Role
    clock: str  # the header of the column that dates it, if one does
    times: Values  # of each row: its year and the part of that year gone by, or else its place
    rows: Mask  # those that count
    kind: str = ""  # in a long table, the survey or fleet that these rows are of
    parent: "Column | None" = None  # the column with all kinds of row

    @property
    def name(self) -> str:
        return f"{self.kind} {self.header}".strip()

    @property
    def whole(self) -> "Column":
        return self.parent or self

    @property
    def words(self) -> set[str]:
        return set(plain_words(self.name))

    def says(self, *terms: str) -> bool:
        """Whether the column's name has any of these terms of the vocabulary."""
        return says(self.name, *terms)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column is meant as numbers. Those of errors may be written as '15%'."""
        in_percent = self.role is Role.SPREAD and any(
            str(c).endswith("%") for c in self.table.counts(self.header)
        )
        return in_percent or self.table.holds_numbers(self.header)

    def numbers(self) -> Values:
        """The number in each row, or NaN in the rows that do not count, whatever they hold."""
        values = np.full(len(self.rows), np.nan)
        table = self.table if self.rows.all() else self.table.rows(np.flatnonzero(self.rows).tolist())
        values[self.rows] = table.numbers(self.header)
        return values

    def only(self, rows: Mask, kind: str) -> "Column":
        """The part of the column that lies in these rows, under the name `kind`."""
        return replace(self, rows=self.rows & rows, kind=kind, parent=self.whole)

    @cached_property
    def annual(self) -> dict[int, float]:
        """The column's sum in each year, for comparing columns. It is empty if any cell is faulty."""
        try:
            values = self.numbers()
        except FishsimError:  # the fault is reported if the column is taken
            return {}
        found: dict[int, float] = {}
        for row in np.flatnonzero((values >= 0) & (values < 1e100) & ~np.isnan(self.times)):
            year = int(self.times[row])
            found[year] = found.get(year, 0.0) + float(values[row])
        return found


def side_by_side(columns: Sequence[Column]) -> Values:
    """The annual values in an array of shape (columns, years), with zero for no value."""
    years = sorted({year for column in columns for year in column.annual})
    return np.array([[column.annual.get(year, 0.0) for year in years] for column in columns])


def may_be_species(columns: Sequence[Column]) -> bool:
    """Whether two of the columns are named after different species, in their headers or else their files."""
    fish = words_for("species")
    names = {fish & c.words or fish.intersection(plain_words(c.table.name)) for c in columns}
    return any(ours - theirs and theirs - ours for ours in names for theirs in names)


def file_role(table: Table) -> Role:
    """What the name of the file or sheet says that it holds."""
    stem = Path(table.name).stem
    return role(stem) if len(stem.rstrip("0123456789_")) > 1 else Role.UNKNOWN
