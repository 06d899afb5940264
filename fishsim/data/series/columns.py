"""The columns of the user's tables: choosing among them, and accounting for each."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.data.series.column import Column, file_role, role_in
from fishsim.data.series.dating import dates, year_columns
from fishsim.data.series.headers import Role, is_total
from fishsim.data.series.long_form import is_key, with_named_series
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.sources import Sources, encoding_hint
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.stocks import stock_tables
from fishsim.data.series.sums import parts_of
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.cells import is_blank
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError, choices
from fishsim.files.shell import command_line

_COLUMN_FLAGS = ("catch", "index", "effort", "cv", "se", "spawners", "recruits", "juveniles", "adults")
_MOST_NOTES = 50
_ENOUGH_YEARS = 0.75  # of those that a rival has, for a column to be chosen over it unasked


class Columns:
    """One reading of some files. It keeps the notes and warnings, so that nothing is decided unsaid."""

    def __init__(self, sources: Sources, options: ReadOptions, flags: Sequence[str]) -> None:
        for flag in _COLUMN_FLAGS:
            if flag not in flags and getattr(options, flag):
                allowed = ", ".join(f"--{name}" for name in flags)
                raise FishsimError(f"--{flag} has no use with this kind of model. Allowed: {allowed}.")
        self.options = options
        tables, self.combined = stock_tables(sources, options)
        self.tables = [with_named_series(table) for table in tables]
        self.files = listed(dict.fromkeys(str(table.path) for table in self.tables))
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.keys: list[Column] = []
        self.repeats: list[Column] = []  # shown to add nothing to those that are taken
        self._taken: dict[Column, str] = {}
        self.all = [
            Column(table, header, role_in(table, header), "", places, places >= 0)
            for table in self.tables
            for places in [np.arange(len(table.lines), dtype=np.float64)]
            for header in table.headers
        ]
        for name in options.combine:
            self.matches(name, "--combine")
        self.all = [column for table in self.tables for column in self._dated(table)]

    def _dated(self, table: Table) -> list[Column]:
        said: dict[str, str] = {}
        for text in self.options.year:
            dated, clock = self.pair(text)
            headers = (
                [c.header for c in self.matches(dated, "--year-column") if c.table is table]
                if dated
                else [""]
            )
            clocks = [c.header for c in self.matches(clock, "--year-column") if c.table is table]
            said |= dict.fromkeys(headers, clocks[0]) if clocks else {}
        times = dates(table, said)
        clocks = [*year_columns(table), *said.values()]
        first, last = self.options.span
        found = []
        for column in (column for column in self.all if column.table is table):
            if column.header in times:
                clock, own = times[column.header]
                column = replace(column, clock=clock, times=own, rows=~((own < first) | (own >= last + 1)))
                timing = any(column.header == other for other, _ in times.values())  # a month, say
                years = np.nan_to_num(own // 1).tolist()
                if timing or not column.is_numeric or is_key(table, column.header, years):
                    column = replace(column, role=Role.OTHER) if column.is_numeric else column
                    self.keys.append(column)
            elif column.header in clocks:
                column = replace(column, role=Role.YEAR)
            found.append(column)
        return found

    # Choosing

    def having(self, *roles: Role) -> list[Column]:
        """The columns of these roles that hold anything and are not yet taken."""
        return [c for c in self.all if c.role in roles and self.is_free(c) and not c.is_empty]

    def is_free(self, column: Column) -> bool:
        return column.whole not in self._taken

    def find(self, name: str) -> list[Column]:
        """The columns that a user's text names: by header, or by 'file:header'."""
        name = str(name).strip()
        for spell in (str, fold, words):
            if found := [
                c for c in self.all if spell(name) in (spell(c.header), spell(f"{c.table.name}:{c.header}"))
            ]:
                return found
        return []

    def matches(self, name: str, flag: str) -> list[Column]:
        if found := self.find(name):
            return found
        headers = dict.fromkeys(column.header for column in self.all)
        raise self.error(
            f"{flag}: there is no column '{name}'. {choices(str(name), headers)}{encoding_hint(self.tables)}"
        )

    def pair(self, text: str) -> tuple[str, str]:
        """The two sides of 'A=B'. The first is empty if the text names one thing."""
        left, _, right = text.rpartition("=")
        return ("", text) if not left or any(c.header == text for c in self.all) else (left, right)

    def named(self, name: str, flag: str) -> Column:
        return self.single(self.matches(name, flag), flag.lstrip("-"), flag)

    def choose(self, what: str, name: str | None, *ranks: list[Column]) -> Column | None:
        """The column named by the flag --`what`, or else the one of the first rank that has any."""
        if name is not None:
            return self.named(name, f"--{what}")
        for rank in ranks:
            if found := [column for column in rank if column.is_numeric] or rank:
                column = self.single(_total_of(found) or found, what, f"--{what}")
                self.check_reach(column, [rival for rank in ranks for rival in rank], f"--{what}")
                return column
        return None

    def single(self, found: list[Column], what: str, flag: str | None, or_else: str = "") -> Column:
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
            fix = f"Choose one, as in {self.flags(flag, first)}" if flag else "Rename or remove all but one"
            raise self.error(
                f"several columns could be the {what}: {self.labels(found)}{detail}. {fix}{or_else}."
            )
        return first

    def check_reach(self, column: Column, rivals: Iterable[Column], flag: str, newest: bool = False) -> None:
        """A choice that throws away many years, or if `newest` the last, is the user's to make."""
        for rival in sorted(rivals, key=lambda rival: -len(rival.annual)):
            later = newest and max(rival.annual, default=0) > max(column.annual, default=0)
            if column.annual and (later or len(column.annual) < _ENOUGH_YEARS * len(rival.annual)):
                raise self.error(
                    f"{self.labels([column])} has only {spans(column.annual)}, where "
                    f"{self.labels([rival])} has {spans(rival.annual)}. Give {self.flags(flag, rival)} for "
                    f"the longer series, or {self.flags(flag, column)} for the shorter."
                )

    def take(self, column: Column, purpose: str) -> None:
        if self._taken.setdefault(column.whole, purpose) != purpose:
            raise FishsimError(
                f"{column.table.path}: column '{column.header}' cannot be both the "
                f"{self._taken[column.whole]} and the {purpose}."
            )
        self.note(caution("column-taken", purpose=purpose, column=self.labels([column.whole])))

    # Telling the user

    def error(self, text: str) -> FishsimError:
        return FishsimError(f"{self.files}: {text}")

    def not_found(self, what: str, flag: str, table: Table | None = None) -> FishsimError:
        own = [column for column in self.all if table is None or column.table is table]
        likely = [column for column in self.having(Role.UNKNOWN) if column in own and column.is_numeric]
        headers, flag = self.labels(own), self.flags(flag, likely[0]) if len(likely) == 1 else flag
        return FishsimError(
            f"{table.path if table else self.files}: no {what} was found. The columns are: {headers}. "
            f"If one of them is it, name it with {flag}.{encoding_hint(self.tables)}"
        )

    def labels(self, columns: Iterable[Column]) -> str:
        return listed(
            f"'{c.name}'" + (f" of {c.table.name}" if len(self.tables) > 1 else "") for c in columns
        )

    def spelt(self, column: Column) -> str:
        """As a flag must name it."""
        return column.name if len(self.find(column.header)) == 1 else f"{column.table.name}:{column.name}"

    def flags(self, flag: str, *columns: Column) -> str:
        return " ".join(command_line(flag, self.spelt(column)) for column in columns)

    def adding(self, parts: Sequence[Column]) -> str:
        """The flags that add these catches, in the years that all of them have."""
        years = [set(part.annual) for part in parts]
        shared = set.intersection(*years)
        period = f" --period {min(shared)}-{max(shared)}" if shared and shared != set.union(*years) else ""
        return command_line("--catch", "+".join(map(self.spelt, parts))) + period

    def note(self, note: Caution) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def warn(self, warning: Caution) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def account(self, years: Sequence[int] | None) -> list[str]:
        """All notes: what was taken for what, what was not used, and the rows that gave nothing."""
        notes: list[str] = []
        rest: list[str] = []
        for table in self.tables:
            own = [column for column in self.all if column.table is table]
            used = [column for column in own if column in self._taken]
            clocks = [c for c in own if c.header in {column.clock for column in used}]
            for clock in clocks:
                dated = self.labels(column for column in used if column.clock == clock.header)
                if len(clocks) > 1:
                    notes.append(caution("column-taken/time", dated=dated, column=self.labels([clock])))
                else:
                    notes.append(caution("column-taken", purpose="year", column=self.labels([clock])))
            if not used:
                self._check_unused(table)
            self._warn_of_overflow(own)
            found = []
            if unused := [c.header for c in own if c not in used + clocks and c.role is not Role.YEAR]:
                found.append(caution("columns-unused", columns=listed(unused)))
            if used and years is not None:
                kept = np.any([np.isin(np.floor(column.times), years) for column in used], axis=0)
                if lines := set(table.lines) - set(np.array(table.lines)[kept].tolist()):
                    found.append(caution("line-left-out/years", lines=spans(lines), years=spans(years)))
            found += table.notes[:_MOST_NOTES]
            if len(table.notes) > _MOST_NOTES:
                found.append(caution("more-notes", count=len(table.notes) - _MOST_NOTES))
            rest += [note.about(table.name) if len(self.tables) > 1 else note for note in found]
        return notes + self.notes + rest

    def _check_unused(self, table: Table) -> None:
        """A file is given to be used. It is passed over only if it can add nothing, or flags say so."""
        options = self.options
        own = [c for c in self.all if c.table is table and c.is_numeric and c.role is not Role.YEAR]
        caught = [c for c in own if {c.role, file_role(table)} & {Role.CATCH, Role.LANDINGS, Role.DISCARDS}]
        taken = {flag: [c for c, use in self._taken.items() if use == flag] for flag in _COLUMN_FLAGS}
        flags = [flag for flag in taken if taken[flag] and (flag != "catch" or caught)]
        said = any(getattr(options, flag) for flag in flags) or options.without_errors
        no_use = not taken["catch"] and (caught or any(column.role is Role.TOTAL for column in own))
        harmless = no_use or (own and all(column in self.repeats for column in own))
        if said or harmless or not flags:
            self.warn(caution("file-unused", file=table.name))
            return
        flag, use = flags[0], ""
        if flag == "catch":
            use = f" To add its catches, give {self.adding([*taken[flag], *caught])}."
        elif own and flag == "index":
            effort = own[0].role is Role.EFFORT
            more = self.flags("--effort", own[0]) if effort else self.flags("--index", *own)
            use = f" To fit it too, give {self.flags('--index', *taken[flag])} {more}."
        raise self.error(
            f"nothing in {table.name} would be used. It has {listed(map(repr, table.headers))}.{use} "
            f"To go on without it, give {self.flags(f'--{flag}', *taken[flag])}."
        )

    def _warn_of_overflow(self, own: list[Column]) -> None:
        """An unquoted 1,200 pushes the rest of its row one cell to the right, past the last header."""
        for before, column in pairwise(own):
            table = column.table
            stray = column.header in table.unnamed and before.header not in table.unnamed
            if stray and self.is_free(column) and column.is_numeric and column.role is not Role.YEAR:
                cells = zip(table.lines, table.columns[column.header], strict=True)
                lines = spans(line for line, cell in cells if not is_blank(cell))
                self.warn(caution("stray-numbers", file=table.name, lines=lines, column=before.header))


def _total_of(found: list[Column]) -> list[Column]:
    """The column called total, if the others add up to it."""
    totals = [column for column in found if is_total(column.header) and column.is_numeric]
    if len(totals) != 1 or len(found) < 3:
        return []
    return totals if len(parts_of(totals[0], found)) == len(found) - 1 else []
