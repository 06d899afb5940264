"""Which columns are the indices of abundance, when no flag names them."""

import numpy as np

from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, role
from fishsim.data.series.overlap import independent
from fishsim.data.series.sources import encoding_hint
from fishsim.data.series.spelling import words
from fishsim.data.series.units import mentions_unit
from fishsim.data.series.years import listed
from fishsim.errors import FishsimError

MOST_INDICES = 100


def take_indices(columns: Columns, catch: list[Column]) -> list[Column]:
    """Every observed index; failing those, an assessment's biomass; failing that, its spawning stock."""
    named = [
        column for column in columns.having(Role.INDEX) if column.is_numeric and not _counts_rows(column)
    ]
    found = dict.fromkeys(named, "") | _fleets(columns, catch, named)
    if len(found) > MOST_INDICES:
        raise FishsimError(f"{columns.files}: more than {MOST_INDICES} indices. Choose some with --index.")
    if not found:
        return [_take_assessment_output(columns, catch)]
    found = independent(columns, found)
    ordered = [column for column in columns.all if column in found]
    for column in ordered:
        if role(column.table.path.stem) is Role.SPREAD and column.table is not catch[0].table:
            raise FishsimError(
                f"{column.table.path}: by its name, the file holds CVs or standard errors, "
                "which are not used. "
                "Leave it out, or if it holds indices, name them with --index."
            )
        columns.take(column, "index", found[column])
    if biomass := listed(columns.label(c) for c in columns.having(Role.BIOMASS) if c.is_numeric):
        columns.warnings.append(
            f"Not used, as it may be the output of an assessment: {biomass}. If it comes from a survey, "
            "name it and the other indices with --index."
        )
    return ordered


def _fleets(columns: Columns, catch: list[Column], named: list[Column]) -> dict[Column, str]:
    """Indices whose headers name only a fleet or survey."""
    found: dict[Column, str] = {}
    for table in columns.tables:
        unclaimed = columns.having(Role.FLEET, Role.UNKNOWN, Role.TOTAL)
        own = [column for column in unclaimed if column.table is table and column.is_numeric]
        fleets = [column for column in own if column.role is Role.FLEET]
        if any(part.table is table for part in catch):
            if not _could_be_parts(fleets, catch):
                found |= dict.fromkeys(fleets, "named after a fleet")
        elif role(table.path.stem) not in (Role.CATCH, Role.LANDINGS, Role.DISCARDS, Role.OTHER):
            labelled = [*named, *columns.having(Role.BIOMASS, Role.SPAWNERS)]
            plain = not any(column.table is table for column in labelled)
            found |= dict.fromkeys(own if plain else fleets, "in a file without catches")
    return found


def _could_be_parts(fleets: list[Column], catch: list[Column]) -> bool:
    """Whether the columns may be the catch by fleet: they stay within it, and make up much of it or
    are named after nothing but a gear."""
    if not fleets:
        return False
    total = np.nansum([part.numbers() for part in catch if part.table is fleets[0].table], axis=0)
    summed = np.nansum([column.numbers() for column in fleets], axis=0)
    both = (total > 0) & (summed > 0)
    shares = summed[both] / total[both]
    if not both.any() or np.mean(shares <= 1.05) < 0.9:
        return False
    bare = all(len(words(column.header)) == 1 or mentions_unit(column.header) for column in fleets)
    return bare or bool(np.median(shares) > 0.3)


def _take_assessment_output(columns: Columns, catch: list[Column]) -> Column:
    column = columns.choose("index", None, Role.BIOMASS, Role.SPAWNERS)
    if column is None:
        rest = listed(columns.label(c) for c in columns.having(Role.FLEET, Role.UNKNOWN) if c.is_numeric)
        hint = f" If any of {rest} is an index, name it with --index." if rest else ""
        if spreads := listed(map(columns.label, columns.having(Role.SPREAD))):
            hint += f" Taken for errors or bounds, unless named with --index: {spreads}."
        raise FishsimError(
            f"{columns.files}: there are catches (column {columns.label(catch[0])}) but no index of "
            "abundance, and catches alone do not show the size of a stock. Add a column or a second file "
            f"with a survey or catch per unit effort.{hint}{encoding_hint(columns.tables)}"
        )
    spawners = column.role is Role.BIOMASS and [c for c in columns.having(Role.SPAWNERS) if c.is_numeric]
    why = f", and it covers more of the stock than {columns.label(spawners[0])}" if spawners else ""
    columns.take(column, "index", f"there is no survey or CPUE{why}")
    columns.warnings.append(
        f"The index {columns.label(column)} looks like the output of an assessment, "
        "not an observation. The fit "
        "inherits that assessment's assumptions, and its intervals will be too narrow."
    )
    return column


def _counts_rows(column: Column) -> bool:
    """pandas calls its row numbers 'index'."""
    texts = column.table.texts(column.header)
    if (
        column.header != "index"
        or column.table.headers[0] != "index"
        or not all(text.isdecimal() and len(text) < 9 for text in texts)
    ):
        return False
    return bool((np.diff([int(text) for text in texts]) == 1).all())
