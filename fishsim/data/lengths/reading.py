"""From a user's file or DataFrame to length frequencies."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.lengths import headers
from fishsim.data.lengths.frequencies import LengthFrequencies
from fishsim.data.lengths.layouts import NamedColumns, Records, records
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.sources import Source
from fishsim.data.series.spelling import fold
from fishsim.data.tables.table import Table, frame_table, read_tables
from fishsim.errors import FishsimError, choices
from fishsim.question import Answer, Question

_FEWEST_LENGTHS = 5


def read_lengths(source: Source, options: ReadOptions, named: NamedColumns) -> LengthFrequencies:
    """The fish of each length and year in one table. Rows that share both are added."""
    table = _one_stock(_open(source, options), options.stock)
    found = records(table, named)
    kept = _usable(table, found, options.span)
    years, rows = np.unique(found.years[kept], return_inverse=True)
    lengths, columns = np.unique(found.lengths[kept].round(9), return_inverse=True)
    counts = np.zeros((len(years), len(lengths)))
    np.add.at(counts, (rows, columns), found.counts[kept])
    if (distinct := np.count_nonzero(counts.sum(axis=0))) < _FEWEST_LENGTHS:
        raise FishsimError(
            f"{table.path}: the fish are of only {distinct} lengths; a fit needs {_FEWEST_LENGTHS}."
        )
    sampled = counts.any(axis=1)
    if not sampled.all():
        table.note(caution("lengths-left-out/years", years=[f"{year:.0f}" for year in years[~sampled]]))
    if unused := [name for name in table.headers if name not in found.used and name not in table.unnamed]:
        table.note(caution("lengths-left-out/columns", columns=unused))
    units = headers.units_in(" ".join(f"{name} {table.units.get(name, '')}" for name in found.used))
    return LengthFrequencies(
        years=years[sampled].astype(int).tolist(),
        lengths=lengths,
        counts=counts[sampled],
        in_classes=found.in_classes,
        units=units,
        notes=[*table.notes],
        warnings=[*table.warnings],
    )


def _open(source: Source, options: ReadOptions) -> Table:
    if isinstance(source, str | os.PathLike):
        tables = read_tables(
            Path(source), sheet=options.sheet, encoding=options.encoding, decimal=options.decimal
        )
        if len(tables) > 1:
            raise FishsimError(f"{source}: lengths are read from one sheet; name one with --sheet.")
        return tables[0]
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise FishsimError(f"Lengths must be a file's path or a DataFrame; found {type(source).__name__}.")
    return frame_table(source, decimal=options.decimal, turn=False)


def _one_stock(table: Table, wanted: Sequence[str]) -> Table:
    """The rows that --stock keeps. Fish of several stocks or species are never pooled."""
    for choice in wanted:
        header, _, value = choice.rpartition("=")
        searched = [header] if header else [name for name in table.headers if not table.holds_numbers(name)]
        matches = {
            row
            for name in searched
            for row, text in enumerate(table.texts(name))
            if fold(text) == fold(value)
        }
        if not matches:
            known = dict.fromkeys(text for name in searched for text in table.texts(name) if text)
            raise FishsimError(
                f"{table.path}: --stock: no row has '{value}'. {choices(value, [*known][:40])}"
            )
        table = table.rows(sorted(matches))
    for header in table.headers:
        if headers.says(header, headers.STOCK) and len(names := dict.fromkeys(table.texts(header))) > 1:
            offers = [Answer(name or "unnamed", "--stock", f"{header}={name}") for name in names]
            raise Question(f"{table.path}: the column '{header}' names {len(names)} stocks.", offers)
    return table


def _usable(table: Table, found: Records, span: tuple[float, float]) -> np.ndarray:
    """Which records have a length and a count, within the period asked for."""
    for what, values in ("length", found.lengths), ("count", found.counts):
        if (values < 0).any():
            raise FishsimError(
                f"{table.path}: found the {what} {np.nanmin(values):g}. Leave it blank if it is missing."
            )
    measured = found.lengths > 0
    if lost := np.nansum(found.counts[~measured]):
        table.note(caution("lengths-left-out/fish", count=lost))
    in_period = (span[0] <= found.years) & (found.years <= span[1])
    if not in_period.any():
        raise FishsimError(f"{table.path}: --period leaves none of the years.")
    return measured & in_period & np.isfinite(found.counts)
