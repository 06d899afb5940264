"""Columns that repeat one index. Fitted as several, they would count its evidence more than once."""

import re
from itertools import permutations

import numpy as np

from fishsim.data.series import terms
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role
from fishsim.data.series.spelling import words
from fishsim.data.series.sums import amounts, parts_of
from fishsim.data.series.years import listed
from fishsim.errors import FishsimError

_FIX = "Name each index to use with --index."
_MEASURES = terms.WEIGHT | terms.NUMBERS | terms.FILLER | {"000", "1000", "per", "index"}
# Two real surveys never keep their ratio within 1 % over this many years.
_PROPORTIONAL, _ENOUGH_YEARS = 0.01, 8


def independent(columns: Columns, found: dict[Column, str]) -> dict[Column, str]:
    """The indices and the reason for each, without those that another repeats. Stops if that is unclear."""
    found = dict(found)
    for first, second in permutations(list(found), 2):
        if first in found and second in found and (why := _preference(first, second)):
            del found[second]
            found[first] = "; ".join(filter(None, [found[first], f"{why} {columns.label(second)}"]))
    for total in list(found):
        if total in found and (parts := parts_of(total, list(found))):
            found = {column: why for column, why in found.items() if column not in parts}
            found[total] = f"the sum of {listed(map(columns.label, parts))}"
    for first, second in permutations(found, 2):
        if first.table is second.table and (doubt := _doubt(first, second)):
            raise FishsimError(f"{first.table.path}: '{second.header}' {doubt} '{first.header}'. {_FIX}")
    for column in columns.having(Role.SPREAD):
        if "std" in _words(column) and any(terms.NOMINAL & _words(index) for index in found):
            raise FishsimError(
                f"{column.table.path}: '{column.header}' may be the standardised index or a standard "
                f"deviation. {_FIX}"
            )
    return found


def may_include(name: str, others: list[str]) -> bool:
    """Whether the name is that of a whole, as 'Survey total' is, and another that of its part."""
    whole = _stem(name)
    parts = [stem for stem in map(_stem, others) if not stem & terms.COMBINED]
    return bool(whole & terms.COMBINED) and any(whole - terms.COMBINED <= part for part in parts)


def _words(column: Column) -> set[str]:
    return set(words(column.header))


def _stem(header: str) -> set[str]:
    """The words that say which survey or fleet it is."""
    return set(words(header)) - _MEASURES - terms.VERSIONS


def _preference(first: Column, second: Column) -> str:
    """Why the first is the one to fit, if the two are forms of one index."""
    if first.table is not second.table:
        return ""
    ours, theirs = _words(first), _words(second)
    if ours & terms.STANDARDISED and theirs & terms.NOMINAL:
        one_fleet = _fleet(first) == _fleet(second)
        return "standardised, rather than" if one_fleet else ""
    by_number = theirs & terms.NUMBERS and not theirs & terms.WEIGHT
    if by_number and ours & terms.WEIGHT and _stem(first.header) == _stem(second.header):
        return "by weight, as the catch is, rather than"
    return ""


def _fleet(column: Column) -> set[str]:
    return _stem(column.header) & set(words(column.header.partition("(")[0])) - {"cpue", "lpue"}


def _name(column: Column) -> tuple[str, ...]:
    """The header's words in order, without the unit and the treatment. 'N' may be north."""
    bare = re.sub(r"\([^)]*/[^)]*\)", " ", column.header)
    return tuple(word for word in words(bare) if word in _stem(bare) or word == "n")


def _doubt(first: Column, second: Column) -> str:
    ours, theirs = _words(first), _words(second)
    name, other = _name(first), _name(second)
    # Beside 'cpue' or 'CPUE index', 'cpue_x' may be a second index, or a weight or bound of the first.
    added = (
        theirs - ours if ours < theirs else other[len(name) :] if name and other[: len(name)] == name else ()
    )
    if not all(word.isdigit() and len(word) == 1 for word in added):
        return "may be an index of its own, or only describe"
    if name == other:
        return "may be another form of"
    if may_include(second.header, [first.header]):
        return "may include"
    return "is a multiple of" if _are_proportional(first, second) else ""


def _are_proportional(first: Column, second: Column) -> bool:
    ours, theirs = amounts(first), amounts(second)
    both = (ours > 0) & (theirs > 0)
    ratios = np.log(ours[both]) - np.log(theirs[both])
    return bool(both.sum() >= _ENOUGH_YEARS and ratios.std() < _PROPORTIONAL)
