"""The catch series. A missing catch is never taken for zero."""

import numpy as np

from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.series import Values, Years
from fishsim.data.series.spelling import words
from fishsim.data.series.units import mentions_unit, units_in
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.cells import is_blank, unmarked
from fishsim.errors import FishsimError

_UNIT_HEADERS = {
    ("units",),
    ("unit",),
    ("catch", "units"),
    ("catch", "unit"),
    ("catches", "landings", "units"),
    ("catches", "ladings", "units"),  # as ICES spells it
}


def catch_by_year(columns: Columns, parts: list[Column]) -> dict[int, float]:
    """The sum of the parts, in the years in which all have a value. Those years must be unbroken."""
    series = [columns.by_year(part, positive=False) for part in parts]
    for part, values in zip(parts, series, strict=True):
        if not values:
            raise FishsimError(f"{part.table.path}: column '{part.header}' holds no catches.")
    first, last = min(map(min, series)), max(map(max, series))
    for part, values in zip(parts, series, strict=True):
        if gaps := [year for year in range(first, last + 1) if year not in values]:
            raise FishsimError(
                f"{part.table.path}, column '{part.header}': no catch for {spans(gaps)}, inside the series "
                f"{first}-{last}. A missing catch is not taken for zero: "
                "enter 0 if nothing was caught, or else "
                "an estimate, or remove the years on one side of the gap."
            )
    _warn_of_footnote(columns, parts, last)
    catch = {year: sum(values[year] for values in series) for year in range(first, last + 1)}
    if not np.isfinite(list(catch.values())).all():
        raise FishsimError(f"{columns.files}: the catches are too large to add.")
    return catch


def _warn_of_footnote(columns: Columns, parts: list[Column], last: int) -> None:
    """Advice leans on the last catch, and a footnote to it often says 'to 31 March'."""
    for part in parts:
        table = part.table
        headers = [header for header in (part.header, *columns.year_headers) if header in table.columns]
        rows = np.flatnonzero(np.floor(columns.times(table)) == last)
        texts = [text for header in headers for text in np.array(table.texts(header))[rows].tolist()]
        if marked := [text for text in texts if unmarked(text) != text]:
            columns.warnings.append(
                f"The last catch has a footnote ('{marked[0]}'). Check that it is for the whole of {last}."
            )
            return


def years_with_catch(columns: Columns, catches: list[dict[int, float]]) -> Years:
    """The years that have every catch, with a warning if the files have others."""
    years = sorted(set.intersection(*map(set, catches)))
    if not years:
        raise FishsimError(f"{columns.files}: the columns of catches have no year in common.")
    if lost := columns.years_in_rows() - set(years):
        columns.warnings.append(f"Left out {spans(lost)}: the catch is known only for {spans(years)}.")
    return np.array(years, dtype=np.int64)


def aligned(values: dict[int, float], years: Years, gap: float = np.nan) -> Values:
    return np.array([values.get(int(year), gap) for year in years], dtype=np.float64)


def catch_units(columns: Columns, parts: list[Column]) -> str | None:
    """The unit of the catch, if the file states one and all of it is understood."""
    for text in filter(None, map(_stated_units, parts)):
        if units := units_in(text):
            return units
        columns.warnings.append(
            f"The unit in '{text}' was not understood, so results have none: they are in that of the catch."
        )
        break
    return None


def check_same_units(columns: Columns, parts: list[Column]) -> None:
    if len(units := set(map(_unit_name, filter(None, map(_stated_units, parts))))) > 1:
        raise FishsimError(f"{columns.files}: --catch adds different units: {listed(sorted(units))}.")


def _unit_name(text: str) -> str:
    """A unit that is not understood goes by its spelling."""
    return units_in(text) or text[max(text.find("("), 0) :]


def _stated_units(column: Column) -> str:
    """The text that gives the unit: the header with the row of units under it, or a column of units."""
    table = column.table
    text, below = column.header, table.units.get(column.header, "")
    if below and _unit_name(below) != _unit_name(text):
        text += f" ({below.strip('()[]')})"
    if mentions_unit(text) or units_in(text):
        return text
    for header in table.headers:
        if words(header) in _UNIT_HEADERS:
            cells = zip(table.texts(header), column.numbers(), strict=True)
            stated = {
                _unit_name(f"({cell})"): f"({cell})"
                for cell, value in cells
                if not is_blank(cell) and not np.isnan(value)
            }
            if len(stated) > 1:
                raise FishsimError(
                    f"{table.path}: column '{header}' gives several units ({listed(sorted(stated))}). "
                    "Give all catches in one."
                )
            return next(iter(stated.values()), "")
    return ""
