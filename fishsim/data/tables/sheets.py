"""The process in which calamine reads a workbook, with a limit on its memory."""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fishsim.data.tables.cells import Row, check_size, clean, native_cell
from fishsim.data.tables.hidden_marks import with_errors_true
from fishsim.errors import FishsimError, choices

_MOST_MEMORY = 1_500_000_000  # several times what the largest table allowed needs


def _sheets(name: str, data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    shown = data if data.startswith(b"PK") else with_errors_true(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(shown))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        titles = _named(name, [sheet.name for sheet in sheets], wanted)
    return {clean(title): _rows(name, book.get_sheet_by_name(title), shown != data) for title in titles}


def _named(name: str, titles: list[str], wanted: str) -> list[str]:
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return [title]
    if wanted in map(str, range(1, len(titles) + 1)):
        return [titles[int(wanted) - 1]]
    if "+" in wanted:
        return [title for one in wanted.split("+") for title in _named(name, titles, one)]
    raise FishsimError(
        f"{name}: --sheet: there is no sheet '{wanted}'. {choices(wanted, map(clean, titles))}"
    )


def _rows(name: str, sheet: CalamineSheet, has_errors: bool) -> list[Row]:
    if sheet.end is None:
        return []
    width = sheet.end[1] + 1
    check_size(name, 1, width)
    rows: list[Row] = []
    for line, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") == len(values):
            continue
        if has_errors:
            values = ["#ERROR!" if value is True else value for value in values]
        cells = [native_cell(value) for value in [""] * (width - len(values)) + values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
        check_size(name, len(rows), width)
    return rows


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        pickle.dump(_sheets(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    except FishsimError as error:
        pickle.dump(error, sys.stdout.buffer)
