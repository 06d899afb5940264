"""The numbers, biology and fleets of a Stock Synthesis model in any of its years."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fishsim.bounds import MAX_CLASSES
from fishsim.data.assessments.assessment import Array, Assessment, Fleet
from fishsim.data.assessments.synthesis_report import Report, Section, to_number
from fishsim.data.assessments.totals import from_harvest_rates
from fishsim.errors import FishsimError

ByYear = dict[int, Array]
_DIVISIONS = {
    "area": "areas",
    "seas": "seasons",
    "bio_pattern": "growth patterns",
    "platoon": "platoons",
    "settlement": "settlement times",
    "birthseas": "birth seasons",
}


class SynthesisYears:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.series = report.table("TIME_SERIES", "yr", "era", "spawnbio")
        numbers = report.table("NUMBERS_AT_AGE", "yr", "era", "beg/mid", "0").where("beg/mid", "B")
        self._refuse_structure(numbers)
        self.sexes = sorted(set(numbers.texts("sex")))
        self.fitted, self.projected = (self._era(era) for era in ("TIME", "FORE"))
        if not self.fitted:
            raise FishsimError(f"{report.path}: TIME_SERIES has no estimated years.")
        self.benchmark_year = self.fitted[0] - 3  # where the report keeps the means for reference points
        self.numbers = self._by_year(numbers.where("era", "TIME", "FORE"))
        virgin = numbers.where("era", "VIRG").at_age()
        # Recruits that settle in the year after their spawning leave age 0 empty.
        self.ages = range(int((virgin.sum(axis=0) > 0).argmax()), virgin.shape[1])
        self.virgin_recruits = float(virgin[:, self.ages[0]].sum())
        if len(self.ages) * len(self.sexes) > MAX_CLASSES:
            raise FishsimError(
                f"{report.path}: {len(self.ages)} ages of {len(self.sexes)} sex(es) are more than the limit "
                "of "
                f"{MAX_CLASSES} classes."
            )
        rates = [re.fullmatch(r"(f|hrate):_(\d+)", name) for name in self.series.header]
        self.rate_columns = {rate[2]: rate[0] for rate in rates if rate}
        self.harvest_rates = any(rate and rate[1] == "hrate" for rate in rates)
        self._selex: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
        selex = report.table("AGE_SELEX", "factor", "fleet", "yr", "0")
        self._selex_header = selex.header
        for row in selex.rows:
            self._selex[row[0], row[1]].append(row)
        self.fecundity = self._factor("Fecund", "NA", females_only=True)
        self._count_females_only()
        self.m, self.stock_weight = self._natural_mortality(), self._stock_weight()

    def _refuse_structure(self, numbers: Section) -> None:
        counts = {what: len(set(numbers.texts(c))) for c, what in _DIVISIONS.items() if c in numbers.header}
        counts["seasons"] = len(set(self.series.texts("seas")))
        if counts["seasons"] > 1:
            counts.pop("birth seasons", None)
        found = [f"{count} {what}" for what, count in counts.items() if count > 1]
        found += ["fish that change sex"] if any(p.startswith("herm") for p in self.report.parameters) else []
        months = self.report.search(r"^ *Season_Durations:? +(\S+) *$")
        if months and abs(to_number(months[0]) - 1) > 0.01:
            found.append("seasons in the place of years")
        if found:
            raise FishsimError(
                f"{self.report.path}: the model has {' and '.join(found)}, which fishsim cannot represent. "
                "Its "
                "age model has one area, one season a year and one growth pattern for each sex."
            )

    @cached_property
    def bycatch_fleets(self) -> set[str]:
        """Their numbers. Version 3.30 gives them type 2, and version 3.24 a negative error of the catch."""
        if table := self.report.find("DEFINITIONS", "fleet_type", within=200):
            marked = table.numbers("fleet_type") == 2
        elif types := re.findall(r"^ *(\d) .*# Fleet:_\d+_", self.report.text, re.M):
            marked = np.array(types) == "2"
        else:
            errors = "".join(self.report.search(r"^ *Catch_error\S*:(.*)$")).split()
            marked = np.array(list(map(to_number, errors))) < 0
        return {str(at + 1) for at in np.flatnonzero(marked)}

    def _count_females_only(self) -> None:
        """A model of one sex may count only the females' share of its spawners."""
        share = next(
            (v for label, (v, _) in self.report.parameters.items() if label.startswith("fracfemale")), 1
        )
        first = self.fitted[:1]
        ours = (self.held(self.fecundity, first) * self.held(self.numbers, first)).sum()
        if len(self.sexes) == 1 and abs(self.column("spawnbio", first)[0] / ours - share) < 0.01:
            self.fecundity = {year: values * share for year, values in self.fecundity.items()}

    def _era(self, era: str) -> list[int]:
        return sorted(int(year) for year in self.series.where("era", era).numbers("yr"))

    def column(self, name: str, years: Sequence[int]) -> Array:
        """Of TIME_SERIES."""
        table = self.series.where("era", "TIME", "FORE")
        by_year = dict(zip(table.numbers("yr"), table.numbers(name), strict=True))
        return np.array([by_year.get(year, np.nan) for year in years])

    def rates(self, years: Sequence[int]) -> Array:
        """[fleet, year]: what multiplies each fleet's selectivity."""
        return np.array([self.column(name, years) for name in self.rate_columns.values()])

    def _by_year(self, table: Section, sex_column: str = "sex", females_only: bool = False) -> ByYear:
        """The sexes side by side, as [sex, age]."""
        found: ByYear = {}
        sexes = sorted(set(table.texts(sex_column)))
        for year, sex, values in zip(
            table.numbers("yr"), table.texts(sex_column), table.at_age(), strict=True
        ):
            both = found.setdefault(int(year), np.zeros((len(self.sexes), len(values))))
            if (at := sexes.index(sex)) < (1 if females_only else len(both)):
                both[at] = values
        return found

    def _factor(self, factor: str, fleet: str, females_only: bool = False) -> ByYear:
        rows = self._selex.get((factor, fleet))
        if not rows:
            raise FishsimError(f"{self.report.path}: AGE_SELEX has no rows '{factor}' for fleet {fleet}.")
        return self._by_year(Section(self._selex_header, rows), females_only=females_only)

    def _end_year(self, column: str) -> Array:
        table = self.report.table(r"Biology_at_age\S*", "sex", "age", "m")
        return np.array([table.where("sex", sex).numbers(column) for sex in self.sexes])

    def _natural_mortality(self) -> ByYear:
        if yearly := self.report.find("Natural_Mortality", "yr", "beg/mid", "sex", "0"):
            return self._by_year(yearly.where("beg/mid", "B"))
        last = self._end_year("m")
        found = {self.fitted[-1]: last}
        # Older versions show M by year only as Z without fishing, which is not valid in the oldest two ages.
        unfished = self.report.find("Z_AT_AGE_Annual_1", "yr", "sex", "0")
        for year, z in self._by_year(unfished).items() if unfished else ():
            m = np.hstack([z[:, :-2], last[:, -2:] * z[:, -3:-2] / last[:, -3:-2]])
            if year < self.fitted[-1] and np.isfinite(m).all():
                found[year] = last if np.allclose(m[:, 1:], last[:, 1:], rtol=1e-4) else m
        means = self.report.find("Natural_Mortality_Bmark", "sex", "0")
        usable = means and means.at_age().shape == last.shape
        return found | {self.benchmark_year: means.at_age() if means and usable else last}

    def _stock_weight(self) -> ByYear:
        table = self.report.find(r"MEAN_BODY_WT\(begin\)\S*", "morph", "yr", "0")
        return (
            self._by_year(table, "morph")
            if table and table.rows
            else {self.fitted[-1]: self._end_year("wt_beg")}
        )

    def held(self, by_year: ByYear, years: Sequence[int]) -> Array:
        """[year, age]. A year that is left out, or is all zeros, is as the one before."""
        known = sorted(y for y, values in by_year.items() if values.any() and np.isfinite(values).all())
        real = [year for year in known if year >= self.fitted[0]] or known or sorted(by_year)

        def nearest(year: int) -> int:
            if year == self.benchmark_year:
                return year if year in known else nearest(self.fitted[-1])
            return max((found for found in real if found <= year), default=real[0])

        return np.array([np.nan_to_num(by_year[nearest(year)])[:, self.ages[0] :].ravel() for year in years])

    def _fleet(self, number: str, years: Sequence[int]) -> tuple[Array, Array, Array, Array]:
        """Selectivity of deaths, the landed share, and the weights of landed and of discarded fish."""
        selected, weight = (self.held(self._factor(name, number), years) for name in ("Asel2", "bodywt"))
        # Retention is given for one year, the first of the forecast. The others are taken to share it.
        names = ("sel_nums", "dead_nums", "sel*ret_nums", "sel*wt", "dead*wt", "sel*ret*wt")
        rows = [self._factor(name, number) for name in names]
        caught, dead, kept, caught_wt, dead_wt, kept_wt = (
            self.held(row, self.fitted[-1:])[0] for row in rows
        )
        exact = np.array(years)[:, np.newaxis] >= max(*rows[0], self.fitted[-1] + 1)
        exact &= np.isclose(selected, caught, rtol=1e-3).all(axis=1, keepdims=True)
        mean_weight = _ratio(caught_wt, caught, 0)
        growth = np.where(exact, 1, _ratio(weight, mean_weight, 1))
        discards = dead - kept > 1e-4 * dead
        landings_weight = np.where(kept > 0, _ratio(kept_wt, kept, 0) * growth, weight)
        discards_weight = np.where(
            discards, _ratio(dead_wt - kept_wt, dead - kept, 0) * growth, landings_weight
        )
        landed = np.broadcast_to(np.where(discards, _ratio(kept, dead, 1), 1), weight.shape)
        return selected * _ratio(dead, caught, 1), landed, landings_weight, np.maximum(discards_weight, 0)

    def assessment(self, years: Sequence[int], rates: Array, names: dict[str, str]) -> Assessment:
        """Of these years, under the given [fleet, year] rates, for the fleets that are named by number."""
        parts = [self._fleet(number, years) for number in names]
        rates = rates[[list(self.rate_columns).index(number) for number in names]]
        f = np.array([part[0] for part in parts]) * rates[:, :, np.newaxis]
        f = from_harvest_rates(f) if self.harvest_rates else f
        blank = np.full(f[0].shape, np.nan)
        numbers = [self.held(self.numbers, [y])[0] if y in self.numbers else blank[0] for y in years]
        timing = self.report.search(r"^ *(?:Spawn_timing_in_season|spawntiming as frac. of year): *(\S+)")
        before = np.full(blank.shape, to_number(timing[0]) if timing else 0.0)
        fecundity = self.held(self.fecundity, years)
        if self.ages[0] == 0:  # they are not there yet when their own year's spawners are counted
            fecundity[:, 0] = 0
        return Assessment(
            name=self.report.path.resolve().parent.name,
            format="stock-synthesis",
            files=(self.report.path,),
            years=range(years[0], years[-1] + 1),
            last_year=min(years[-1], self.fitted[-1]),
            ages=self.ages,
            sexes=len(self.sexes),
            stock_weight=self.held(self.stock_weight, years),
            m=self.held(self.m, years),
            maturity=(fecundity > 0).astype(float),
            fecundity=fecundity,
            f_before_spawning=before * (not self.harvest_rates),
            m_before_spawning=before,
            fleets=tuple(
                Fleet(name, blank, *part[1:], own, bycatch=number in self.bycatch_fleets)
                for (number, name), part, own in zip(names.items(), parts, f, strict=True)
            ),
            numbers=np.array(numbers),
            harvest_rates=self.harvest_rates,
            summary={
                "ssb": self.column("spawnbio", years),
                "catch": np.sum([self.column(f"dead(b):_{n}", years) for n in self.rate_columns], axis=0),
            },
        )


def _ratio(above: Array, below: Array, otherwise: float) -> Array:
    out = np.full(np.broadcast_shapes(above.shape, below.shape), float(otherwise))
    return np.divide(above, below, out=out, where=below > 0)
