"""The columns of the user's tables: choosing among them, reading them by year, and accounting for each."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fishsim.data.series.column import Column
from fishsim.data.series.headers import Role, is_plain_year, is_total, names_cohorts, role
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import Values
from fishsim.data.series.sources import Sources, encoding_hint, stock_tables
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.sums import parts_of
from fishsim.data.series.years import listed, row_times, spans
from fishsim.data.tables.cells import is_blank, is_word
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError, choices

_COLUMN_FLAGS = ("catch", "index", "spawners", "recruits", "juveniles", "adults")
_MISSING_CODES = (-1, -9, -99, -999, -9999, -99999, -99.9, -999.9, -9.99, -99.99)
_HIGH_MISSING_CODES = (999, 9999, 99999, 999999)


class Columns:
    """One reading of some files. It keeps the notes and warnings, so that nothing is decided unsaid."""

    def __init__(self, sources: Sources, options: ReadOptions, flags: Sequence[str]) -> None:
        for flag in _COLUMN_FLAGS:
            if flag not in flags and getattr(options, flag):
                allowed = ", ".join(f"--{name}" for name in flags)
                raise FishsimError(f"--{flag} has no use with this kind of model. Allowed: {allowed}.")
        self.tables = stock_tables(sources, options)
        self.files = listed(str(table.path) for table in self.tables)
        self.all = [Column(table, header) for table in self.tables for header in table.headers]
        self.warnings: list[str] = []
        self._taken: dict[Column, str] = {}
        self._notes: list[str] = []
        self._times: dict[int, Values] = {}
        if options.year is not None:
            self.matches(options.year, "--year-column")
        for table in self.tables:
            if column := self._year_column(table, options.year):
                self.take(column, "year")
                self._times[id(table)] = row_times(table, column.header)

    # Choosing

    def having(self, *roles: Role) -> list[Column]:
        """The columns of these roles that hold anything and are not yet taken."""
        return [c for c in self.all if c.role in roles and c not in self._taken and not c.is_empty]

    def matches(self, name: str, flag: str) -> list[Column]:
        """The columns that a flag names: by header, or by 'file:header'."""
        name = str(name).strip()
        for spell in (str, fold, words):
            found = [
                column
                for column in self.all
                if spell(name) in (spell(column.header), spell(f"{column.table.path.name}:{column.header}"))
            ]
            if found:
                return found
        headers = dict.fromkeys(column.header for column in self.all)
        raise FishsimError(
            f"{self.files}: {flag}: there is no column '{name}'. {choices(name, headers)}"
            f"{encoding_hint(self.tables)}"
        )

    def named(self, name: str, flag: str) -> Column:
        return self.single(self.matches(name, flag), flag.lstrip("-"), f"Name one as {flag} FILE:COLUMN.")

    def choose(self, what: str, name: str | None, *ranks: Role) -> Column | None:
        """The column named by the flag --`what`, or else the one of the first of these roles that any has."""
        if name is not None:
            return self.named(name, f"--{what}")
        for rank in ranks:
            if found := [column for column in self.having(rank) if column.is_numeric] or self.having(rank):
                return self.single(_total_of(found) or found, what, f"Choose one with --{what}.")
        return None

    def single(self, found: list[Column], what: str, fix: str) -> Column:
        """The one candidate. Several will do only if they hold the same values."""
        first = found[0]
        for other in found[1:]:
            detail = ""
            if other.table is first.table:
                ours, theirs = first.table.texts(first.header), other.table.texts(other.header)
                row = next((row for row in range(len(ours)) if ours[row] != theirs[row]), None)
                if row is None:
                    continue
                detail = f" (line {first.table.lines[row]}: '{ours[row][:30]}' and '{theirs[row][:30]}')"
            raise FishsimError(
                f"{self.files}: several columns could be the {what}: "
                f"{listed(map(self.label, found))}{detail}. {fix}"
            )
        return first

    def not_found(self, what: str, flag: str, table: Table | None = None) -> FishsimError:
        headers = listed(self.label(column) for column in self.all if table is None or column.table is table)
        return FishsimError(
            f"{table.path if table else self.files}: no {what} was found. The columns are: {headers}. "
            f"If one of them is it, name it with {flag}.{encoding_hint(self.tables)}"
        )

    def take(self, column: Column, purpose: str, why: str = "") -> None:
        if column in self._taken:
            raise FishsimError(
                f"{column.table.path}: column '{column.header}' cannot be both the {self._taken[column]} "
                f"and the {purpose}."
            )
        self._taken[column] = purpose
        self._notes.append(f"{purpose}: column {self.label(column)}{f' ({why})' if why else ''}")

    def label(self, column: Column) -> str:
        return f"'{column.header}'" + (f" of {column.table.path.name}" if len(self.tables) > 1 else "")

    def _year_column(self, table: Table, name: str | None) -> Column | None:
        named = [] if name is None else [c for c in self.matches(name, "--year-column") if c.table is table]
        if named:
            return named[0]
        found = [column for column in self.having(Role.YEAR) if column.table is table]
        if plain := [column for column in found if is_plain_year(column.header)]:
            # Tables side by side each have their own years; one column must not date them all unasked.
            rivals = [c for c in found if _like_years(c) and not names_cohorts(c.header)]
            found = list(dict.fromkeys(plain + rivals))
        if not found:  # R and pandas leave the header above row labels blank
            found = [c for c in self.all if c.table is table and c.header in table.unnamed and _like_years(c)]
        fix = "If one dates every column, name it with --year-column; if not, give each series its own file."
        return self.single(found, "year", fix) if found else None

    # Reading

    @property
    def year_headers(self) -> list[str]:
        return [column.header for column, purpose in self._taken.items() if purpose == "year"]

    def times(self, table: Table) -> Values:
        if id(table) not in self._times:
            firsts = [*table.headers, *(table.texts(header)[0] for header in table.headers)]
            if sum(map(_like_year, firsts)) > 4:
                raise FishsimError(
                    f"{table.path}: the years seem to run across the page. Transpose the table, so that each "
                    "year is a row."
                )
            raise self.not_found("column of years", "--year-column", table)
        return self._times[id(table)]

    def years_in_rows(self) -> set[int]:
        return {int(time) for times in self._times.values() for time in times if not np.isnan(time)}

    def amounts(self, column: Column, *, positive: bool) -> Values:
        """The column's values, NaN for codes such as -999 and, if they must be `positive`, for zeros."""
        values = column.numbers()
        coded = np.isin(values, _MISSING_CODES)
        if (negative := np.flatnonzero((values < 0) & ~coded)).size:
            raise FishsimError(
                f"{column.table.where(negative[0], column.header)}: {values[negative[0]]:g} is negative. "
                "Allowed: amounts on their natural scale (not logarithms or anomalies), a blank or NA."
            )
        nines = np.isin(values, _HIGH_MISSING_CODES)
        if (real := values[(values > 0) & ~nines]).size:
            coded |= nines & (values / 20 > real.max())
        zero = (values == 0) & positive
        codes = listed(f"{code:g}" for code in np.unique(values[coded]))
        for gaps, why in ((coded, f"{codes} is a code for no value"), (zero, "a zero has no logarithm")):
            if gaps.any():
                lines = spans(column.table.lines[row] for row in np.flatnonzero(gaps))
                self.warnings.append(
                    f"Column {self.label(column)}, line {lines}: taken as missing, as {why}."
                )
        return np.where(coded | zero, np.nan, values)

    def rows_by_year(self, column: Column, values: Values) -> dict[int, int]:
        """The row that holds each year's value."""
        table, times = column.table, self.times(column.table)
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
                    f"{table.where(row, column.header)}: a second value for "
                    f"{int(times[row])} ({values[row]:g}; "
                    f"line {table.lines[earlier]} has {values[earlier]:g}). {_twice(table, earlier, row)}"
                )
        return rows

    def by_year(self, column: Column, *, positive: bool) -> dict[int, float]:
        values = self.amounts(column, positive=positive)
        return {year: float(values[row]) for year, row in self.rows_by_year(column, values).items()}

    # Accounting

    def account(self, years: Sequence[int] | None) -> list[str]:
        """All notes: what was taken for what, what was not used, and the rows that gave nothing."""
        notes = list(self._notes)
        for table in self.tables:
            prefix = f"{table.path.name}: " if len(self.tables) > 1 else ""
            own = [column for column in self.all if column.table is table]
            used = [column for column in own if self._taken.get(column, "year") != "year"]
            if not used:
                self.warnings.append(f"Nothing in {table.path} was used.")
            self._warn_of_overflow(own)
            if unused := [column.header for column in own if column not in self._taken]:
                notes.append(f"{prefix}columns not used: {listed(unused)}")
            if used and years is not None:
                kept = np.isin(np.floor(self.times(table)), years)
                if lines := [line for line, keep in zip(table.lines, kept, strict=True) if not keep]:
                    notes.append(f"{prefix}line {spans(lines)} left out (not within {spans(years)})")
            notes += [prefix + note for note in table.notes[:50]]
            if len(table.notes) > 50:
                notes.append(f"{prefix}and {len(table.notes) - 50} more such notes")
        return notes

    def _warn_of_overflow(self, own: list[Column]) -> None:
        """An unquoted 1,200 pushes the rest of its row one cell to the right, past the last header."""
        for before, column in pairwise(own):
            table = column.table
            stray = column.header in table.unnamed and before.header not in table.unnamed
            if stray and column not in self._taken and column.is_numeric:
                cells = table.columns[column.header]
                lines = spans(
                    line for line, cell in zip(table.lines, cells, strict=True) if not is_blank(cell)
                )
                self.warnings.append(
                    f"{table.path.name}, line {lines}: numbers to the right of "
                    f"'{before.header}' have no header "
                    "and were not used. Check that no row has slipped sideways."
                )


def _total_of(found: list[Column]) -> list[Column]:
    """The column called total, if the others are in its table and add up to it."""
    totals = [column for column in found if is_total(column.header) and column.is_numeric]
    if len(totals) != 1 or len(found) < 3 or any(c.table is not totals[0].table for c in found):
        return []
    return totals if len(parts_of(totals[0], found)) == len(found) - 1 else []


def _like_year(text: str) -> bool:
    return re.fullmatch(r"(?:1[89]|2[01])\d\d(?:[.,]\d+)?", text) is not None


def _like_years(column: Column) -> bool:
    return all(map(_like_year, filter(None, column.table.texts(column.header))))


def _twice(table: Table, first: int, second: int) -> str:
    """What to do about two rows of one year."""
    for header, cells in table.columns.items():
        if cells[first] != cells[second] and is_word(cells[first]) and role(header) is not Role.YEAR:
            return (
                f"The rows differ in column '{header}': keep one kind with --stock '{cells[first]}', "
                "or give each kind a column of its own."
            )
    return "Each year may have one value: remove or combine the rows."
