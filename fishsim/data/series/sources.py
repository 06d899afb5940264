"""Opening the user's files or DataFrames, and keeping the rows of one stock."""

from __future__ import annotations

import os
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fishsim.data.series.headers import names_stocks
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.years import listed
from fishsim.data.tables.cells import is_blank
from fishsim.data.tables.table import Table, frame_table, read_tables
from fishsim.data.tables.workbook import is_workbook
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Sources: TypeAlias = "Source | Sequence[Source]"


def stock_names(source: Source, options: ReadOptions | None = None) -> list[str]:
    """The stocks of a long file in the order in which they appear; none if it has no column of stocks."""
    table = _read([source], options or ReadOptions())[0]
    header = _stock_column(table)
    return _names(table, header) if header else []


def stock_tables(sources: Sources, options: ReadOptions) -> list[Table]:
    """Each source's table, cut down to the stock asked for."""
    tables = _read(sources if isinstance(sources, list | tuple) else [sources], options)
    if options.stock is None:
        _check_one_stock(tables)
        return tables
    chosen = [_rows_of(table, str(options.stock)) for table in tables]
    if all(table is None for table in chosen):
        raise FishsimError(f"{tables[0].path}: --stock: no column names the stock '{options.stock}'.")
    for table, part in zip(tables, chosen, strict=True):
        if part is None:
            table.notes.append(f"names no stock, so all its rows were taken for '{options.stock}'")
    return [part or table for table, part in zip(tables, chosen, strict=True)]


def encoding_hint(tables: Sequence[Table]) -> str:
    """For a name that was not found: an inferred code page may be the cause."""
    pages = [table.code_page for table in tables if table.code_page]
    return f" The text was read as {pages[0]}; if the names look wrong, give --encoding." if pages else ""


def _read(sources: Sequence[object], options: ReadOptions) -> list[Table]:
    if not sources:
        raise FishsimError("No data were given. Name at least one file.")
    paths = {n: Path(source) for n, source in enumerate(sources) if isinstance(source, str | os.PathLike)}
    workbooks = {n for n, path in paths.items() if len(paths) > 1 and is_workbook(read_bytes(path))}
    # Among files of both kinds, --sheet goes to the workbooks and --encoding to the others.
    mixed = 0 < len(workbooks) < len(paths)
    if not paths and (options.sheet is not None or options.encoding is not None):
        raise FishsimError("The options sheet and encoding are for files, and only DataFrames were given.")
    tables = []
    for n, source in enumerate(sources):
        if n in paths:
            sheet = None if mixed and n not in workbooks else options.sheet
            encoding = None if mixed and n in workbooks else options.encoding
            tables += read_tables(paths[n], sheet=sheet, encoding=encoding, decimal=options.decimal)
        else:
            tables.append(
                _from_frame(source, f"DataFrame {n + 1}" if len(sources) > 1 else "DataFrame", options)
            )
    return tables


def _from_frame(source: object, name: str, options: ReadOptions) -> Table:
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise FishsimError(f"Data must be a file's path or a DataFrame; found {type(source).__name__}.")
    return frame_table(source, name, decimal=options.decimal)


def _names(table: Table, header: str) -> list[str]:
    return [name for name in dict.fromkeys(table.texts(header)) if name]


def _stock_column(table: Table) -> str | None:
    """The column that tells the most stocks apart. Numbers under plain 'stock' are a stock's size."""
    headers = [
        header
        for header in table.headers
        if names_stocks(header)
        and not all(map(is_blank, table.columns[header]))
        and (not table.holds_numbers(header) or words(header) in (("stockid",), ("stock", "id")))
    ]
    return max(headers, key=lambda header: len(_names(table, header)), default=None)


def _check_one_stock(tables: list[Table]) -> None:
    named: dict[str, Table] = {}
    for table in tables:
        if header := _stock_column(table):
            names = _names(table, header)
            if len({fold(name) for name in names}) > 1:
                raise FishsimError(
                    f"{table.path}: column '{header}' names {len(names)} stocks. Choose one with --stock: "
                    f"{listed(names, 12)}."
                )
            named.setdefault(names[0], table)
    if len({fold(name) for name in named}) > 1:
        found = listed(f"'{name}' in {table.path}" for name, table in named.items())
        raise FishsimError(f"The files are of different stocks: {found}. If they are one, give it one name.")


def _rows_of(table: Table, stock: str) -> Table | None:
    """The stock's rows, from whichever column names it; None if the table has no column of stocks."""
    usual = _stock_column(table)
    others = [header for header in table.headers if names_stocks(header) or not table.holds_numbers(header)]
    for header in [usual, *others] if usual else others:
        texts = table.texts(header)
        spellings = {name for name in set(texts) if fold(name) == fold(stock.strip())}
        keep = [row for row, name in enumerate(texts) if name in spellings]
        if not keep:
            continue
        if "" in texts:
            raise FishsimError(
                f"{table.where(texts.index(''), header)}: the row names no stock. Give every row its stock."
            )
        table.notes.append(
            f"stock '{texts[keep[0]]}' (column '{header}'): {len(keep)} rows; "
            f"{len(texts) - len(keep)} rows of other stocks left out"
        )
        return table.rows(keep)
    if usual is None:
        return None
    names = _names(table, usual)
    near = get_close_matches(fold(stock), by_fold := {fold(name): name for name in names}, n=1)
    hint = f"Did you mean '{by_fold[near[0]]}'? " if near else ""
    raise FishsimError(
        f"{table.path}: --stock: there is no '{stock}' in column '{usual}'. {hint}"
        f"It has: {listed(names, 12)}.{encoding_hint([table])}"
    )
