"""A statistical catch-at-age assessment of a user's data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishsim.assessment.catch_at_age import AgeFit, ErrorSpace, estimate_errors, fit_catch_at_age
from fishsim.caution import Caution, caution, sentence
from fishsim.conditioning import diagnostics
from fishsim.conditioning.catch_at_age_data import AgeTables
from fishsim.conditioning.catch_at_age_options import AgeOptions
from fishsim.conditioning.catch_at_age_record import Courses, fit_record, series
from fishsim.conditioning.catch_at_age_scenario import with_fitted_surveys
from fishsim.conditioning.imports import conditioned
from fishsim.conditioning.imports.recruitment import DRAWS
from fishsim.conditioning.result import Fit
from fishsim.data.assessments import Assessment, read_catch_at_age
from fishsim.data.series.sources import Sources
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.progress import stage
from fishsim.scenario.fit_record import FitRecord, Peel, Retrospective
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Series

_YEARS, _AGES, _MOST_SURVEYS = range(8, 201), range(3, 41), 20
_PEELS = 5
_VAGUE = 10  # the factor between the ends of an interval that cannot guide a quota
_STALE = 3  # years without a survey, after which the last estimates rest on the catches alone
_MANY_ZEROS = 0.05
_WILD = 5  # standard deviations
_UNMET = 1.5  # the factor between an absolute index and the fitted stock that chance does not explain
_ODD = 4  # the factor between the oldest age's F and Fbar that no gear is likely to give


@dataclass(frozen=True)
class CatchAtAgeFit(Fit):
    """A catch-at-age fit. Its `ssb`, `fbar` and `recruits` have years, values and a 95 % low and high."""

    ssb: Series = field(repr=False, kw_only=True)
    fbar: Series = field(repr=False, kw_only=True)
    recruits: Series = field(repr=False, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        courses = {name: getattr(self, name).model_dump() for name in ("ssb", "fbar", "recruits")}
        return super().to_dict() | courses

    def scenario(self) -> Scenario:
        warnings = list(dict.fromkeys([*self.warnings, *self.draft.warnings]))
        return self.draft.model_copy(update={"warnings": warnings, "fit": self.record})


@stage("Fitting the model")
def fit_ages(sources: Sources, seed: int, reading: Mapping[str, Any]) -> CatchAtAgeFit:
    """Fit the catch-at-age model to a folder or workbook. `reading` holds the flags for data by age."""
    options = AgeOptions.of(sources, reading)
    tables = AgeTables(source := read_catch_at_age(options.path, options.given))
    _check(tables)
    _, found, settled = estimate_errors(ErrorSpace(tables.data, options.selectivity == "constant"))
    if not found.converged:
        raise FishsimError(
            f"{source.name}: the catch-at-age model did not converge. Look for misplaced rows or units in "
            "the catch and the surveys, or pool sparse old ages with --plus-group."
        )
    courses = Courses.of(found, tables)
    back, doubts = _retrospective(found, tables, courses.ssb), _doubts(tables, courses)
    warnings: list[str] = [*doubts, *_data_warnings(tables), *source.warnings, *tables.warnings]
    record = fit_record(found, tables, courses, options.selectivity)
    warnings += _outliers(record) + _selectivity_warnings(found, tables) + _unmet_indices(found, tables)
    warnings += [] if settled else [caution("errors-unsettled")]
    warnings += diagnostics.retrospective_warnings(back.mohns_rho) if back else []

    draws = found.draws(DRAWS, np.random.default_rng(seed))
    made = conditioned(finished := _finished(tables, found, draws), options.choices)
    draft = with_fitted_surveys(made.scenario, AgeTables(finished), found, draws)
    history = draft.history.model_copy(update={"stock": courses.ssb, "recruits": courses.recruits})
    about = sentence("at-age/description", name=draft.name, first=source.years[0], last=source.last_year)
    assumed = [str(note) for note in made.notes if note not in source.notes]
    return CatchAtAgeFit(
        parameters={estimate.name: estimate.value for estimate in record.estimates},
        msy=float(reference_points(draft).optimum().catch[0]),
        warnings=warnings,
        record=record.model_copy(
            update={"retrospective": back, "determined": not doubts, "assumptions": assumed}
        ),
        draft=draft.model_copy(update={"description": about, "basis": "fitted", "history": history}),
        notes=[*source.notes, *tables.notes],
        ssb=courses.ssb,
        fbar=courses.fbar,
        recruits=courses.recruits,
    )


def _check(tables: AgeTables) -> None:
    source = tables.source
    if source.fbar_ages is None:
        middle = source.ages[tables.data.recruited]
        raise FishsimError(
            f"{source.name}: no file says over which ages F is averaged. Give them, as in "
            f"--fbar {middle}-{min(middle + 2, source.ages[-1])}."
        )
    years = int((tables.data.catch > 0).any(axis=1).sum())
    if years < _YEARS[0] or len(source.years) > _YEARS[-1]:
        raise FishsimError(
            f"{source.name}: {years} of its {len(source.years)} years have a catch at age. The catch-at-age "
            f"model takes {_YEARS[0]} to {_YEARS[-1]} years."
        )
    if len(source.ages) not in _AGES:
        raise FishsimError(
            f"{source.name}: there are {len(source.ages)} ages. The catch-at-age model takes {_AGES[0]} to "
            f"{_AGES[-1]}; --plus-group pools the oldest."
        )
    if (count := len(tables.series)) > _MOST_SURVEYS:
        raise FishsimError(f"{source.name}: there are {count} surveys; keep at most {_MOST_SURVEYS}.")
    if not tables.data.fished[:, tables.fbar_columns].any():
        raise FishsimError(
            f"--fbar: no fish of ages {source.fbar_ages[0]} to {source.fbar_ages[1]} is caught."
        )
    if not tables.spawning_output.any(axis=1).all():
        raise FishsimError(f"{source.name}: in some years no age has both a maturity and a weight above 0.")


def _finished(tables: AgeTables, found: AgeFit, draws: list[AgeFit]) -> Assessment:
    """The data with the fit's estimates added, which is what the import of an assessment starts from."""
    source, rows = tables.source, len(tables.source.years)
    fishing = found.fishing
    fishing[-1] = np.nan  # only carried on from the year before
    return replace(
        source,
        numbers=found.numbers[:rows],
        fleets=(replace(source.fleets[0], f=fishing[:rows]),),
        given_until={name: year for name, year in source.given_until.items() if name not in ("numbers", "f")},
        draws=np.array([draw.numbers[-1] for draw in draws]),
        survival_sd=np.append(0.0, np.full(len(source.ages) - 1, found.model.errors.survival)),
        summary={
            "ssb_sd": Courses.spawners(found, tables)[1][:rows],
            "recruits_sd": found.recruits()[1][:rows],
        },
    )


def _retrospective(found: AgeFit, tables: AgeTables, ssb: Series) -> Retrospective | None:
    """Refit without the last one to five years, and compare SSB.

    The sizes of the errors stay as they are, as they do between an agency's benchmarks.
    """
    peels = [Peel(years=ssb.years, values=ssb.values)]
    for count in range(1, min(_PEELS, len(ssb.years) - _YEARS[0]) + 1):
        found = fit_catch_at_age(tables.data.without_last(count), found.model.errors, found.point)
        if not found.converged:
            break
        course = series(ssb.years[:-count], *Courses.spawners(found, tables))
        peels.append(Peel(years=course.years, values=course.values))
    if len(peels) == 1:
        return None
    rho = diagnostics.mohns_rho(np.array(ssb.values), [np.array(peel.values) for peel in peels[1:]])
    return Retrospective(mohns_rho=rho, peels=peels)


def _doubts(tables: AgeTables, courses: Courses) -> list[Caution]:
    """Signs that the data do not determine the answer."""
    ssb = courses.ssb
    assert ssb.low is not None and ssb.high is not None
    if not tables.series:
        return [caution("not-identifiable/no-survey")]
    if ssb.high[-1] > _VAGUE * ssb.low[-1]:
        return [caution("not-identifiable/vague-ssb", year=ssb.years[-1], low=ssb.low[-1], high=ssb.high[-1])]
    return []


def _outliers(record: FitRecord) -> list[Caution]:
    """A warning for each series whose worst residual is beyond belief, since one slip can
    move the whole fit.
    """
    worst = (
        (table.name, *max(zip(map(abs, table.residuals), table.years, table.ages, strict=True)))
        for table in record.at_age
    )
    return [
        caution("outlier", name=name, size=size, year=year, age=age)
        for name, size, year, age in worst
        if size > _WILD
    ]


def _selectivity_warnings(found: AgeFit, tables: AgeTables) -> list[Caution]:
    fishing = found.fishing[-2]
    oldest, mean = float(fishing[-1]), float(fishing[tables.fbar_columns].mean())
    if not oldest or mean / _ODD <= oldest <= mean * _ODD:
        return []
    about = {"age": tables.source.ages[-1], "year": tables.source.last_year, "f": oldest, "fbar": mean}
    return [caution("odd-selectivity/steep" if oldest > mean else "odd-selectivity/dome", **about)]


def _unmet_indices(found: AgeFit, tables: AgeTables) -> list[Caution]:
    """A warning for each absolute index that the fit overrules, which it does by making its error large."""
    warnings = []
    for name, index in tables.indices.items():
        if index.catchability:
            alive = found.numbers * np.exp(-index.timing * (found.fishing + tables.data.m))
            seen, fitted = index.values > 0, index.catchability * (alive * index.weights).sum(axis=1)
            ratio = float(np.exp(np.log(fitted[seen] / index.values[seen]).mean()))
            if not 1 / _UNMET < ratio < _UNMET:
                warnings.append(caution("absolute-index-unmet", name=name, ratio=ratio))
    return warnings


def _data_warnings(tables: AgeTables) -> list[Caution]:
    data, warnings = tables.data, []
    seen = [(each.values > 0).reshape(len(data.m), -1).any(axis=1) for each in tables.series.values()]
    if (
        seen
        and (last := tables.years[np.flatnonzero(np.any(seen, axis=0))[-1]])
        <= tables.source.last_year - _STALE
    ):
        warnings.append(caution("surveys-ended", year=last))
    if closed := [str(year) for year, row in zip(tables.years, data.fished, strict=True) if not row.any()]:
        warnings.append(caution("closed-years", years=closed))
    observed = {"catch": np.where(data.fished, data.catch, np.nan)}
    for name, values in (observed | {name: each.values for name, each in tables.surveys.items()}).items():
        if (zeros := int((values == 0).sum())) > _MANY_ZEROS * (count := int((values >= 0).sum())):
            warnings.append(caution("zeros-as-gaps", name=name, zeros=zeros, count=count))
    return warnings
