"""Reading age-based assessments, and the data that they are made from. The content tells the format."""

import re
from pathlib import Path

from fishsim.data.assessments.alignment import aligned
from fishsim.data.assessments.assessment import Assessment, Fleet, Given, Survey
from fishsim.data.assessments.collection import FORMATS, files_in, folder_tables, workbook_tables
from fishsim.data.assessments.flstock import is_long_table, long_stocks, read_flstock
from fishsim.data.assessments.r_objects import flr_objects, is_r_file
from fishsim.data.assessments.synthesis import read_synthesis
from fishsim.data.assessments.synthesis_report import is_report
from fishsim.data.assessments.totals import with_cohorts_checked, with_fbar
from fishsim.data.assessments.units import in_common_units
from fishsim.data.assessments.unpacking import unpacked
from fishsim.data.tables.table import read_tables
from fishsim.data.tables.workbook import is_workbook
from fishsim.errors import FishsimError
from fishsim.files.bundled import folder

__all__ = ["Assessment", "Fleet", "Given", "Survey", "read_assessment", "read_catch_at_age"]

_REPORT = re.compile(r"report\.sso(\.\w+)?", re.I)
_RENAMED_REPORT = re.compile(r"(?!.*(forecast|comp|cum)).*report.*\.sso(\.gz)?", re.I)
_WHOLE_STOCK = re.compile(r".*\.(rdata|rda|rds)|.*flstock.*\.csv", re.I)
_LONG_HEADER = re.compile(rb"\b(?:slot|qname|variable|stock\.n)\b", re.I)


def read_assessment(path: Path, given: Given | None = None) -> Assessment:
    """A finished assessment, with its estimates of N and F."""
    given, path = given or Given(), _located(path)
    if path.is_dir():
        files = files_in(path)
        if not (whole := [file for file in files if _REPORT.fullmatch(file.name)]):
            tables = folder_tables(path, given)
            whole = [file for file in files if _WHOLE_STOCK.fullmatch(file.name)]
            whole = [file for file in files if _RENAMED_REPORT.fullmatch(file.name)] or whole
            if not (tables.at_age or whole):
                raise FishsimError(f"{path}: no assessment was found in this folder. {FORMATS}")
            if "numbers" in tables.at_age or not whole:
                return _finished(aligned(tables, given, estimates=True), given)
        path = _only(path, whole)
    data = unpacked(path)
    if is_report(data):
        return with_cohorts_checked(with_fbar(read_synthesis(path, data, given)))
    if is_r_file(data):
        return _finished(read_flstock(path, flr_objects(path, data), given), given)
    if is_workbook(data):
        return _finished(aligned(workbook_tables(path, given), given, estimates=True), given)
    if _LONG_HEADER.search(data[:4000].replace(b"\0", b"")):
        [table] = read_tables(path, encoding=given.encoding, decimal=given.decimal)
        if is_long_table(table):
            return _finished(read_flstock(path, long_stocks(table), given), given)
    return _finished(aligned(folder_tables(path, given), given, estimates=True), given)


def read_catch_at_age(path: Path, given: Given | None = None) -> Assessment:
    """Catch at age, biology and surveys from Lowestoft files, TAF tables or a workbook, without N and F."""
    given, path = given or Given(), _located(path)
    in_workbook = path.is_file() and is_workbook(unpacked(path))
    tables = workbook_tables(path, given) if in_workbook else folder_tables(path, given)
    return _finished(aligned(tables, given, estimates=False), given)


def _located(path: Path) -> Path:
    """The file or folder at this path or, failing that, the bundled example of this name."""
    shipped = folder("scenarios") / path.name
    try:
        if path.exists():
            return path
        if len(path.parts) == 1 and shipped.is_dir():
            return shipped
    except OSError as error:
        raise FishsimError(f"{path}: cannot be read: {error.strerror}.") from None
    raise FishsimError(f"{path}: no such file or folder. To try the command, name example-assessment.")


def _finished(source: Assessment, given: Given) -> Assessment:
    if given.stock is not None and source.format != "flstock":
        raise FishsimError("--stock chooses among the FLStocks in a file, and this is no such file.")
    return with_cohorts_checked(with_fbar(in_common_units(source, given)))


def _only(place: Path, files: list[Path]) -> Path:
    """Those in the folder itself go before those below it."""
    files = [file for file in files if file.parent == place] or files
    if len(files) > 1:
        names = ", ".join(file.relative_to(place).as_posix() for file in files[:12])
        raise FishsimError(f"{place}: several files may hold an assessment: {names}. Name one of them.")
    return files[0]
