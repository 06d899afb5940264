"""Finding the columns of years, and which of them dates each column of values. A series may have its own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fishsim.data.series.headers import Role, is_plain_year, role
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import fold, word_set, words
from fishsim.data.series.vocabulary import says, words_for
from fishsim.data.series.years import row_times
from fishsim.data.tables.cells import as_text, is_blank
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.question import Answer, Question

_MONTH = word_set("month mes mois monat måned месяц")
_MONTHS = [  # how their names begin
    "ja|ene|янв", "fe|фев", "mar|мар", "apr|abr|avr|апр", "ma[iy]|ма[ия]", "jun|juin|июн", "jul|juil|июл",
    "aug|ago|aou|авг", "se[pt]|сен", "o[cku]t|окт", "nov|ноя", "d[ei][csz]|дек",
]  # fmt: skip
_SHARE, _DAY = word_set("timing time fraction"), word_set("doy yday julian")
_TIME_WORDS = words_for("year", "season") | _MONTH | _SHARE | _DAY | word_set("quarter q day of")
_HOLDS_YEAR = re.compile(r"(?<![\d.,])(?:1\D?[89]|2\D?[01])\d\d(?!\d)")


def year_columns(table: Table) -> list[str]:
    """The headers of the columns that are named as years, or whose values run as years do."""
    filled = [header for header in table.headers if not table.is_empty(header)]
    named = [header for header in filled if role(header) is Role.YEAR]
    found = [header for header in filled if _holds_years(table, header, named)]
    before = list(filter(table.holds_numbers, filled[: filled.index(named[0])])) if named else []
    if len(before) == 1 and before[0] in found and not says(before[0], "cohort"):
        found.remove(before[0])  # row numbers, which may pass 1,800
    return found or named


def _holds_years(table: Table, header: str, named: list[str]) -> bool:
    """Whether a column is one of years. `named` are the table's headers that speak of years or dates."""
    times = _calendar_years(table, header)
    if not len(times):
        return header in named and is_plain_year(header)
    if header in named or (header in table.unnamed and not named):
        return True
    return role(header) is not Role.OTHER and _run_on(times)


def dates(table: Table, said: Mapping[str, str]) -> dict[str, tuple[str, Values]]:
    """For each column of values, the header that dates it and the time of each row.

    `said` gives the column of years for some headers, and under "" that for all the others.
    """
    clocks = year_columns(table)
    data = [header for header in table.headers if header not in (*clocks, *said.values())]
    if "" in said:
        chosen = dict.fromkeys(data, said[""])
    elif clocks:
        chosen = _choose(table, clocks, [header for header in data if header not in said])
    else:
        chosen = {}
    chosen |= {header: clock for header, clock in said.items() if header}
    times = {clock: row_times(table, clock) for clock in dict.fromkeys(chosen.values())}
    if clocks and "" not in said:  # a survey's time may be blank in rows that the first column dates
        first = _quietly(table, clocks[0])
        times = {c: np.where(np.isnan(t), first, t) if _agree(t, first) else t for c, t in times.items()}
    found = {header: (clock, times[clock]) for header, clock in chosen.items()}
    if "" not in said:
        for header, (within, parts) in _within_year(table, list(found)).items():
            if not np.nansum((years := found[header][1]) % 1):
                found[header] = within, years + np.nan_to_num(parts)
    return found


def _quietly(table: Table, header: str) -> Values:
    """The times in a column, read without adding any notes to the table."""
    return row_times(replace(table, notes=[]), header)


def _calendar_years(table: Table, header: str) -> Values:
    """The times in a column if most of its cells are years from 1800 to 2199, and otherwise nothing."""
    cells = {row: as_text(cell) for row, cell in enumerate(table.columns[header]) if not is_blank(cell)}
    rows = [row for row, text in cells.items() if _HOLDS_YEAR.search(text)]
    if len(rows) < 0.8 * len(cells):
        return np.empty(0)
    try:
        times = _quietly(replace(table, columns={header: table.columns[header]}).rows(rows), header)
    except FishsimError:
        return np.empty(0)
    return times if ((times >= 1800) & (times < 2200)).all() else np.empty(0)


def _run_on(times: Values) -> bool:
    """Whether the values mostly move on by one to three a row, as years do and catches of 2,000 t do not."""
    steps = np.diff(np.floor(times))
    steps = steps[steps != 0]
    return len(steps) >= 3 and max(np.mean((way * steps > 0) & (way * steps <= 3)) for way in (1, -1)) >= 0.7


def _agree(first: Values, second: Values) -> bool:
    return not (np.abs(np.floor(first) - np.floor(second)) > 0).any()


def _subject(clock: str) -> set[str]:
    """The words that a column of times is named after: 'index' and '1' for 'year.index1'."""
    bare = re.sub(r" \(column \d+\)$|^(\w+)\.\d+$", r"\1", clock)  # added to a header that occurs twice
    return set(words(re.sub("^time(?=[a-z])", "time ", bare, flags=re.I))) - _TIME_WORDS


def _named_after(header: str, clocks: list[str]) -> list[str]:
    own = set(words(re.sub("^obs(?=[a-z])", "obs ", header, flags=re.I)))
    sizes = {clock: len(subject) for clock in clocks if (subject := _subject(clock)) and subject <= own}
    return [clock for clock, size in sizes.items() if size == max(sizes.values())]


def _namesakes(table: Table, data: list[str], clocks: list[str]) -> dict[str, str]:
    """For each column of `data` that has a column of times named after it, the nearest such column."""
    return {h: _nearest(table, h, found) for h in data if (found := _named_after(h, clocks))}


def _nearest(table: Table, header: str, clocks: list[str], after: bool = False) -> str:
    """The last of `clocks` before the column, or with `after` the first after it; else the nearest."""
    place = table.headers.index
    return min(clocks, key=lambda c: ((place(c) > place(header)) != after, abs(place(c) - place(header))))


def _choose(table: Table, clocks: list[str], data: list[str]) -> dict[str, str]:
    """The column of years for each of `data`: the one named after it, or else the one beside it."""
    if len(clocks) == 1 or not data:
        return dict.fromkeys(data, clocks[0])
    place = table.headers.index
    own = _namesakes(table, data, clocks)
    rest = [header for header in data if header not in own and table.holds_numbers(header)]
    free = _distinct(table, [clock for clock in clocks if clock not in own.values()], rest)
    last = max(map(place, rest), default=len(table.headers))
    if len(free) > 1 and place(free[-1]) > last and says(free[-1], "cohort"):
        free.pop()
    after = len(free) > 1 and place(free[-1]) > last  # each series is followed by its times
    for header in rest:
        before = [clock for clock in free if after or place(clock) < place(header)]
        own[header] = clock = _nearest(table, header, before or clocks, after)
        if after and place(free[0]) < place(rest[0]):
            _lesser(table, free[0], clock)  # stops unless it only says when in the year
    return dict.fromkeys(data, clocks[0]) | own


def _distinct(table: Table, clocks: list[str], data: list[str]) -> list[str]:
    """The columns of years, keeping only one of any two that have no column of `data` between them."""
    place, kept = table.headers.index, list(clocks)
    for earlier, later in pairwise(clocks):
        if not any(place(earlier) < place(header) < place(later) for header in data):
            kept.remove(_lesser(table, kept[kept.index(later) - 1], later))
    return kept


def _lesser(table: Table, first: str, second: str) -> str:
    """Choose which of two columns of years for the same values to ignore, or ask if they disagree."""
    ours, theirs = _quietly(table, first), _quietly(table, second)
    if _agree(ours, theirs):
        return first if np.nansum(theirs % 1) > np.nansum(ours % 1) else second
    if says(first, "cohort") != says(second, "cohort"):
        cohort, other = (first, second) if says(first, "cohort") else (second, first)
        return cohort if is_plain_year(other) else other
    raise Question(
        f"{table.path}: '{first}' and '{second}' could be the year, and they differ. (To date only one "
        "column by the other, repeat the flag with COLUMN=YEARS.)",
        [Answer(f"'{clock}' dates every column", "--year-column", clock) for clock in (first, second)],
    )


def _month(text: str) -> int:
    return next((number for number, name in enumerate(_MONTHS, 1) if re.match(name, text)), 0)


def _part_of_year(table: Table, header: str) -> Values | None:
    """The part of the year gone by in each row, if the column holds months, quarters, days or such parts."""
    named = set(words(header))
    days = named & _DAY or {"day", "of", "year"} <= named
    quarters = "quarter" in named or all(re.fullmatch("[Qq][1-4]", text) for text in table.texts(header))
    counted = days or quarters or named & {*_MONTH, "timing"}
    if not counted and words(header)[-1:] != ("time",) and not {"fraction", "year"} <= named:
        return None
    texts = ["nan" if is_blank(text) else fold(text.replace(",", ".")) for text in table.texts(header)]
    try:
        values = np.array([_month(text) or float(text.removeprefix("q")) for text in texts])
    except ValueError:
        return None
    if named & _SHARE and not ((values < 0) | (values >= 1)).any():
        return values
    count = 366 if days else 4 if quarters else 12
    odd = (values < 1) | (values > count) | ((values % 1 > 0) & (count == 4))
    return None if odd.any() or not counted else (values - 0.5) / count


def _within_year(table: Table, data: list[str]) -> dict[str, tuple[str, Values]]:
    """For each series whose time of year is given, the header that gives it and the part of the year."""
    parts = {header: part for header in data if (part := _part_of_year(table, header)) is not None}
    data = [header for header in data if header not in parts and table.holds_numbers(header)]
    own = _namesakes(table, data, [*parts])
    if data and (free := [p for p in parts if p not in own.values() and _subject(p) <= words_for("index")]):
        after = table.headers.index(free[-1]) > table.headers.index(data[-1])
        own = {header: _nearest(table, header, free, after) for header in data} | own
    return {header: (within, parts[within]) for header, within in own.items()}
