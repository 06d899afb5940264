"""Reading the files or DataFrames that a user gives for a fit, and checking that a fit can take them."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fishsim.caution import caution, code_of, coded
from fishsim.conditioning.choices import (
    AT_AGE,
    AT_AGE_KEYS,
    AT_LENGTH,
    AT_LENGTH_KEYS,
    MAX_FIT_YEARS,
    MAX_VALUE,
    PRODUCTION,
    RECRUITMENT,
    FitOptions,
    printable,
)
from fishsim.conditioning.length_fit import length_table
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

if TYPE_CHECKING:
    import pandas as pd


class Data:
    """The files or DataFrames that a user named, and how to read them."""

    def __init__(self, sources: Sources, reading: Mapping[str, Any]) -> None:
        allowed = [option.name for option in fields(ReadOptions)]
        for name in reading:
            for model, keys in (AT_AGE, AT_AGE_KEYS), (AT_LENGTH, AT_LENGTH_KEYS):
                if name in keys:
                    raise FishsimError(f"--{name.replace('_', '-')} is for --model {model}.")
            if name not in allowed:
                raise FishsimError(f"There is no option '{name}' for reading data. {choices(name, allowed)}")
        self.options = ReadOptions(**reading)
        named = list(sources) if isinstance(sources, list | tuple) else [sources]
        self.sources: list[Any] = [
            locate(os.fspath(s), "scenarios", ".csv") if isinstance(s, str | os.PathLike) else s
            for s in named
        ]
        self.paths = [source for source in self.sources if isinstance(source, Path)]
        for folder in filter(Path.is_dir, self.paths):
            raise FishsimError(
                f"{folder}: this is a folder. Name a file or, for data by age, give --model {AT_AGE}."
            )
        files = ", ".join(path.name for path in self.paths) or "DataFrame"
        stock = ", ".join(self.options.stock)
        self.label = printable(f"{files} ({stock})" if stock else files)
        self.name = printable(str(stock or (self.paths[0].stem if self.paths else ""))) or "Fitted stock"

    @property
    def warnings(self) -> list[str]:
        shipped = bundled("scenarios", ".csv").values()
        ours = [path.stem for path in self.paths if any(map(path.samefile, shipped))]
        return [caution("simulated-data", name=name) for name in ours]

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


def read_data(sources: Sources, model: str = "schaefer", **reading: Any) -> "pd.DataFrame":
    """Show what `fit` would read from some data, and fit nothing.

    Args:
        sources: A CSV file, workbook or DataFrame, or a list of them that are joined by year.
        model: The model that the data are for, which decides what series are sought.
        **reading: How to read the data, as the flags of those names do: `sheet`, `stock`, `combine`,
            `period`, `encoding` and `decimal`, and the columns `year`, `catch`, `index`, `effort`, `cv`,
            `se`, `spawners`, `recruits`, `juveniles` and `adults`.

    Returns:
        A DataFrame with a row for each year and a column for each series. An index may be followed by
        `timing`, the part of the year gone by, and `log SE`, the standard error of its logarithm. `.attrs`
        holds the `notes` and `warnings`, each with their codes, and the catch's `units`. For "lbspr" there
        is a row for each length and a column for each year.

    Example:
        >>> import fishsim
        >>> fishsim.read_data("example-data", period="2000-2002").index.tolist()
        [2000, 2001, 2002]
    """
    import pandas as pd

    FitOptions(model)
    if model == AT_LENGTH:
        return length_table(sources, reading)
    data = Data(sources, reading)
    series: CatchIndex | SpawnerRecruit | TwoClass
    about: dict[str, Any] = {}
    if model in PRODUCTION:
        series = read_catch_index(data.sources, data.options, need_index=False)
        columns, about = [("catch", series.catch)], {"units": series.units}
        for name, values in series.indices.items():
            columns.append((name, values))
            if series.timing[name].any():
                columns.append((f"{name} timing", np.where(np.isnan(values), np.nan, series.timing[name])))
            if name in series.errors:
                columns.append((f"{name} log SE", series.errors[name]))
    elif model in RECRUITMENT:
        series = data.spawner_recruit()
        columns = [("spawners", series.spawners), ("recruits", series.recruits)]
        about = {"lag": series.recruit_age}
    else:
        series = data.two_class()
        names = ("juveniles", "adults", "juvenile_catch", "adult_catch", "catch")
        columns = [(name, getattr(series, name)) for name in names if getattr(series, name) is not None]
    frame = pd.concat([pd.Series(values, name=name) for name, values in columns], axis=1)
    first, title = (1, "row") if series.years is None else (int(series.years[0]), "year")
    frame.index = pd.RangeIndex(first, first + len(frame), name=title)
    notes = {"notes": series.notes, "note_codes": [code_of(note) for note in series.notes]}
    frame.attrs.update(about | coded([*series.warnings, *data.warnings]) | notes)
    return frame
