"""The columns of the user's tables: finding them, taking them, and asking about them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.data.series.column import Column, file_role
from fishsim.data.series.dating import dates, year_columns
from fishsim.data.series.headers import CATCHES, UNCLEAR, Role, role, role_among
from fishsim.data.series.long_form import is_key, with_named_series
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.repeats import parts_of
from fishsim.data.series.sources import Sources, encoding_hint
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.stocks import stock_tables
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError, choices
from fishsim.question import Answer, Question

COLUMN_FLAGS = ("catch", "index", "effort", "cv", "se", "spawners", "recruits", "juveniles", "adults")
MOST_KINDS = 100  # of indices
MOST_NOTES = 50
_ENOUGH_YEARS = 0.75  # of those that a rival has, for a column to be chosen over it unasked


class Columns:
    """All columns of the files, what each has been taken for, and the notes and warnings so far.

    `flags` are the flags that name columns for the kind of model that is being read; any other is refused.
    """

    def __init__(self, sources: Sources, options: ReadOptions, flags: Sequence[str]) -> None:
        for flag in COLUMN_FLAGS:
            if flag not in flags and getattr(options, flag):
                allowed = ", ".join(f"--{name}" for name in flags)
                raise FishsimError(f"--{flag} has no use with this kind of model. Allowed: {allowed}.")
        self.options = options
        tables, self.combined = stock_tables(sources, options)
        self.tables = [with_named_series(table) for table in tables]
        self.files = listed(dict.fromkeys(str(table.path) for table in self.tables))
        self.hint = encoding_hint(self.tables)  # for a message about a name that was not found
        self.warnings: list[str] = [w.about(t.name) for t in self.tables for w in t.warnings[:MOST_NOTES]]
        self.notes: list[str] = []
        self.keys: list[Column] = []  # columns that tell rows apart, such as a fleet's name or number
        self.repeats: set[Column] = set()  # parts or other forms of those that are taken
        self._taken: dict[Column, str] = {}
        headers = [header for table in self.tables for header in table.headers if header not in table.unnamed]
        self.all = [
            Column(table, header, _role_in(table, header, headers), "", places, places >= 0)
            for table in self.tables
            for places in [np.arange(len(table.lines), dtype=np.float64)]
            for header in table.headers
        ]
        for name in options.combine:
            self.matches(name, "--combine")
        self.all = [column for table in self.tables for column in self._dated(table)]

    def _dated(self, table: Table) -> list[Column]:
        """Give each of a table's columns the times of its rows. Those that tell rows apart join `keys`."""

        def headers(name: str) -> list[str]:
            return [column.header for column in self.matches(name, "--year-column") if column.table is table]

        said = {
            header: clock
            for dated, name in map(self.pair, self.options.year)
            for header in (headers(dated) if dated else [""])
            for clock in headers(name)[:1]
        }
        times, clocks = dates(table, said), [*year_columns(table), *said.values()]
        first, last = self.options.span
        found = []
        for column in self.of(table):
            if column.header in times:
                clock, own = times[column.header]
                column = replace(column, clock=clock, times=own, rows=~((own < first) | (own >= last + 1)))
                timing = any(column.header == other for other, _ in times.values())  # a month, say
                years = np.nan_to_num(own // 1).tolist()
                if timing or not column.is_numeric or is_key(table, column.header, years):
                    column = replace(column, role=Role.OTHER) if column.is_numeric else column
                    self.keys.append(column)
                elif column.role is Role.YEAR and column.says("index", "biomass"):
                    column = replace(column, role=Role.DOUBTFUL)  # 'Biomass at the start of the year'
            elif column.header in clocks:
                column = replace(column, role=Role.YEAR)
            found.append(column)
        return found

    # Finding and taking

    def of(self, table: Table) -> list[Column]:
        return [column for column in self.all if column.table is table]

    def keys_of(self, table: Table) -> list[Column]:
        return [key for key in self.keys if key.table is table]

    def having(self, *roles: Role) -> list[Column]:
        """The columns of numbers that have one of these roles and are not yet taken."""
        return [c for c in self.all if c.role in roles and self.is_free(c) and c.is_numeric]

    def taken(self, purpose: str) -> list[Column]:
        return [column for column, use in self._taken.items() if use == purpose]

    def is_free(self, column: Column) -> bool:
        return column.whole not in self._taken

    def find(self, name: str) -> list[Column]:
        """The columns that a user's text names, either by header or as 'file:header'."""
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
        raise self.error(f"{flag}: there is no column '{name}'. {choices(str(name), headers)}{self.hint}")

    def pair(self, text: str) -> tuple[str, str]:
        """Split a flag's text 'A=B' in two, allowing for '=' in a header. A is empty if there is none."""
        if any(column.header == text for column in self.all):
            return "", text
        ways = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == "=" and at]
        return next((way for way in ways if all(map(self.find, way))), ways[-1] if ways else ("", text))

    def named(self, name: str, flag: str, ask: bool = True) -> Column:
        """The one column that a flag names. Set `ask` only if a second such flag would replace this one."""
        found = self.matches(name, flag)
        if len(found) > 1 and not ask:
            raise self.error(f"{flag}: '{name}' is in several files. Write it as {self.spelt(found[0])}.")
        return self.single(found, flag.lstrip("-"), flag)

    def choose(self, what: str, *ranks: list[Column]) -> Column | None:
        """Choose the column for the flag --`what` from the first of `ranks` that holds any, or None.

        A total is chosen over its parts. Any other rivals are a question.
        """
        for found in filter(None, ranks):
            totals = [c for c in found if c.says("total") and len(parts_of(c, found)) == len(found) - 1]
            column = self.single(totals or found, what, f"--{what}")
            self.check_reach(column, [rival for rank in ranks for rival in rank], f"--{what}")
            return column
        return None

    def single(self, found: list[Column], what: str, flag: str, also: Sequence[Answer] = ()) -> Column:
        """Return the only candidate, or ask which is meant if several differ.

        The answers name each candidate with `flag`, and end with those in `also`.
        """
        for other in found[1:]:
            if (detail := _difference(found[0], other)) is not None:
                doubt = f"several columns could be the {what}: {self.labels(found)}{detail}."
                if not flag:
                    raise self.error(f"{doubt} Keep one.")
                raise self.ask(doubt, [*self.each(flag, found), *also])
        return found[0]

    def check_reach(self, column: Column, rivals: Iterable[Column], flag: str, newest: bool = False) -> None:
        """Ask before taking a column whose rival has many more years or, if `newest`, goes on longer."""
        for rival in sorted(rivals, key=lambda rival: -len(rival.annual)):
            later = newest and max(rival.annual, default=0) > max(column.annual, default=0)
            if column.annual and (later or len(column.annual) < _ENOUGH_YEARS * len(rival.annual)):
                raise self.ask(
                    f"{self.labels([column])} has only {spans(column.annual)}, where "
                    f"{self.labels([rival])} has {spans(rival.annual)}.",
                    self.each(flag, [rival, column]),
                )

    def take(self, column: Column, purpose: str) -> None:
        if self._taken.setdefault(column.whole, purpose) != purpose:
            raise FishsimError(
                f"{column.table.path}: column '{column.header}' cannot be both the "
                f"{self._taken[column.whole]} and the {purpose}."
            )
        self.note(caution("column-taken", purpose=purpose, column=self.labels([column.whole])))

    # Asking and telling the user

    def error(self, text: str) -> FishsimError:
        return FishsimError(f"{self.files}: {text}")

    def ask(self, doubt: str, answers: Sequence[Answer], several: bool = False) -> FishsimError:
        """A question about these files, or a plain error if there is no answer to offer."""
        return Question(f"{self.files}: {doubt}", answers, several) if answers else self.error(doubt)

    def answer(self, meaning: str, flag: str, *columns: Column) -> Answer:
        return Answer(meaning, *(word for column in columns for word in (flag, self.spelt(column))))

    def flags(self, flag: str, *columns: Column) -> str:
        """The flags that name these columns, for a warning."""
        return str(self.answer("", flag, *columns))

    def each(self, flag: str, columns: Iterable[Column]) -> list[Answer]:
        """One answer for each column, which names that column with the flag."""
        return [self.answer(f"take '{self.spelt(c)}' as the {flag[2:]}", flag, c) for c in columns]

    def adding(self, parts: Sequence[Column]) -> Answer:
        """The answer that adds these catches, in the years that all of them have if they overlap."""
        years = [set(part.annual) for part in parts]
        shared, every = set.intersection(*years), set.union(*years)
        period = ["--period", f"{min(shared)}-{max(shared)}"] if set() < shared < every else []
        return Answer("add them, as parts of the catch", "--catch", "+".join(map(self.spelt, parts)), *period)

    def unclaimed(self) -> list[Column]:
        """The unused columns that may be a catch or an index, although their names do not say so."""
        unnamed = [c for c in self.having(Role.OTHER) if c.header in c.table.unnamed and c not in self.keys]
        found = [*self.having(*UNCLEAR, Role.TOTAL), *unnamed]
        return [c for c in self.all if c in found and c not in self.repeats and _varies(c)]

    def holds_only_errors(self, table: Table) -> bool:
        """Whether a file's name says that it holds errors, and no header says that it holds more."""
        roles = {column.role for column in self.of(table)}
        return file_role(table) is Role.SPREAD and not roles & {Role.SPREAD, *CATCHES}

    def meets_catch(self, column: Column) -> bool:
        """Whether the column has a positive value in a year with a catch."""
        return any(column.annual.get(year) for catch in self.taken("catch") for year in catch.annual)

    def which_indices(self, doubt: str, found: list[Column], doubtful: Sequence[Column] = ()) -> FishsimError:
        """Ask which of the indices to fit: all but the doubtful ones, all, or any that the user picks."""
        rest = tuple(column for column in found if column not in doubtful)
        sets = {rest: f"all but {self.labels(doubtful)}"} if doubtful else {}
        sets |= {tuple(found): "all of them"} if len(found) <= MOST_KINDS else {}
        sets |= {(column,): self.labels([column]) for column in found}
        usable = [own for own in sets if any(map(self.meets_catch, own))]
        answers = [self.answer(f"fit {sets[own]}", "--index", *own) for own in usable]
        return self.ask(doubt, answers, several=True)

    def not_found(
        self, what: str, flag: str, candidates: list[Column], also: Sequence[Answer] = ()
    ) -> FishsimError:
        """The question for a series that no header names, or an error if there is nothing to offer."""
        doubt = f"no column of {what} was found. The columns are: {self.labels(self.all)}.{self.hint}"
        answers = [*self.each(flag, [column for column in candidates if column.annual]), *also]
        return self.ask(doubt if answers else f"{doubt} If one of them is it, name it with {flag}.", answers)

    def no_years(self, table: Table) -> FishsimError:
        rising = [c for c in self.of(table) if c.annual and set(np.diff(list(c.annual.values()))) == {1}]
        headers = listed(map(repr, table.headers))
        doubt = f"no column of years was found in {table.name}, which has {headers}.{self.hint}"
        answers = [self.answer(f"{self.labels([c])} counts the years", "--year-column", c) for c in rising]
        return self.ask(doubt if answers else f"{doubt} Name it with --year-column.", answers)

    def labels(self, columns: Iterable[Column]) -> str:
        return listed(
            f"'{c.name}'" + (f" of {c.table.name}" if len(self.tables) > 1 else "") for c in columns
        )

    def spelt(self, column: Column) -> str:
        """The column's name as a flag must give it."""
        return column.name if len(self.find(column.header)) == 1 else f"{column.table.name}:{column.name}"

    def note(self, note: Caution) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def warn(self, warning: Caution) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def _difference(first: Column, second: Column) -> str | None:
    """For a message, the first line on which two columns differ; None if one repeats the other."""
    if (table := first.table) is not second.table:
        return ""
    cells = zip(table.lines, table.texts(first.header), table.texts(second.header), strict=True)
    return next((f" (line {n}: '{a[:30]}' and '{b[:30]}')" for n, a, b in cells if a != b), None)


def _role_in(table: Table, header: str, headers: Sequence[str]) -> Role:
    if header in table.unnamed:
        return Role.OTHER
    if header == "index" == table.headers[0] and _counts_rows(table.texts(header)):  # as pandas writes them
        return Role.OTHER
    if words(header) == ("stock", "size"):
        # ICES says in another column whether this is SSB, total biomass, an index or a ratio.
        for other in table.headers:
            if words(other) == ("stock", "size", "description"):
                described = role(table.texts(other)[0])
                return described if described in (Role.INDEX, Role.SPAWNERS) else Role.BIOMASS
    return role_among(header, headers)


def _counts_rows(texts: list[str]) -> bool:
    return all(text.isdecimal() for text in texts) and set(np.diff(list(map(float, texts)))) <= {1}


def _varies(column: Column) -> bool:
    """Whether a column is more than a constant, such as a reference point, or the numbers of the rows."""
    values = list(column.annual.values())
    return len(values) < 4 or set(np.diff(values)) not in ({0}, {1})
