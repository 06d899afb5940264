"""From the bytes of an xlsx workbook to the rows of one sheet."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from fishsim.bounds import MAX_WORKBOOK_BYTES
from fishsim.data.tables.cells import RAISED, Cell, Row, check_size, clean, is_number
from fishsim.errors import FishsimError, choices

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_RAISED_RUN = re.compile(
    rb"""(vertAlign val=["']superscript["'](?:(?!rPr>).){0,999}rPr>\s*<(?:\w+:)?t\b[^>]{0,99}>)([^<]*)""",
    re.S,
)


class NoSuchSheet(FishsimError):
    """The workbook has no sheet of the name asked for."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheet_rows(name: str, data: bytes, sheet: str | None) -> tuple[list[Row], str]:
    """The rows that hold anything, and the sheet's name. Without `sheet`, only one may hold a table."""
    if data.startswith(_OLD_EXCEL):
        raise FishsimError(f"{name}: an old (.xls) or password-protected workbook. Save it as xlsx or CSV.")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise FishsimError(
                    f"{name}: the workbook unpacks to more than the limit of "
                    f"{MAX_WORKBOOK_BYTES // 10**6} MB."
                )
            data = _with_raised_text(archive) or data
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            titles = _candidates(name, values.worksheets, sheet)
            return _only_table(name, {title: _rows(name, values[title], formulas[title]) for title in titles})
    except FishsimError:
        raise
    except Exception as error:  # a damaged workbook can make openpyxl raise nearly anything
        raise FishsimError(
            f"{name}: damaged, or not an xlsx workbook ({type(error).__name__}). "
            "Save it again as xlsx or CSV."
        ) from None


def _with_raised_text(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook with its superscripts as raised characters, if it has any. Else 6084¹ would be 60841."""

    def raised(run: re.Match[bytes]) -> bytes:
        return run[1] + "".join(RAISED.get(letter, letter) for letter in run[2].decode()).encode()

    parts = {name: archive.read(name) for name in archive.namelist()}
    if not any(map(_RAISED_RUN.search, parts.values())):
        return None
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name, part in parts.items():
            copy.writestr(name, _RAISED_RUN.sub(raised, part))
    return buffer.getvalue()


def _candidates(name: str, sheets: list[Any], wanted: str | None) -> list[str]:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return [title]
    if wanted in map(str, range(1, len(titles) + 1)):
        return [titles[int(wanted) - 1]]
    raise NoSuchSheet(f"{name}: --sheet: there is no sheet '{wanted}'. {choices(wanted, map(clean, titles))}")


def _only_table(name: str, sheets: dict[str, list[Row]]) -> tuple[list[Row], str]:
    tables = [
        title
        for title, rows in sheets.items()
        if len(sheets) == 1 or sum(any(map(is_number, row.cells)) for row in rows) > 1
    ]
    if len(tables) != 1:
        listed = ", ".join(map(clean, tables or sheets))
        found = "several sheets hold tables" if tables else "no sheet holds a table of numbers"
        raise FishsimError(f"{name}: {found}: {listed}. Choose one with --sheet.")
    return sheets[tables[0]], clean(tables[0])


def _rows(name: str, values: Any, formulas: Any) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs write the size wrongly, which would cut the table short
    rows: list[Row] = []
    width = 0
    for line, (stored, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        check_size(name, line, 0)
        cells = [_cell(value, formula) for value, formula in zip(stored, written, strict=True)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
        width = max(width, len(cells))
        check_size(name, len(rows), width)
    return rows


def _cell(stored: Any, written: Any) -> Cell:
    if stored.value is None and written.data_type == "f" and stored.data_type == "n":
        return "formula with no saved result"  # must not pass for a blank
    return native_cell(stored.value)


def native_cell(value: object) -> Cell:
    """A Python value from a workbook or a DataFrame as a cell."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e300):
        return float(value)
    return clean(str(value))
