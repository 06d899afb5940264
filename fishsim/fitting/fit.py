"""From data files to a fit."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from fishsim.errors import FishsimError, choices
from fishsim.files.bundled import bundled, locate
from fishsim.fitting.choices import MAX_FIT_YEARS, FitOptions
from fishsim.fitting.production import Problem
from fishsim.fitting.production_fit import fit_production
from fishsim.fitting.reading import ReadOptions, read_catch_index
from fishsim.fitting.reading.sources import Sources
from fishsim.fitting.result import Fit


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
        self.label = _printable(files if stock is None else f"{files} ({stock})")
        self.name = _printable(str(stock or (self.paths[0].stem if self.paths else ""))) or "Fitted stock"

    @property
    def warnings(self) -> list[str]:
        shipped = bundled("scenarios", ".csv").values()
        ours = [path.stem for path in self.paths if any(map(path.samefile, shipped))]
        return [f"{name} is simulated, and describes no real stock." for name in ours]

    def check_length(self, years: int) -> None:
        if years > MAX_FIT_YEARS:
            raise FishsimError(f"{self.label}: found {years:,} years; a fit takes at most {MAX_FIT_YEARS}.")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()[:400]


def fit(
    sources: Sources,
    model: str = "schaefer",
    *,
    state_space: bool = False,
    fix: Mapping[str, float] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    lag: int | None = None,
    depensation: bool = False,
    seed: int = 1,
    **reading: Any,
) -> Fit:
    """Fit a model to one stock's data: a file, a DataFrame, or several that are joined by year.

    `fix` holds parameters at values, as in {"B0/K": 1}. `priors` gives each a median and a spread, as in
    {"r": (0.3, 0.5)}. Other keywords say how to read the data: sheet, stock, encoding, decimal, and the
    columns year, catch, index, spawners, recruits, juveniles and adults.
    """
    options = FitOptions(model, state_space, fix or {}, priors or {}, lag, depensation, seed)
    data = Data(sources, reading)
    series = read_catch_index(data.sources, data.options)
    data.check_length(len(series.years))
    found, _ = fit_production(Problem.of(series, options), data.label)
    about = {
        "name": data.name,
        "description": f"The {model} model, fitted to {data.label}.",
        "basis": "fitted",
        "units": series.units,
    }
    return replace(
        found,
        warnings=[*found.warnings, *series.warnings, *data.warnings],
        notes=series.notes,
        draft=found.draft.model_copy(update=about),
    )
