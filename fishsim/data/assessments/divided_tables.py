"""Pooling the tables that an FLStock or TAF gives by season or area into yearly ones. See `pooling`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Given
from fishsim.data.assessments.pooling import Divided, distortion, pooled, ratio
from fishsim.data.assessments.quantities import Tables
from fishsim.errors import FishsimError

_WEIGHTS = {
    "stock_weight": ("stock_weight", "catch_weight", "landings_weight"),
    "landings_weight": ("landings_weight", "catch_weight", "stock_weight"),
    "discards_weight": ("discards_weight", "catch_weight", "landings_weight", "stock_weight"),
}


def pooled_tables(tables: Tables, given: Given) -> Tables:
    """Pool the tables by season or area in `tables.divided` into the yearly ones of `tables.at_age`."""
    if not tables.divided:
        return tables
    grid = _Grid(tables, given)
    stock = grid.stock()
    whole = pooled(stock)
    yearly = whole.undivided()
    fished = np.array([np.isfinite(year).any(axis=(1, 2)).all() for year in grid.cells("f")])
    numbers = yearly["numbers"]
    if len(grid.seasons) > 1:  # recruits that have yet to arrive are unknown, not absent
        numbers[:, 0] = np.where(fished | (numbers[:, 0] > 0), numbers[:, 0], np.nan)
    opening = grid.cells("numbers")[:, 0]
    unknown = np.isnan(opening).all(axis=1) & (
        (numbers == 0) | np.isnan(opening).all(axis=(1, 2)).reshape(-1, 1)
    )
    found = {
        "numbers": np.where(unknown, np.nan, numbers),
        "f": np.where(fished[:, np.newaxis], yearly["f"][0], np.nan),
        # As is usual in yearly assessments, the stock's weights are those at spawning.
        "stock_weight": np.where(yearly["maturity"] > 0, yearly["fecundity"], yearly["stock_weight"]),
        **{name: yearly[name][0] for name in ("landed", "landings_weight", "discards_weight")},
        **{name: yearly[name] for name in ("m", "maturity", "f_before_spawning", "m_before_spawning")},
    }
    if "catch_numbers" in grid.frames:  # scaled as the weights were, so that the reported tonnes are kept
        lighter = ratio(whole.killed().sum(axis=(0, 2, 3)), stock.killed().sum(axis=(0, 2, 3)), 1.0)
        found["catch_numbers"] = _total(grid.cells("catch_numbers")) * lighter
    at_age = {name: grid.frame(name, values) for name, values in found.items() if grid.gives(name)}
    if not fished.any():
        return replace(tables, at_age=at_age, divided={})
    with_f = replace(stock, **{name: each[..., fished, :, :, :] for name, each in stock.arrays().items()})  # type: ignore[arg-type]
    counts = {"seasons": len(grid.seasons), "areas or components": len(grid.areas)}
    divisions = tuple(f"{count} {what}" for what, count in counts.items() if count > 1)
    notes = [*tables.notes, caution("pooled", divisions=list(divisions))]
    if len(grid.seasons) > 1:
        notes.append(caution("spawning-season", season=grid.seasons[stock.spawning_season]))
    return replace(tables, at_age=at_age, divided={}, pooling=distortion(with_f, divisions), notes=notes)


def _total(cells: Array) -> Array:
    return np.where(np.isnan(cells).all(axis=(1, 2)), np.nan, np.nansum(cells, axis=(1, 2)))


class _Grid:
    """The tables on common years, seasons, areas and ages."""

    def __init__(self, tables: Tables, given: Given) -> None:
        self.name, self.given = tables.name, given
        self.frames = {name: {("", ""): frame} for name, frame in tables.at_age.items()} | tables.divided
        if not {"numbers", "f"} <= set(self.frames):
            raise FishsimError(
                f"{self.name}: the tables are by season or area, and can be pooled only with estimates of "
                "both N and F. Add those, or give one value for each year and age."
            )
        self.seasons, self.areas = (
            _in_order([key[at] for parts in self.frames.values() for key in parts]) for at in (0, 1)
        )
        estimates = pd.concat(self.frames["numbers"].values())
        last = max(frame.index.max() for parts in self.frames.values() for frame in parts.values())
        self.years = range(int(estimates.index.min()), int(last) + 1)
        self.ages = range(int(estimates.columns.min()), int(estimates.columns.max()) + 1)
        if len(self.areas) > 1 and any(not area for _, area in self.frames["numbers"]):
            raise FishsimError(f"{self.name}: some tables are by area, but the stock numbers are not.")

    def gives(self, quantity: str) -> bool:
        """Whether the pooled table rests on something in the files, so that its lack is reported as usual."""
        if quantity in _WEIGHTS:
            return any(name in self.frames for name in _WEIGHTS[quantity])
        return quantity in self.frames or quantity not in ("m", "maturity")

    def frame(self, quantity: str, values: Array) -> pd.DataFrame:
        """Label pooled values by year and age, up to the last year for which the files give the quantity."""
        names = [name for name in _WEIGHTS.get(quantity, (quantity,)) if name in self.frames] or ["f"]
        given = np.flatnonzero(np.isfinite(self.cells(names[0])).any(axis=(1, 2, 3)))
        return pd.DataFrame(values, self.years, self.ages).iloc[: given.max(initial=0) + 1]

    def cells(self, quantity: str) -> Array:
        """A quantity as an array of [year, season, area, age], with NaN where the files have no value."""
        cells = np.full((len(self.years), len(self.seasons), len(self.areas), len(self.ages)), np.nan)
        for (season, area), frame in self.frames.get(quantity, {}).items():
            rows = [0] * len(self.years) if list(frame.index) == [0] else self.years
            values = frame.reindex(index=rows, columns=self.ages).to_numpy(float)
            seasons = [self.seasons.index(season)] if season else range(len(self.seasons))
            areas = [self.areas.index(area)] if area else range(len(self.areas))
            if quantity == "numbers":
                seasons = seasons[:1]
            elif quantity in ("m", "f"):
                values = values / len(seasons)
            elif quantity.endswith("_numbers"):
                values = values / (len(seasons) * len(areas))
            cells[np.ix_(range(len(self.years)), seasons, areas)] = values[:, np.newaxis, np.newaxis]
        return cells

    def _biology(self, *quantities: str, otherwise: float = 0.0) -> Array:
        """The cells of the first of `quantities` that the files have. A gap takes a nearby year's value."""
        cells = self.cells(next((name for name in quantities if name in self.frames), ""))
        supplied = getattr(self.given, quantities[0], None)
        if supplied is not None and np.size(supplied) in (1, len(self.ages)):
            cells[:] = np.array(supplied) / (len(self.seasons) if quantities[0] == "m" else 1)
        filled = pd.DataFrame(cells.reshape(len(cells), -1)).ffill().bfill().fillna(otherwise)
        return filled.to_numpy().reshape(cells.shape)

    def _landed(self) -> Array:
        landings, discards, catch = (
            self.cells(f"{part}_numbers") for part in ("landings", "discards", "catch")
        )
        catch = np.where(np.isnan(catch), landings + np.nan_to_num(discards), catch)
        share = ratio(np.where(np.isnan(landings), catch - np.nan_to_num(discards), landings), catch, 1.0)
        return (self._biology("landed", otherwise=1.0) if "landed" in self.frames else share).clip(0, 1)

    def stock(self) -> Divided:
        numbers, f, m = self.cells("numbers"), np.nan_to_num(self.cells("f")), self._biology("m")
        for season in range(1, len(self.seasons)):
            left = (numbers * np.exp(-f - m))[:, season - 1]
            numbers[:, season] = np.where(np.isnan(numbers[:, season]), left, numbers[:, season])
        weights = {name: self._biology(*sources) for name, sources in _WEIGHTS.items()}
        maturity = self._biology("maturity")
        # FLR leaves the time of spawning blank in the seasons that have none.
        timed = np.isfinite(self.cells("m_before_spawning")).any(axis=(0, 2, 3))
        spawning = maturity.any(axis=(0, 2, 3)) & (timed | ~timed.any())
        return Divided(
            numbers=np.nan_to_num(numbers),
            m=m,
            stock_weight=weights["stock_weight"],
            maturity=maturity,
            fecundity=weights["stock_weight"],
            f_before_spawning=self._biology("f_before_spawning"),
            m_before_spawning=self._biology("m_before_spawning"),
            f=f[np.newaxis],
            landed=self._landed()[np.newaxis],
            landings_weight=weights["landings_weight"][np.newaxis],
            discards_weight=weights["discards_weight"][np.newaxis],
            spawning_season=int(spawning.argmax()),
        )


def _in_order(labels: list[str]) -> list[str]:
    """The distinct labels, sorted if all are numbers and otherwise in the order in which they appear."""
    found = list(dict.fromkeys(filter(None, labels))) or [""]
    return sorted(found, key=int) if all(label.isdecimal() for label in found) else found
