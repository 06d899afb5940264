"""Long tables, which have several rows a year and name the series, fleet or area of each in a column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.dating import year_columns
from fishsim.data.series.headers import (
    UNCLEAR,
    Role,
    names_stocks,
    names_surveys,
    names_units,
    names_values,
    role,
    role_among,
    stated_age,
)
from fishsim.data.series.spelling import words
from fishsim.data.series.stocks import kinds
from fishsim.data.series.units import mentions_unit
from fishsim.data.tables.across import SERIES, VALUE, YEAR
from fishsim.data.tables.cells import Cell, is_number
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError

_CATCHES, _SURVEYS = {Role.CATCH, Role.LANDINGS}, {Role.INDEX, Role.BIOMASS}
_OTHERS = {Role.SPAWNERS, Role.RECRUITS, Role.JUVENILES, Role.ADULTS, Role.EFFORT}
_SPICT, _SPICT_FLEETS = ["time_start", "time_end", "fleet", "obs"], {1.0: "catch", 999.0: "effort"}


def with_named_series(table: Table) -> Table:
    """If one column says what each `value` is (catch, CPUE...), the table with a column for each of those."""
    table = _with_spict_names(table)
    values = [header for header in table.headers if names_values(header) and table.holds_numbers(header)]
    texts = [header for header in table.headers if not table.holds_numbers(header)]
    key = next((header for header in texts if len(values) == 1 and _names_series(table, header)), None)
    if key is None:
        return table
    names = table.texts(key)
    for other in texts:
        if not names_surveys(other) and other not in year_columns(table):
            names = _described(names, table.texts(other))
    table.note(caution("series-named", key=key, column=values[0]))
    return _widened(table, key, values[0], names)


def _with_spict_names(table: Table) -> Table:
    """Name the rows of SPiCT's data file, in which fleet 1 is the catch, 999 the effort and others indices.

    A catch or an effort is dated by the start of its interval, and an index by the middle.
    """
    spelt = {"_".join(words(header)): header for header in table.headers}
    if not all(name in spelt for name in _SPICT):
        return table
    own = [spelt[name] for name in _SPICT]
    start, end, fleets = map(table.numbers, own[:3])
    summed = np.isin(fleets, list(_SPICT_FLEETS))
    if (end - start)[summed].max(initial=0) > 1:
        raise FishsimError(f"{table.path}: a catch or an effort covers several years. Give one a year.")
    columns: dict[str, list[Cell]] = {
        YEAR: np.where(summed, start, (start + end) / 2).tolist(),
        SERIES: [_SPICT_FLEETS.get(fleet, f"index {fleet:g}") for fleet in fleets.tolist()],
        VALUE: table.columns[own[3]],
    }
    others = {header: cells for header, cells in table.columns.items() if header not in own}
    return replace(table, columns=columns | others, whole=None)


def _described(names: list[str], details: list[str]) -> list[str]:
    """Add the details to the names that need them, as two kinds of 'Abundance' do, or recruits of an age.

    The names are unchanged if one detail occurs with several names, because it then describes no series.
    """
    pairs = set(zip(names, details, strict=True))
    if len(pairs) > len(set(details)):
        return names
    uses = Counter(name for name, _ in pairs)
    needy = {n for n, detail in pairs if uses[n] > 1 or (role(n) is Role.RECRUITS and stated_age(detail))}
    return [f"{n} ({detail})" if n in needy else n for n, detail in zip(names, details, strict=True)]


def _widened(table: Table, key: str, value: str, names: list[str]) -> Table:
    """Replace the column `value`, and each column of errors, with one column for each name of a row."""
    errors = [header for header in table.headers if role(header) is Role.SPREAD]
    columns = {
        header: cells for header, cells in table.columns.items() if header not in (key, value, *errors)
    }
    stated = dict(table.units)
    for name in dict.fromkeys(names):
        rows = [one == name for one in names]
        header = name if name and name not in columns else f"{name} {value}".strip()
        for new, old in {header: value, **{f"{header} {error}": error for error in errors}}.items():
            columns[new] = [cell if own else "" for cell, own in zip(table.columns[old], rows, strict=True)]
        if value in stated or mentions_unit(value):
            stated[header] = stated.get(value) or value[value.find("(") + 1 :]
    return replace(table, columns=columns, units=stated, whole=None)


def _names_series(table: Table, header: str) -> bool:
    """Whether the cells of a column are the names of series, such as 'catch' and 'CPUE', and not of areas."""
    names = kinds(table, header)
    if names_stocks(header) or names_units(header) or len(names) > 200:
        return False
    if header == SERIES:
        return bool(names)
    telling = _CATCHES | _OTHERS | (set() if names_surveys(header) else _SURVEYS)
    spelt = {role_among(name, names) for name in names if len(name) > 2}
    symbols = {role_among(name, names) for name in names}  # 'C' and 'I' count only together
    return bool(spelt & telling or (symbols & _CATCHES and symbols & _SURVEYS))


def is_key(table: Table, header: str, years: Sequence[float]) -> bool:
    """Whether a column of numbers holds codes, as of fleets or quarters, which come round every year."""
    cells = table.columns[header]
    if not (role(header) in (Role.OTHER, Role.YEAR, *UNCLEAR) or names_surveys(header)):
        return False
    if names_values(header) or not all(map(_is_code, set(cells))):
        return False
    if header.casefold() in ("index", "fleet") and "obs" in map(str.casefold, table.headers):
        return True  # Stock Synthesis numbers its surveys, and gives their values under 'obs'
    pairs = len(set(zip(years, cells, strict=True)))
    return pairs > len(set(years)) and pairs >= len(set(cells)) * (4 if role(header) is Role.INDEX else 2)


def _is_code(cell: Cell) -> bool:
    return cell.is_integer() if isinstance(cell, float) else is_number(cell) and cell.isdecimal()
