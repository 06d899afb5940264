"""The true stock in the seasons of a simulated past."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from fishsim.models.base import Model
from fishsim.models.growth import grow
from fishsim.operating.fleet import Fishing
from fishsim.operating.weather import Weather
from fishsim.scenario.settings import History, Series
from fishsim.spec import Array


@dataclass(frozen=True, slots=True)
class PastSeason:
    """A season in which the fleet fished at a given pressure, and no manager had a say."""

    year: int
    weather: Weather
    fishing: Fishing
    following: Array
    """The next opening stock."""


def fished_seasons(
    model: Model, stock: Array, first_year: int, fractions: Array, weather: Iterable[Weather]
) -> Iterator[PastSeason]:
    """Carry a stock through a season for each row of `fractions`, which has the shape (seasons, lanes)."""
    for year, (u, this) in enumerate(zip(fractions, weather, strict=False), first_year):
        haul = model.fished(stock, u, this.biology)
        fishing = Fishing(model, this.biology, stock, haul, haul.left)
        stock = grow(model, stock, haul.left, this.biology, this.shock)
        yield PastSeason(year, this, fishing, stock)


@dataclass(frozen=True)
class PastTotals:
    """The course of a simulated past. Each array has the shape (years, lanes)."""

    years: range
    spawners: Array
    """The spawning stock at spawning time."""
    recruits: Array
    catch: Array
    pressure: Array
    """The fishing pressure as the model quotes it: a fraction, or F."""
    last: PastSeason

    @classmethod
    def of(cls, model: Model, seasons: Iterable[PastSeason]) -> Self:
        rows = []
        for last in seasons:
            fishing, haul = last.fishing, last.fishing.haul
            spawners = model.spawners(fishing.opening, fishing.left, fishing.p)
            rows.append([spawners, model.recruits(fishing.opening), haul.landed, model.rate(haul.fractions)])
        spawners, recruits, catch, pressure = np.swapaxes(rows, 0, 1)
        years = range(last.year + 1 - len(rows), last.year + 1)
        return cls(years, spawners, recruits, catch, pressure, last)

    def as_history(self) -> History:
        """The medians over lanes, each with the range that holds 90 % of them, for figures to draw."""

        def series(values: Array) -> Series:
            low, median, high = np.quantile(values, [0.05, 0.5, 0.95], axis=1).tolist()
            return Series(years=list(self.years), values=median, low=low, high=high)

        recruits = None if self.last.fishing.model.recruit_row is None else series(self.recruits)
        return History(
            stock=series(self.spawners), catch=series(self.catch), f=series(self.pressure), recruits=recruits
        )
