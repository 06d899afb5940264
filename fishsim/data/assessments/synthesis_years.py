"""The numbers, biology and fleets of a Stock Synthesis model in any of its years.

Stock Synthesis follows *morphs*: each sex, growth pattern, platoon and time of settlement is one. It may also
have seasons and areas. All but the sexes are pooled here.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from fishsim.bounds import MAX_CELLS, MAX_CLASSES
from fishsim.data.assessments.assessment import Array, Assessment, Fleet
from fishsim.data.assessments.pooling import Divided, distortion, pooled, ratio
from fishsim.data.assessments.synthesis_report import Report, Section, to_number
from fishsim.data.assessments.totals import from_harvest_rates
from fishsim.errors import FishsimError

ByYear = dict[int, Array]
"""Each year's values as [season, morph, age]."""
_TRAITS = {
    "bio_pattern": "growth patterns",
    "platoon": "platoons",
    "settlement": "settlement times",
    "birthseas": "birth seasons",
}
_RECENT = 5  # years, whose spread of fish over areas and morphs stands for that at the reference points


class SynthesisYears:
    def __init__(self, report: Report) -> None:
        self.report = report
        series = report.table("TIME_SERIES", "yr", "era", "spawnbio")
        self.series = series.where("era", "TIME", "FORE")
        self.fitted, self.projected = (_distinct(series.where("era", era), "yr") for era in ("TIME", "FORE"))
        if not self.fitted:
            raise FishsimError(f"{report.path}: TIME_SERIES has no estimated years.")
        # The report keeps the virgin stock, and the means for reference points, under years before the first.
        self.virgin_year, self.benchmark_year = self.fitted[0] - 2, self.fitted[0] - 3
        rates = [re.fullmatch(r"(f|hrate):_(\d+)", name) for name in series.header]
        self.rate_columns = {rate[2]: rate[0] for rate in rates if rate}
        self.harvest_rates = any(rate and rate[1] == "hrate" for rate in rates)

        numbers = report.table("NUMBERS_AT_AGE", "yr", "era", "beg/mid", "0").where("beg/mid", "B")
        self.seasons, self.areas = _distinct(series, "seas"), _distinct(numbers, "area")
        _, firsts = np.unique(numbers.numbers("morph"), return_index=True)
        self.morphs = {
            name: numbers.numbers(name)[firsts]
            for name in ("morph", "sex", *_TRAITS)
            if name in numbers.header
        }
        self.sexes = _distinct(numbers, "sex")
        # Recruits that settle in the year after their spawning leave age 0 empty.
        virgin = np.nan_to_num(numbers.where("era", "VIRG").at_age())
        self.ages = range(int((virgin.sum(axis=0) > 0).argmax()), virgin.shape[1])
        self._refuse_structure()
        self.numbers = self._numbers(numbers)
        self._selex = report.table("AGE_SELEX", "factor", "fleet", "yr", "0").grouped("factor", "fleet")
        self._factors: dict[tuple[str, str], ByYear] = {}
        self.m, self.stock_weight = self._natural_mortality(), self._stock_weight()
        self.fecundity, self.before_spawning = self._spawning()

    # The model's structure

    def _refuse_structure(self) -> None:
        path, sexes = self.report.path, len(self.sexes)
        found = ["fish that change sex"] if any(p.startswith("herm") for p in self.report.parameters) else []
        if abs(self.steps_a_year * self.durations.sum() - 1) > 0.01:
            found.append("steps in the place of years that do not add up to a year")
        if found:
            raise FishsimError(
                f"{path}: the model has {' and '.join(found)}, which fishsim cannot represent."
            )
        if len(self.ages) * sexes > MAX_CLASSES:
            raise FishsimError(
                f"{path}: {len(self.ages)} ages of {sexes} sex(es) are more than the limit of {MAX_CLASSES} "
                "classes."
            )
        axes = self.rate_columns, self.fitted + self.projected, self.seasons, self.areas, self.morphs["sex"]
        if len(self.ages) * np.prod([float(len(axis)) for axis in axes]) > MAX_CELLS:
            raise FishsimError(
                f"{path}: its fleets, years, seasons, areas, morphs and ages make more than the limit of "
                f"{MAX_CELLS:,} cells."
            )

    @cached_property
    def durations(self) -> Array:
        """The length of each season, in years."""
        listed = "".join(self.report.search(r"^ *Season_Durations:? (.*)$")).split()
        count = len(self.seasons)
        return np.array(list(map(to_number, listed))) if len(listed) == count else np.full(count, 1 / count)

    @property
    def steps_a_year(self) -> int:
        """How many of the model's "years" make a real one: 4 if they are quarters, as for tunas."""
        return round(1 / float(self.durations.sum()))

    @cached_property
    def divisions(self) -> tuple[str, ...]:
        """What is pooled, in words."""
        counts = {"seasons": len(self.seasons), "areas": len(self.areas)}
        counts |= {what: len(set(self.morphs[name])) for name, what in _TRAITS.items() if name in self.morphs}
        if "settlement times" in counts:
            counts.pop("birth seasons", None)
        return tuple(f"{count} {what}" for what, count in counts.items() if count > 1)

    @cached_property
    def spawning_season(self) -> int:
        """The position of the spawning season among the seasons, counted from 0."""
        return int(np.nansum(self._series("spawnbio", self.fitted), axis=(0, 2)).argmax())

    @cached_property
    def spawning_time(self) -> float:
        """The share of the spawning season that has gone."""
        if within := self.report.search(r"^ *Spawn_timing_in_season: *(\S+)"):
            return to_number(within[0])
        [of_year] = self.report.search(r"^ *spawntiming as frac. of year: *(\S+)") or ["0"]
        start = self.durations[: self.spawning_season].sum()
        return float(np.clip((to_number(of_year) - start) / self.durations[self.spawning_season], 0, 1))

    @cached_property
    def bycatch_fleets(self) -> set[str]:
        """The numbers of the bycatch fleets.

        Version 3.30 gives them type 2, and version 3.24 a negative error of the catch.
        """
        if table := self.report.find("DEFINITIONS", "fleet_type", within=200):
            marked = table.numbers("fleet_type") == 2
        elif types := re.findall(r"\n *(\d) .*# Fleet:_\d+_", self.report.text[:100_000]):
            marked = np.array(types) == "2"
        else:
            errors = "".join(self.report.search(r"^ *Catch_error\S*:(.*)$")).split()
            marked = np.array(list(map(to_number, errors))) < 0
        return {str(at + 1) for at in np.flatnonzero(marked)}

    # The report's tables as arrays

    def _series(self, name: str, years: Sequence[int]) -> Array:
        """A column of TIME_SERIES as [year, season, area]."""
        found = np.full((len(years), len(self.seasons), len(self.areas)), np.nan)
        rows = {year: row for row, year in enumerate(years)}
        for year, season, area, value in zip(
            *map(self.series.numbers, ("yr", "seas", "area", name)), strict=True
        ):
            if year in rows:
                found[rows[year], self.seasons.index(season), self.areas.index(area)] = value
        return found

    def column(self, name: str, years: Sequence[int]) -> Array:
        """A column of TIME_SERIES, summed over seasons and areas."""
        return _sum(self._series(name, years), (1, 2))

    def rates(self, years: Sequence[int]) -> Array:
        """The fishing rates that multiply each fleet's selectivity, as [fleet, year, season]."""
        return np.array([_sum(self._series(name, years), 2) for name in self.rate_columns.values()])

    def _by_year(self, table: Section, values: Array | None = None) -> ByYear:
        """Arrange a table's values at age by year, season and morph.

        A table that lacks a column for the season, or for a trait of the morphs, holds for all of them.
        """
        values = table.at_age() if values is None else values
        everywhere = np.ones(len(values), bool)
        years, rows = np.unique(
            table.numbers("yr") if "yr" in table.header else 0 * everywhere, return_inverse=True
        )
        traits = (
            ["morph"] if "morph" in table.header else [name for name in self.morphs if name in table.header]
        )
        found = np.zeros((len(years), len(self.seasons), len(self.morphs["sex"]), values.shape[1]))
        for place, morph in np.ndindex(found.shape[1:3]):
            own = table.numbers("seas") == self.seasons[place] if "seas" in table.header else everywhere
            for name in traits:
                own = own & (table.numbers(name) == self.morphs[name][morph])
            found[rows[own], place, morph] = values[own]
        return dict(zip(map(int, years), found, strict=True))

    def _numbers(self, table: Section) -> ByYear:
        """Numbers at age as [season, area, morph, age], for each year that has any."""
        areas = [self._by_year(table.where("area", area)) for area in self.areas]
        stacked = {year: np.stack([area[year] for area in areas], axis=1) for year in areas[0]}
        usable = {year: each for year, each in stacked.items() if each.any() and np.isfinite(each[0]).all()}
        if not {self.virgin_year, *self.fitted} <= set(usable):
            raise FishsimError(
                f"{self.report.path}: NUMBERS_AT_AGE lacks some years. Did the model converge?"
            )
        return {year: np.nan_to_num(each[..., self.ages[0] :]) for year, each in usable.items()}

    def _factor(self, factor: str, fleet: str) -> ByYear:
        if (factor, fleet) not in self._selex:
            raise FishsimError(f"{self.report.path}: AGE_SELEX has no rows '{factor}' for fleet {fleet}.")
        if (factor, fleet) not in self._factors:
            self._factors[factor, fleet] = self._by_year(self._selex[factor, fleet])
        return self._factors[factor, fleet]

    def _spawning(self) -> tuple[ByYear, float]:
        """The spawning output at age, and the multiple of its season's mortality that comes before spawning.

        The report does not state two things, so the reading that gives its virgin SSB is taken. A model of
        one sex may count only the females' share of its spawners. And where fish spawn part of the way
        through a season, version 3.30 first takes that part of a whole year's mortality, not of the season's.
        """
        female = (self.morphs["sex"] == self.sexes[0])[:, np.newaxis]
        found = {year: values * female for year, values in self._factor("Fecund", "NA").items()}
        share = next(
            (v for label, (v, _) in self.report.parameters.items() if label.startswith("fracfemale")), 1
        )
        season, length = self.spawning_season, self.durations[self.spawning_season]
        output, m = (self.held(each, self.fitted[:1])[0, season] for each in (found, self.m))
        output = output * self.numbers[self.virgin_year][season].sum(axis=0)

        def misfit(reading: tuple[float, float]) -> float:
            ssb = reading[0] * (output * np.exp(-m * length * reading[1])).sum()
            return float(abs(ssb / self.report.value("ssb_virgin") - 1))

        shares, time = [1.0, share] if len(self.sexes) == 1 else [1.0], self.spawning_time
        share, before = min(product(shares, [time, float(time / length)]), key=misfit)
        return {year: values * share for year, values in found.items()}, before

    def _end_year(self, column: str) -> Array:
        """A column of the table that has a row for each season, morph and age of the last year."""
        table = self.report.table(r"Biology_at_age\S*", "sex", "age", "m")
        return self._by_year(table.where("age", 0), table.numbers(column).reshape(-1, self.ages.stop))[0]

    def _natural_mortality(self) -> ByYear:
        """Natural mortality at age for each year that the report gives, as a rate per year."""
        if yearly := self.report.find("Natural_Mortality", "yr", "beg/mid", "sex", "0"):
            return self._by_year(yearly.where("beg/mid", "B"))
        last = self._end_year("m")
        found, usual = {self.fitted[-1]: last}, np.tensordot(self.durations, last, 1)
        # Older versions show M by year only as Z without fishing, which is not valid in the oldest two ages.
        unfished = self.report.find("Z_AT_AGE_Annual_1", "yr", "sex", "0")
        for year, z in self._by_year(unfished).items() if unfished else ():
            m = np.concatenate([z[..., :-2], last[..., -2:] * z[..., -3:-2] / last[..., -3:-2]], axis=-1)
            if self.divisions:  # nor at age 0, if recruits arrive during the year
                m[..., 0] = last[..., 0]
            if year < self.fitted[-1] and np.isfinite(m).all():
                found[year] = last if np.allclose(m[..., 1:], usual[..., 1:], rtol=1e-4) else m
        table = self.report.find("Natural_Mortality_Bmark", "sex", "0")
        means = self._by_year(table).get(0, last) if table else last
        usable = means.shape == last.shape and (means[..., 1:] > 0).all()
        return found | {self.benchmark_year: means if usable else last}

    def _stock_weight(self) -> ByYear:
        table = self.report.find(r"MEAN_BODY_WT\(begin\)\S*", "morph", "yr", "0")
        return self._by_year(table) if table and table.rows else {self.fitted[-1]: self._end_year("wt_beg")}

    def held(self, by_year: ByYear, years: Sequence[int]) -> Array:
        """Stack the values of these years as [year, season, morph, age].

        A year that the report leaves out, or fills with zeros, takes the values of the year before.
        """
        known = sorted(y for y, values in by_year.items() if values.any() and np.isfinite(values).all())
        real = [year for year in known if year >= self.fitted[0]] or known or sorted(by_year)

        def nearest(year: int) -> int:
            if year == self.benchmark_year:
                return year if year in known else nearest(self.fitted[-1])
            return max((found for found in real if found <= year), default=real[0])

        return np.nan_to_num([by_year[nearest(year)][..., self.ages[0] :] for year in years])

    def _fleet(self, number: str, years: Sequence[int]) -> tuple[Array, Array, Array, Array]:
        """Selectivity of deaths, the landed share, and the weights of landed and of discarded fish."""
        selected, weight = (self.held(self._factor(name, number), years) for name in ("Asel2", "bodywt"))
        # Retention is given for one year, the first of the forecast. The others are taken to share it.
        names = ("sel_nums", "dead_nums", "sel*ret_nums", "sel*wt", "dead*wt", "sel*ret*wt")
        rows = [self._factor(name, number) for name in names]
        caught, dead, kept, caught_wt, dead_wt, kept_wt = (
            self.held(row, self.fitted[-1:])[0] for row in rows
        )
        exact = np.array(years) >= max(*rows[0], self.fitted[-1] + 1)
        exact &= np.isclose(selected, caught, rtol=1e-3).all(axis=(1, 2, 3))
        growth = np.where(exact.reshape(-1, 1, 1, 1), 1, ratio(weight, ratio(caught_wt, caught, 0), 1))
        discards = dead - kept > 1e-4 * dead
        landings_weight = np.where(kept > 0, ratio(kept_wt, kept, 0) * growth, weight)
        discards_weight = np.where(
            discards, ratio(dead_wt - kept_wt, dead - kept, 0) * growth, landings_weight
        )
        landed = np.broadcast_to(np.where(discards, ratio(kept, dead, 1), 1), weight.shape)
        return selected * ratio(dead, caught, 1), landed, landings_weight, np.maximum(discards_weight, 0)

    # The stock in some years

    def _f(self, selectivity: Array, rates: Array, fleets: Sequence[str]) -> Array:
        """F over the length of each season, as [fleet, year, season, area, morph, age].

        Each fleet fishes in one area.
        """
        every = [*self.fitted, *self.projected]
        homes = [np.nansum(self._series(self.rate_columns[n], every), axis=(0, 1)).argmax() for n in fleets]
        rates = rates[[list(self.rate_columns).index(number) for number in fleets]]
        rates = rates if self.harvest_rates else rates * self.durations
        f = np.einsum("fysma,fys,fp->fyspma", selectivity, rates, np.eye(len(self.areas))[homes])
        return from_harvest_rates(f) if self.harvest_rates else f

    def _divided(self, years: Sequence[int], rates: Array, fleets: Sequence[str]) -> list[Divided]:
        """The stock of each sex by season and area, under these fishing rates.

        A year without numbers borrows those of the last years, which serve only to weigh the parts.
        """
        selectivity, *of_catch = np.array([self._fleet(number, years) for number in fleets]).swapaxes(0, 1)
        recent = self.fitted[-_RECENT:]
        usual = np.mean([self.numbers[year] for year in recent], axis=0)
        own = np.nan_to_num(self.rates(years))
        own[:, [year not in self.numbers for year in years]] = self.rates(recent).mean(axis=1, keepdims=True)
        f = self._f(selectivity, rates, fleets)
        # Under other rates than the report's own, other numbers are left for the later seasons.
        extra = (f - self._f(selectivity, own, fleets)).sum(axis=0)
        numbers = np.array([self.numbers.get(year, usual) for year in years])
        numbers[:, 1:] *= np.exp(-np.cumsum(extra, axis=1)[:, :-1])
        fecundity = self.held(self.fecundity, years)
        # Fish of age 0 are not there yet when spawners are counted, unless they were spawned last year.
        if self.ages[0] == 0 and not usual[: self.spawning_season, ..., 0].any():
            fecundity[..., 0] = 0
        before = np.full(fecundity.shape, self.before_spawning)
        in_all_areas = {
            "m": self.held(self.m, years) * self.durations[:, np.newaxis, np.newaxis],
            "stock_weight": self.held(self.stock_weight, years),
            "maturity": (fecundity > 0).astype(float),
            "fecundity": fecundity,
            "f_before_spawning": before * (not self.harvest_rates),
            "m_before_spawning": before,
            **dict(zip(("landed", "landings_weight", "discards_weight"), of_catch, strict=True)),
        }
        arrays = {"numbers": numbers, "f": f} | {
            name: np.expand_dims(values, -3).repeat(len(self.areas), axis=-3)
            for name, values in in_all_areas.items()
        }

        def of_sex(sex: int) -> dict[str, Any]:
            own = {name: values[..., self.morphs["sex"] == sex, :] for name, values in arrays.items()}
            return {name: each.reshape(*each.shape[:-3], -1, len(self.ages)) for name, each in own.items()}

        return [
            Divided(**of_sex(sex), spawning_season=self.spawning_season, harvest_rates=self.harvest_rates)
            for sex in self.sexes
        ]

    def assessment(self, years: Sequence[int], rates: Array, names: dict[str, str]) -> Assessment:
        """Build the pooled assessment of these years under `rates`, which are [fleet, year, season].

        `names` gives the name of each fleet to include, by its number.
        """
        sexes = self._divided(years, rates, list(names))
        each = [pooled(sex).undivided() for sex in sexes]
        both = {name: np.concatenate([sex[name] for sex in each], axis=-1) for name in each[0]}
        both["numbers"][[year not in self.numbers for year in years]] = np.nan
        of_fleets = [both.pop(name) for name in ("landed", "landings_weight", "discards_weight", "f")]
        blank = np.full(both["m"].shape, np.nan)
        source = Assessment(
            name=self.report.path.resolve().parent.name,
            format="stock-synthesis",
            files=(self.report.path,),
            years=range(years[0], years[-1] + 1),
            last_year=min(years[-1], self.fitted[-1]),
            ages=self.ages,
            sexes=len(self.sexes),
            fleets=tuple(
                Fleet(name, blank, landed, landings, discards, f, bycatch=number in self.bycatch_fleets)
                for (number, name), landed, landings, discards, f in zip(
                    names.items(), *of_fleets, strict=True
                )
            ),
            harvest_rates=self.harvest_rates and not self.divisions,
            summary={
                "ssb": self.column("spawnbio", years),
                "catch": np.sum([self.column(f"dead(b):_{n}", years) for n in self.rate_columns], axis=0),
            },
            **both,  # type: ignore[arg-type]
        )
        return replace(source, pooling=distortion(sexes[0], self.divisions)) if self.divisions else source


def _distinct(table: Section, column: str) -> list[int]:
    return sorted(set(map(int, table.numbers(column))))


def _sum(values: Array, axis: int | tuple[int, ...]) -> Array:
    """Sum along an axis, leaving out NaN. The sum is NaN only where every value is."""
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))
