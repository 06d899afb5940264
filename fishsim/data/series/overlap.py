"""Columns that repeat one index. Fitted as several, they would count its evidence more than once."""

import re
from itertools import combinations, permutations

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.data.series import terms
from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.copies import are_bounds, averaged, is_copy, is_smoothed
from fishsim.data.series.headers import Role
from fishsim.data.series.spelling import words
from fishsim.data.series.sums import parts_of
from fishsim.files.shell import command_line

_MEASURES = terms.WEIGHT | terms.NUMBERS | terms.FILLER | {"000", "1000", "per", "index"}


def independent(columns: Columns, candidates: list[Column]) -> list[Column]:
    """The indices without those that another repeats. Stops if that is unclear."""
    found = list(candidates)

    def prefer(kept: list[Column], dropped: list[Column], why: Caution) -> None:
        if len(kept) == 1:
            columns.check_reach(kept[0], dropped, "--index")
        columns.repeats += [column.whole for column in dropped]
        found[:] = [column for column in found if column not in dropped]
        columns.note(
            caution("index-repeated", kept=columns.labels(kept), dropped=columns.labels(dropped), why=why)
        )

    def without(*dropped: Column) -> str:
        return columns.flags("--index", *(column for column in found if column not in dropped))

    for first, second in permutations(candidates, 2):
        if first in found and second in found and (why := _preference(first, second)):
            prefer([first], [second], why)
    for total in candidates:
        if total in found and (parts := parts_of(total, found)):
            prefer([total], parts, caution("index-repeated/sum"))
    for mean in reversed(candidates):
        if mean in found and (parts := averaged(mean, found)):
            if found.index(mean) < max(map(found.index, parts)) and are_bounds(parts, mean):
                raise columns.error(
                    f"{columns.labels(parts)} may be the bounds of {columns.labels([mean])}, or two indices "
                    f"of which it is the mean. Give {without(*parts)} for bounds, or else {without(mean)}."
                )
            prefer(parts, [mean], caution("index-repeated/mean"))
    for first, second in permutations(found, 2):
        if doubt := _doubt(first, second):
            raise columns.error(
                f"{columns.labels([second])} {doubt} {columns.labels([first])}. Name each index to use: "
                f"{without(second)} leaves it out, and {without(first)} the other."
            )
    for column in columns.having(Role.SPREAD):
        if "std" in _words(column) and any(terms.NOMINAL & _words(index) for index in found):
            raise columns.error(
                f"{columns.labels([column])} may be the standardised index or a standard deviation. "
                f"Give {columns.flags('--index', column)} or {columns.flags('--index', *found)}."
            )
    return found


def check_twins(columns: Columns, found: list[Column]) -> None:
    """The same headers in two files may be indices and their errors, or two versions of the indices."""
    for ours, theirs in permutations(columns.tables, 2):
        own = {column.header: column for column in found if column.table is ours}
        twins = [(own[c.header], c) for c in found if c.table is theirs and c.header in own]
        smaller = [_may_be_errors(twin, index) for index, twin in twins]
        if (len(twins) > 1 and columns.tables.index(ours) > columns.tables.index(theirs)) or any(smaller):
            indices, errors = (ours, theirs) if any(smaller) else (theirs, ours)
            raise columns.error(
                f"{indices.name} and {errors.name} have the same headers. If the second holds errors of the "
                f"first, give {command_line('--cv', errors.name)} (CVs, or standard errors of the "
                f"logarithm) or {command_line('--se', errors.name)} (in the units of the index). If all are "
                f"separate surveys, give {columns.flags('--index', *found)}."
            )


def _may_be_errors(twin: Column, index: Column) -> bool:
    errors, values = side_by_side([twin, index])
    both = (errors > 0) & (values > 0)
    if both.sum() < max(3, 0.8 * np.count_nonzero(values)):
        return False
    return bool(
        (errors.max() <= 1 and np.median(errors[both]) < np.median(values[both]))
        or (errors < 0.7 * values)[both].all()
    )


def warn_of_copies(columns: Columns, named: list[Column]) -> None:
    for first, second in combinations(named, 2):
        if is_copy(first, second):
            columns.warn(
                caution("index-counted-twice", first=columns.labels([first]), second=columns.labels([second]))
            )


def _may_include(name: str, other: str) -> bool:
    """Whether the name is that of a whole, as 'Survey total' is, and the other that of its part."""
    whole, part = _stem(name), _stem(other)
    return bool(whole & terms.COMBINED) and not part & terms.COMBINED and whole - terms.COMBINED <= part


def _words(column: Column) -> set[str]:
    return set(words(column.name))


def _stem(header: str) -> set[str]:
    """The words that say which survey or fleet it is."""
    return set(words(header)) - _MEASURES - terms.VERSIONS


def _preference(first: Column, second: Column) -> Caution | None:
    """Why the first is the one to fit, if the two are forms of one index."""
    if len(first.annual) > 3 and first.annual == second.annual:
        return caution("index-repeated/same")
    if first.table is not second.table:
        return None
    ours, theirs = _words(first), _words(second)
    if ours & terms.STANDARDISED and theirs & terms.NOMINAL:
        return caution("index-repeated/standardised") if _fleet(first) == _fleet(second) else None
    by_number = theirs & terms.NUMBERS and not theirs & terms.WEIGHT
    if by_number and ours & terms.WEIGHT and _stem(first.name) == _stem(second.name):
        return caution("index-repeated/weight")
    return None


def _fleet(column: Column) -> set[str]:
    return _stem(column.name) & set(words(column.name.partition("(")[0])) - {"cpue", "lpue"}


def _name(column: Column) -> tuple[str, ...]:
    """The header's words in order, without the unit and the treatment. 'N' may be north."""
    bare = re.sub(r"\([^)]*/[^)]*\)", " ", column.name)
    return tuple(word for word in words(bare) if word in _stem(bare) or word == "n")


def _doubt(first: Column, second: Column) -> str:
    if is_copy(first, second):
        return "is in most years a copy or a multiple of"
    if is_smoothed(second, first):
        return "is a running mean of"
    if first.table is not second.table:
        return ""
    if first.whole is second.whole:
        return "may include" if _may_include(second.name, first.name) else ""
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
    return "may include" if _may_include(second.name, first.name) else ""
