"""From the tables of an age-based assessment to the arrays of the catch-at-age model."""

import re
import shlex
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishsim.assessment.age_data import AgeData, AgeSurvey, BiomassIndex
from fishsim.caution import Caution, caution
from fishsim.conditioning.choices import printable
from fishsim.data.assessments import Assessment, Survey
from fishsim.data.assessments.totals import caught_weight
from fishsim.spec import Array

_OF_SPAWNERS = re.compile(r"ssb|spawn|egg|larv", re.IGNORECASE)
_FEWEST = 3  # years of a survey; its catchability uses up one


@dataclass
class AgeTables:
    """An assessment's data on the years of the fit, which run to the year after the last catch."""

    source: Assessment
    surveys: dict[str, AgeSurvey] = field(default_factory=dict)
    indices: dict[str, BiomassIndex] = field(default_factory=dict)
    spawner_indices: set[str] = field(default_factory=set)
    """The indices of biomass that follow the spawning stock, rather than the whole."""
    notes: list[Caution] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)

    def __post_init__(self) -> None:
        for survey in self.source.surveys:
            self._add(survey)

    @property
    def years(self) -> range:
        return range(self.source.years.start, self.source.last_year + 2)

    def extended(self, table: Array) -> Array:
        """A table on the years of the fit. If it lacks the last, that repeats the year before."""
        return table[np.minimum(np.arange(len(self.years)), len(table) - 1)]

    @property
    def spawning_output(self) -> Array:
        source = self.source
        return self.extended(
            source.maturity * (source.stock_weight if source.fecundity is None else source.fecundity)
        )

    @property
    def series(self) -> dict[str, AgeSurvey | BiomassIndex]:
        return {**self.surveys, **self.indices}

    @property
    def fbar_columns(self) -> slice:
        assert self.source.fbar_ages is not None
        first, last = (self.source.ages.index(age) for age in self.source.fbar_ages)
        return slice(first, last + 1)

    @cached_property
    def data(self) -> AgeData:
        catch = self.extended(np.sum([fleet.catch_numbers for fleet in self.source.fleets], axis=0))
        catch[-1] = np.nan
        return AgeData(
            catch, self.extended(self.source.m), tuple(self.surveys.values()), tuple(self.indices.values())
        )

    def _add(self, survey: Survey) -> None:
        name = printable(survey.name)[:60] or "survey"
        while name in self.surveys or name in self.indices:
            name += "+"
        values = self._on_grid(survey)
        if (values > 0).any(axis=1).sum() < _FEWEST:
            self.warnings.append(caution("survey-left-out", name=name, fewest=_FEWEST))
            return
        spawners = not survey.ages and (
            bool(_OF_SPAWNERS.search(name)) if survey.of_spawners is None else survey.of_spawners
        )
        if survey.timing is not None:
            timing = float(np.clip(np.mean(survey.timing), 0, 1))
        elif spawners:
            timing = float(np.mean([self.source.f_before_spawning[-1], self.source.m_before_spawning[-1]]))
        else:
            timing = 0.5
            self.warnings.append(caution("survey-timing-assumed", name=name))
        if survey.ages:
            seen = np.flatnonzero((values > 0).any(axis=0))
            self.surveys[name] = AgeSurvey(values, timing, range(seen[0], seen[-1] + 1))
            return
        weights = self.spawning_output if spawners else self.extended(self.source.stock_weight)
        self.indices[name] = BiomassIndex(values[:, 0], timing, weights, self._catchability(survey, name))
        self.spawner_indices |= {name} if spawners else set()
        if survey.of_spawners is None:
            self.notes.append(caution("index-of/spawners" if spawners else "index-of/stock", name=name))

    def _catchability(self, survey: Survey, name: str) -> float | None:
        """The catchability of an absolute index, or None for a relative one.

        Its units are unknown, so it is taken to be the power of 1000 that puts the stock nearest to five
        years' catch.
        """
        if not survey.absolute:
            self.notes.append(caution("index-relative", name=name, flag=shlex.quote(survey.name)))
            return None
        catch = caught_weight(self.source, [fleet.catch_numbers for fleet in self.source.fleets])
        ratio = np.median(survey.values[survey.values > 0]) / (5 * np.median(catch[catch > 0]))
        catchability = 1000.0 ** round(np.log10(ratio) / 3)
        self.notes.append(caution("index-absolute", name=name, factor=1 / catchability))
        return catchability

    def _on_grid(self, survey: Survey) -> Array:
        """A survey on the fit's years and ages. Older fish join the plus group, and younger are left out."""
        years, ages = self.years, self.source.ages
        rows = [row for row, year in enumerate(survey.years) if year in years]
        own = np.full((len(years), survey.values.shape[1]), np.nan)
        own[[years.index(survey.years[row]) for row in rows]] = survey.values[rows]
        if not survey.ages:
            return own
        values = np.full((len(years), len(ages)), np.nan)
        for column, age in enumerate(survey.ages):
            if age in ages:
                values[:, ages.index(age)] = own[:, column]
            elif age > ages[-1]:
                values[:, -1] += np.nan_to_num(own[:, column])
        return values
