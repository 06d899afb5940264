"""Series of two parts of a stock: spawners and recruits, or juveniles and adults."""

import numpy as np

from fishsim.data.series.catch_choice import take_catch
from fishsim.data.series.catches import aligned, catch_by_year, years_with_catch
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, names_cohorts, stated_age
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import SpawnerRecruit, TwoClass, Years
from fishsim.data.series.sources import Sources
from fishsim.data.series.years import listed
from fishsim.errors import FishsimError

_OLDEST_RECRUIT = 99


def read_spawner_recruit(sources: Sources, options: ReadOptions | None = None) -> SpawnerRecruit:
    """Read spawners and recruits, each in the year of its own row."""
    options = options or ReadOptions()
    columns = Columns(sources, options, ("spawners", "recruits"))
    recruits = _take(columns, "recruits", options.recruits, Role.RECRUITS)
    spawners = _take(columns, "spawners", options.spawners, Role.SPAWNERS, Role.ADULTS, Role.BIOMASS)
    if options.spawners is None and spawners.role is Role.BIOMASS:
        columns.warnings.append(
            f"There is no column of spawners, so {columns.label(spawners)} stands in for them, "
            "although it may include immature fish."
        )
    age = _recruit_age(columns, recruits)
    if age and any(map(names_cohorts, columns.year_headers)):
        columns.warnings.append(f"The rows are year classes, so recruits of age {age} need no further lag.")
        age = 0
    years = None
    if columns.year_headers or spawners.table is not recruits.table:
        series = [columns.by_year(column, positive=True) for column in (spawners, recruits)]
        years = _span(columns, series)
        values = [aligned(one, years) for one in series]
    else:
        values = [columns.amounts(column, positive=True) for column in (spawners, recruits)]
    notes = columns.account(None if years is None else years.tolist())
    if years is None:
        notes.append("no column of years: the rows were kept in their order")
    return SpawnerRecruit(years, values[0], values[1], age, notes, columns.warnings)


def read_two_class(sources: Sources, options: ReadOptions | None = None) -> TwoClass:
    """Read juveniles and adults by year, with their catches if there are any."""
    options = options or ReadOptions()
    columns = Columns(sources, options, ("juveniles", "adults", "catch"))
    classes = [
        _take(columns, "juveniles", options.juveniles, Role.JUVENILES),
        _take(columns, "adults", options.adults, Role.ADULTS),
    ]
    series = [columns.by_year(column, positive=True) for column in classes]
    catches = {}
    for what, kind in (("juvenile catch", Role.JUVENILE_CATCH), ("adult catch", Role.ADULT_CATCH)):
        if options.catch is None and (found := columns.having(kind)):
            column = columns.single(found, what, "Rename or remove all but one.")
            columns.take(column, what)
            catches[what] = catch_by_year(columns, [column])
    if len(catches) == 1:
        columns.warnings.append(
            f"Only the {next(iter(catches))} is given: the other class counts as unfished."
        )
    # A bare 'total' beside juveniles and adults is their sum, not a catch.
    if not catches and (options.catch is not None or columns.having(Role.CATCH, Role.LANDINGS)):
        catches["catch"] = catch_by_year(columns, take_catch(columns, options.catch))
    years = _span(columns, series)
    if catches:
        years = years_with_catch(columns, list(catches.values()))
    caught = {what: aligned(values, years) for what, values in catches.items()}
    return TwoClass(
        years=years,
        juveniles=aligned(series[0], years),
        adults=aligned(series[1], years),
        juvenile_catch=caught.get("juvenile catch"),
        adult_catch=caught.get("adult catch"),
        catch=caught.get("catch"),
        notes=columns.account(years.tolist()),
        warnings=columns.warnings,
    )


def _take(columns: Columns, what: str, name: str | None, *ranks: Role) -> Column:
    column = columns.choose(what, name, *ranks)
    if column is None:
        raise columns.not_found(f"column of {what}", f"--{what}")
    if column.is_empty:
        raise FishsimError(f"{column.table.path}: column '{column.header}' holds no {what}.")
    columns.take(column, what)
    return column


def _span(columns: Columns, series: list[dict[int, float]]) -> Years:
    if not all(series):
        raise FishsimError(f"{columns.files}: a column holds only zeros or codes for missing values.")
    return np.arange(min(map(min, series)), max(map(max, series)) + 1, dtype=np.int64)


def _recruit_age(columns: Columns, recruits: Column) -> int | None:
    """From the header, as in 'recruits_age1', or from a column that repeats it on every row."""
    ages = {float(age)} if (age := stated_age(recruits.header)) else set()
    stating = [column for column in columns.having(Role.RECRUIT_AGE) if column.is_numeric]
    for column in stating:
        columns.take(column, "age of recruits")
        ages |= {float(age) for age in column.numbers() if not np.isnan(age)}
    if len(ages) > 1 or not ages <= set(range(_OLDEST_RECRUIT + 1)):
        raise FishsimError(
            f"{columns.files}: the age of recruits is given as {listed(f'{age:g}' for age in sorted(ages))} "
            f"in {listed(map(columns.label, stating))}. Allowed: "
            f"one whole number from 0 to {_OLDEST_RECRUIT}."
        )
    return int(ages.pop()) if ages else None
