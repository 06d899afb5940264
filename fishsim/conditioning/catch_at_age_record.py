"""What is shown and stored of a catch-at-age fit: courses with intervals, fitted values and residuals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.assessment.catch_at_age import AgeFit
from fishsim.assessment.residuals import Residuals
from fishsim.caution import sentence
from fishsim.conditioning import diagnostics
from fishsim.conditioning.catch_at_age_data import AgeTables
from fishsim.conditioning.choices import printable
from fishsim.conditioning.estimates import rounded
from fishsim.scenario.fit_record import AgeResiduals, Estimate, FitRecord, FittedSeries
from fishsim.scenario.settings import Series
from fishsim.spec import Array

_Z = 1.959964
_WIDEST = 10.0  # standard error of a logarithm; more says nothing more, and could overflow


def series(years: Sequence[int], values: Array, spread: Array) -> Series:
    """A series of `values` over `years`, with 95 % intervals from `spread`, the standard errors of their
    logarithms.
    """
    values, factor = values[: len(years)], np.exp(_Z * np.minimum(spread[: len(years)], _WIDEST))
    return Series(
        years=list(years), values=rounded(values), low=rounded(values / factor), high=rounded(values * factor)
    )


@dataclass(frozen=True)
class Courses:
    ssb: Series
    fbar: Series
    recruits: Series

    @staticmethod
    def spawners(found: AgeFit, tables: AgeTables) -> tuple[Array, Array]:
        source, rows = tables.source, len(found.model.data.m)
        before = (
            tables.extended(share)[:rows] for share in (source.f_before_spawning, source.m_before_spawning)
        )
        return found.spawners(tables.spawning_output[:rows], *before)

    @classmethod
    def of(cls, found: AgeFit, tables: AgeTables) -> "Courses":
        years = tables.source.years
        return cls(
            series(years, *cls.spawners(found, tables)),
            series(tables.years[:-1], *found.mean_f(tables.fbar_columns)),
            series(years, *found.recruits()),
        )


def _estimates(found: AgeFit, tables: AgeTables, courses: Courses, selectivity: str) -> list[Estimate]:
    errors, ages, averaged = found.model.errors, tables.source.ages, tables.source.ages[tables.fbar_columns]

    def last(name: str, course: Series) -> Estimate:
        assert course.low is not None and course.high is not None
        about = {"year": course.years[-1], "age": ages[0], "first": averaged[0], "last": averaged[-1]}
        ends = {"low": course.low[-1], "high": course.high[-1]}
        return Estimate(
            name=name, meaning=sentence(f"at-age/{name}", **about), value=course.values[-1], **ends
        )

    def size(name: str, value: float, key: str = "", column: int = errors.recruited) -> Estimate:
        meaning = sentence(f"at-age/{key or name}", age=ages[column])
        return Estimate(name=name, meaning=meaning, value=rounded([value])[0])

    rows = [last("SSB", courses.ssb), last("Fbar", courses.fbar), last("R", courses.recruits)]
    rows += [size("sigma_R", errors.recruitment), size("rho_R", errors.autocorrelation)]
    rows += [size("sigma_N", errors.survival), size("sigma_F", errors.level)]
    if selectivity == "changing":
        rows += [size("sigma_young", errors.young), size("sigma_old", errors.old)]
    rows.append(size("sigma_catch", errors.catch[errors.recruited]))
    for (name, survey), own, shared in zip(
        tables.surveys.items(), errors.surveys, errors.year_effects, strict=True
    ):
        column = min(survey.covered, key=lambda column: abs(column - errors.recruited))
        rows += [
            size(f"sigma_{name}", own[column], "survey", column),
            size(f"year_{name}", shared, "year-effect"),
        ]
    return rows + [
        size(f"sigma_{n}", error, "index") for n, error in zip(tables.indices, errors.indices, strict=True)
    ]


def fit_record(found: AgeFit, tables: AgeTables, courses: Courses, selectivity: str) -> FitRecord:
    model, source, years = found.model, tables.source, np.array(tables.years)
    model.evaluate(found.point)
    weighed = model.data.catch * tables.extended(source.fleets[0].catch_weight)
    observed: list[tuple[str, Residuals, Array, range]] = [("catch", model.catch, weighed, source.ages)]
    for (name, survey), part, q in zip(
        tables.surveys.items(), model.surveys, model.at.year_effects.T, strict=True
    ):
        # A year effect is part of the survey's error, and so is left in its residuals.
        whole = part._replace(values=part.values - np.repeat(found.point[q], len(survey.covered)))
        columns = slice(survey.covered.start, survey.covered.stop)
        observed.append((name, whole, survey.values[:, columns], source.ages[columns]))
    for (name, index), part in zip(tables.indices.items(), model.indices, strict=True):
        observed.append((name, part, index.values[:, np.newaxis], range(0)))

    totals, at_age, yearly = [], [], {}
    for name, part, values, ages in observed:
        logs = -part.values.reshape(values.shape)
        known, rows = np.isfinite(logs), np.isfinite(logs).any(axis=1)
        seen, fitted = (
            np.where(known, each, 0.0).sum(axis=1)[rows] for each in (values, values / np.exp(logs))
        )
        totals.append(
            FittedSeries(
                name=name, years=years[rows].tolist(), observed=rounded(seen), fitted=rounded(fitted)
            )
        )
        scaled = logs * part.weight.reshape(values.shape)
        if part is not model.catch:  # F follows the catch so closely that its residuals tell little
            yearly[name] = np.nanmean(scaled[rows], axis=1)
        if ages:
            row, column = np.nonzero(known)
            cells = {"years": years[row].tolist(), "ages": (ages[0] + column).tolist()}
            at_age.append(AgeResiduals(name=name, residuals=scaled[known].round(2).tolist(), **cells))
    return FitRecord(
        model="catch-at-age",
        method=sentence("at-age/method", selectivity=selectivity),
        errors="both",
        data=printable(source.name),
        estimates=_estimates(found, tables, courses, selectivity),
        series=totals,
        at_age=at_age,
        fbar=courses.fbar,
        diagnostics=diagnostics.residual_tests(yearly),
    )
