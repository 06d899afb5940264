"""Reading the CVs or standard errors of the indices: which column is whose, and on what scale it is.

Errors belong to the index that a flag pairs them with, or else to the series that they are named after, or
else to the series before them. Errors that may be those of an index without any are a question.
"""

from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.column import Column, file_role
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import CATCHES, UNCLEAR, Role, is_named_after, role, stem
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import fold
from fishsim.data.series.values import amounts, rows_by_year
from fishsim.data.series.vocabulary import plain_words, says, words_for
from fishsim.data.series.years import spans
from fishsim.errors import FishsimError
from fishsim.question import Answer


class Scale(IntEnum):
    """The scales of errors, in order of preference. A plain 'SE' may be on the first or the third."""

    LOG = 0
    CV = 1
    UNITS = 2
    UNSTATED = 3


class Errors(NamedTuple):
    column: Column
    scale: Scale
    owner: str = ""  # the name of the index, if a flag or the layout gives it


KINDS_OF_ERROR = {"--cv": "CVs, or errors of the logarithm", "--se": "errors in the units of the index"}
_LEAST, _MOST = 0.025, 1.2  # the usual CV of an index lies between these
_IMPOSSIBLE = 0.002, 2  # no index is more precise than the first CV, or of use with the second
_NO_ERRORS = Answer("fit without errors", "--cv", "none")
_SERIES = (Role.INDEX, Role.BIOMASS, Role.SPAWNERS, Role.TOTAL, *UNCLEAR)


def take_stated_errors(columns: Columns) -> list[Errors]:
    """Take the errors that flags name, and those of a file such as JABBA's se.csv, with the indices' headers.

    Call this before the indices are chosen, so that a file of errors is not taken for more indices.
    """
    options, found = columns.options, []
    series = {t: {c.header: c for c in columns.having(*_SERIES) if c.table is t} for t in columns.tables}
    # --cv comes last, so that it overrules a --se whose values turn out to be CVs.
    for flag, scale, texts in (("--se", Scale.UNITS, options.se), ("--cv", Scale.CV, options.cv)):
        for index, name in (columns.pair(text) for text in texts if fold(text) != "none"):
            table = next((t for t in columns.tables if Path(name).name == t.name), None)
            if table and not columns.find(name):
                found += [Errors(column, scale, header) for header, column in series[table].items()]
            else:
                found.append(Errors(columns.named(name, flag, ask=False), scale, index))
    said = [[errors.column] for errors in found] + [columns.find(name) for name in options.index]
    for table, own in series.items():
        name = fold(Path(table.name).stem)
        twins = [fold(Path(t.name).stem) for t in series if t is not table and own.keys() <= series[t].keys()]
        prefixed = name[:2] in ("se", "cv") and any(twin.endswith(name[2:]) for twin in twins)  # seSWO.csv
        named = twins and (prefixed or file_role(table) is Role.SPREAD)
        if named and all([column] not in said for column in own.values()):
            found += [Errors(column, _scale(name[:2]), header) for header, column in own.items()]
    for errors in found:
        columns.take(errors.column, "errors")
    return [e._replace(scale=Scale.LOG) if _scale(e.column.header) is Scale.LOG else e for e in found]


def read_errors(
    columns: Columns, stated: list[Errors], indices: list[Column]
) -> dict[Column, dict[int, float]]:
    """The standard error of ln index in each year, for the indices that have errors."""
    if columns.options.without_errors:
        return {}
    found: dict[Column, Errors] = {}
    for errors in stated:
        found |= dict.fromkeys(_stated_owners(columns, errors, indices), errors)
    found |= _by_header(columns, indices, [index for index in indices if index not in found])
    read = {index: _read(columns, index, found[index], indices) for index in indices if index in found}
    return {index: values for index, values in read.items() if values}


def _stated_owners(columns: Columns, errors: Errors, indices: list[Column]) -> list[Column]:
    if not (name := errors.owner):
        return [index for index in indices if index.whole is _namesake(columns, errors.column)] or indices
    owners = [index for index in indices if name in (index.name, columns.spelt(index))]
    owners = owners or [index for index in indices if index.whole in columns.find(name)]
    if not owners and name != errors.column.header:
        raise columns.error(
            f"'{name}' is given errors, but is not one of the indices: {columns.labels(indices)}."
        )
    return owners


def _by_header(columns: Columns, indices: list[Column], lacking: list[Column]) -> dict[Column, Errors]:
    """The errors that the headers give to the indices in `lacking`."""
    every = [column for column in columns.having(Role.SPREAD) if not column.says("bound")]
    owners = {column: _namesake(columns, column) or _neighbour(columns, column) for column in every}
    if len(indices) == 1:  # a file of nothing but years and a 'CV'
        owners |= {c: indices[0].whole for c in every if owners[c] is None and not stem(c.header)}
    _check_owners(columns, indices, lacking, owners)
    found = {}
    for index in lacking:
        own = [column for column in every if owners[column] is index.whole]
        best = [column for column in own if _scale(column.header) == min(_scale(c.header) for c in own)]
        if len(best) > 1:
            rivals = [other for other in lacking if other.table is index.table]
            doubt = f"{columns.labels(best)} could each be the errors of '{index.name}'."
            raise _question(columns, doubt, indices, rivals if len(rivals) == len(best) else [index], best)
        for column in best:
            found[index] = Errors(column, _scale(column.header))
            ours, theirs = stem(column.header), stem(index.header)
            repeats_name = ours & theirs and theirs - words_for("any_index") <= ours
            if "se" in column.words and ours and not repeats_name:
                flags = columns.flags("--index", *indices, column)  # 'SE survey' may be of the south-east
                columns.warn(caution("errors-or-index", column=column.name, index=index.name, flags=flags))
    return found


def _check_owners(
    columns: Columns, indices: list[Column], lacking: list[Column], owners: dict[Column, Column | None]
) -> None:
    """Ask about errors without an owner, and about a lone 'CV' that follows the catch or two indices."""
    bare = [index for index in lacking if index.whole not in owners.values()]
    stray = [c for c, owner in owners.items() if owner is None and role(" ".join(stem(c.header))) in _SERIES]
    stray += [column for column in columns.having(*_SERIES) if columns.holds_only_errors(column.table)]
    if not stray and len(lone := [column for column in owners if not stem(column.header)]) == 1:
        owner, place = owners[lone[0]], columns.all.index
        near = [index for index in bare if index.table is lone[0].table]
        after = owner.role if owner else None
        if near and after is not Role.OTHER and (after in CATCHES or place(near[0].whole) < place(lone[0])):
            stray, bare = lone, [index for index in lacking if index.whole is owner] or near
    if bare and stray:
        doubt = f"it is not clear whose errors are in {columns.labels(stray)}."
        raise _question(columns, doubt, indices, bare, stray)


def _namesake(columns: Columns, errors: Column) -> Column | None:
    """The nearest column that the errors are named after, as 'cv_cpue' is after 'cpue' or 'cpuet'."""
    name, place = stem(errors.header), columns.all.index
    near = [c for c in columns.all if c.role not in (Role.SPREAD, Role.YEAR) and c is not errors]
    near = [column for column in near if name and column.is_numeric and is_named_after(name, column.header)]
    found = [c for c in near if stem(c.header) == name] or [c for c in near if c.role in _SERIES] or near
    return min(found, key=lambda c: (place(c) > place(errors), abs(place(c) - place(errors))), default=None)


def _neighbour(columns: Columns, errors: Column) -> Column | None:
    """The series before a column of errors, or else after it, past bounds, counts and logarithms."""
    if role(" ".join(sorted(stem(errors.header)))) not in _SERIES:
        return None
    own = [column for column in columns.of(errors.table) if column.is_numeric]
    at = own.index(errors)
    series = [c for c in own[:at][::-1] + own[at:] if c.role not in (Role.SPREAD, Role.YEAR, Role.EFFORT)]
    series = [c for c in series if c.role is Role.INDEX or not c.says("detail")]
    return next((column for column in series if column not in columns.keys), None)


def _read(columns: Columns, index: Column, errors: Errors, indices: list[Column]) -> dict[int, float]:
    """The errors as standard errors of the logarithm, which for a CV is sqrt(ln(1 + CV^2))."""
    column, scale, label = errors.column, errors.scale, columns.labels([errors.column])
    values = amounts(columns, index, positive=True)
    rows = rows_by_year(columns, index, values)
    years, level = np.array(list(rows), dtype=np.int64), values[list(rows.values())]
    given = _aligned(columns, index, column, rows)
    if not (known := given > 0).any():
        return {}
    if {"var", "variance"} & column.words:
        given = np.sqrt(given)
    if scale is Scale.UNSTATED:
        scale = _usable_scale(columns, index, column, given[known], level[known], indices)
    typical = np.median(given[known])
    in_percent = column.says("percent") or {"pct", "pse"} & column.words
    percent = scale is Scale.CV and typical > (1 if in_percent else 2)
    cv = given / (level if scale is Scale.UNITS else 100 if percent else 1)
    size = float(np.median(cv[known]))
    if size > _IMPOSSIBLE[1] or (size < _IMPOSSIBLE[0] and scale is Scale.UNITS):
        doubt = f"{label} would give '{index.name}' a CV of {size:.2g}, which cannot be true."
        as_cv = [_pairing(columns, [index], [column], "--cv")]
        raise columns.ask(doubt, [*(as_cv if scale is Scale.UNITS and typical < 200 else []), _NO_ERRORS])
    on_logs = cv if scale is Scale.LOG else np.sqrt(np.log1p(np.minimum(cv, 1e6) ** 2))
    columns.take(column, "errors")
    reading = caution(f"errors-read/{'percent' if percent else scale.name.lower()}")
    middle = float(np.median(on_logs[known]))
    columns.note(caution("errors-read", index=index.name, column=label, reading=reading, middle=middle))
    if not known.all():
        columns.warn(caution("errors-missing", index=index.name, years=spans(years[~known])))
    return dict(zip(years.tolist(), np.where(known, on_logs, middle).tolist(), strict=True))


def _aligned(columns: Columns, index: Column, column: Column, rows: dict[int, int]) -> Values:
    """The error of each value of the index, from the same row or else from the row of the same year."""
    table, written = column.table, column.table.columns[column.header]
    cells = [cell.removesuffix("%").strip() if isinstance(cell, str) else cell for cell in written]
    bare = replace(column, table=replace(table, columns=table.columns | {column.header: cells}))
    values = amounts(columns, bare, positive=False) / (1 if cells == written else 100)
    if table is index.table and (values[list(rows.values())] > 0).any():
        return values[list(rows.values())]
    for key in columns.keys_of(table):  # a long table
        if index.kind and index.kind in table.texts(key.header):
            values[np.array(table.texts(key.header)) != index.kind] = np.nan
    own = rows_by_year(columns, column, values)
    return np.array([values[own[year]] if year in own else np.nan for year in rows])


def _usable_scale(
    columns: Columns, index: Column, column: Column, given: Values, level: Values, indices: list[Column]
) -> Scale:
    """The scale on which a plain 'SE' gives a usual CV. If both do, the steadier is taken with a warning."""
    readings = {Scale.LOG: given, Scale.UNITS: given / level}
    size = {scale: float(np.median(cv)) for scale, cv in readings.items()}
    spread = {scale: float(np.log(cv).std()) for scale, cv in readings.items()}
    usable = [s for s in size if _LEAST <= size[s] <= _MOST] or [s for s in size if size[s] <= _MOST]
    usable.sort(key=spread.__getitem__)
    if "std" in column.words and size[Scale.UNITS] > 0.5:  # it may be the standardised index
        usable = []
    if len(usable) == 1:
        return usable[0]
    label = columns.labels([column])
    if usable and (2 * spread[usable[0]] < spread[usable[1]] or 0.5 < size[usable[0]] / size[usable[1]] < 2):
        other = _pairing(columns, [index], [column], "--se" if usable[0] is Scale.LOG else "--cv")
        columns.warn(caution("errors-scale", column=label, flag=other))
        return usable[0]
    doubt = f"for the index '{index.name}', the values of {label} do not show what they are."
    raise _question(columns, doubt, indices, [index], [column])


def _pairing(columns: Columns, owners: list[Column], errors: list[Column], flag: str) -> Answer:
    """The answer that pairs the indices with the columns of errors, in the order given."""
    pairs = [f"{columns.spelt(i.whole)}={columns.spelt(e)}" for i, e in zip(owners, errors, strict=False)]
    return Answer(f"they are {KINDS_OF_ERROR[flag]}", *(word for pair in pairs for word in (flag, pair)))


def _question(
    columns: Columns, doubt: str, indices: list[Column], owners: list[Column], errors: list[Column]
) -> FishsimError:
    """Ask whether the columns in `errors` are those of `owners`, and of what kind."""
    answers = [_pairing(columns, owners, errors, flag) for flag in KINDS_OF_ERROR]
    if len(indices) > len(errors) == 1 and not stem(errors[0].header):
        answers.append(columns.answer("they are CVs of every index", "--cv", *errors))
    answers.append(_NO_ERRORS)
    if "se" in errors[0].words and errors[0].says("index"):
        answers.append(columns.answer("it is an index of the south-east", "--index", *indices, errors[0]))
    return columns.ask(doubt, answers)


def _scale(header: str) -> Scale:
    """The scale that a header states."""
    if says(header, "cv"):
        return Scale.CV
    of_log = says(header, "se") and any(word.startswith(("log", "ln")) for word in plain_words(header))
    return Scale.LOG if of_log else Scale.UNSTATED
