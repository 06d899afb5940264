"""Reading age-based assessments, and the data that they are made from. The content tells the format."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishsim.data.assessments.alignment import aligned
from fishsim.data.assessments.asap import is_asap_run, read_asap
from fishsim.data.assessments.assessment import Assessment, Fleet, Given, Survey
from fishsim.data.assessments.collection import FORMATS, files_in, folder_tables, workbook_tables
from fishsim.data.assessments.flstock import (
    flr_object,
    is_flr_object,
    is_long_table,
    long_stocks,
    read_flstock,
)
from fishsim.data.assessments.r_files import is_r_file
from fishsim.data.assessments.r_objects import binary_object, found_in, is_r_text, text_object
from fishsim.data.assessments.sam import is_sam_fit, read_sam
from fishsim.data.assessments.synthesis import read_synthesis
from fishsim.data.assessments.synthesis_report import is_report
from fishsim.data.assessments.totals import (
    with_cohorts_checked,
    with_fbar,
    with_opening_weights,
    with_survival_noise,
)
from fishsim.data.assessments.units import in_common_units
from fishsim.data.assessments.unpacking import unpacked
from fishsim.data.tables.table import read_tables
from fishsim.data.tables.workbook import is_workbook
from fishsim.errors import FishsimError, choices
from fishsim.files.bundled import folder
from fishsim.progress import stage

__all__ = ["Assessment", "Fleet", "Given", "Survey", "read_assessment", "read_catch_at_age"]

_REPORT = re.compile(r"report\.sso(\.\w+)?", re.I)
_RENAMED_REPORT = re.compile(r"(?!.*(forecast|comp|cum)).*report.*\.sso(\.gz)?", re.I)
_WHOLE_STOCK = re.compile(r".*\.(rdata|rda|rds|rdat)|.*flstock.*\.csv", re.I)
_LONG_HEADER = re.compile(rb"\b(?:slot|qname|variable|stock\.n)\b", re.I)


@stage("Reading the assessment")
def read_assessment(path: Path, given: Given | None = None) -> Assessment:
    """Read a finished assessment, with its estimates of numbers and F, from a file or a folder."""
    given, path = given or Given(), _located(path)
    if path.is_dir():
        files = files_in(path)
        if not (whole := [file for file in files if _REPORT.fullmatch(file.name)]):
            tables = folder_tables(path, given)
            whole = [file for file in files if _WHOLE_STOCK.fullmatch(file.name)]
            whole = [file for file in files if _RENAMED_REPORT.fullmatch(file.name)] or whole
            if not (tables.at_age or tables.divided or whole):
                raise FishsimError(f"{path}: no assessment was found in this folder. {FORMATS}")
            if tables.holds("numbers") or not whole:
                return _finished(aligned(tables, given, estimates=True), given)
        path = _only(path, whole)
    return _from_file(path, given)


def read_catch_at_age(path: Path, given: Given | None = None) -> Assessment:
    """Catch at age, biology and surveys from Lowestoft files, TAF tables or a workbook, without N and F."""
    given, path = given or Given(), _located(path)
    in_workbook = path.is_file() and is_workbook(unpacked(path))
    tables = workbook_tables(path, given) if in_workbook else folder_tables(path, given)
    if given.absolute is not None:
        names = [survey.name for survey in tables.surveys if not survey.ages]
        if given.absolute not in names:
            known = choices(str(given.absolute), names) if names else "The files hold none."
            raise FishsimError(f"--absolute: there is no index of biomass '{given.absolute}'. {known}")
        tables.surveys = [replace(one, absolute=one.name == given.absolute) for one in tables.surveys]
    return _finished(aligned(tables, given, estimates=False), given)


def _from_file(path: Path, given: Given) -> Assessment:
    """Read an assessment from one file, whose content tells its format."""
    data = unpacked(path)
    if is_report(data):
        return with_cohorts_checked(with_fbar(read_synthesis(path, data, given)))
    if is_r_file(data) or is_r_text(data):
        root = binary_object(path, data) if is_r_file(data) else text_object(path, data)
        return _finished(_from_r(path, root, given), given)
    if is_workbook(data):
        return _finished(aligned(workbook_tables(path, given), given, estimates=True), given)
    if _LONG_HEADER.search(data[:4000].replace(b"\0", b"")):
        [table] = read_tables(path, encoding=given.encoding, decimal=given.decimal)
        if is_long_table(table):
            return _finished(read_flstock(path, long_stocks(table), given), given)
    return _finished(aligned(folder_tables(path, given), given, estimates=True), given)


def _from_r(path: Path, root: Any, given: Given) -> Assessment:
    """The assessment in an R file. An FLStock goes before a fit beside it, unless --stock names the fit."""
    stocks = {name: flr_object(found) for name, found in found_in(root, is_flr_object)}
    fits = dict(found_in(root, lambda found: is_sam_fit(found) or is_asap_run(found)))
    if not fits or (stocks and given.stock not in fits):
        return read_flstock(path, stocks, given)
    if given.stock is None:  # a list beside a fit holds its retrospective or leave-one-out runs
        fits = {name: fit for name, fit in fits.items() if "/" not in name} or fits
        if len(fits) > 1:
            raise FishsimError(
                f"{path}: the file holds several fits. Choose one with --stock: {', '.join(fits)}."
            )
    elif given.stock not in fits:
        raise FishsimError(f"--stock: {path} has no fit '{given.stock}'. {choices(given.stock, fits)}")
    fit = fits[given.stock or next(iter(fits))]
    return read_sam(path, fit, given) if is_sam_fit(fit) else read_asap(path, fit, given)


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
    if given.stock is not None and source.format not in ("flstock", "sam", "asap"):
        raise FishsimError(
            "--stock chooses among the FLStocks or fits in an R file, and this is no such file."
        )
    source = with_opening_weights(in_common_units(source, given))
    return with_survival_noise(with_cohorts_checked(with_fbar(source)))


def _only(place: Path, files: list[Path]) -> Path:
    """The one file that holds the assessment. Files in the folder itself go before those below it."""
    files = [file for file in files if file.parent == place] or files
    if len(files) > 1:
        names = ", ".join(file.relative_to(place).as_posix() for file in files[:12])
        raise FishsimError(f"{place}: several files may hold an assessment: {names}. Name one of them.")
    return files[0]
