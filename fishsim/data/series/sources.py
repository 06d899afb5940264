"""Opening the user's files or DataFrames."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fishsim.data.series.options import ReadOptions
from fishsim.data.tables.table import Table, frame_table, read_tables
from fishsim.data.tables.workbook import is_workbook
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Sources: TypeAlias = "Source | Sequence[Source]"


def encoding_hint(tables: Sequence[Table]) -> str:
    """A sentence that suggests --encoding if a code page was inferred, as that may have garbled a name."""
    pages = [table.code_page for table in tables if table.code_page]
    return f" The text was read as {pages[0]}; if the names look wrong, give --encoding." if pages else ""


def open_tables(given: Sources, options: ReadOptions) -> list[Table]:
    sources: Sequence[object] = given if isinstance(given, list | tuple) else [given]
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
            tables += read_tables(
                paths[n], sheet=sheet, encoding=encoding, decimal=options.decimal, turn=True
            )
        else:
            name = f"DataFrame {n + 1}" if len(sources) > 1 else "DataFrame"
            tables.append(_from_frame(source, name, options))
    return tables


def _from_frame(source: object, name: str, options: ReadOptions) -> Table:
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise FishsimError(f"Data must be a file's path or a DataFrame; found {type(source).__name__}.")
    return frame_table(source, name, decimal=options.decimal)
