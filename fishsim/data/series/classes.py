"""Reading the series of two parts of a stock: spawners and recruits, or juveniles and adults."""

import re

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.catch_choice import take_catch
from fishsim.data.series.catches import catch_by_year, reaching
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.dating import year_columns
from fishsim.data.series.headers import Role, is_plain_year, stated_age
from fishsim.data.series.ledger import account
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import SpawnerRecruit, TwoClass, Years
from fishsim.data.series.sources import Sources
from fishsim.data.series.values import aligned, amounts, by_year, split
from fishsim.data.series.vocabulary import says
from fishsim.data.series.years import listed, spans
from fishsim.errors import FishsimError
from fishsim.question import Answer

_OLDEST_RECRUIT = 99
# Headers such as 'Recruits (t+2)', 'SSB (t-2)' and 'SSB lag 2' say that the rows are paired already.
_LATER = re.compile(r"\b(?:t|y|yr|year) ?\+ ?\d", re.I)
_EARLIER = re.compile(r"(?<![a-z])(?:(?:t|y|yr|year) ?[-−] ?\d(?!\d)|lag(?:ged)?(?![a-z]))", re.I)
# The 3 of 'Rec3', but not a power of ten as in '10^3', '1e3' or 'E03'.
_BARE_NUMBER = re.compile(r"(?<![\d^*])(?<![\d\W_][eE])[1-9](?![\d,.eE]| ?000)")


def read_spawner_recruit(sources: Sources, options: ReadOptions | None = None) -> SpawnerRecruit:
    """Read spawners and recruits, each in the year of its own row."""
    options = options or ReadOptions()
    columns = Columns(sources, options, ("spawners", "recruits"))
    recruits = _take(columns, "recruits", options.recruits, columns.having(Role.RECRUITS))
    mature = [c for c in columns.having(Role.INDEX) if c.says("spawners")]
    ranks = [columns.having(Role.SPAWNERS), mature, columns.having(Role.ADULTS)]
    stand_ins = [columns.having(Role.BIOMASS), columns.having(Role.INDEX)]
    spawners = _take(columns, "spawners", options.spawners, *(ranks if any(ranks) else stand_ins))
    if options.spawners is None and not any(ranks):
        columns.warn(caution("spawners-stand-in", column=columns.labels([spawners])))
    _warn_of_rivals(columns, "spawners", [column for rank in ranks for column in rank])
    _warn_of_rivals(columns, "recruits", [])
    years = None
    if spawners.clock or spawners.table is not recruits.table or options.period:
        series = [by_year(columns, column, positive=True) for column in (spawners, recruits)]
        years = _span(columns, series)
        values = [aligned(one, years) for one in series]
    else:
        values = [amounts(columns, column, positive=True) for column in (spawners, recruits)]
        columns.note(caution("no-years"))
    age = _lag(columns, spawners, recruits)
    notes = account(columns, None if years is None else years.tolist())
    return SpawnerRecruit(years, values[0], values[1], age, notes, columns.warnings)


def _warn_of_rivals(columns: Columns, what: str, named: list[Column]) -> None:
    """Warn if a header such as 'Hatchery spawners' may name only a part, while another column goes unused."""
    column = columns.taken(what)[0]
    rivals = [c for c in named + columns.unclaimed() if columns.is_free(c) and c.annual]
    if rivals and column.says("origin") and getattr(columns.options, what) is None:
        flags = " or ".join(map(str, columns.each(f"--{what}", [column, *rivals])))
        columns.warn(caution("class-partial", column=columns.labels([column]), what=what, flags=flags))


def _lag(columns: Columns, spawners: Column, recruits: Column) -> int | None:
    """The years between spawners and their recruits: the age of recruits, or 0 if the rows pair them."""
    age = _recruit_age(columns, recruits)
    cohorts = [header for header in year_columns(recruits.table) if says(header, "cohort")]
    one_year = spawners.table is recruits.table and spawners.clock == recruits.clock
    if cohorts and one_year and is_plain_year(recruits.clock) and not columns.options.year:
        paired = Answer("each row's spawners are the parents of its recruits", "--year-column", cohorts[0])
        dated = Answer("spawners and recruits are of the same calendar year", "--year-column", recruits.clock)
        raise columns.ask(f"the rows have both '{recruits.clock}' and '{cohorts[0]}'.", [paired, dated])
    shifted = _LATER.search(recruits.header) or _EARLIER.search(spawners.header)
    if says(recruits.clock, "cohort") or says(recruits.header, "cohort") or (shifted and one_year):
        if age:
            columns.warn(caution("rows-paired", age=age))
        return 0
    if age and not recruits.clock:
        columns.warn(caution("rows-paired/no-years", age=age))
        return 0
    if says(spawners.clock, "cohort") and spawners.table is recruits.table:  # each row has both years
        lags = np.floor(recruits.times) - np.floor(spawners.times)
        if len(found := np.unique(lags[~np.isnan(lags)])) == 1 and 0 <= found[0] <= _OLDEST_RECRUIT:
            return int(found[0])
    if age is None and (number := _BARE_NUMBER.search(recruits.header)):
        columns.warn(caution("age-unstated", column=columns.labels([recruits]), age=number[0]))
    return age


def read_two_class(sources: Sources, options: ReadOptions | None = None) -> TwoClass:
    """Read juveniles and adults by year, with their catches if there are any."""
    options = options or ReadOptions()
    columns = Columns(sources, options, ("juveniles", "adults", "catch"))
    classes = [
        _take(columns, "juveniles", options.juveniles, columns.having(Role.JUVENILES)),
        _take(columns, "adults", options.adults, columns.having(Role.ADULTS)),
    ]
    series = [by_year(columns, column, positive=True) for column in classes]
    catches = {}
    for what, kind in (("juvenile catch", Role.JUVENILE_CATCH), ("adult catch", Role.ADULT_CATCH)):
        if options.catch is None and (found := columns.having(kind)):
            column = columns.single(found, what, "")
            columns.take(column, what)
            catches[what] = catch_by_year(columns, [column])
    if len(catches) == 1:
        columns.warn(caution("one-class-fished", catch=next(iter(catches))))
    # A bare 'total' beside juveniles and adults is their sum, not a catch.
    if not catches and (options.catch is not None or columns.having(Role.CATCH, Role.LANDINGS)):
        catches["catch"] = catch_by_year(columns, take_catch(columns))
    years = _span(columns, series)
    if catches:
        catches = {what: _to_last_survey(columns, what, catch, series) for what, catch in catches.items()}
        years = np.array(sorted(set.intersection(*map(set, catches.values()))), dtype=np.int64)
        if not len(years):
            raise columns.error("the columns of catches have no year in common.")
    caught = {what: aligned(values, years) for what, values in catches.items()}
    return TwoClass(
        years=years,
        juveniles=aligned(series[0], years),
        adults=aligned(series[1], years),
        juvenile_catch=caught.get("juvenile catch"),
        adult_catch=caught.get("adult catch"),
        catch=caught.get("catch"),
        notes=account(columns, years.tolist()),
        warnings=columns.warnings,
    )


def _to_last_survey(
    columns: Columns, what: str, catch: dict[int, float], series: list[dict[int, float]]
) -> dict[int, float]:
    """Extend the catch to the last survey, as the same share of the stock that it was in its last year."""
    last, end = max(catch), reaching(columns, catch, {float(year) for one in series for year in one})[1]
    fished = {"juvenile catch": series[:1], "adult catch": series[1:]}.get(what, series)
    stock = {year: sum(one.get(year, np.nan) for one in fished) for year in range(last, end + 1)}
    assumed = {
        y: catch[last] * float(np.nan_to_num(stock[y] / stock[last], nan=1)) for y in stock if y > last
    }
    if assumed:
        columns.warn(caution("catch-assumed/share", years=spans(assumed), last=last))
    return catch | assumed


def _take(columns: Columns, what: str, name: str | None, *ranks: list[Column]) -> Column:
    column = columns.choose(what, *ranks) if name is None else columns.named(name, f"--{what}")
    if column is None:
        others = [c for c in columns.having(Role.OTHER, Role.JUVENILES) if c.says("of_a_class", "juveniles")]
        raise columns.not_found(what, f"--{what}", list(dict.fromkeys(columns.unclaimed() + others)))
    if column.table.is_empty(column.header):
        raise FishsimError(f"{column.table.path}: column '{column.header}' holds no {what}.")
    columns.take(column, what)
    return split(columns, column, Role.OTHER)[0]


def _span(columns: Columns, series: list[dict[int, float]]) -> Years:
    if not all(series):
        raise FishsimError(f"{columns.files}: a column holds only zeros or codes for missing values.")
    return np.arange(min(map(min, series)), max(map(max, series)) + 1, dtype=np.int64)


def _recruit_age(columns: Columns, recruits: Column) -> int | None:
    """The age of recruits, from a header such as 'recruits_age1' or from a column that repeats it."""
    ages = {float(age)} if (age := stated_age(recruits.header)) else set()
    stating = columns.having(Role.RECRUIT_AGE)
    for column in stating:
        columns.take(column, "age of recruits")
        ages |= {float(age) for age in column.numbers() if not np.isnan(age)}
    if len(ages) > 1 or not ages <= set(range(_OLDEST_RECRUIT + 1)):
        raise FishsimError(
            f"{columns.files}: the age of recruits is given as {listed(f'{age:g}' for age in sorted(ages))} "
            f"in {columns.labels(stating)}. Allowed: "
            f"one whole number from 0 to {_OLDEST_RECRUIT}."
        )
    return int(ages.pop()) if ages else None
