"""The CVs or standard errors of the indices: which column is whose, and on what scale."""

import re
from dataclasses import replace
from enum import IntEnum
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.column import Column, file_role, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, role, subject_words
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.values import amounts, rows_by_year
from fishsim.data.series.years import spans
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line


class Scale(IntEnum):
    """In order of preference. Plain 'SE' is used for both of the others, so its values must tell."""

    LOG = 0
    CV = 1
    UNITS = 2
    UNSTATED = 3


_CV = re.compile(
    r"(?:\b|(?<=cpue)|(?<=index))(?:cvs?|c v|[rp]se)(?:\b|(?=cpue|index|i\b))|\w*\s?\w*\s?variation"
)
_SE = re.compile(
    r"(?:\b|(?<=cpue)|(?<=index))(?:log|ln)?"
    r"(?:s ?[ed]|ee|uncertainty|std(?:ev|err)?|sigma|var|variance|err|error|deviation|ошибка)"
    r"(?:\b|(?=cpue|index|i\b))"
)
_OF_LOG = re.compile(r"\b(?:log|ln)")
_LEAST, _MOST = 0.025, 1.2  # the usual CV of an index lies between these
_SERIES = (Role.INDEX, Role.FLEET, Role.BIOMASS, Role.SPAWNERS, Role.TOTAL, Role.UNKNOWN)


class IndexErrors:
    """Made before the indices are chosen, so that no file of errors is taken for more of them."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.said: list[tuple[str, Column, Scale]] = []  # with the name of its index, if that is known
        for flag, scale, texts in (
            ("--cv", Scale.CV, columns.options.cv),
            ("--se", Scale.UNITS, columns.options.se),
        ):
            for text in (text for text in texts if fold(text) != "none"):
                index, name = columns.pair(text)
                if tables := [
                    t for t in columns.tables if Path(name).name == t.name and not columns.find(name)
                ]:
                    for column in self._series(tables[0]):
                        self._claim(column.header, column, scale)
                else:
                    self._claim(index, columns.named(name, flag), scale)
        for table in columns.tables:
            if self._holds_errors(table):
                for column in self._series(table):
                    self._claim(column.header, column, _scale(Path(table.name).stem[:2]) or Scale.UNSTATED)

    def _claim(self, index: str, column: Column, scale: Scale) -> None:
        self.columns.take(column, "errors")
        self.said.append((index, column, Scale.LOG if _scale(column.header) is Scale.LOG else scale))

    def _series(self, table: Table) -> list[Column]:
        return [
            column for column in self.columns.having(*_SERIES) if column.table is table and column.is_numeric
        ]

    def _holds_errors(self, table: Table) -> bool:
        """Whether it has another file's headers, and its name or the size of its values says why."""
        own, named = self._series(table), [self.columns.find(name) for name in self.columns.options.index]
        if not own or any(found == [column] for found in named for column in own):
            return False
        for other in (other for other in self.columns.tables if other is not table):
            twins = {column.header: column for column in self._series(other)}
            if all(column.header in twins for column in own):
                ours, theirs = (fold(Path(one.name).stem) for one in (table, other))
                if file_role(table) is Role.SPREAD or (
                    ours[:2] in ("se", "cv") and theirs.endswith(ours[2:])
                ):
                    return True
                if len(own) > 1 and all(sized_as_cv(c) and not sized_as_cv(twins[c.header]) for c in own):
                    return True
        return False

    def of(self, indices: list[Column]) -> dict[Column, dict[int, float]]:
        """The standard error of ln index in each year, for the indices that have errors."""
        columns = self.columns
        if columns.options.without_errors:
            return {}
        found: dict[Column, tuple[Column, Scale]] = {}
        for name, column, scale in self.said:
            owners = [index for index in indices if name in (index.name, columns.spelt(index))]
            owners = owners or [i for i in indices if name and i.whole in columns.find(name)]
            if not name:
                owners = [index for index in indices if index.whole is self._namesake(column)] or indices
            if not owners and name != column.header:
                raise columns.error(
                    f"'{name}' is given errors, but is not one of the indices: {columns.labels(indices)}."
                )
            found |= dict.fromkeys(owners, (column, scale))
        unclaimed = {c: kind for c in columns.having(Role.SPREAD) if (kind := _scale(c.header)) is not None}
        owner = {column: self._namesake(column) or self._neighbour(column) for column in unclaimed}
        if len(indices) == 1:  # a file of nothing but years and a 'CV'
            owner |= {c: indices[0].whole for c in owner if owner[c] is None and not _stem(c.header)}
        lacking = [index for index in indices if index not in found]
        self._check_owners(lacking, owner)
        for index in lacking:
            own = sorted((c for c in unclaimed if owner[c] is index.whole), key=unclaimed.__getitem__)
            if len(own) > 1 and unclaimed[own[0]] == unclaimed[own[1]]:
                doubt = f"{columns.labels(own[:2])} could both be the errors of '{index.name}'"
                rivals = [other for other in lacking if other.table is index.table]
                raise self._question(doubt, *((rivals, own) if len(rivals) == len(own) else ([index], own)))
            if own:
                found[index] = own[0], unclaimed[own[0]]
        errors = {index: self._read(index, *found[index]) for index in indices if index in found}
        return {index: values for index, values in errors.items() if values}

    def _check_owners(self, indices: list[Column], owner: dict[Column, Column | None]) -> None:
        """Errors that may be those of an index without any, but are not plainly so, are a question."""
        columns, place = self.columns, self.columns.all.index
        bare = [index for index in indices if index.whole not in owner.values()]
        stray = [c for c in owner if owner[c] is None and role(" ".join(_stem(c.header))) in _SERIES]
        stray += [c for table in columns.tables if only_errors(columns, table) for c in self._series(table)]
        if bare and stray:
            raise self._question(f"it is not clear whose errors are in {columns.labels(stray)}", bare, stray)
        if len(lone := [column for column in owner if not _stem(column.header)]) != 1:
            return
        # After two indices, or after the catch, a lone 'CV' may be anyone's.
        before = owner[lone[0]]
        after_catch = before is not None and before.role in (Role.CATCH, Role.LANDINGS)
        if before is not None and before.role is Role.OTHER:
            return
        near = [index for index in bare if index.table is lone[0].table]
        if near and (after_catch or place(near[0].whole) < place(lone[0])):
            likely = [index for index in indices if index.whole is before] or near
            shared = f" If they hold for every index, give {columns.flags('--cv', lone[0])}."
            doubt = f"it is not clear whose errors are in {columns.labels(lone)}"
            raise self._question(doubt, likely, lone, shared if len(indices) > 1 else "")

    def _namesake(self, error: Column) -> Column | None:
        """The column that it is named after, as 'cv_cpue' is after 'cpue' or 'cpuet'."""
        stem, every = _stem(error.header), self.columns.all
        others = [
            c for c in every if c.role not in (Role.SPREAD, Role.YEAR) and c.is_numeric and c is not error
        ]
        exact = [c for c in others if _stem(c.header) == stem]
        near = [
            c for c in others if all(any(_begins(word, part) for word in _stem(c.header)) for part in stem)
        ]
        place = every.index(error)
        found = exact or [c for c in near if c.role in _SERIES] or near
        ranked = sorted(found, key=lambda c: (every.index(c) > place, abs(every.index(c) - place)))
        return ranked[0] if stem and ranked else None

    def _neighbour(self, error: Column) -> Column | None:
        """The series before it, past any bounds and counts of samples; if there is none, the one after."""
        if role(" ".join(sorted(_stem(error.header)))) not in _SERIES:
            return None
        own = [column for column in self.columns.all if column.table is error.table and column.is_numeric]
        about_sampling = terms.ABOUT_SAMPLING | {"n", "tows", "hauls", "sets", "number"}
        at = sum(self.columns.all.index(column) < self.columns.all.index(error) for column in own)
        for column in own[:at][::-1] + own[at:]:
            passed = column.role in (Role.SPREAD, Role.YEAR, Role.EFFORT) or column in self.columns.keys
            if not passed and (
                column.role is Role.INDEX or not subject_words(column.header) & about_sampling
            ):
                return column
        return None

    def _read(self, index: Column, column: Column, scale: Scale) -> dict[int, float]:
        columns, label = self.columns, self.columns.labels([column])
        values = amounts(columns, index, positive=True)
        rows = rows_by_year(columns, index, values)
        years, level = np.array(list(rows), dtype=np.int64), values[list(rows.values())]
        given = self._aligned(index, column, rows)
        if not (known := given > 0).any():
            return {}
        if {"var", "variance"} & set(words(column.header)):
            given = np.sqrt(given)
        if scale is Scale.UNSTATED:
            scale = self._judge(index, column, given[known], level[known])
        typical = np.median(given[known])
        percent = scale is Scale.CV and (
            typical > 2 or (re.search(r"%|\bp(?:ct|se)\b|percent", fold(column.header)) and typical > 1)
        )
        cv = given / (level if scale is Scale.UNITS else 100 if percent else 1)
        if np.median(cv[known]) > 2:
            raise self._question(
                f"{label} is too large to be the errors of '{index.name}'", [index], [column]
            )
        errors = cv if scale is Scale.LOG else np.sqrt(np.log1p(np.minimum(cv, 1e6) ** 2))
        if columns.is_free(column):
            columns.take(column, "errors")
        reading = {
            Scale.LOG: caution("errors-read/log"),
            Scale.CV: caution("errors-read/percent") if percent else caution("errors-read/cv"),
            Scale.UNITS: caution("errors-read/units"),
        }[scale]
        middle = float(np.median(errors[known]))
        columns.note(caution("errors-read", index=index.name, column=label, reading=reading, middle=middle))
        if not known.all():
            columns.warn(caution("errors-missing", index=index.name, years=spans(years[~known])))
        return dict(zip(years.tolist(), np.where(known, errors, middle).tolist(), strict=True))

    def _aligned(self, index: Column, column: Column, rows: dict[int, int]) -> Values:
        """The errors of the index's values: in their own rows, or else in those of their years."""
        table = column.table
        cells = [
            cell.removesuffix("%").strip() if isinstance(cell, str) else cell
            for cell in table.columns[column.header]
        ]
        bare = replace(column, table=replace(table, columns=table.columns | {column.header: cells}))
        values = amounts(self.columns, bare, positive=False)
        if cells != table.columns[column.header]:
            values /= 100
        if table is index.table and (values[list(rows.values())] > 0).any():
            return values[list(rows.values())]
        for key in self.columns.keys:  # a long table
            if index.kind and key.table is table and index.kind in table.texts(key.header):
                values[np.array(table.texts(key.header)) != index.kind] = np.nan
        own = rows_by_year(self.columns, column, values)
        return np.array([values[own[year]] if year in own else np.nan for year in rows])

    def _judge(self, index: Column, column: Column, given: Values, level: Values) -> Scale:
        """An error in the units of the index is a likely share of it, and rises and falls with it."""
        readings = {Scale.LOG: given, Scale.UNITS: given / level}
        size = {scale: float(np.median(cv)) for scale, cv in readings.items()}
        likely = [s for s in size if _LEAST <= size[s] <= _MOST] or [s for s in size if size[s] <= _MOST]
        # 'cpue_std' may be the standardised index.
        if "std" in words(column.header) and size[Scale.UNITS] > 0.5:
            likely = []
        if len(likely) == 2:
            steady, other = sorted(likely, key=lambda scale: float(np.log(readings[scale]).std()))
            clear = 2 * np.log(readings[steady]).std() < np.log(readings[other]).std()
            if clear or 0.5 < size[steady] / size[other] < 2:
                likely = [steady]
                if not clear:
                    label, flag = self.columns.labels([column]), self._flag(index, column, other)
                    self.columns.warn(caution("errors-scale", column=label, flag=flag))
        if len(likely) != 1:
            label = self.columns.labels([column])
            doubt = f"for the index '{index.name}', the values of {label} do not show what they are"
            raise self._question(doubt, [index], [column])
        return likely[0]

    def _flag(self, index: Column, column: Column, scale: Scale) -> str:
        pair = f"{self.columns.spelt(index.whole)}={self.columns.spelt(column)}"
        return command_line("--se" if scale in (Scale.UNITS, Scale.UNSTATED) else "--cv", pair)

    def _question(
        self, doubt: str, indices: list[Column], errors: list[Column], or_else: str = ""
    ) -> FishsimError:
        """Offers to pair the two in their order."""
        pairs = list(zip(indices, errors, strict=False))
        cv, se = (" ".join(self._flag(*pair, scale) for pair in pairs) for scale in (Scale.CV, Scale.UNITS))
        return self.columns.error(
            f"{doubt}. Give {cv} for CVs or standard errors of the logarithm, or {se} for standard errors in "
            f"the units of the index.{or_else} To fit without errors, give --cv none."
        )


def only_errors(columns: Columns, table: Table) -> bool:
    """Whether a file's name says that it holds errors, and no header says that it holds more."""
    roles = {column.role for column in columns.all if column.table is table}
    return file_role(table) is Role.SPREAD and not roles & {Role.SPREAD, Role.CATCH, Role.LANDINGS}


def _scale(header: str) -> Scale | None:
    """None for a bound."""
    phrase = " ".join(words(header))
    bound = set(words(header)) & terms.BOUNDS or re.search(r"[+±-] ?[\d.]+ ?s[ed]", fold(header))
    if bound or not (_CV.search(phrase) or _SE.search(phrase)):
        return None
    return Scale.CV if _CV.search(phrase) else Scale.LOG if _OF_LOG.search(phrase) else Scale.UNSTATED


def _stem(header: str) -> set[str]:
    """The words that say what the errors are of."""
    bare = re.sub(r" \(column \d+\)$|\.\d+$|\([^)]*/[^)]*\)", "", header)
    phrase = _SE.sub(" ", _CV.sub(" ", " ".join(words(bare))))
    return set(phrase.split()) - terms.FILLER - {"log", "ln", "standard", "pct", "percent", "scale"}


def _begins(word: str, part: str) -> bool:
    return word == part or (len(part) > 2 and word.startswith(part))


def sized_as_cv(column: Column) -> bool:
    values = side_by_side([column])[0]
    values = values[values > 0]
    return len(values) > 4 and _LEAST <= np.median(values) <= 0.6 and values.max() <= _MOST
