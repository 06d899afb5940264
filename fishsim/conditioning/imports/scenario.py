"""From estimates of N and F, with their biology, to a scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution, caution
from fishsim.conditioning.choices import printable
from fishsim.conditioning.imports.choices import Choices
from fishsim.conditioning.imports.model_keys import (
    RECENT,
    effort,
    model_keys,
    rounded,
    with_fbar_ages,
    with_present_fleets,
)
from fishsim.conditioning.imports.policies import policies, reference_points, standards
from fishsim.conditioning.imports.recruitment import (
    DRAWS,
    carried_on,
    forecast_recruits,
    lag_of,
    recruitment_of,
)
from fishsim.conditioning.projection import completed
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import (
    caught_numbers,
    caught_weight,
    opening_numbers,
    over_ages,
    spawning_stock,
)
from fishsim.errors import FishsimError
from fishsim.models.age_structured import AgeStructured
from fishsim.scenario.loading import changed, from_table
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History
from fishsim.spec import Array

_USUAL_ERROR = 0.2  # of log SSB, as ICES assumes where an assessment gives none
_RECRUIT_ERROR = 0.4
_FORECAST_YEARS = 3
_FEWEST_TONNES = 100  # a smaller catch is more likely in thousands of tonnes


@dataclass(frozen=True)
class Conditioned:
    scenario: Scenario
    source: Assessment
    """With its Fbar ages settled."""
    notes: list[Caution]
    """All that was inferred or assumed."""
    points: dict[str, float]


def conditioned(source: Assessment, choices: Choices | None = None) -> Conditioned:
    """The stock opens in the year after the last catches, and the first advice is for the year after that."""
    choices = choices or Choices()
    source = with_fbar_ages(with_present_fleets(source), choices.fleet_fbar)
    history, opening_year = _history(source), source.last_year + 1
    assert history.catch and history.stock and history.recruits
    lag = lag_of(source) if choices.recruit_lag is None else choices.recruit_lag
    scale = _scale(source)
    recruitment = recruitment_of(source, history, lag, choices.curves, scale)
    assumed, is_default, on_recruits = forecast_recruits(source, history)
    numbers, unseen = _opening(source, assumed)
    error = _last_error(source, "ssb_sd")
    spread = float(np.log(history.recruits.values).std()) if unseen else None
    draws = recruitment.uncertainty["draws"] | {"numbers": rounded(_drawn(source, numbers, scale, spread), 5)}
    stock = dict(zip(history.stock.years, history.stock.values, strict=True))
    own = source.has_forecast
    tiny = not choices.units and source.unit == "t" and max(history.catch.values) < _FEWEST_TONNES
    f = _fbar(source, opening_year if own and not source.benchmark else source.last_year)
    table: dict[str, Any] = {
        "name": printable(source.name) or "Stock",
        "basis": "published",
        "units": None if tiny else choices.units or source.unit,
        "start_year": opening_year + 1,
        "initial_year": opening_year,
        "model": model_keys(source) | recruitment.model | {"recruit_lag": lag},
        "initial": {"numbers": rounded(numbers)}
        | {f"ssb_{back}": stock[year] for back in range(1, lag) if (year := opening_year - back) in stock},
        "uncertainty": recruitment.uncertainty | {"observation": _USUAL_ERROR, "draws": draws},
        "management": {"lag": 1, "estimator": {"kind": "shortcut", "error": max(error or 0, _USUAL_ERROR)}},
        "forecast": {
            "intermediate_f": rounded(f),
            "recruits": None if is_default else rounded(assumed),
            "opening_recruits": unseen,
            "selectivity_years": 1 if own else _FORECAST_YEARS,
            "weight_years": 1 if own else _FORECAST_YEARS,
        },
        "history": history.model_dump(),
    }
    draft = from_table(table, f"The scenario made from {table['name']}")
    assert isinstance(draft.model, AgeStructured)
    noise = carried_on(draft.model, recruitment, opening_year)
    draft = changed(draft, {f"uncertainty.{key}": value for key, value in noise.items()})
    points, on_points, warnings = reference_points(draft, choices, recruitment.pairs)
    derived = [name for name in ("Blim", "Btrigger", "FMSY") if not getattr(choices, name.lower())]
    about = {"source": source, "first": source.years[0], "opening": opening_year, "start": opening_year + 1}
    description = [caution(f"imported/{source.format}", **about)]
    description += [caution("imported-points", names=derived)] if derived else []
    settings = {
        "description": " ".join(description),
        **standards(draft, points),
        "policy": policies(points, history.catch.values[-1]),
        "warnings": list(dict.fromkeys([*source.warnings, *recruitment.warnings, *warnings])),
    }
    notes = [
        *source.notes,
        *([caution("units-unknown", most=max(history.catch.values))] if tiny else []),
        *recruitment.notes,
        caution(
            "future-biology/benchmark" if source.benchmark else "future-biology",
            years=min(RECENT, len(stock)),
        ),
        caution(_spread_key(source, error), error=error or _USUAL_ERROR, **about),
        caution("forecast-assumed/own" if own else "forecast-assumed", f=f, years=_FORECAST_YEARS, **about),
        on_recruits,
        caution("assessment-error", error=max(error or 0, _USUAL_ERROR)),
        *on_points,
    ]
    return Conditioned(completed(changed(draft, settings)), source, notes, points)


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
    fbar = np.array([_fbar(source, year) for year in source.years])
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


def _fbar(source: Assessment, year: int) -> float:
    assert source.fbar_ages
    mean = over_ages(source, effort(source, source.f), source.fbar_ages)[source.row(year)]
    return float(-np.log1p(-mean) if source.harvest_rates else mean)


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
    """The source's draws, or one error for all ages. `spread` is that of recruits that no one has seen."""
    ages, error = len(source.ages), _last_error(source, "ssb_sd") or _USUAL_ERROR
    drawn = numbers * np.exp(error * scale[:, np.newaxis])
    spread = _last_error(source, "recruits_sd") or _RECRUIT_ERROR if spread is None else spread
    young = np.random.default_rng(3).standard_normal((len(scale), 1))
    drawn[:, ::ages] = numbers[::ages] * np.exp(spread * young)
    return drawn if source.draws is None else np.where(source.draws >= 0, source.draws, drawn)
