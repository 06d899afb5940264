"""Giving a scenario the catches at age and the surveys of its assessment, so that it can be refitted.

The simulated data carry on the real ones: the same ages, timing and catchability, and errors as large.
"""

from typing import Any

import numpy as np

from fishsim.assessment.age_likelihood import logarithm
from fishsim.assessment.catch_at_age import AgeFit
from fishsim.conditioning.catch_at_age_data import AgeTables
from fishsim.conditioning.estimates import rounded
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import caught_numbers
from fishsim.management.estimators.age_series import FEWEST_YEARS
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

_SILENT = 3  # years without a value, after which a survey is taken to have ended
_ERRORS = 0.02, 2.0
_RECENT = 6  # values of a survey, whose spacing the future keeps


def with_surveys(scenario: Scenario, source: Assessment) -> Scenario:
    """Add a finished assessment's data to its scenario, with errors as large as their residuals."""
    tables = AgeTables(source)
    if source.sexes > 1 or (tables.data.catch > 0).any(axis=1).sum() < FEWEST_YEARS:
        return scenario
    expected = tables.extended(np.sum(caught_numbers(source), axis=0))
    catch = _spread(logarithm(tables.data.catch) - logarithm(expected))
    residuals = [logs - _mean(logs) for logs in _log_catchabilities(tables)]
    surveys, indices = residuals[: len(tables.surveys)], residuals[len(tables.surveys) :]
    own, shared = [], []
    for logs in surveys:
        # A year's mean residual also holds the mean of its ages' own errors.
        ages, yearly = (
            max(float(np.isfinite(logs).sum() / np.isfinite(logs).any(axis=1).sum()), 1.0),
            _mean(logs.T),
        )
        own.append(_spread(logs - yearly[:, np.newaxis]) * np.sqrt(ages / (ages - 1) if ages > 1 else 0.0))
        theirs = float(np.mean(own[-1][np.isfinite(logs).any(axis=0)] ** 2)) / ages
        shared.append(float(np.sqrt(max(float(_spread(yearly)) ** 2 - theirs, 0.0))))
    sizes = [float(_spread(logs[:, 0])) for logs in indices]
    return changed(scenario, _keys(scenario, tables, catch, own, shared + sizes))


def with_fitted_surveys(
    scenario: Scenario, tables: AgeTables, found: AgeFit, draws: list[AgeFit]
) -> Scenario:
    """Add the data of our own fit to its scenario, with the fitted errors.

    `draws` are those of the scenario's opening numbers, and each gets its own catchabilities.
    """
    errors, at = found.model.errors, found.model.at
    common = [*errors.year_effects, *errors.indices]
    scenario = changed(scenario, _keys(scenario, tables, errors.catch, list(errors.surveys), common))
    drawn, moved = {}, np.transpose([draw.point - found.point for draw in draws])
    surveys = [
        q[np.flatnonzero((each.values[:, each.covered] > 0).any(axis=0))]
        for q, each in zip(at.survey_q, tables.surveys.values(), strict=True)
    ]
    for index, places in zip(scenario.observation.index, [*surveys, *at.index_q[:, np.newaxis]], strict=True):
        for key, q, place in zip(index.catchability_keys, index.q, places, strict=True):
            drawn[key] = rounded(q * np.exp(moved[place]))
    return changed(scenario, {"uncertainty.draws": scenario.uncertainty.draws | drawn})


def _mean(logs: Array) -> Array:
    """The mean of each column, leaving out gaps; NaN where there is nothing else."""
    counts = np.isfinite(logs).sum(axis=0)
    return np.nansum(logs, axis=0) / np.where(counts, counts, np.nan)


def _spread(logs: Array) -> Array:
    return np.clip(np.sqrt(np.nan_to_num(_mean(logs**2))), *_ERRORS)


def _log_catchabilities(tables: AgeTables) -> list[Array]:
    """ln(value / stock) by year and age for each survey, and then by year for each index of biomass."""
    source = tables.source
    assert source.numbers is not None
    numbers, f = tables.extended(source.numbers), tables.extended(source.f)
    numbers[len(source.years) :], f[-1] = np.nan, f[-2]
    z, found = f + tables.data.m, []
    for survey in tables.surveys.values():
        found.append(logarithm(survey.values) - logarithm(numbers) + survey.timing * z)
    for index in tables.indices.values():
        biomass = (index.weights * numbers * np.exp(-index.timing * z)).sum(axis=1)
        found.append((logarithm(index.values) - logarithm(biomass))[:, np.newaxis])
    return found


def _keys(
    scenario: Scenario, tables: AgeTables, catch: Array, own: list[Array], common: list[float]
) -> dict[str, Any]:
    years, classes, indices = np.array(tables.years), np.array(scenario.model.fish_classes), []
    each = tables.series.items()
    for number, ((name, series), logs) in enumerate(zip(each, _log_catchabilities(tables), strict=True)):
        q, values = np.exp(_mean(logs)), np.nan_to_num(series.values).clip(0).reshape(len(years), -1)
        if not (ages := np.isfinite(q)).any():
            continue
        rows = (values[:, ages] > 0).any(axis=1)
        index = {"name": name, "timing": series.timing, "error": round(common[number], 3)}
        if name in tables.surveys:
            index |= {
                "by_class": True,
                "catchability": dict(zip(classes[ages].tolist(), rounded(q[ages]), strict=True)),
                "class_error": own[number][ages].round(3).tolist(),
                "values": [rounded(row) for row in values[rows][:, ages]],
            }
        else:
            index |= {"spawners": name in tables.spawner_indices, "catchability": rounded(q)[0]}
            index |= {"values": rounded(values[rows, 0])}
        every = int(np.median(np.diff(years[rows][-_RECENT:]))) if rows.sum() > 1 else 1
        ended = tables.source.last_year - years[rows][-1] >= max(_SILENT, 2 * every)
        indices.append(index | {"years": years[rows].tolist(), "every": every, "missing": float(ended)})
    caught = (tables.data.catch > 0).any(axis=1)
    values = np.nan_to_num(tables.data.catch[caught]).clip(0)
    # The indices take the survey's place. Its error still stands in for that of an SSB without intervals.
    unused = indices and scenario.history.stock and scenario.history.stock.low
    return {
        "uncertainty.observation": 0.0 if unused else scenario.uncertainty.observation,
        "history.catch_at_age": {"years": years[caught].tolist(), "values": list(map(rounded, values))},
        "observation.catch_class_error": catch.round(3).tolist(),
        "observation.index": indices,
    }
