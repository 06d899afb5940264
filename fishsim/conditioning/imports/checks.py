"""The source's own figures, worked out again by fishsim's age model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.conditioning.imports.model_keys import RECENT, effort, life_keys, pooled
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import caught_numbers, caught_weight, over_ages, spawning_stock
from fishsim.models.age_structured import AgeStructured
from fishsim.solvers import bisect
from fishsim.spec import Array

TOLERANCE = 0.01
CATCH_TOLERANCE = 0.1
"""Reported catches are data, which the estimates and even the sums of products need not match closely."""
POOLED_TOLERANCE = 0.05
"""The tolerance for figures that a pooled model gives at another F than the source's own, such as MSY."""
_FLAT = 0.999  # a steepness from which yield hardly peaks, so that MSY is wherever a search stops
_TOP = 0.9995  # a catch above this share of MSY cannot be told from it
_PRINTED_F = 0.0051  # summaries often give F to two decimals


@dataclass(frozen=True)
class Check:
    kind: str
    year: int | None
    source: float
    ours: float
    tolerance: float = TOLERANCE

    @property
    def quantity(self) -> str:
        return self.kind if self.year is None else f"{self.kind} {self.year}"

    @property
    def difference(self) -> float:
        return self.ours / self.source - 1

    @property
    def fails(self) -> bool:
        rounding = self.kind == "Fbar" and abs(self.ours - self.source) < _PRINTED_F
        return abs(self.difference) > self.tolerance and not rounding


class _Year:
    """The age model with one year's biology and F, and with its fleets as one."""

    def __init__(self, source: Assessment, row: int) -> None:
        source = replace(source, fleets=(pooled(source.fleets),), fbar_ages=None)
        curve = {"form": "segmented", "a": 1.0, "b": 1.0, "recruit_lag": 1}
        self.model = AgeStructured.model_validate(life_keys(source, [row]) | curve)
        self.p, mean = self.model.lanes(1), np.nan_to_num(effort(source, source.f)[row]).mean(keepdims=True)
        self.u = mean if source.harvest_rates else -np.expm1(-mean)

    def fished(self, numbers: Array) -> tuple[float, float, Array]:
        """The spawning stock, the catch, and the numbers that are left for the next year."""
        model, stock = self.model, self.model.opening({"numbers": np.nan_to_num(numbers)})
        haul = model.fished(stock, self.u, self.p)
        following = model.numbers(model.grow(stock, haul.left, self.p, np.ones((1, 1))))[:, 0]
        return float(model.spawners(stock, haul.left, self.p)[0]), float(haul.landed[0]), following


def checks_of(source: Assessment, model: AgeStructured) -> list[Check]:
    """Every check of fishsim's figures against the source's. `model` is the scenario's,
    which gives the MSY.
    """
    modelled = [*_of_steady_states(source, model), *_of_forecast(source)]
    if source.pooling:
        modelled += [] if any("MSY" in check.kind for check in modelled) else _of_pooling(source, model)
        modelled = [replace(check, tolerance=POOLED_TOLERANCE) for check in modelled]
    found = [*_of_years(source), *_of_recent_catches(source), *modelled]
    kinds = list(dict.fromkeys(check.kind for check in found))
    return sorted(
        (c for c in found if c.source > 0 and np.isfinite(c.ours)), key=lambda c: kinds.index(c.kind)
    )


def _of_years(source: Assessment) -> Iterator[Check]:
    assert source.numbers is not None
    own, summary = spawning_stock(source), source.summary
    theirs = summary.get("ssb", own)
    end = source.row(source.last_year) + 1 if source.benchmark and source.forecast else len(source.years)
    for row, year in enumerate(source.years[:end]):
        if np.isfinite(own[row]) and own[row] > 0:
            ssb, catch, _ = _Year(source, row).fished(source.numbers[row])
            yield Check("SSB", year, float(theirs[row]), ssb)
            # Stock Synthesis does not report the retention of earlier years.
            if source.benchmark and year == source.last_year:
                yield Check("catch", year, float(summary["catch"][row]), catch)
    ours = {"biomass": (source.numbers * source.stock_weight).sum(axis=1)}
    ours |= {"fbar": over_ages(source, source.f, source.fbar_ages)} if source.fbar_ages else {}
    for name, kind in (("fbar", "Fbar"), ("biomass", "total biomass")):
        if name in summary:
            yield from map(Check, [kind] * end, source.years, summary[name].tolist(), ours[name].tolist())


def _of_recent_catches(source: Assessment) -> Iterator[Check]:
    """The source's total catch in the years whose catch weights the advice uses, against its own tables.

    The total may be the reported catch or the estimated one, so ours is whichever lies nearer to it: the
    catch in numbers times those weights, or what the source's F and N imply.
    """
    name = next((name for name in ("catch", "landings") if name in source.summary), None)
    if source.benchmark or name is None:
        return
    counted, implied = (
        caught_weight(source, numbers, landed=name == "landings")
        for numbers in ([fleet.catch_numbers for fleet in source.fleets], caught_numbers(source))
    )
    theirs, last = source.summary[name], source.row(source.last_year)
    ours = np.where(abs(counted - theirs) < abs(implied - theirs), counted, implied)
    for row in range(max(last + 1 - RECENT, 0), last + 1):
        yield Check(name, source.years[row], float(theirs[row]), float(ours[row]), CATCH_TOLERANCE)


def _of_steady_states(source: Assessment, model: AgeStructured) -> Iterator[Check]:
    published, curve = source.published, source.curve
    if curve and "virgin_ssb" in published:
        first = _Year(source, 0)
        per_recruit = float(first.model.per_recruit(first.p).spawners(np.zeros(1))[0])
        yield Check("virgin SSB", None, published["virgin_ssb"], curve.virgin_recruits * per_recruit)
    if curve is None or model.steepness is None:  # another curve was fitted, so MSY is not the source's
        return
    if curve.regime != 1:  # which the source's reference points leave out
        model = model.model_copy(update={"steepness": curve.steepness, "r0": curve.r0})
    steady = model.per_recruit(model.lanes(1))

    def spawners(f: Any) -> float:
        f = np.atleast_1d(f)
        return float((steady.spawners(f) * steady.steady_recruits(f))[0])

    def catch_at(ssb: float) -> float:
        if not spawners(10.0) < ssb < spawners(0.0):
            return np.nan
        f = np.atleast_1d(bisect(lambda f: spawners(f) > ssb, 0.0, 10.0, 50))
        return float(steady.steady_landings(f)[0])

    if {"msy", "ssb_msy"} <= set(published) and (curve.form != "beverton-holt" or curve.steepness < _FLAT):
        fmsy = steady.fmsy()
        yield (msy := Check("MSY", None, published["msy"], float(steady.steady_landings(fmsy)[0])))
        peak = Check("SSB at MSY", None, published["ssb_msy"], spawners(fmsy))
        # The source's search for MSY takes a fixed number of steps, and may stop short on a flat top.
        if not (peak.fails and catch_at(peak.source) > _TOP * msy.ours):
            yield peak
            return
    for name, kind in (("msy", "catch at the SSB of MSY"), ("proxy", "catch at the proxy for MSY")):
        if name in published:
            yield Check(kind, None, published[name], catch_at(published.get(f"ssb_{name}", 0)))


def _of_pooling(source: Assessment, model: AgeStructured) -> list[Check]:
    """Check the pooled MSY against that of the divided stock under the same curve, if the
    source states none.
    """
    assert source.pooling and source.fbar_ages
    if not len(source.pooling.f):
        return []
    first, last = (source.ages.index(age) for age in source.fbar_ages)
    f = source.pooling.f[:, first : last + 1].mean(axis=1)
    p = model.lanes(len(f))
    steady, possible = model.per_recruit(p), f <= -np.log1p(-model.max_fraction)

    def msy(catch: Array | float, spawners: Array | float) -> float:
        needed = 1 / np.maximum(steady.parents(f) * spawners, 1e-300)
        return float((model.spawners_at(needed, p) * needed * steady.landings(f) * catch)[possible].max())

    return [Check("MSY", None, msy(source.pooling.catch, source.pooling.spawners), msy(1.0, 1.0))]


def pooling_cost(source: Assessment, checks: list[Check]) -> list[Caution]:
    """A note of what pooling did to MSY or, where the source has none, to the catch that stands for it."""
    catches = [check for check in checks if check.kind.startswith(("MSY", "catch at"))]
    return [caution("pooling-cost", check=catches[0])] if source.pooling and catches else []


def _of_forecast(source: Assessment) -> Iterator[Check]:
    """Check the source's forecast, by projecting from its first year under its own F and recruits."""
    if (ahead := source.forecast) is None or not source.benchmark:
        return
    assert ahead.numbers is not None
    numbers, recruits = ahead.numbers[0].copy(), slice(None, None, len(ahead.ages))
    for row, year in enumerate(ahead.years):
        numbers[recruits] = ahead.numbers[row, recruits]
        ssb, catch, numbers = _Year(ahead, row).fished(numbers)
        yield Check("forecast SSB", year, float(ahead.summary["ssb"][row]), ssb)
        yield Check("forecast catch", year, float(ahead.summary["catch"][row]), catch)


def mismatches(source: Assessment, checks: list[Check]) -> list[Caution]:
    """A warning for each kind of figure that differs from the source's by more than the tolerance."""
    found = []
    for kind in dict.fromkeys(check.kind for check in checks if check.fails):
        own = [check for check in checks if check.kind == kind]
        worst = max((check for check in own if check.fails), key=lambda check: abs(check.difference))
        values = {"check": worst, "size": abs(worst.difference), "years": len(own)}
        values |= {"failed": sum(check.fails for check in own)}
        if kind == "SSB" and (shares := _explaining_shares(source)):
            found.append(caution("import-differs/spawning", f=shares[0], m=shares[1], **values))
        elif source.pooling and worst.tolerance == POOLED_TOLERANCE:
            found.append(caution("import-differs/pooled", divisions=list(source.pooling.divisions), **values))
        elif worst.tolerance == CATCH_TOLERANCE:
            found.append(caution("import-differs/catch", **values))
        else:
            found.append(caution("import-differs/years" if worst.year else "import-differs", **values))
    return found


def _explaining_shares(source: Assessment) -> tuple[float, float] | None:
    """The shares of F and M before spawning that would give the source's SSB, if any do."""
    if "ssb" not in source.summary or source.benchmark:
        return None
    theirs, ones = np.where(source.summary["ssb"] > 0, source.summary["ssb"], np.nan), np.ones_like(source.m)

    def misfit(shares: tuple[float, float]) -> float:
        ours = spawning_stock(
            replace(source, f_before_spawning=shares[0] * ones, m_before_spawning=shares[1] * ones)
        )
        errors = np.abs(ours / theirs - 1)
        return float(errors[np.isfinite(errors)].max(initial=0))

    shares = sorted({*(step / 20 for step in range(21)), *(round(month / 12, 3) for month in range(12))})
    best = min(product(shares, shares), key=misfit)
    return best if misfit(best) < TOLERANCE / 2 else None
