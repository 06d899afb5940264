"""What an assessment itself gives for the years after its last catches, as a scenario's [forecast] table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.caution import Caution, caution, sentence
from fishsim.conditioning.imports.model_keys import fbar_by_year, has_discards, of_fleet, of_stock, rounded
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import caught_numbers, caught_weight
from fishsim.models.age_keys import SELECTIVITIES
from fishsim.question import Answer, Question
from fishsim.spec import Array

MEAN_YEARS = 3
"""The last years whose mean weights and selectivity a forecast takes where the source gives none."""
_MOST_YEARS = 10  # of the source's forecast that are kept
_UNLIKE = 2  # a forecast catch that differs from the last by this factor is warned of
_QUANTITIES = {"fecundity": "maturity", "landings_weight": "catch_weight", "discards_weight": "catch_weight"}


def gives(source: Assessment, quantity: str, year: int) -> bool:
    """Whether the source has its own value of a quantity for a year after its last catches."""
    ahead = source.forecast
    if ahead is None or year not in ahead.years or source.given_until.get(quantity, 0) < year:
        return False
    if quantity == "f":
        return bool(np.isfinite(ahead.f[ahead.row(year)]).all() and fbar_in(source, year) > 0)
    return True


def year_ahead(source: Assessment, year: int) -> Assessment:
    """One year of the source's forecast, or its last if the forecast ends before `year`."""
    assert source.forecast is not None
    year = min(year, source.forecast.years[-1])
    return replace(source.forecast.during(range(year, year + 1)), fbar_ages=source.fbar_ages)


def fbar_in(source: Assessment, year: int) -> float:
    return float(fbar_by_year(year_ahead(source, year))[0])


def opening_year_is_estimated(source: Assessment) -> bool:
    """Whether the year after the last catches counts among the last years, whose means a forecast takes.

    It does if it has an F and weights of its own. Weights that repeat the year before are only padding.
    """
    year = source.last_year + 1
    if not (gives(source, "f", year) and gives(source, "stock_weight", year)):
        return False
    return not np.allclose(year_ahead(source, year).stock_weight, source.stock_weight[source.row(year - 1)])


def catch_in(source: Assessment, year: int) -> float | None:
    """The catch of a year in the source's own forecast, if it has one."""
    if source.management:
        catches = source.management.catches.get(year)
        return None if catches is None else sum(catches.get(fleet.name, 0.0) for fleet in source.fleets)
    if not (gives(source, "f", year) and gives(source, "numbers", year)):
        return None
    part = year_ahead(source, year)
    catch = float(caught_weight(part, caught_numbers(part))[0])
    return catch if catch > 0 else None


def is_fixed(source: Assessment, year: int) -> bool:
    """Whether the authors gave most of that year's catch as an input to their forecast."""
    fixed = source.management.fixed_catches.get(year, {}) if source.management else {}
    given = [fixed[fleet.name] for fleet in source.fleets if fleet.name in fixed]
    return bool(given) and sum(given) >= 0.5 * (catch_in(source, year) or 0.0)


def first_ruled_year(source: Assessment) -> int:
    """The advice year or, if the source fixes its catch, the first later year whose catch it leaves open."""
    year, years = source.last_year + 2, source.management.catches if source.management else ()
    return next((later for later in years if later >= year and not is_fixed(source, later)), year)


def known_years(
    source: Assessment, model: dict[str, Any], advised: Assessment | None
) -> list[dict[str, Any]]:
    """The `[[forecast.known]]` tables: the biology and selectivity that each year has as its own.

    `model` holds the keys of the scenario's model. `advised` is one year whose selectivity the advice year
    is to have, in place of that in the source's forecast.
    """
    if source.forecast is None:
        return []
    opening, last, found = source.last_year + 1, source.forecast.years[-1], []
    # Stock Synthesis holds its biology constant in a forecast, however short that is.
    end = max(last, opening + 2) if source.benchmark else last
    for year in range(opening, min(end + 1, opening + _MOST_YEARS)):
        at_age = _own_biology(source, min(year, last), model)
        if advised and year == opening + 1:
            at_age |= _selectivity(source, advised)
        elif gives(source, "f", min(year, last)) and (year <= opening + 1 or not source.benchmark):
            at_age |= _selectivity(source, year_ahead(source, year))
        found += [{"year": year, "at_age": at_age}] if at_age else []
    return found


def _of_fleets(source: Assessment, part: Assessment) -> dict[str, Array]:
    """The fleets' keys in the one year of `part`, named FLEET.KEY where there are several fleets."""
    return {
        f"{fleet.name}.{name}" if len(source.fleets) > 1 else name: values[0]
        for fleet, own in zip(source.fleets, part.fleets, strict=True)
        for name, values in of_fleet(part, own, has_discards(fleet)).items()
    }


def _selectivity(source: Assessment, part: Assessment) -> dict[str, list[float]]:
    return {
        name: rounded(values)
        for name, values in _of_fleets(source, part).items()
        if name.endswith(SELECTIVITIES)
    }


def _own_biology(source: Assessment, year: int, model: dict[str, Any]) -> dict[str, list[float]]:
    """The weights, maturity and M that the source gives for a year of its forecast."""
    part, found = year_ahead(source, year), {}
    usual = model | {
        f"{fleet['name']}.{key}": fleet[key] for fleet in model.get("fleet", ()) for key in fleet
    }
    arrays = {name: values[0] for name, values in of_stock(part).items()} | _of_fleets(source, part)
    for name, values in arrays.items():
        key = name.rpartition(".")[2]
        if key in SELECTIVITIES or not gives(source, _QUANTITIES.get(key, key), year):
            continue
        # With a benchmark, the years without values of their own have the model's, so those need no repeat.
        repeated = source.benchmark and np.allclose(values, usual[name], rtol=1e-5, atol=0)
        if np.isfinite(values).all() and not repeated:
            found[name] = rounded(values)
    return found


def intermediate_year(source: Assessment, by_its_rule: bool) -> tuple[dict[str, float], Caution]:
    """The key of [forecast] that sets the fishing of the year before the advice year, and a note on it.

    What Stock Synthesis's rule takes in that year is followed only if the advice is `by_its_rule` too.
    """
    year, ahead = source.last_year + 1, source.forecast
    catch = catch_in(source, year) if is_fixed(source, year) else None
    if ahead and not source.benchmark and len(source.fleets) == 1:
        catch = next((float(value) for value in ahead.summary.get("catch", ())[:1] if value > 0), None)
    if catch is not None:
        return {"intermediate_catch": rounded(catch)}, caution(
            "forecast-assumed/catch", catch=catch, year=year
        )
    if gives(source, "f", year) and (by_its_rule or not source.benchmark):
        f, key = fbar_in(source, year), "forecast-assumed/source-f"
    else:
        f, key = float(fbar_by_year(source)[source.row(source.last_year)]), "forecast-assumed/last-f"
    return {"intermediate_f": rounded(f)}, caution(key, f=f, year=year, last=source.last_year)


def forecast_warnings(source: Assessment, last_catch: float, by_its_rule: bool) -> list[Caution]:
    """Doubts about the year before the advice year, which only the user can settle."""
    year, found = source.last_year + 1, []
    catch = catch_in(source, year) if by_its_rule and not is_fixed(source, year) else None
    if catch is not None and not last_catch / _UNLIKE <= catch <= last_catch * _UNLIKE:
        found.append(caution("forecast-catch-unlike-last", catch=catch, last=last_catch, year=year))
    if (other := _other_last_year(source)) is not None:
        years = {"last": source.last_year, "advice": year + 1, "other": other, "other_advice": other + 2}
        found.append(caution(_doubt(source, other), **years))
    return found


def advice_year_question(source: Assessment) -> Question | None:
    """For which year the advice is, if the files leave that in doubt. The usual answer comes first."""
    if (other := _other_last_year(source)) is None:
        return None
    last = source.last_year
    doubt = sentence(f"{_doubt(source, other)}/question", last=last, advice=last + 2, other_advice=other + 2)
    answers = (Answer(f"advice for {year + 2}", "--last-year", year) for year in (last, other))
    return Question(f"{source.name}: {doubt}", answers, optional=True)


def _doubt(source: Assessment, other: int) -> str:
    return "last-catch-preliminary" if other < source.last_year else "advice-year-fixed"


def _other_last_year(source: Assessment) -> int | None:
    """The --last-year that would give the year for which the agency advises, if that may not be ours."""
    if source.last_year_is_given:
        return None
    if (ruled := first_ruled_year(source)) > source.last_year + 2:
        return ruled - 2
    # No year's catch is complete while it lasts. A span such as 1990-2024 names the data, not the meeting.
    names = "" if source.benchmark else " ".join([source.name, *(path.name for path in source.files)])
    dates = re.findall(r"(?<!\d)(\d{4})(?!\d)", re.sub(r"\d{4} ?[-–_] ?\d{4}(?!\d)", "", names))
    preliminary = source.made_in == source.last_year or max(dates, default="") == str(source.last_year)
    return source.last_year - 1 if preliminary else None
