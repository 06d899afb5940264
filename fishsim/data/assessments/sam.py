"""A fit of the state-space assessment model SAM (Nielsen and Berg 2014), as R's stockassessment saves it.

A fit is a list. Its `data` hold the biology and the observations, `conf` the settings, `pl` the estimates of
ln N and ln F, and `sdrep` the derived series and their standard errors. Its keys count from 0; −1 is none.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment, Fleet, Given, Survey
from fishsim.data.assessments.quantities import Tables, stock_name
from fishsim.data.assessments.sexes_and_fleets import aligned_fleets
from fishsim.data.assessments.totals import caught_numbers, opening_numbers
from fishsim.errors import FishsimError

_CATCH, _SURVEY, _BIOMASS_INDEX, _SUMMED_CATCH = 0, 2, 3, 7  # the kinds of fleet
_INDEX_OF_SPAWNERS = {0: True, 5: False}  # by keyBiomassTreat; the other codes are for kinds of catch
_DRAWS = 200
_AHEAD = 2  # years past the fit for which its smoothed biology is taken, as far as a catch option looks
_DATA = {
    "stock_weight": "stockMeanWeight",
    "m": "natMor",
    "maturity": "propMat",
    "m_before_spawning": "propM",
    "f_before_spawning": "propF",
    "catch_weight": "catchMeanWeight",
    "landings_weight": "landMeanWeight",
    "discards_weight": "disMeanWeight",
    "landed": "landFrac",
}
# SAM may smooth these itself, and then uses its estimates in place of the data: the switch, and their name.
_SMOOTHED = {
    "stock_weight": ("stockWeightModel", "logSW"),
    "m": ("mortalityModel", "logNM"),
    "maturity": ("matureModel", "logitMO"),
    "catch_weight": ("catchWeightModel", "logCW"),
}


def is_sam_fit(found: dict[str, Any]) -> bool:
    return {"data", "conf", "pl"} <= set(found) and isinstance(found["pl"], dict) and "logN" in found["pl"]


def read_sam(path: Path, fit: dict[str, Any], given: Given) -> Assessment:
    try:
        return _Fit(path, fit).assessment(given)
    except (KeyError, IndexError, ValueError, AttributeError, TypeError) as error:
        raise FishsimError(
            f"{path}: this fit of SAM is incomplete, or not laid out as the package stockassessment saves it "
            f"({type(error).__name__}: {error})."
        ) from None


class _Fit:
    def __init__(self, path: Path, fit: dict[str, Any]) -> None:
        self.path, self.fit, self.data, self.report = path, fit, fit["data"], fit.get("sdrep") or {}
        self.conf, self.pl = (
            {name: each.values for name, each in fit[part].items() if hasattr(each, "labels")}
            for part in ("conf", "pl")
        )
        self.years = range(int(self.data["years"].values[0]), int(self.data["years"].values[-1]) + 1)
        self.ages = range(int(self.conf["minAge"][0]), int(self.conf["maxAge"][0]) + 1)
        self.kinds = self.data["fleetTypes"].values
        self.fishing = np.flatnonzero(self.kinds == _CATCH).tolist()
        year, fleet, age = self.data["aux"].values[:, :3].astype(int).T
        values = np.exp(self.data["logobs"].values)
        self.observed = pd.DataFrame({"year": year, "fleet": fleet - 1, "age": age, "value": values}).dropna()
        names = self.data.get("@fleetNames") or []
        distinct = len(set(names)) == len(self.kinds) and all(names)
        self.names = names if distinct else [f"fleet_{at + 1}" for at in range(len(self.kinds))]

    def assessment(self, given: Given) -> Assessment:
        caught = self.observed[np.isin(self.kinds[self.observed.fleet], (_CATCH, _SUMMED_CATCH))]
        given = replace(given, last_year=given.last_year or int(caught.year.max()))
        source = aligned_fleets({self.names[fleet]: self._tables(fleet) for fleet in self.fishing}, given)
        if len(source.fleets) > 1:
            pairs = zip(source.fleets, caught_numbers(source), strict=True)
            source = replace(source, fleets=tuple(_with_catch_filled(*pair, source) for pair in pairs))
        survival = np.exp(self.pl["logSdLogN"][self.conf["keyVarLogN"].astype(int)])
        source = replace(source, survival_sd=np.append(0.0, survival[1:]))
        code = self.fit.get("opt", {}).get("convergence")
        if code is not None and code.values[0] != 0:
            source = source.warning(caution("source-unconverged"))
        return replace(source, draws=self._draws(source))

    def _f(self, fleet: int, log_f: Array) -> Array:
        """A fleet's F as [year or draw, age], from SAM's states of ln F as [state, year or draw]."""
        states = self.conf["keyLogFsta"][fleet].astype(int)
        return np.where(states >= 0, np.exp(log_f[states].T), 0.0)

    def _frame(self, values: Array, first_year: int) -> pd.DataFrame:
        return pd.DataFrame(values, range(first_year, first_year + len(values)), self.ages)

    def _table(self, quantity: str, fleet: int) -> pd.DataFrame:
        """One of SAM's input tables as years × ages, for this fleet if the table has one layer for each."""
        table = self.data[_DATA[quantity]]
        values, years = table.values, (table.labels or [[]])[0]
        switch, estimates = _SMOOTHED.get(quantity, ("", ""))
        if self.conf.get(switch, [0])[0] > 0:
            values = np.exp(self.pl[estimates][: len(self.years) + _AHEAD])
            values = values / (1 + values) if quantity == "maturity" else values
        values = values[:, :, self.fishing.index(fleet) % values.shape[2]] if values.ndim == 3 else values
        labelled = pd.DataFrame(
            values, range(len(values)), list(map(int, table.labels[1])) if years else self.ages
        )
        labelled = labelled.reindex(columns=self.ages).where(lambda frame: frame >= 0)
        return self._frame(labelled.to_numpy(), int(years[0]) if years else self.years[0])

    def _observations(self, fleet: int) -> pd.DataFrame:
        own = self.observed[self.observed.fleet == fleet]
        return own.pivot_table(index="year", columns="age", values="value")

    def _tables(self, fleet: int) -> Tables:
        first, last = self.conf["fbarRange"].astype(int).tolist()
        at_age = {
            quantity: self._table(quantity, fleet) for quantity in _DATA if _DATA[quantity] in self.data
        }
        at_age["numbers"] = self._frame(np.exp(self.pl["logN"].T), self.years[0])
        at_age["f"] = self._frame(self._f(fleet, self.pl["logF"]), self.years[0])
        at_age["catch_numbers"] = self._observations(fleet)
        if self.conf.get("catchWeightModel", [0])[0] > 0:  # the parts would not add up to the smoothed whole
            del at_age["discards_weight"]
        return Tables(
            stock_name(self.path),
            "sam",
            at_age=at_age,
            summary=self._summary(),
            surveys=list(self._surveys()),
            fbar_ages=(first, last),
            weightless=len(self.fishing) > 1,
            files=[self.path],
        )

    def _summary(self) -> dict[str, pd.Series]:
        if "value" not in self.report:
            return {}
        logs, errors = self.report["value"], self.report["sd"].values
        labels, found = np.array(logs.labels[0]), {}
        for name, label in {"ssb": "logssb", "recruits": "logR", "fbar": "logfbar"}.items():
            if (own := labels == label).sum() == len(self.years):
                found[name] = pd.Series(np.exp(logs.values[own]), self.years)
                if name != "fbar":
                    found[f"{name}_sd"] = pd.Series(errors[own], self.years)
        return found

    def _surveys(self) -> Iterator[Survey]:
        for fleet, (kind, timing) in enumerate(zip(self.kinds, self.data["sampleTimes"].values, strict=True)):
            of_spawners = _INDEX_OF_SPAWNERS.get(self.conf["keyBiomassTreat"][fleet])
            wanted = kind == _SURVEY or (kind == _BIOMASS_INDEX and of_spawners is not None)
            if not wanted or (table := self._observations(fleet)).empty:
                continue
            years = range(table.index[0], table.index[-1] + 1)
            ages = range(int(table.columns[0]), int(table.columns[-1]) + 1) if kind == _SURVEY else range(0)
            values = table.reindex(index=years, columns=ages or table.columns[:1]).to_numpy(float)
            yield Survey(self.names[fleet], years, ages, values, (timing, timing), of_spawners)

    def _draws(self, source: Assessment) -> Array | None:
        """Opening numbers from the fit's own covariance of its last ln N and ln F, in opposite pairs.

        If the fit ends with the last catch, each draw is carried through that year, with survival noise.
        """
        count, ages = len(self.pl["logN"]) + len(self.pl["logF"]), len(self.ages)
        covariance = (
            self.report["covY"].values[:count, :count] if "covY" in self.report else np.array([np.nan])
        )
        if not np.isfinite(covariance).all() or self.years[-1] != source.years[-1]:
            return None
        rng = np.random.default_rng(4)
        sizes, axes = np.linalg.eigh(covariance)
        half = rng.standard_normal((_DRAWS // 2, count + ages))
        errors = np.stack([half, -half], axis=1).reshape(_DRAWS, -1) / np.sqrt((half**2).mean(axis=0))
        states = np.append(self.pl["logN"][:, -1], self.pl["logF"][:, -1])
        states = states + errors[:, :count] @ (axes * np.sqrt(sizes.clip(0))) @ axes.T
        numbers = np.exp(states[:, :ages])
        if source.years[-1] > source.last_year:
            return numbers
        last, f = (
            source.during(source.years[-1:]),
            sum(self._f(at, states[:, ages:].T) for at in self.fishing),
        )
        opening = [
            opening_numbers(
                replace(last, numbers=n[np.newaxis], fleets=(replace(last.fleets[0], f=own[np.newaxis]),))
            )
            for n, own in zip(numbers, np.asarray(f), strict=True)
        ]
        return np.array(opening) * np.exp(source.survival_sd * errors[:, count:])


def _with_catch_filled(fleet: Fleet, implied: Array, source: Assessment) -> Fleet:
    """Fill a fleet's missing years of catch with the catch that the estimates imply.

    In early years only the sum of the fleets' catches may be known.
    """
    blank = np.isnan(fleet.catch_numbers).all(axis=1) & (np.array(source.years) <= source.last_year)
    return replace(fleet, catch_numbers=np.where(blank[:, np.newaxis], implied, fleet.catch_numbers))
