"""Reading the CVs or standard errors of the indices: which column is whose, and on what scale it is."""

import re
from dataclasses import replace
from enum import IntEnum
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.column import Column, file_role
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import CATCHES, Role, error_words, is_named_after, role, subject_words
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.values import amounts, rows_by_year
from fishsim.data.series.years import spans
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.question import Answer


class Scale(IntEnum):
    """The scales of errors, in order of preference. A plain 'SE' may be on the first or the third."""

    LOG = 0
    CV = 1
    UNITS = 2
    UNSTATED = 3


_LEAST, _MOST = 0.025, 1.2  # the usual CV of an index lies between these
_IMPOSSIBLE = 0.002, 2  # no index is more precise than the first CV, or of use with the second
_NO_ERRORS = Answer("fit without errors", "--cv", "none")
_SERIES = (Role.INDEX, Role.FLEET, Role.BIOMASS, Role.SPAWNERS, Role.TOTAL, Role.UNKNOWN)


class IndexErrors:
    """Finds the errors of each index in the user's files, and converts them to the log scale.

    Create this before the indices are chosen, so that a file of errors is not taken for more indices.
    """

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.said: list[tuple[str, Column, Scale]] = []  # with the name of its index, if that is known
        self.indices: list[Column] = []
        options = columns.options
        # --cv comes last, so that it overrules a --se whose values turn out to be CVs.
        for flag, scale, texts in (("--se", Scale.UNITS, options.se), ("--cv", Scale.CV, options.cv)):
            for index, name in (columns.pair(text) for text in texts if fold(text) != "none"):
                table = next((t for t in columns.tables if Path(name).name == t.name), None)
                if table and not columns.find(name):
                    for column in self._series(table) or [c for _, c, _ in self.said if c.table is table]:
                        self._claim(column.header, column, scale)
                else:
                    self._claim(index, columns.named(name, flag), scale)
        for table in filter(self._holds_errors, columns.tables):
            for column in self._series(table):
                self._claim(column.header, column, _scale(Path(table.name).stem[:2]) or Scale.UNSTATED)

    def _claim(self, index: str, column: Column, scale: Scale) -> None:
        self.columns.take(column, "errors")
        self.said.append((index, column, Scale.LOG if _scale(column.header) is Scale.LOG else scale))

    def _series(self, table: Table) -> list[Column]:
        return [column for column in self.columns.having(*_SERIES) if column.table is table]

    def _holds_errors(self, table: Table) -> bool:
        """Whether a file has another's headers, and its name or the size of its values marks it as errors."""
        own, named = self._series(table), [self.columns.find(name) for name in self.columns.options.index]
        if not own or any([column] in named for column in own):
            return False
        for other in (other for other in self.columns.tables if other is not table):
            twins = {column.header: column for column in self._series(other)}
            ours, theirs = (fold(Path(one.name).stem) for one in (table, other))
            if all(column.header in twins for column in own) and (
                file_role(table) is Role.SPREAD
                or (ours[:2] in ("se", "cv") and theirs.endswith(ours[2:]))
                or (len(own) > 1 and all(sized_as_cv(c) and not sized_as_cv(twins[c.header]) for c in own))
            ):
                return True
        return False

    def of(self, indices: list[Column]) -> dict[Column, dict[int, float]]:
        """The standard error of ln index in each year, for the indices that have errors."""
        if self.columns.options.without_errors:
            return {}
        self.indices = indices
        found = self._by_flag(indices)
        found |= self._by_header([index for index in indices if index not in found])
        errors = {index: self._read(index, *found[index]) for index in indices if index in found}
        return {index: values for index, values in errors.items() if values}

    def _by_flag(self, indices: list[Column]) -> dict[Column, tuple[Column, Scale]]:
        columns = self.columns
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
        return found

    def _by_header(self, lacking: list[Column]) -> dict[Column, tuple[Column, Scale]]:
        columns, found = self.columns, {}
        scales = {c: scale for c in columns.having(Role.SPREAD) if (scale := _scale(c.header)) is not None}
        owner = {column: self._namesake(column) or self._neighbour(column) for column in scales}
        if len(self.indices) == 1:  # a file of nothing but years and a 'CV'
            owner |= {c: self.indices[0].whole for c in owner if owner[c] is None and not _stem(c)}
        self._check_owners(lacking, owner)
        for index in lacking:
            own = sorted((c for c in scales if owner[c] is index.whole), key=scales.__getitem__)
            if len(own) > 1 and scales[own[0]] == scales[own[1]]:
                doubt = f"{columns.labels(own[:2])} could both be the errors of '{index.name}'."
                rivals = [other for other in lacking if other.table is index.table]
                raise self._question(doubt, rivals if len(rivals) == len(own) else [index], own)
            if own:
                found[index] = own[0], scales[own[0]]
                self._warn_of_south_east(index, own[0])
        return found

    def _warn_of_south_east(self, index: Column, error: Column) -> None:
        """Warn where 'SE survey' is taken for the errors of an index whose name it does not repeat."""
        stem, own = _stem(error), _stem(index)
        if "se" in words(error.header) and stem and not (own - terms.OF_ANY_INDEX <= stem and own & stem):
            flags = str(self.columns.answer("", "--index", *self.indices, error))
            self.columns.warn(caution("errors-or-index", column=error.name, index=index.name, flags=flags))

    def _check_owners(self, indices: list[Column], owner: dict[Column, Column | None]) -> None:
        """Ask about errors that may be those of an index without any, but are not plainly so."""
        columns = self.columns
        bare = [index for index in indices if index.whole not in owner.values()]
        stray = [c for c in owner if owner[c] is None and role(" ".join(_stem(c))) in _SERIES]
        stray += [c for table in columns.tables if only_errors(columns, table) for c in self._series(table)]
        if bare and stray:
            raise self._question(f"it is not clear whose errors are in {columns.labels(stray)}.", bare, stray)
        if len(lone := [column for column in owner if not _stem(column)]) == 1:
            self._check_lone(lone[0], owner[lone[0]], indices, bare)

    def _check_lone(
        self, error: Column, before: Column | None, indices: list[Column], bare: list[Column]
    ) -> None:
        """Ask about the only plain 'CV' if it follows the catch or two indices, as it may then be anyone's.

        `before` is the series that it stands beside, and `bare` are the indices that have no errors.
        """
        columns, place = self.columns, self.columns.all.index
        near = [index for index in bare if index.table is error.table]
        after = before.role if before else None
        if near and after is not Role.OTHER and (after in CATCHES or place(near[0].whole) < place(error)):
            shared = (
                [columns.answer("they are CVs of every index", "--cv", error)] if len(indices) > 1 else []
            )
            likely = [index for index in indices if index.whole is before] or near
            raise self._question(
                f"it is not clear whose errors are in {columns.labels([error])}.", likely, [error], *shared
            )

    def _namesake(self, error: Column) -> Column | None:
        """The column that the errors are named after, as 'cv_cpue' is after 'cpue' or 'cpuet'."""
        stem, every = _stem(error), self.columns.all
        others = [
            c for c in every if c.role not in (Role.SPREAD, Role.YEAR) and c.is_numeric and c is not error
        ]
        near = [column for column in others if stem and is_named_after(stem, column.header)]
        found = [c for c in near if _stem(c) == stem] or [c for c in near if c.role in _SERIES] or near
        place = every.index(error)
        return min(found, key=lambda c: (every.index(c) > place, abs(every.index(c) - place)), default=None)

    def _neighbour(self, error: Column) -> Column | None:
        """The series that stands before a column of errors, or else after it, skipping bounds and counts."""
        if role(" ".join(sorted(_stem(error)))) not in _SERIES:
            return None
        own = [column for column in self.columns.of(error.table) if column.is_numeric]
        at = own.index(error)
        for column in own[:at][::-1] + own[at:]:
            counts = subject_words(column.header) & (terms.SAMPLING | terms.COUNTS | {"n", "sets", "number"})
            passed = column.role in (Role.SPREAD, Role.YEAR, Role.EFFORT) or column in self.columns.keys
            if not passed and (column.role is Role.INDEX or not counts):
                return column
        return None

    def _read(self, index: Column, column: Column, scale: Scale) -> dict[int, float]:
        """The errors as standard errors of the logarithm, which for a CV is sqrt(ln(1 + CV^2))."""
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
        in_percent = re.search(r"%|\bp(?:ct|se)\b|percent", fold(column.header))
        percent = scale is Scale.CV and typical > (1 if in_percent else 2)
        cv = given / (level if scale is Scale.UNITS else 100 if percent else 1)
        size = float(np.median(cv[known]))
        if size > _IMPOSSIBLE[1] or (size < _IMPOSSIBLE[0] and scale is Scale.UNITS):
            doubt = f"{label} would give '{index.name}' a CV of {size:.2g}, which cannot be true."
            as_cv = (
                [self._pairing([index], [column], Scale.CV)] if scale is Scale.UNITS and typical < 200 else []
            )
            raise columns.ask(doubt, [*as_cv, _NO_ERRORS])
        errors = cv if scale is Scale.LOG else np.sqrt(np.log1p(np.minimum(cv, 1e6) ** 2))
        columns.take(column, "errors")
        reading = caution(f"errors-read/{'percent' if percent else scale.name.lower()}")
        middle = float(np.median(errors[known]))
        columns.note(caution("errors-read", index=index.name, column=label, reading=reading, middle=middle))
        if not known.all():
            columns.warn(caution("errors-missing", index=index.name, years=spans(years[~known])))
        return dict(zip(years.tolist(), np.where(known, errors, middle).tolist(), strict=True))

    def _aligned(self, index: Column, column: Column, rows: dict[int, int]) -> Values:
        """The error of each value of the index, from the same row or else from the row of the same year."""
        table, written = column.table, column.table.columns[column.header]
        cells = [cell.removesuffix("%").strip() if isinstance(cell, str) else cell for cell in written]
        bare = replace(column, table=replace(table, columns=table.columns | {column.header: cells}))
        values = amounts(self.columns, bare, positive=False) / (1 if cells == written else 100)
        if table is index.table and (values[list(rows.values())] > 0).any():
            return values[list(rows.values())]
        for key in self.columns.keys_of(table):  # a long table
            if index.kind and index.kind in table.texts(key.header):
                values[np.array(table.texts(key.header)) != index.kind] = np.nan
        own = rows_by_year(self.columns, column, values)
        return np.array([values[own[year]] if year in own else np.nan for year in rows])

    def _judge(self, index: Column, column: Column, given: Values, level: Values) -> Scale:
        """Decide whether a plain 'SE' is on the log scale or in the index's units.

        The scale that gives a usual CV is chosen or, if both do, that which gives the steadier CV.
        """
        readings = {Scale.LOG: given, Scale.UNITS: given / level}
        size = {scale: float(np.median(cv)) for scale, cv in readings.items()}
        likely = [s for s in size if _LEAST <= size[s] <= _MOST] or [s for s in size if size[s] <= _MOST]
        if "std" in words(column.header) and size[Scale.UNITS] > 0.5:  # it may be the standardised index
            likely = []
        label = self.columns.labels([column])
        if len(likely) == 2:
            steady, other = sorted(likely, key=lambda scale: float(np.log(readings[scale]).std()))
            if 2 * np.log(readings[steady]).std() < np.log(readings[other]).std():
                return steady
            if 0.5 < size[steady] / size[other] < 2:
                flag = str(self._pairing([index], [column], other))
                self.columns.warn(caution("errors-scale", column=label, flag=flag))
                return steady
        if len(likely) != 1:
            doubt = f"for the index '{index.name}', the values of {label} do not show what they are."
            raise self._question(doubt, [index], [column])
        return likely[0]

    def _pairing(self, indices: list[Column], errors: list[Column], scale: Scale) -> Answer:
        """The answer that pairs the indices with the columns of errors, in the order given."""
        spelt, units = self.columns.spelt, scale is Scale.UNITS
        pairs = [
            f"{spelt(index.whole)}={spelt(error)}" for index, error in zip(indices, errors, strict=False)
        ]
        meaning = "errors in the units of the index" if units else "CVs, or errors of the logarithm"
        return Answer(
            f"they are {meaning}", *(w for pair in pairs for w in ("--se" if units else "--cv", pair))
        )

    def _question(
        self, doubt: str, indices: list[Column], errors: list[Column], *also: Answer
    ) -> FishsimError:
        answers = [
            *(self._pairing(indices, errors, scale) for scale in (Scale.CV, Scale.UNITS)),
            *also,
            _NO_ERRORS,
        ]
        if "se" in words(errors[0].header) and _stem(errors[0]) & terms.INDEX:
            answers.append(
                self.columns.answer("it is an index of the south-east", "--index", *self.indices, errors[0])
            )
        return self.columns.ask(doubt, answers)


def only_errors(columns: Columns, table: Table) -> bool:
    """Whether a file's name says that it holds errors, and no header says that it holds more."""
    roles = {column.role for column in columns.of(table)}
    return file_role(table) is Role.SPREAD and not roles & {Role.SPREAD, *CATCHES}


def sized_as_cv(column: Column) -> bool:
    values = [value for value in column.annual.values() if value > 0]
    return bool(len(values) > 4 and _LEAST <= np.median(values) <= 0.6 and max(values) <= _MOST)


def _scale(header: str) -> Scale | None:
    """The scale that a header states, or None if it is a bound."""
    marks = error_words(header)[0]
    if not marks or marks & terms.BOUNDS or re.search(r"[+±-] ?[\d.]+ ?s[ed]", fold(header)):
        return None
    of_log = any(word.startswith(("log", "ln")) for word in words(header))
    return Scale.CV if marks & terms.CV else Scale.LOG if of_log else Scale.UNSTATED


def _stem(column: Column) -> frozenset[str]:
    return error_words(column.header)[1]
