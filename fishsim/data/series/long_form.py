"""Tables with several rows a year: the keys that tell the rows apart, and the series that they hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.column import Column
from fishsim.data.series.dating import year_columns
from fishsim.data.series.headers import (
    Role,
    names_stocks,
    names_surveys,
    names_units,
    names_values,
    role,
    stated_age,
)
from fishsim.data.series.stocks import kinds
from fishsim.data.series.units import mentions_unit
from fishsim.data.tables.across import SERIES
from fishsim.data.tables.cells import Cell, is_number
from fishsim.data.tables.table import Table

_CATCHES = {Role.CATCH, Role.LANDINGS}
_SURVEYS = {Role.INDEX, Role.BIOMASS}
_OTHERS = {Role.SPAWNERS, Role.RECRUITS, Role.JUVENILES, Role.ADULTS, Role.EFFORT, Role.SPREAD}
_FEWEST_REPEATS = 3


def with_named_series(table: Table) -> Table:
    """If one column says what each `value` is (catch, CPUE...), the table with a column for each of those."""
    values = [header for header in table.headers if names_values(header) and table.holds_numbers(header)]
    texts = [header for header in table.headers if not table.holds_numbers(header)]
    key = next((header for header in texts if len(values) == 1 and _names_series(table, header)), None)
    if key is None:
        return table
    names, value = table.texts(key), values[0]
    for other in texts:  # two kinds of 'Abundance' are told apart by their descriptions
        details = table.texts(other)
        pairs = set(zip(names, details, strict=True))
        if len(pairs) == len(set(details)) and not names_surveys(other) and other not in year_columns(table):
            firsts = [name for name, _ in pairs]
            told = {
                n for n, d in pairs if firsts.count(n) > 1 or (role(n) is Role.RECRUITS and stated_age(d))
            }
            names = [f"{n} ({d})" if n in told else n for n, d in zip(names, details, strict=True)]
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
    table.note(caution("series-named", key=key, column=value))
    return replace(table, columns=columns, units=stated, whole=None)


def _names_series(table: Table, header: str) -> bool:
    names = kinds(table, header)
    if names_stocks(header) or names_units(header) or len(names) > 200:
        return False
    if header == SERIES:
        return bool(names)
    telling = _CATCHES | _OTHERS | (set() if names_surveys(header) else _SURVEYS)
    roles = set(map(role, names))
    # 'S' and 'I' may as well be a region and a flag.
    return bool(
        {role(name) for name in names if len(name) > 2} & telling or (roles & _CATCHES and roles & _SURVEYS)
    )


def is_key(table: Table, header: str, years: Sequence[float]) -> bool:
    """Whether a column of numbers holds codes, as of fleets or quarters, which come round every year."""
    cells = table.columns[header]
    if not (role(header) in (Role.OTHER, Role.UNKNOWN, Role.FLEET, Role.YEAR) or names_surveys(header)):
        return False
    if names_values(header) or not all(map(_is_code, set(cells))):
        return False
    pairs = len(set(zip(years, cells, strict=True)))
    return pairs > len(set(years)) and pairs >= len(set(cells)) * (4 if role(header) is Role.INDEX else 2)


def _is_code(cell: Cell) -> bool:
    return cell.is_integer() if isinstance(cell, float) else is_number(cell) and cell.isdecimal()


def separating(
    column: Column, keys: dict[str, list[str]], apart: Sequence[str]
) -> tuple[list[str], list[int]] | None:
    """The fewest keys under which each year has one value, and the rows to read.

    A value that only stands again in every row of its year, as a catch does beside each survey, is read once;
    but rows that differ in a key of `apart` are never taken to repeat each other.
    None if rows of one year differ in no key.
    """
    values, years = column.numbers(), np.floor(column.times).tolist()
    rows = np.flatnonzero(~np.isnan(values + column.times)).tolist()

    def groups(by: Sequence[str]) -> dict[tuple[object, ...], list[int]]:
        found: dict[tuple[object, ...], list[int]] = {}
        for row in rows:
            found.setdefault((years[row], *(keys[key][row] for key in by)), []).append(row)
        return found

    def clashes(by: Sequence[str]) -> int:
        shared = [values[group] for group in groups(by).values() if len(group) > 1]
        if (
            all((own == own[0]).all() for own in shared)
            and sum(own[0] > 0 for own in shared) >= _FEWEST_REPEATS
        ):
            return 0
        return sum(len(own) - 1 for own in shared)

    if len(groups(list(keys))) < len(rows):
        return None
    chosen: list[str] = []
    for key in apart:
        if len(groups([*chosen, key])) > len(groups(chosen)):
            chosen.append(key)
    while clashes(chosen):
        chosen.append(
            min((key for key in keys if key not in chosen), key=lambda key: clashes([*chosen, key]))
        )
    return chosen, [group[0] for group in groups(chosen).values()]
