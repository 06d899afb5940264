"""Tables as CSV in which users' text stays text."""

from typing import TYPE_CHECKING

import numpy as np
from pydantic_core import to_json

if TYPE_CHECKING:
    import pandas as pd


def _cell(value: object) -> bytes:
    """One CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe to mark it as text."""
    text = str(value)
    if isinstance(value, str) and text.lstrip(" ").startswith(tuple("=+-@\t\r")):
        text = f"'{text}"
    if any(letter in text for letter in ',"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode()


def _cells(column: "pd.Series") -> list[bytes]:
    if column.dtype in (np.float64, np.int64) and not np.isinf(column).any():
        # JSON has the same shortest exact digits as `repr`, and is written ten times as fast.
        return to_json(column.tolist(), inf_nan_mode="null")[1:-1].replace(b"null", b"").split(b",")
    if column.dtype == object:  # 1, 1.0 and True would count as one value
        return [b"" if absent else _cell(value) for value, absent in zip(column, column.isna(), strict=True)]
    codes, values = column.factorize()
    cells = [*map(_cell, np.asarray(values)), b""]
    return [cells[code] for code in codes.tolist()]


def csv_text(table: "pd.DataFrame", header: bool = True) -> bytes:
    """A table as CSV in UTF-8. Missing values become empty cells."""
    lines = [b",".join(map(_cell, table.columns))] if header else []
    if len(table):
        lines += map(b",".join, zip(*(_cells(column) for _, column in table.items()), strict=True))
    return b"\n".join([*lines, b""])
