"""Joining the tables of two sexes, or of several fleets, into one assessment.

An FLStock's `unit` may be either, so `joined` first tells which.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.alignment import aligned
from fishsim.data.assessments.assessment import OF_FLEET, OF_STOCK, Array, Assessment, Fleet, Given
from fishsim.data.assessments.pooling import ratio
from fishsim.data.assessments.quantities import Tables
from fishsim.data.assessments.totals import caught_numbers
from fishsim.errors import FishsimError


def aligned_fleets(fleets: dict[str, Tables], given: Given) -> Assessment:
    """One assessment from the tables of each fleet, by name. Each holds the stock's own tables too."""

    def together(parts: list[Assessment]) -> Assessment:
        if len(parts) == 1:
            return parts[0]
        whole = replace(
            parts[0],
            fleets=tuple(replace(p.fleets[0], name=name) for name, p in zip(fleets, parts, strict=True)),
        )
        early = np.sum([part.f_before_spawning * part.f for part in parts], axis=0)
        return replace(whole, f_before_spawning=ratio(early, whole.f, whole.f_before_spawning).clip(0, 1))

    each = [aligned(tables, given, estimates=True) for tables in fleets.values()]
    ahead = [part.forecast for part in each if part.forecast]
    if len(ahead) < len(each):
        return replace(together(each), forecast=None)
    shared = min((part.years for part in ahead), key=len)
    return replace(together(each), forecast=together([part.during(shared) for part in ahead]))


def joined(path: Path, labels: list[str], units: list[Assessment]) -> Assessment:
    if len(units) == 1:
        return units[0]
    if len({(unit.years[0], unit.ages) for unit in units}) > 1:
        raise FishsimError(f"{path}: the units {', '.join(labels)} do not have the same years and ages.")
    longest = max(units, key=lambda unit: (unit.last_year, len(unit.years)))
    if any(unit.years != longest.years for unit in units):
        raise FishsimError(
            f"{path}: the catches of the units {', '.join(labels)} end in different years. Give the last "
            "year "
            "of data with --last-year."
        )
    notes = tuple(dict.fromkeys(note for unit in units for note in unit.notes))
    warnings = tuple(dict.fromkeys(warning for unit in units for warning in unit.warnings))
    whole = replace(longest, notes=notes, warnings=warnings)
    ahead = [unit.forecast for unit in units if unit.forecast]
    alike = len(ahead) == len(units) and len({part.years for part in ahead}) == 1
    if are_sexes(labels):
        order = 1 if labels[0].lower().startswith("f") else -1
        forecast = _as_sexes(ahead[0], ahead[::order]) if alike else None
        return replace(_as_sexes(whole, units[::order]), forecast=forecast)
    if not all(_same(unit.m, whole.m) for unit in units):
        raise FishsimError(
            f"{path}: the units {', '.join(labels)} share their numbers, as fleets do, but not their M. "
            'If they are sexes, name them F and M: in R, dimnames(stock)$unit <- c("F", "M").'
        )
    forecast = _as_fleets(ahead[0], labels, ahead) if alike else None
    return replace(_as_fleets(whole, labels, units), forecast=forecast)


def are_sexes(labels: list[str]) -> bool:
    return sorted(label.lower().rstrip("s") for label in labels) in (["f", "m"], ["female", "male"])


def _same(one: Array, other: Array) -> bool:
    return bool(np.allclose(one, other, rtol=1e-9, equal_nan=True))


def _series(units: list[Assessment], name: str) -> Array:
    return np.array([unit.summary.get(name, np.full(len(unit.years), np.nan)) for unit in units])


def _as_sexes(whole: Assessment, sexes: list[Assessment]) -> Assessment:
    def side_by_side(owners: list[Any], names: tuple[str, ...]) -> dict[str, Any]:
        return {name: np.hstack([getattr(owner, name) for owner in owners]) for name in names}

    fleet = Fleet("all", **side_by_side([sex.fleets[0] for sex in sexes], OF_FLEET))
    return replace(
        whole,
        sexes=2,
        fleets=(fleet,),
        summary={name: _series(sexes, name).sum(axis=0) for name in whole.summary},
        **side_by_side(sexes, OF_STOCK),
    )


def _as_fleets(whole: Assessment, labels: list[str], units: list[Assessment]) -> Assessment:
    fleets = [replace(unit.fleets[0], name=label) for label, unit in zip(labels, units, strict=True)]
    whole = replace(whole, fleets=tuple(fleets))
    # In years before the fleets were told apart, each holds the catch of all.
    repeated = np.array(
        [
            all(_same(f.catch_numbers[row], fleets[0].catch_numbers[row]) for f in fleets)
            for row in range(len(whole.years))
        ]
    )
    implied = np.array(caught_numbers(whole))
    shares = np.divide(
        implied, implied.sum(axis=0), out=np.zeros_like(implied), where=implied.sum(axis=0) > 0
    )
    fleets = [
        replace(fleet, catch_numbers=fleet.catch_numbers * np.where(repeated[:, np.newaxis], share, 1))
        for fleet, share in zip(fleets, shares, strict=True)
    ]
    summary = {
        name: np.where(repeated | (name == "biomass"), own, _series(units, name).sum(axis=0))
        for name, own in whole.summary.items()
    }
    return replace(whole, fleets=tuple(fleets), summary=summary).noting(
        caution("units-are-fleets", names=labels)
    )
