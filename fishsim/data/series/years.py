"""The year of each row, from numbers, seasons (1990/91) or dates."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.series import Values
from fishsim.data.series.vocabulary import says
from fishsim.data.tables.cells import is_blank, is_word, quoted, unmarked
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError

_LAST_YEAR = 9999
_GROUPED = re.compile(r"^([12])[.,](\d{3})$")
_SEASON = re.compile(r"(\d{4}) ?[-/–] ?(\d{2}|\d{4})")
_DATE_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%d %b %Y")
_DATE = re.compile(
    r"(?:(\d{4})[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[^\W\d]{3,9})[-/. ](\d{4}))(?:[ T][\d:.Z+]+)?"
)


def row_times(table: Table, header: str) -> Values:
    """Each row's year, with its fraction if it has one; NaN where the cell is blank."""
    cells = table.columns[header]
    times = np.full(len(cells), np.nan)
    plain = [row for row, cell in enumerate(cells) if not is_word(cell)]
    # No year is 1.990, so such a cell has a thousands separator whatever the decimal mark.
    ungrouped = [_GROUPED.sub(r"\1\2", cell) if isinstance(cell, str) else cell for cell in cells]
    times[plain] = replace(table, columns={**table.columns, header: ungrouped}).rows(plain).numbers(header)
    spelt = [row for row, cell in enumerate(cells) if is_word(cell)]
    times[spelt] = [_spelt_year(unmarked(str(cells[row]))) for row in spelt]
    for row, cell in enumerate(cells):
        if not is_blank(cell) and not 0 <= times[row] <= _LAST_YEAR:
            raise FishsimError(
                f"{table.where(row, header)}: {quoted(cell)} is not a year. Allowed: 1990, 1990.5, 1990/91 "
                "or a date. If the years are in another column, name it with --year-column."
            )
    if (times < 100).all() and (np.abs(np.diff(times)) > 90).any():
        raise FishsimError(f"{table.path}, column '{header}': the years have two digits. Write all four.")
    if spelt:
        times[spelt] += _parts_of_year([str(cells[row]) for row in spelt], says(header, "index"))
        table.note(caution("year-spelt", column=header, cell=quoted(cells[spelt[0]]), year=times[spelt[0]]))
    return times


def _parts_of_year(texts: list[str], of_survey: bool) -> list[float]:
    """The part of the year that has passed at each date, or zero if the order of day and month is unclear.

    Dates that all fall on one day of the year only name their years, unless they are those of a survey.
    """
    readings = set()
    for form in _DATE_FORMS:
        with suppress(ValueError):
            readings.add(tuple(datetime.strptime(re.split(r"[ T]\d+:", text)[0], form) for text in texts))
    dates = readings.pop() if len(readings) == 1 else ()
    days = {(date.month, date.day) for date in dates}
    if len(days) > 1 or (of_survey and days - {(1, 1)}):
        return [round((date.timetuple().tm_yday - 0.5) / 366, 3) for date in dates]
    return [0.0] * len(texts)


def _spelt_year(text: str) -> float:
    if marked := re.fullmatch(r"\**(\d{4})|\((\d{4})\)", text):
        return float(marked[1] or marked[2])
    if date := _DATE.fullmatch(text):
        return float(date[1] or date[2])
    if (season := _SEASON.fullmatch(text)) and str(int(season[1]) + 1).endswith(season[2]):
        return float(season[1])
    return np.nan


def spans(numbers: Iterable[int]) -> str:
    """Years or lines for a message: '1990-1992, 1995'."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return listed(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def listed(names: Iterable[str], most: int = 40) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")
