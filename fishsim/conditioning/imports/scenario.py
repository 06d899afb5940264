"""From estimates of N and F, with their biology, to a scenario.

The opening stock is drawn from SAM's covariance or an FLStock's iterations. Otherwise all ages share one
error, which is the source's for SSB or else 0.2, and recruits have a wider one. The noise in survival is
SAM's own, or else what the cohorts show.

Where the source gives no forecast, ours takes the last F and the biology of three years. Its recruits are the
geometric mean of all years, or of the last ten if that is a quarter lower.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution, caution
from fishsim.conditioning.choices import printable
from fishsim.conditioning.imports.agency_rule import AgencyRule, agency_rule, basis_of, fishing_at_limit
from fishsim.conditioning.imports.checks import Check
from fishsim.conditioning.imports.choices import Choices
from fishsim.conditioning.imports.model_keys import (
    RECENT,
    fbar_by_year,
    model_keys,
    rounded,
    with_fbar_ages,
    with_present_fleets,
)
from fishsim.conditioning.imports.own_forecast import (
    MEAN_YEARS,
    advice_year_question,
    catch_in,
    fbar_in,
    forecast_warnings,
    gives,
    intermediate_year,
    is_fixed,
    known_years,
    opening_year_is_estimated,
)
from fishsim.conditioning.imports.policies import ICES_RULE, policies, reference_points, standards
from fishsim.conditioning.imports.recruitment import (
    DRAWS,
    Recruitment,
    carried_on,
    forecast_recruits,
    lag_of,
    recruitment_of,
)
from fishsim.conditioning.imports.unmanaged import curve_without_steepness, unmanaged_fleets, without_fleets
from fishsim.conditioning.projection import completed
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import (
    caught_numbers,
    caught_weight,
    opening_numbers,
    spawning_stock,
)
from fishsim.errors import FishsimError
from fishsim.models.age_structured import AgeStructured
from fishsim.question import ask_if_attended
from fishsim.scenario.loading import changed, from_table
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Series
from fishsim.spec import Array

_USUAL_ERROR = 0.2  # of log SSB, as ICES assumes where an assessment gives none
_RECRUIT_ERROR = 0.4
_FEWEST_TONNES = 100  # a smaller catch is more likely in thousands of tonnes


@dataclass(frozen=True)
class Conditioned:
    scenario: Scenario
    source: Assessment
    """The assessment, with its Fbar ages settled."""
    notes: list[Caution]
    """Notes on everything that was inferred or assumed."""
    points: dict[str, float]
    whole: tuple[Assessment, AgeStructured]
    """The source and its model with any unmanaged fleets still in them, as the source's own figures are."""
    checks: list[Check]
    """The checks of the source's harvest rule."""


def conditioned(source: Assessment, choices: Choices | None = None) -> Conditioned:
    """The scenario of an assessment, with its reference points, its policies and notes on what was assumed.

    The stock opens in the year after the last catches, and the first advice is for the year after that.
    """
    choices = choices or Choices()
    unmanaged, original = unmanaged_fleets(source, choices.unmanaged), source
    source = with_fbar_ages(with_present_fleets(without_fleets(source, unmanaged)), choices.fleet_fbar)
    original = with_fbar_ages(with_present_fleets(original), {}) if unmanaged else source
    ask_if_attended(advice_year_question(source))
    history, scale = _history(source), _scale(source)
    assert history.catch and history.stock
    lag = lag_of(source) if choices.recruit_lag is None else choices.recruit_lag
    recruitment = recruitment_of(source, history, lag, choices.curves, scale)
    recruitment.model["recruit_lag"] = lag
    whole = None
    if unmanaged:
        whole = AgeStructured.model_validate(model_keys(original) | recruitment.model)
        recruitment.model, recruitment.uncertainty["draws"] = curve_without_steepness(
            whole, recruitment.model, recruitment.uncertainty["draws"]
        )
    by_its_rule = basis_of(source) is not None and not choices.fmsy
    draft, notes = _draft(source, choices, history, recruitment, scale, by_its_rule)
    assert isinstance(draft.model, AgeStructured)
    whole = whole or draft.model
    rule = agency_rule(source, draft, whole) if by_its_rule else None
    points, on_points, warnings = reference_points(
        draft, choices, recruitment.pairs, whole, rule.f if rule else None
    )
    agency = _agency(source, choices, points, rule)
    if recruitment.pairs is None and source.curve is None:  # long-term risks are guesses, and must not choose
        agency.setdefault("rule", ICES_RULE)

    warnings = [*source.warnings, *recruitment.warnings, *warnings, *(rule.warnings if rule else ())]
    warnings += forecast_warnings(source, history.catch.values[-1], by_its_rule)
    settings = {
        "description": _description(source, list(agency["derived"])),
        **standards(draft, points),
        "agency": agency,
        "policy": [*([rule.policy] if rule else []), *policies(points, history.catch.values[-1])],
        "warnings": list(dict.fromkeys(warnings)),
    }
    notes += [*([rule.note] if rule else []), *on_points]
    if not (rule or choices.fmsy) and gives(source, "f", year := source.last_year + 2):
        notes.append(caution("forecast-f-unused", f=fbar_in(source, year), year=year))
    scenario = completed(changed(draft, settings))
    return Conditioned(scenario, source, notes, points, (original, whole), rule.checks if rule else [])


def _description(source: Assessment, derived: list[str]) -> str:
    """The scenario's description: where it came from, and which reference points fishsim derived."""
    origin = caution(f"imported/{source.format}", source=source, first=source.years[0])
    return " ".join([origin, caution("imported-points", names=derived)] if derived else [origin])


def _agency(
    source: Assessment, choices: Choices, points: dict[str, float], rule: AgencyRule | None
) -> dict[str, Any]:
    """The keys of [agency]. Whoever gives an FMSY, or whose run has a rule, has said whose advice it is."""
    given = {"Blim": choices.blim, "Btrigger": choices.btrigger, "FMSY": choices.fmsy or rule}
    catch = catch_in(source, year := source.last_year + 2)
    keys = {
        "rule": rule.policy["name"] if rule else ICES_RULE if choices.fmsy else None,
        "overfishing_f": rule and rule.f,
        "forecast_catch": catch and rounded(catch, 6),
        "catch_is_fixed": is_fixed(source, year),
        "forecast_limit": rule and rule.source_limit and rounded(rule.source_limit, 6),
        "derived": {name: points[name.lower()] for name in given if not given[name]},
    }
    return {key: value for key, value in keys.items() if value is not None}


def _forecast(
    source: Assessment, model: dict[str, Any], by_its_rule: bool
) -> tuple[dict[str, Any], list[Caution]]:
    """The keys of [forecast] other than its recruits, and notes on them."""
    keys: dict[str, Any]
    keys, on_fishing = intermediate_year(source, by_its_rule)
    known, notes = known_years(source, model, fishing_at_limit(source) if by_its_rule else None), [on_fishing]
    if known:
        span = "–".join(map(str, dict.fromkeys([known[0]["year"], known[-1]["year"]])))
        notes.append(caution("forecast-biology/own", span=span))
    if not (source.benchmark and source.forecast):  # else later years are like the source's benchmark year
        keys |= dict.fromkeys(("selectivity_years", "weight_years"), 1 if source.has_forecast else MEAN_YEARS)
        if not source.has_forecast:
            notes.append(
                caution("forecast-biology/otherwise" if known else "forecast-biology", years=MEAN_YEARS)
            )
    return keys | {"known": known}, notes


def _draft(
    source: Assessment,
    choices: Choices,
    history: History,
    recruitment: Recruitment,
    scale: Array,
    by_its_rule: bool,
) -> tuple[Scenario, list[Caution]]:
    """A scenario of the stock, its uncertainty and its forecast alone, with notes on what it assumes."""
    assert history.catch and history.stock and history.recruits
    opening_year = source.last_year + 1
    model = model_keys(source, with_opening_year=opening_year_is_estimated(source)) | recruitment.model
    assumed, is_default, on_recruits = forecast_recruits(source, history)
    numbers, unseen = _opening(source, assumed)
    error = _last_error(source, "ssb_sd")
    spread = float(np.log(history.recruits.values).std()) if unseen else None
    draws = recruitment.uncertainty["draws"] | {"numbers": rounded(_drawn(source, numbers, scale, spread), 5)}
    tiny = not choices.units and source.unit == "t" and max(history.catch.values) < _FEWEST_TONNES
    forecast, on_forecast = _forecast(source, model, by_its_rule)
    table: dict[str, Any] = {
        "name": printable(source.name) or "Stock",
        "basis": "published",
        "units": None if tiny else choices.units or source.unit,
        "spawning_units": source.spawning_unit,
        "start_year": opening_year + 1,
        "initial_year": opening_year,
        "model": model,
        "initial": {"numbers": rounded(numbers)}
        | _parents(history.stock, opening_year, model["recruit_lag"]),
        "uncertainty": recruitment.uncertainty | {"observation": _USUAL_ERROR, "draws": draws},
        "management": {"lag": 1, "estimator": {"kind": "shortcut", "error": max(error or 0, _USUAL_ERROR)}},
        "forecast": forecast
        | {"recruits": None if is_default else rounded(assumed), "opening_recruits": unseen},
        "history": history.model_dump(),
    }
    where = f"The scenario made from {table['name']}"
    curve = from_table({"model": model}, where).model
    assert isinstance(curve, AgeStructured)
    table["uncertainty"] |= carried_on(curve, recruitment, opening_year)
    on_survival = []
    if source.survival_sd is not None:
        table["uncertainty"]["survival"] = rounded(source.survival_sd, 3)
        on_survival = [caution("survival-noise", sd=float(np.median(source.survival_sd[1:])))]
    fleets = [fleet.name for fleet in source.fleets]
    notes = [
        *source.notes,
        *([caution("fleets-managed", names=fleets)] if len(fleets) > 1 and not choices.unmanaged else []),
        *([caution("units-unknown", most=max(history.catch.values))] if tiny else []),
        *recruitment.notes,
        *on_survival,
        caution(
            "future-biology/benchmark" if source.benchmark else "future-biology",
            years=min(RECENT, len(history.stock.years)),
        ),
        caution(_spread_key(source, error), error=error or _USUAL_ERROR, opening=opening_year),
        *on_forecast,
        on_recruits,
        caution("assessment-error", error=max(error or 0, _USUAL_ERROR)),
    ]
    return from_table(table, where), notes


def _parents(spawners: Series, opening_year: int, lag: int) -> dict[str, float]:
    """The keys of [initial] for the earlier spawning stocks whose recruits have yet to appear."""
    stock = dict(zip(spawners.years, spawners.values, strict=True))
    return {
        f"ssb_{back}": stock[opening_year - back] for back in range(1, lag) if opening_year - back in stock
    }


def _spread_key(source: Assessment, error: float | None) -> str:
    return (
        "opening-spread/draws"
        if source.draws is not None
        else "opening-spread"
        if error
        else "opening-spread/usual"
    )


def _history(source: Assessment) -> History:
    assert source.numbers is not None
    years = np.array(source.years)

    def series(values: Array, kept: NDArray[np.bool_], errors: Array | None = None) -> dict[str, Any]:
        found = {"years": years[kept].tolist(), "values": rounded(values[kept])}
        if errors is not None and np.isfinite(errors[kept]).all():
            found["low"], found["high"] = (
                rounded((values * np.exp(z * errors))[kept], 6) for z in (-1.96, 1.96)
            )
        return found

    # As reported, where it was; else what the estimates imply.
    discards = any((fleet.landed < 1).any() for fleet in source.fleets)
    catch = caught_weight(source, caught_numbers(source))
    at_age = caught_weight(source, [fleet.catch_numbers for fleet in source.fleets])
    for reported in (
        at_age,
        None if discards else source.summary.get("landings"),
        source.summary.get("catch"),
    ):
        catch = catch if reported is None else np.where(reported > 0, reported, catch)
    ssb, recruits = spawning_stock(source), source.numbers[:, :: len(source.ages)].sum(axis=1)
    # Stock Synthesis fills in its forecast's recruits from the curve, which makes them no evidence for it.
    estimated = (recruits > 0) & ((years <= source.last_year) | (source.benchmark is None))
    fbar = fbar_by_year(source)
    if not (ssb > 0).any() or not estimated.any():
        raise FishsimError(f"{source.name}: there are no spawners or no recruits in any year.")
    return History.model_validate(
        {
            "catch": series(np.nan_to_num(catch), years <= source.last_year),
            "f": series(fbar, years <= source.last_year),
            "stock": series(ssb, ssb > 0, source.summary.get("ssb_sd")),
            "recruits": series(recruits, estimated, source.summary.get("recruits_sd")),
        }
    )


def _opening(source: Assessment, recruits: float) -> tuple[Array, bool]:
    """The numbers at age, and whether their recruits are assumed for want of an estimate."""
    assert source.numbers is not None
    numbers, ages = opening_numbers(source), len(source.ages)
    born = np.nansum(source.numbers[:, ::ages], axis=0)
    assumed = np.zeros((source.sexes, ages))
    assumed[:, 0] = recruits * born / born.sum()
    last = source.row(source.last_year)
    assumed[:, 1] = assumed[:, 0] * np.exp(-source.f - source.m)[last, ::ages]
    return np.where(np.isnan(numbers), assumed.ravel(), numbers), bool(np.isnan(numbers[0]))


def _last_error(source: Assessment, name: str) -> float | None:
    errors = source.summary.get(name, np.zeros(0))
    return round(float(errors[errors > 0][-1]), 3) if (errors > 0).any() else None


def _scale(source: Assessment) -> Array:
    """Each draw's standard normal error in the size of the stock. They come in opposite pairs."""
    count = DRAWS if source.draws is None else len(source.draws)
    half = np.random.default_rng(1).standard_normal((count + 1) // 2)
    return np.ravel([half, -half], order="F")[:count] / np.sqrt(np.mean(half**2))


def _drawn(source: Assessment, numbers: Array, scale: Array, spread: float | None) -> Array:
    """Draws of the opening numbers at age: the source's own, or else with one error that all ages share.

    `spread` is the standard deviation of log recruits, where no data have seen them yet.
    """
    ages, error = len(source.ages), _last_error(source, "ssb_sd") or _USUAL_ERROR
    drawn = numbers * np.exp(error * scale[:, np.newaxis])
    spread = _last_error(source, "recruits_sd") or _RECRUIT_ERROR if spread is None else spread
    young = np.random.default_rng(3).standard_normal((len(scale), 1))
    drawn[:, ::ages] = numbers[::ages] * np.exp(spread * young)
    return drawn if source.draws is None else np.where(source.draws >= 0, source.draws, drawn)
