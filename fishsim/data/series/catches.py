"""Making one unbroken series of catches from the chosen columns. A missing catch is never taken for zero."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import CATCHES, Role, names_fleets, names_units
from fishsim.data.series.repeats import parts_of
from fishsim.data.series.spelling import fold
from fishsim.data.series.units import mentions_unit, units_in
from fishsim.data.series.values import by_year, split
from fishsim.data.series.vocabulary import says
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.cells import is_blank, unmarked
from fishsim.errors import FishsimError
from fishsim.question import Answer

_MOST_ASSUMED = 2  # years of catch, as in the short-term forecast of an assessment


def catch_by_year(columns: Columns, parts: list[Column]) -> dict[int, float]:
    """The sum of the parts, in the years in which all have a value. Those years must be unbroken."""
    series = [_all_rows(columns, part) for part in parts]
    for part, values in zip(parts, series, strict=True):
        if not values:
            within = f" in {columns.options.period}" if columns.options.period else ""
            raise FishsimError(f"{part.table.path}: column '{part.header}' holds no catches{within}.")
    last = max(map(max, series))
    years = range(min(map(min, series)), last + 1)
    if in_turn([set(values) for values in series]):
        series = [{year: value for values in series for year, value in values.items()}]
    for part, values in zip(parts, series, strict=False):
        _check_unbroken(columns, part, [year for year in years if year not in values], years)
    _warn_of_footnote(columns, parts, last)
    catch = {year: sum(values[year] for values in series) for year in years}
    if not np.isfinite(list(catch.values())).all():
        raise columns.error("the catches are too large to add.")
    if catch[last] == 0 < catch.get(last - 1, 0):
        columns.warn(caution("last-catch-zero", year=last))
    return catch


def in_turn(years: list[set[int]]) -> bool:
    """Whether each series ends before the next begins, as historical and recent catches do."""
    return all(max(early) < min(late) for early, late in pairwise(sorted(filter(None, years), key=min)))


def _check_unbroken(columns: Columns, column: Column, gaps: list[int], years: Sequence[int]) -> None:
    """Ask which side of the gaps to keep, offering each side for which the files have other series too."""
    if not gaps:
        return
    first, last = years[0], years[-1]
    others = [c for c in columns.all if c.role not in (*CATCHES, Role.YEAR, Role.OTHER) and c is not column]
    surveyed = {year for other in others for year, value in other.annual.items() if value}
    sides = [(max(gaps) + 1, max([last, *surveyed]))] if max(gaps) < last else []
    sides += [(first, min(gaps) - 1)] if min(gaps) > first else []
    sides = [(start, end) for start, end in sides if any(start <= year <= end for year in surveyed)] or sides
    raise columns.ask(
        f"column '{column.name}' has no catch for {spans(gaps)}, inside the series {first}-{last}. A missing "
        "catch is not taken for zero: enter 0 if nothing was caught, or else an estimate, or keep the years "
        "on one side of the gap.",
        [Answer(f"keep {start} to {end}", "--period", f"{start}-{end}") for start, end in sides],
    )


def _all_rows(columns: Columns, column: Column) -> dict[int, float]:
    """The column's catch, with its rows by fleet added. A row that is the sum of others stands for them."""
    cells = zip(column.table.lines, column.table.columns[column.header], column.rows, strict=True)
    if secret := spans(line for line, cell, counts in cells if counts and cell == "0 c"):
        columns.warn(caution("catch-confidential", lines=secret))
    fleets = split(columns, column, Role.CATCH)
    if len(fleets) == 1:
        return by_year(columns, fleets[0], positive=False)
    fleets = _without_quotas(columns, fleets)
    _check_not_repeated(columns, column, fleets)
    kept = _without_subtotals(columns, column, fleets)
    columns.note(caution("rows-added", column=columns.labels([column]), kinds=listed(f.kind for f in kept)))
    series = {fleet: found for fleet in kept if (found := by_year(columns, fleet, positive=False))}
    years = sorted({year for values in series.values() for year in values})
    for fleet, values in series.items():
        blank = set(np.floor(fleet.times[fleet.rows]).tolist()) - values.keys()
        gaps = [year for year in years if year in blank and min(values) < year < max(values)]
        _check_unbroken(columns, fleet, gaps, years)
    _check_absent_fleets(columns, column, series, years)
    return {year: sum(values.get(year, 0.0) for values in series.values()) for year in years}


def _check_absent_fleets(
    columns: Columns, column: Column, series: dict[Column, dict[int, float]], years: list[int]
) -> None:
    """Ask whether a fleet caught nothing in the years without a row for it, or warn if --combine says so."""
    gaps = {fleet.kind: set(years) - own.keys() for fleet, own in series.items()}
    if lacking := [f"{kind} in {spans(own)}" for kind, own in gaps.items() if own]:
        absent = "; ".join(lacking[:12]) + ("; ..." if lacking[12:] else "")
        keys = [key.header for key in columns.keys_of(column.table)]
        if not columns.combined & set(map(fold, keys)):
            answer = Answer("nothing was caught then", "--combine", next(filter(names_fleets, keys)))
            raise columns.ask(
                f"no catch is given for {absent}. If there was any, enter an estimate.", [answer]
            )
        columns.warn(caution("fleet-absent", fleets=absent))


def _without_quotas(columns: Columns, fleets: list[Column]) -> list[Column]:
    """The kinds of row but those such as 'Agreed TAC', which printed tables list under the fleets."""
    quotas = [f for f in fleets if says(f.kind, "quota_row")]
    if not 0 < len(quotas) < len(fleets):
        return fleets
    columns.warn(caution("quota-rows", kinds=listed(repr(quota.kind) for quota in quotas)))
    return [fleet for fleet in fleets if fleet not in quotas]


def _without_subtotals(columns: Columns, column: Column, fleets: list[Column]) -> list[Column]:
    """The kinds of row that are not parts of another kind, such as a row of totals."""
    totals = [fleet for fleet in fleets if says(fleet.kind, "combined")]
    summed = {fleet: parts_of(fleet, fleets, surely=fleet not in totals) for fleet in fleets}
    for total in (total for total in totals if not summed[total]):
        raise columns.ask(
            f"the rows '{total.kind}' may repeat the others in column '{column.header}', but are not their "
            "sum. Remove them, or take them alone.",
            columns.each("--catch", [total]),
        )
    parts = {part for own in summed.values() for part in own}
    kept = [fleet for fleet in fleets if fleet not in parts]
    # Areas are numbered within each other, and some tables give '27.4' as well as '27.4.a'.
    names = {name for fleet in kept for name in fleet.kind.split()}
    if nested := sorted(name for name in names if "." in name and name.rpartition(".")[0] in names):
        columns.warn(caution("areas-nested", part=nested[0], whole=nested[0].rpartition(".")[0]))
    return kept


def _check_not_repeated(columns: Columns, column: Column, fleets: list[Column]) -> None:
    """Ask if fleets have equal catches but their own indices, as each row may only repeat the whole catch."""
    key = next((c for c in columns.keys_of(column.table) if names_fleets(c.header)), None)
    values = side_by_side(fleets)
    shared = values[:, (values > 0).sum(axis=0) > 1]
    equal = shared.shape[1] > 2 and ((shared == shared.max(axis=0)) | (shared == 0)).all()
    if not equal or key is None or fold(key.header) in columns.combined:
        return
    for index in columns.all:
        if index.table is column.table and index.role in (Role.INDEX, Role.BIOMASS) and index.is_numeric:
            own = side_by_side([index.only(fleet.rows, "") for fleet in fleets])
            if ((own > 0) & (own < own.max(axis=0))).any():
                longest = max(fleets, key=lambda fleet: len(fleet.annual))
                answers = [
                    columns.answer("it is the whole catch", "--catch", longest),
                    Answer("it is each fleet's own catch", "--combine", key.header),
                ]
                raise columns.ask(f"every fleet has the same value in column '{column.header}'.", answers)


def _warn_of_footnote(columns: Columns, parts: list[Column], last: int) -> None:
    """Warn of a footnote to the last catch, which often says that it covers only a part of the year."""
    for part in parts:
        rows = np.flatnonzero(np.floor(part.times) == last)
        texts = [
            text for h in (part.header, part.clock) for text in np.array(part.table.texts(h))[rows].tolist()
        ]
        if marked := [text for text in texts if unmarked(text) != text]:
            columns.warn(caution("last-catch-footnote", cell=marked[0], year=last))
            return


def reaching(columns: Columns, catch: dict[int, float], times: set[float]) -> tuple[range, int]:
    """Work out how far the series must run to use surveys at these times.

    Returns the years whose catch must be assumed, and the last year to use. A survey at the opening of a year
    needs no catch of that year.
    """
    first, last = min(catch), max(catch)
    newest = max(times, default=last)
    if newest > last + 1 + _MOST_ASSUMED:
        newest = max((time for time in times if time <= last + 1), default=last)
    if lost := {int(time) for time in times if not first <= time <= newest}:
        if 2 * len(lost) > len(set(map(int, times))):
            raise columns.ask(
                f"the catches are of {first}-{last}, so most of the surveys ({spans(lost)}) would be left "
                "out. Add the other catches, or agree to that.",
                [Answer("leave those surveys out", "--period", f"{first}-{max(last, int(newest))}")],
            )
        columns.warn(caution("years-left-out", lost=spans(lost), first=first, last=last))
    return range(last + 1, math.ceil(newest)), max(last, int(newest))


def catch_units(columns: Columns, parts: list[Column]) -> str | None:
    """The unit of the catch, if the file states one and all of it is understood."""
    text = next(filter(None, map(stated_units, parts)), "")
    if text and not units_in(text):
        columns.warn(caution("unit-unknown", text=text))
    return units_in(text)


def unit_names(parts: list[Column]) -> set[str]:
    return set(map(_unit_name, filter(None, map(stated_units, parts))))


def _unit_name(text: str) -> str:
    """The usual name of a unit, or its spelling if it is not understood."""
    return units_in(text) or text[max(text.find("("), 0) :]


def stated_units(column: Column) -> str:
    """The text that gives the unit: the header with the row of units under it, or a column of units."""
    table = column.table
    text, below = column.header, table.units.get(column.header, "")
    if below and _unit_name(below) != _unit_name(text):
        text += f" ({below.strip('()[]')})"
    if mentions_unit(text) or units_in(text):
        return text
    for header in table.headers:
        if names_units(header):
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
