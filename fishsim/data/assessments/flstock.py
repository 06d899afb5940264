"""An FLStock, from R's own file or from the long table that as.data.frame() makes of it."""

from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.bounds import MAX_TABLE_CELLS
from fishsim.caution import Caution, caution
from fishsim.data.assessments.alignment import aligned
from fishsim.data.assessments.assessment import Array, Assessment, Given
from fishsim.data.assessments.quantities import Tables, stock_name, year_written
from fishsim.data.assessments.r_files import SAVE_ALONE
from fishsim.data.assessments.r_objects import RArray
from fishsim.data.assessments.sexes_and_fleets import are_sexes, joined
from fishsim.data.assessments.totals import (
    caught_numbers,
    cohort_misfit,
    from_harvest_rates,
    opening_numbers,
    spawning_stock,
)
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError, choices

DIMENSIONS = ("age", "year", "unit", "season", "area", "iter")
_SLOTS = {
    "stock.n": "numbers",
    "harvest": "f",
    "stock.wt": "stock_weight",
    "m": "m",
    "mat": "maturity",
    "harvest.spwn": "f_before_spawning",
    "m.spwn": "m_before_spawning",
    "catch.n": "catch_numbers",
    "landings.n": "landings_numbers",
    "discards.n": "discards_numbers",
    "catch.wt": "catch_weight",
    "landings.wt": "landings_weight",
    "discards.wt": "discards_weight",
}
_TOTALS = {"catch": "catch", "landings": "landings", "stock": "biomass"}
_CAUGHT = ("catch", "landings", "discards")
_SUPPLIED = {"m": "m", "mat": "maturity"}
_MILLIONS = ("millions", "10^6", "1e6", "1e+06", "1000000")
_MOST_DRAWS = 200


@dataclass(frozen=True)
class FlrObject:
    """An FLStock, or the result of a fit. Its slots are arrays along DIMENSIONS."""

    title: str
    slots: dict[str, RArray]
    range: dict[str, float]
    made_in: int | None = None
    """The year of the date that FLR puts at the end of a stock's description as it reads the data."""


def is_flr_object(found: dict[str, Any]) -> bool:
    return isinstance(found.get("stock.n"), RArray) and "range" in found


def flr_object(found: dict[str, Any]) -> FlrObject:
    slots = {
        name: slot
        for name, slot in found.items()
        if isinstance(slot, RArray)
        and slot.values.ndim == len(DIMENSIONS)
        and slot.values.shape == tuple(map(len, slot.labels))
    }
    limits, title = found["range"], found.get("name")
    named = zip(limits.labels[0], limits.values, strict=False) if isinstance(limits, RArray) else ()
    name, about = ("".join(text[:1]) if isinstance(text, list) else "" for text in (title, found.get("desc")))
    return FlrObject(name, slots, dict(named), year_written(about))


def _named(table: Table) -> dict[str, str]:
    """Map what each column holds to its header. FLR may call the slot `qname` and the data `value`."""
    named = {header.lower(): header for header in table.headers}
    for usual, other in (("age", "quant"), ("data", "value"), ("slot", "qname"), ("slot", "variable")):
        if usual not in named and other in named:
            named[usual] = named.pop(other)
    return named


def is_long_table(table: Table) -> bool:
    """Whether a table is an FLStock, with a row for each slot, age and year or a column for each slot."""
    named = set(_named(table))
    return {"slot", "year", "data"} <= named or {"age", "year", "stock.n", "harvest"} <= named


def long_stocks(table: Table) -> dict[str, FlrObject]:
    """The stocks in a long table, by name. There are several if it was made from a list of stocks."""
    named = _named(table)
    if "age" not in named:
        raise FishsimError(f"{table.path}: there is no column 'age'. Only a stock by age can be imported.")
    frame = pd.DataFrame({name: table.texts(named[name]) if name in named else "1" for name in DIMENSIONS})
    stocks = [named[name] for name in ("cname", "qname", "stock") if name in named]
    stocks = [header for header in stocks if "slot" in named or not table.holds_numbers(header)]
    frame["stock"] = table.texts(stocks[0]) if stocks else table.path.stem
    frame["units"] = table.texts(named["units"]) if "units" in named else ""
    if "slot" in named:
        slots = [text.lower().replace("_", ".") for text in table.texts(named["slot"])]
        frame = frame.assign(slot=slots, data=table.numbers(named["data"]))
    else:
        frame = pd.concat(frame.assign(slot=s, data=table.numbers(named[s])) for s in _SLOTS if s in named)
    for row in frame.index[frame.duplicated(["stock", "slot", *DIMENSIONS])][:1]:
        raise FishsimError(f"{table.path}, line {table.lines[row]}: this slot, age and year stand twice.")
    return {
        str(name): FlrObject("", {str(slot): _quant(table, rows) for slot, rows in part.groupby("slot")}, {})
        for name, part in frame.groupby("stock", sort=False)
    }


def _quant(table: Table, rows: pd.DataFrame) -> RArray:
    positions, labels = zip(*(pd.factorize(rows[name]) for name in DIMENSIONS), strict=True)
    if np.prod([float(len(names)) for names in labels]) > MAX_TABLE_CELLS:
        raise FishsimError(f"{table.path}: a slot has more than the limit of {MAX_TABLE_CELLS:,} cells.")
    values = np.full(list(map(len, labels)), np.nan)
    values[positions] = rows["data"]
    return RArray(values, tuple(list(names) for names in labels), rows["units"].iloc[0])


def read_flstock(path: Path, objects: dict[str, FlrObject], given: Given) -> Assessment:
    name, stock, notes = _chosen(path, objects, given)
    dates: dict[str, Any] = {"made_in": stock.made_in, "last_year_is_given": given.last_year is not None}
    _check(path, stock, given)
    stock = _regrouped(stock)
    numbers = stock.slots["stock.n"]
    units, iterations = numbers.labels[2], max(len(quant.labels[5]) for quant in stock.slots.values())

    def assembled(iteration: int | None, given: Given) -> Assessment:
        tables = [_tables(path, name, stock, unit, iteration) for unit in range(len(units))]
        return joined(path, units, [aligned(one, given, estimates=True) for one in tables])

    source = assembled(None, given)
    if given.last_year is None and (last := _before_forecast(source)):
        given = replace(given, last_year=last)
        later = (
            source.numbers[source.row(last + 2)]
            if source.numbers is not None and last + 2 in source.years
            else None
        )
        recruits = None if later is None else float(later.reshape(source.sexes, -1)[:, 0].sum())
        source = assembled(None, given)
        source = replace(
            source, has_forecast=True, next_recruits=recruits if recruits and recruits > 0 else None
        )
        notes.append(caution("own-forecast", year=last + 1))
    source = _with_kind_of_harvest(source, stock.slots["harvest"].units)
    source = _with_stock_slot_told(source)
    if iterations > 1:
        given = replace(given, last_year=source.last_year)
        each = (
            _as_rates(assembled(at, given), source.harvest_rates)
            for at in range(min(iterations, _MOST_DRAWS))
        )
        source = replace(source, draws=np.array(list(map(opening_numbers, each))))
        notes.append(caution("iterations-as-draws", count=iterations))
    if numbers.units.lower() in _MILLIONS and stock.slots["stock.wt"].units.lower() == "kg":
        source = replace(source, unit="1000 t")
    return replace(source, notes=(*notes, *source.notes), **dates)


def _with_estimates(
    path: Path, stock: FlrObject, wanted: str, others: dict[str, FlrObject]
) -> tuple[FlrObject, list[Caution]]:
    """The stock, with N and F from a fit among the file's other objects if it has no estimates of its own."""
    if _filled(stock, "stock.n"):
        return stock, []
    # The fit (an FLSAM, FLXSA or a4aFit) was saved beside the stock, and never added to it.
    fits = {name: fit for name, fit in others.items() if _filled(fit, "stock.n")}
    fits = {name: fit for name, fit in fits.items() if name.startswith(wanted)} or fits
    fits = {name: fit for name, fit in fits.items() if "/" not in name} or fits  # a list holds peels
    if len(fits) > 1:
        raise FishsimError(
            f"{path}: '{wanted}' has no estimates, and several fits lie beside it: {', '.join(fits)}. In R, "
            "add one to the stock (stock + fit) and save that."
        )
    for name, fit in fits.items():
        estimates = {slot: fit.slots[slot] for slot in ("stock.n", "harvest") if slot in fit.slots}
        return replace(stock, slots=stock.slots | estimates), [caution("fit-merged", fit=name)]
    return stock, []


def _chosen(path: Path, objects: dict[str, FlrObject], given: Given) -> tuple[str, FlrObject, list[Caution]]:
    """Choose the file's one stock, or that which --stock names. Returns its title, itself and any notes."""
    stocks = {name: found for name, found in objects.items() if "mat" in found.slots or not found.range}
    short = {name.rpartition("/")[2]: name for name in stocks}
    names = short if len(short) == len(stocks) else {name: name for name in stocks}
    if not stocks:
        raise FishsimError(
            f"{path}: the file holds no FLStock, no fit of SAM and no run of ASAP. {SAVE_ALONE}"
        )
    if given.stock is None and len(stocks) > 1:
        raise FishsimError(
            f"{path}: the file holds several stocks. Choose one with --stock: {', '.join(names)}."
        )
    wanted = given.stock or next(iter(names))
    if wanted not in names and wanted not in stocks:
        raise FishsimError(f"--stock: {path} has no stock '{wanted}'. {choices(wanted, names)}")
    stock = stocks[names.get(wanted, wanted)]
    title = stock.title if stock.title not in ("", "NA") else wanted if len(stocks) > 1 else stock_name(path)
    return title, *_with_estimates(path, stock, wanted, {n: o for n, o in objects.items() if n not in stocks})


def _filled(stock: FlrObject, slot: str) -> bool:
    return slot in stock.slots and bool(np.isfinite(stock.slots[slot].values).any())


def _check(path: Path, stock: FlrObject, given: Given) -> None:
    needed = [
        "stock.n",
        "harvest",
        "stock.wt",
        *(s for s, flag in _SUPPLIED.items() if not getattr(given, flag)),
    ]
    if missing := [slot for slot in needed if not _filled(stock, slot)]:
        flags = [f"--{_SUPPLIED[slot]}" for slot in missing if slot in _SUPPLIED]
        fix = (
            f"Give {' and '.join(flags)}."
            if len(flags) == len(missing)
            else (
                "An operating model needs the stock with its assessment's estimates added, and all of its "
                "slots."
            )
        )
        raise FishsimError(f"{path}: these slots are missing or empty: {', '.join(missing)}. {fix}")
    for axis in (2, 3, 4):
        if len({quant.values.shape[axis] for quant in stock.slots.values()} - {1}) > 1:
            raise FishsimError(f"{path}: the slots do not all have the same {DIMENSIONS[axis]}s.")
    divided = any(len(labels) > 1 for quant in stock.slots.values() for labels in quant.labels[3:5])
    if divided and stock.slots["harvest"].units == "hr":
        raise FishsimError(
            f"{path}: the stock has seasons or areas, and its slot harvest holds harvest rates. Only "
            "instantaneous F can be pooled: in R, harvest(stock) <- -log(1 - harvest(stock)), with units 'f'."
        )


def _regrouped(stock: FlrObject) -> FlrObject:
    """Rearrange a stock so that `unit` holds only sexes or fleets, and `area` only parts to be pooled.

    Fleets share one set of stock numbers. Some authors keep them as areas, as for North Sea herring, and some
    keep spawning components or growth types as units.
    """
    numbers = stock.slots["stock.n"].values
    units, areas = (max((each.labels[axis] for each in stock.slots.values()), key=len) for axis in (2, 4))

    def shared(axis: int) -> bool:
        return bool(np.allclose(numbers, numbers.take([0], axis), rtol=1e-9, atol=0, equal_nan=True))

    if len(units) == 1 and len(areas) > 1 and shared(4):
        units, areas = areas, [""]
    elif len(units) > 1 and not (are_sexes(units) or shared(2)):
        units, areas = [""], [f"{unit} {area}" for unit in units for area in areas]
    else:
        return stock
    counts = [max(each.values.shape[axis] for each in stock.slots.values()) for axis in (2, 4)]

    def moved(slot: str, quant: RArray) -> RArray:
        values = np.moveaxis(quant.values, 3, 2)  # so that unit and area are neighbours
        front, back = values.shape[:3], values.shape[5:]
        # A count or a total that is given once for several parts is shared among them.
        copies = (
            np.prod(counts) / np.prod(values.shape[3:5])
            if slot.startswith(_CAUGHT) and ".wt" not in slot
            else 1
        )
        values = np.broadcast_to(values / copies, (*front, *counts, *back)).reshape(
            *front, len(units), len(areas), *back
        )
        labels = (*quant.labels[:2], units, quant.labels[3], areas, quant.labels[5])
        return quant._replace(values=np.moveaxis(values, 2, 3), labels=labels)

    return replace(stock, slots={slot: moved(slot, quant) for slot, quant in stock.slots.items()})


def _tables(path: Path, name: str, stock: FlrObject, unit: int, iteration: int | None) -> Tables:
    """The tables of one sex or fleet, for one iteration or, if that is None, for the median of all."""
    tables = Tables(name, "flstock", files=[path], weightless=len(stock.slots["stock.n"].labels[2]) > 1)
    for slot, quant in stock.slots.items():
        if slot not in _SLOTS | _TOTALS or not _filled(stock, slot):
            continue
        values = quant.values[:, :, min(unit, quant.values.shape[2] - 1)]
        chosen = np.median(values, axis=4) if iteration is None else values[..., iteration % values.shape[4]]
        years = _whole(path, slot, quant.labels[1], "a year")
        if slot in _TOTALS:
            if slot != "stock" or chosen.shape[2] == 1:  # a biomass does not add up over seasons
                total = pd.Series(np.nansum(chosen[0], axis=(1, 2)), years)
                tables.summary[_TOTALS[slot]] = total.where(total > 0)
            continue
        ages = _whole(path, slot, quant.labels[0], "an age")
        seasons, areas = (labels if len(labels) > 1 else [""] for labels in quant.labels[3:5])
        for (s, season), (a, area) in product(enumerate(seasons), enumerate(areas)):
            frame = pd.DataFrame(chosen[:, :, s, a].T, years, ages).sort_index().sort_index(axis=1)
            tables.add(_SLOTS[slot], frame.where((frame >= 0) & (frame < np.inf)), season, area)
    first, last = (stock.range.get(key, np.nan) for key in ("minfbar", "maxfbar"))
    tables.fbar_ages = (int(first), int(last)) if first <= last else None
    return tables


def _whole(path: Path, slot: str, labels: list[str], what: str) -> list[int]:
    for label in labels:
        if not label.rstrip("+").isdecimal() or len(label) > 4:
            raise FishsimError(f"{path}: in the slot {slot}, '{label}' is not {what}.")
    return [int(label.rstrip("+")) for label in labels]


def _before_forecast(source: Assessment) -> int | None:
    """The last year of data, if the stock was extended for a forecast, whose years share their weights."""
    weights: Array = np.hstack([source.stock_weight, *(fleet.catch_weight for fleet in source.fleets)])
    changes = np.flatnonzero(~np.isclose(weights[1:], weights[:-1], rtol=1e-9).all(axis=1))
    if len(changes) < 2 or changes[-1] != changes[-2] + 1:
        return None
    first = int(changes[-1]) + 1
    if not first <= source.row(source.last_year) or first == len(weights) - 1:
        return None
    # Real catches never follow from N and F to six digits.
    reported = np.array([fleet.catch_numbers[first:] for fleet in source.fleets])
    implied = np.array(caught_numbers(source))[:, first:]
    known = np.isfinite(reported + implied)
    return (
        source.years[first - 1]
        if known.any() and np.allclose(reported[known], implied[known], rtol=1e-6)
        else None
    )


def _as_rates(source: Assessment, rates: bool) -> Assessment:
    if not rates:
        return source
    converted = from_harvest_rates(np.array([fleet.f for fleet in source.fleets]))
    fleets = tuple(replace(fleet, f=f) for fleet, f in zip(source.fleets, converted, strict=True))
    forecast = source.forecast and _as_rates(source.forecast, rates)
    return replace(source, fleets=fleets, harvest_rates=True, forecast=forecast)


def _with_kind_of_harvest(source: Assessment, units: str) -> Assessment:
    """Convert the slot `harvest` to F if it holds harvest rates, as its units or else the cohorts show."""
    if units in ("f", "hr") or np.nanmax(source.f) >= 1:
        return _as_rates(source, units == "hr")
    rates = _as_rates(source, True)
    if cohort_misfit(rates).mean() < 0.2 * cohort_misfit(source).mean():
        return rates.noting(caution("harvest-is-rate"))
    return source


def _with_stock_slot_told(source: Assessment) -> Assessment:
    """Count the slot `stock` as SSB if it matches that. FLR means it for total biomass."""
    summary = dict(source.summary)
    if (
        "biomass" in summary
        and np.isclose(summary["biomass"], spawning_stock(source), rtol=0.02).mean() > 0.5
    ):
        summary["ssb"] = summary.pop("biomass")
    return replace(source, summary=summary)
