"""One cell of a table: whether it is blank, a number or text, and the limits on a table's size."""

import datetime
import math
import re
from functools import lru_cache
from typing import NamedTuple

from fishsim.bounds import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS
from fishsim.errors import FishsimError

Cell = str | float  # a float where the source (a workbook, a DataFrame) stores a true number


class Row(NamedTuple):
    line: int
    cells: list[Cell]


_BLANK = re.compile(r"|[-–—.…]+|n[./]?[ad]\.?|[#<]n/?a>?|nan|nat|null|none|missing|н/?д|s/[di]|k\.a\.", re.I)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x9f\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
RAISED = dict(zip("0123456789abcdefp()", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵖ⁽⁾", strict=True))
_SIGNS = "*#†‡§¶" + "".join(RAISED.values())
_SIGN_MARK = re.compile(rf" ?[{_SIGNS}](?:[, )]?[{_SIGNS}]){{0,5}}\)?$")
_POWER = re.compile(r"[+-]?10[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# No k, m, g or t, which scale a number, and no remark such as 'Jan-Jun', which changes its meaning.
_REMARK = r"(?:[a-fprEFP]|(?i:prel(?:im(?:inary)?)?|prov(?:isional)?|est(?:imated?)?|rev(?:ised)?)\.?)"
_LETTER_MARK = re.compile(rf"(?<=\d) ?(?:{_REMARK}(?:,[a-f])*\)?|[(\[](?:{_REMARK}|\d)[)\]])$")
_PLAIN_DIGITS = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Thousands come in threes, or in the Indian manner: 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,)"
    if decimal == ",":
        whole = whole.rpartition("|")[0]
    bare_point = r"|\." if decimal == "." else ""
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d+{bare_point})?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PLAIN_DECIMAL = re.compile(r"\d{1,15}\.\d\d?", re.ASCII)  # too few decimals to be thousands
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@lru_cache(maxsize=1 << 16)
def clean(text: str) -> str:
    """Text on one line, without the padding and control characters that a terminal would act on."""
    return " ".join(_INVISIBLE.sub("", text).split())


@lru_cache(maxsize=1 << 16)
def is_blank(cell: Cell) -> bool:
    return _BLANK.fullmatch(cell) is not None if isinstance(cell, str) else math.isnan(cell)


def _without_signs(text: str) -> str:
    """Remove a footnote sign such as * or ¹ from the end of a text, but keep a power such as 10³."""
    return text if text.isdecimal() or _POWER.match(text) else _SIGN_MARK.sub("", text)


def unmarked(text: str) -> str:
    """The text without a footnote mark. Only for a column of numbers: elsewhere '4a' is a name."""
    return _LETTER_MARK.sub("", _without_signs(text))


@lru_cache(maxsize=1 << 16)
def readings(text: str) -> dict[str, float]:
    """The number that the text spells under each decimal mark that allows it: 1,234 has two."""
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    text = _without_signs(text).translate(_PLAIN_DIGITS)
    if text.isascii() and text.isdecimal():  # the usual case, and quick
        return dict.fromkeys(_PATTERNS, float(text))
    found = {}
    for mark, pattern in _PATTERNS.items():
        if len(text) <= 400 and pattern.fullmatch(text):
            found[mark] = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
    return found


def is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else not math.isnan(cell)


@lru_cache(maxsize=1 << 16)
def is_marked_number(cell: Cell) -> bool:
    return isinstance(cell, str) and (bare := unmarked(cell)) != cell and is_number(bare)


@lru_cache(maxsize=1 << 16)
def is_word(cell: Cell) -> bool:
    return not is_blank(cell) and not is_number(cell)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else f"{cell:.15g}"


def native_cell(value: object) -> Cell:
    """A Python value from a workbook or a DataFrame as a cell."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e300):
        return float(value)
    return clean(str(value))


def quoted(*cells: Cell) -> str:
    """Cells as a message shows them, cut short if they are long."""
    text = ", ".join(filter(None, map(as_text, cells)))
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def check_size(name: str, rows: int, columns: int) -> None:
    for found, limit, what in (
        (rows, MAX_TABLE_ROWS, "rows"),
        (columns, MAX_TABLE_COLUMNS, "columns"),
        (rows * columns, MAX_TABLE_CELLS, "cells"),
    ):
        if found > limit:
            raise FishsimError(f"{name}: the table has more than the limit of {limit:,} {what}.")
