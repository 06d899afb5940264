"""Tables as ICES's TAF saves them: a row a year and a column an age. Turned or long ones are read too."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.bounds import MAX_CLASSES, MAX_YEARS
from fishsim.data.tables.cells import quoted
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError

_AGE = re.compile(r"(?:[a-z]{1,5}[ ._-]{0,2})?(\d{1,3})(?:\.0)? ?(?:\+|\.|p|plus|\+gp)?", re.I)
_PLUS = re.compile(r"\+ ?gp|plus ?(?:group|gp)?|pg", re.I)
_YEAR = re.compile(r"[a-z]?(\d{4})(?:\.0)?\W{0,2}", re.I)
_YEAR_HEADER = re.compile(r"(?:years?|yr|år|año|année|jahr)\b.*", re.I)
_ALL_AGES = re.compile(r"f ?bar|mean|total|sum|ssb|tsb", re.I)
_BESIDE = re.compile(
    r"unit|season|area|iter|cohort|fleet|(.*[\W_])?(cv|sd|se|lo|low|lower|lwr|hi|high|upper|upr)", re.I
)
_ERROR = re.compile(r"cv|sd|se$|lo|hi|upp", re.I)
_DIVISIONS = {
    "seasons": "step season quarter half semester month",
    "areas": "area region",
    "sexes": "sex",
    "fleets": "fleet",
    "iterations": "iter iteration",
}
_SERIES = {
    "ssb": r"s?sb|spawning(stock)?biomass|stocksize",
    "recruits": r"r|rec|recr|recruits?|recruitment",
    "fbar": r"fbar|f|meanf|fmean|fishingpressure",
    "catch": r"catch(es)?",
    "landings": r"landings|yield",
}
_DETAIL = re.compile(r"\(.*?\)|\[.*?\]|(?<![a-z])(ages?|t|tonnes)(?![a-z])|[\W\d_]")
_Z95 = 1.959964


def year_by_age(table: Table) -> pd.DataFrame | None:
    """Read a table as a frame of years × ages, with NaN for blank or negative cells; None if it has no ages.

    A table without years has one row that holds for all of them, which is labelled 0.
    """
    table = _headed(table)
    _refuse_divisions(table)
    named = {header.lower(): header for header in table.headers}
    year = _year_column(table)
    across = {header: int(found[1]) for header in table.headers if (found := _YEAR.fullmatch(header))}
    if named.get("age", year) != year and not across:
        frame = _row_for_each_value(table, year, named["age"])
    elif across and not year:
        frame = _row_for_each_age(table, named.get("age", table.headers[0]), across)
    else:
        frame = _row_for_each_year(table, year)
    if frame is None:
        return None
    frame = frame.sort_index().sort_index(axis=1)
    ages = list(map(int, frame.columns))
    if ages != list(range(ages[0], ages[-1] + 1)) or len(ages) > MAX_CLASSES or not frame.index.is_unique:
        raise FishsimError(
            f"{table.path}: found the ages {quoted(*map(str, ages))}. Each age and year must stand once, "
            f"with no age left out, and at most {MAX_CLASSES} ages."
        )
    return frame.where(frame >= 0)


def _row_for_each_value(table: Table, year: str | None, age: str) -> pd.DataFrame | None:
    """Read a long table of years, ages and values; None unless it has exactly one column of values."""
    values = [h for h in table.headers if h not in (year, age, *table.unnamed)]
    values = [h for h in values if table.holds_numbers(h) and not _BESIDE.fullmatch(h)]
    if len(values) != 1:
        return None
    years = _years(table, year) if year else [0] * len(table.lines)
    labels = pd.MultiIndex.from_arrays([years, _row_ages(table, age)])
    _refuse_repeats(table, list(labels), "year and age")
    return pd.Series(table.numbers(values[0]), index=labels).unstack()


def _row_for_each_age(table: Table, age: str, years: dict[str, int]) -> pd.DataFrame:
    """Read a table with ages down the page. `years` gives the year that each header names."""
    texts = table.texts(age)
    table = table.rows([row for row, text in enumerate(texts) if not _ALL_AGES.match(text)] or [0])
    ages = _row_ages(table, age)
    _refuse_repeats(table, ages, "age")
    return pd.DataFrame([table.numbers(h) for h in years], index=list(years.values()), columns=ages)


def _row_for_each_year(table: Table, year: str | None) -> pd.DataFrame | None:
    """Read a table with ages across the page; None if its headers name no ages."""
    headers = [h for h in table.headers if h != year and h not in table.unnamed]
    columns = {h: age for h, age in zip(headers, _ages(headers), strict=True) if age is not None}
    if not columns or (not year and len(table.lines) > 1):
        return None
    place = table.headers.index
    for header in table.headers[place(year) + 1 if year else 0 : place([*columns][-1])]:
        if header not in columns and table.holds_numbers(header) and len(set(table.texts(header))) > 1:
            raise FishsimError(f"{table.path}: '{header}' stands among the ages, but is not headed by one.")
    years = _years(table, year) if year else [0]
    _refuse_repeats(table, years, "year")
    return pd.DataFrame(np.transpose([table.numbers(h) for h in columns]), years, list(columns.values()))


def by_season_and_area(table: Table) -> dict[tuple[str, str], pd.DataFrame]:
    """Read a frame of years × ages for each season and area of a table.

    The key is the pair of their names, with '' for either if the table has only one.
    """
    table = _headed(table)
    columns = []
    for what in ("seasons", "areas"):
        named = (table.texts(h) for h in table.headers if h.lower() in _DIVISIONS[what].split())
        columns.append(next((texts for texts in named if len(set(texts)) > 1), [""] * len(table.lines)))
    rows: dict[tuple[str, str], list[int]] = {}
    for row, (season, area) in enumerate(zip(*columns, strict=True)):
        rows.setdefault((season, area), []).append(row)
    frames = {key: year_by_age(table.rows(own) if len(rows) > 1 else table) for key, own in rows.items()}
    return {key: frame for key, frame in frames.items() if frame is not None}


def yearly_columns(table: Table) -> dict[str, pd.Series]:
    """The columns of numbers beside the years, by header, but for those that give another's error."""
    if (year := _year_column(table)) is None:
        return {}
    others = [h for h in table.headers if h != year and h not in table.unnamed and table.holds_numbers(h)]
    others = [h for h in others if not _ERROR.search(h)] or others
    return {header: _series(table, year, header) for header in others}


def yearly_series(table: Table) -> pd.Series | None:
    """The one column of numbers beside the years, if the table is such."""
    columns = list(yearly_columns(table).values())
    return columns[0] if len(columns) == 1 else None


def summary_series(table: Table) -> tuple[dict[str, pd.Series], tuple[int, int] | None]:
    """The series of a summary table, and the ages of Fbar if its header names them."""
    year = _year_column(table)
    if year is None:
        return {}, None
    _refuse_divisions(table)
    plain = {header: _DETAIL.sub("", header.lower()) for header in table.headers}

    def column(pattern: str) -> str | None:
        return next((h for h in plain if re.fullmatch(pattern, plain[h]) and table.holds_numbers(h)), None)

    found, fbar_ages = {}, None
    for name, pattern in _SERIES.items():
        if not (header := column(pattern)):
            continue
        found[name] = _series(table, year, header)
        if name == "fbar" and (ages := re.search(r"(\d{1,2})\D{1,4}(\d{1,2})", header)):
            fbar_ages = int(ages[1]), int(ages[2])
        if name not in ("ssb", "recruits"):
            continue
        low, high = (
            column(f"({pattern})({end})|({end})({pattern})") for end in ("lo|low|lower", "hi|high|upper")
        )
        after = table.headers[table.headers.index(header) + 1 :][:2]
        if [plain[h] for h in after] == ["low", "high"]:
            low, high = after
        if sd := column(f"sdlog({pattern})|({pattern})cv|cv({pattern})"):
            found[f"{name}_sd"] = _series(table, year, sd)
        elif low and high:
            ratio = _series(table, year, high) / _series(table, year, low)
            found[f"{name}_sd"] = ratio.where((ratio >= 1) & (ratio < np.inf)).apply(np.log) / (2 * _Z95)
    return found, fbar_ages


def survey_timings(table: Table) -> dict[str, tuple[float, float]]:
    """The start and end of each survey, from a table with a column or a row for each."""
    if table.holds_numbers(table.headers[0]):
        times = {header: table.numbers(header) for header in table.headers if header not in table.unnamed}
    else:
        name, *others = table.headers
        cells = np.array([table.numbers(header) for header in others])
        by_column = {text.lower() for text in table.texts(name)} <= {"start", "end", "startf", "endf"}
        times = dict(
            zip(others, cells, strict=True) if by_column else zip(table.texts(name), cells.T, strict=True)
        )
    for name, values in times.items():
        if len(values) > 2 or not 0 <= values[0] <= values[-1] <= 1:
            raise FishsimError(
                f"{table.path}: the timing of '{name}' is {quoted(*values.tolist())}. Give its start and end "
                "as shares of the year."
            )
    return {name.lower(): (float(values[0]), float(values[-1])) for name, values in times.items()}


def _headed(table: Table) -> Table:
    """Make the first row the header, if R's blank corner of a matrix let it pass for a row of numbers."""
    if len(table.unnamed & set(table.headers)) < len(table.headers) or len(table.lines) < 2:
        return table
    names = [table.texts(header)[0] or header for header in table.headers]
    if len(set(names)) < len(names) or _YEAR.fullmatch(names[0]):
        return table
    columns = {name: cells[1:] for name, cells in zip(names, table.columns.values(), strict=True)}
    return replace(table, columns=columns, lines=table.lines[1:])


def _year_column(table: Table) -> str | None:
    for header in table.headers:
        if _YEAR_HEADER.fullmatch(header) and not any(map(_YEAR.fullmatch, table.headers)):
            return header
    headers = [header for header in table.headers[:2] if not _YEAR.fullmatch(header)]
    return next((h for h in headers if all(map(_YEAR.fullmatch, table.texts(h)))), None)


def _years(table: Table, header: str) -> list[int]:
    years = []
    for row, text in enumerate(table.texts(header)):
        found = _YEAR.fullmatch(text) or re.fullmatch(r"(\d{1,4})", text)
        if not found or int(found[1]) > MAX_YEARS:
            raise FishsimError(f"{table.where(row, header)}: {quoted(text)} is not a year.")
        years.append(int(found[1]))
    return years


def _ages(labels: list[str]) -> list[int | None]:
    """The age in each label, or None. A prefix that most labels share, as in 'catch.n.1', is ignored."""
    [(start, count)] = Counter(re.split(r"\d", label)[0] for label in labels or [""]).most_common(1)
    ages: list[int | None] = []
    for label in labels:
        found, before = (
            _AGE.fullmatch(label.removeprefix(start) if count > 2 else label),
            ages[-1] if ages else None,
        )
        ages.append(int(found[1]) if found else before + 1 if before and _PLUS.fullmatch(label) else None)
    return ages


def _row_ages(table: Table, header: str) -> list[int]:
    texts = table.texts(header)
    ages = _ages(texts)
    if None in ages:
        row = ages.index(None)
        raise FishsimError(f"{table.where(row, header)}: {quoted(texts[row])} is not an age.")
    return [age for age in ages if age is not None]


def _series(table: Table, year: str, header: str) -> pd.Series:
    years = _years(table, year)
    _refuse_repeats(table, years, "year")
    series = pd.Series(table.numbers(header), index=years).sort_index()
    return series.where(series >= 0)


def _refuse_repeats(table: Table, labels: list, what: str) -> None:
    repeated = np.flatnonzero(pd.Index(labels).duplicated())
    if len(repeated):
        raise FishsimError(f"{table.path}, line {table.lines[repeated[0]]}: this {what} stands twice.")


def _refuse_divisions(table: Table) -> None:
    for what, names in _DIVISIONS.items():
        for header in table.headers:
            if header.lower() in names.split() and (count := len(set(table.texts(header)))) > 1:
                raise FishsimError(
                    f"{table.path}: the column '{header}' divides the table into {count} {what}, which "
                    "cannot be pooled here. Give one value for each year and age."
                )
