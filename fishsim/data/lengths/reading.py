"""From a user's file or DataFrame to length frequencies."""

import os
from collections.abc import Sequence
from functools import partial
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
    """The fish of each length and year in a table, or in several sheets. Rows that share both are added."""
    tables = [_one_stock(table, options.stock) for table in _open(source, options)]
    parts = [_dated_by_sheet(table, records(table, named)) for table in tables]
    table, found = tables[0], _joined(tables[0], parts)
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
    named_columns = dict.fromkeys(
        name for each in tables for name in each.headers if name not in each.unnamed
    )
    if unused := [name for name in named_columns if name not in found.used]:
        table.note(caution("lengths-left-out/columns", columns=unused))
    units = headers.units_in(" ".join(f"{name} {table.units.get(name, '')}" for name in found.used))
    return LengthFrequencies(
        years[sampled].astype(int).tolist(),
        lengths,
        counts[sampled],
        found.in_classes,
        units,
        notes=list(dict.fromkeys(note for each in tables for note in each.notes)),
        warnings=[warning for each in tables for warning in each.warnings],
    )


def _open(source: Source, options: ReadOptions) -> list[Table]:
    """The table, or the sheets named. Of several sheets, a single one named for lengths needs no naming."""
    if isinstance(source, str | os.PathLike):
        read = partial(read_tables, Path(source), encoding=options.encoding, decimal=options.decimal)
        try:
            return read(sheet=options.sheet)
        except Question as question:
            offered = [answer.flags[-1] for answer in question.answers if answer.flags[0] == "--sheet"]
            sheets = [name for name in offered if "+" not in name and headers.says(name, headers.LENGTH)]
            if len(sheets) != 1:
                raise
            return read(sheet=sheets[0])
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise FishsimError(f"Lengths must be a file's path or a DataFrame; found {type(source).__name__}.")
    return [frame_table(source, decimal=options.decimal, turn=False)]


def _dated_by_sheet(table: Table, found: Records) -> Records:
    """One of several sheets may leave the year of its fish to its name."""
    year = headers.year_of(table.sheet)
    return found._replace(years=found.years * year) if year and (found.years == 1).all() else found


def _joined(first: Table, parts: list[Records]) -> Records:
    """The records of all sheets as one, if they are alike."""
    if len({(part.in_classes, bool((part.years > 1000).any())) for part in parts}) > 1:
        raise FishsimError(
            f"{first.path}: these sheets cannot be joined. Either all or none must give years, and all or "
            "none length classes."
        )
    years, lengths, counts = (np.concatenate(each) for each in zip(*(p[:3] for p in parts), strict=True))
    return Records(years, lengths, counts, parts[0].in_classes, [name for p in parts for name in p.used])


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
        named = headers.says(header, headers.STOCK) and not headers.says(header, headers.LENGTH)
        names = dict.fromkeys(table.texts(header)) if named else {}
        if 1 < len(names) < len(table.lines):  # a value for each row names a specimen, not a species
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
    if len(in_period) and not in_period.any():
        raise FishsimError(f"{table.path}: --period leaves none of the years.")
    return measured & in_period & np.isfinite(found.counts)
