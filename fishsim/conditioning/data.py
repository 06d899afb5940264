"""The data that a user names for a fit."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from fishsim.conditioning.choices import MAX_FIT_YEARS, MAX_VALUE, printable
from fishsim.data.series import (
    CatchIndex,
    ReadOptions,
    SpawnerRecruit,
    TwoClass,
    read_catch_index,
    read_spawner_recruit,
    read_two_class,
)
from fishsim.data.series.sources import Sources
from fishsim.errors import FishsimError, choices
from fishsim.files.bundled import bundled, locate
from fishsim.spec import Array


class Data:
    """The files or DataFrames that a user named, and how to read them."""

    def __init__(self, sources: Sources, reading: Mapping[str, Any]) -> None:
        allowed = [option.name for option in fields(ReadOptions)]
        for name in reading:
            if name not in allowed:
                raise FishsimError(f"There is no option '{name}' for reading data. {choices(name, allowed)}")
        self.options = ReadOptions(**reading)
        named = list(sources) if isinstance(sources, list | tuple) else [sources]
        self.sources: list[Any] = [
            locate(os.fspath(s), "scenarios", ".csv") if isinstance(s, str | os.PathLike) else s
            for s in named
        ]
        self.paths = [source for source in self.sources if isinstance(source, Path)]
        files = ", ".join(path.name for path in self.paths) or "DataFrame"
        stock = self.options.stock
        self.label = printable(files if stock is None else f"{files} ({stock})")
        self.name = printable(str(stock or (self.paths[0].stem if self.paths else ""))) or "Fitted stock"

    @property
    def warnings(self) -> list[str]:
        shipped = bundled("scenarios", ".csv").values()
        ours = [path.stem for path in self.paths if any(map(path.samefile, shipped))]
        return [f"{name} is simulated, and describes no real stock." for name in ours]

    def catch_index(self) -> CatchIndex:
        series = read_catch_index(self.sources, self.options)
        self._check(series.catch, *series.indices.values())
        return series

    def spawner_recruit(self) -> SpawnerRecruit:
        series = read_spawner_recruit(self.sources, self.options)
        self._check(series.spawners, series.recruits)
        return series

    def two_class(self) -> TwoClass:
        series = read_two_class(self.sources, self.options)
        self._check(series.juveniles, series.adults)
        return series

    def _check(self, *series: Array) -> None:
        if (years := len(series[0])) > MAX_FIT_YEARS:
            raise FishsimError(f"{self.label}: found {years:,} years; a fit takes at most {MAX_FIT_YEARS}.")
        values = np.concatenate(series)
        if len(odd := values[(values > MAX_VALUE) | ((values > 0) & (values < 1 / MAX_VALUE))]):
            raise FishsimError(
                f"{self.label}: found the value {odd[0]:g}; a fit takes values from {1 / MAX_VALUE:g} to "
                f"{MAX_VALUE:g}. Change the units."
            )
