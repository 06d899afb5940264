"""Reading age-based assessments, and the data that they are made from."""

from pathlib import Path

from fishsim.data.assessments.alignment import aligned
from fishsim.data.assessments.assessment import Assessment, Fleet, Given, Survey
from fishsim.data.assessments.collection import folder_tables, workbook_tables
from fishsim.data.assessments.totals import with_fbar
from fishsim.data.assessments.units import in_common_units
from fishsim.errors import FishsimError

__all__ = ["Assessment", "Fleet", "Given", "Survey", "read_catch_at_age"]


def read_catch_at_age(path: Path, given: Given | None = None) -> Assessment:
    """Catch at age, biology and surveys from Lowestoft files, TAF tables or a workbook, without N and F."""
    given = given or Given()
    if not path.exists():
        raise FishsimError(f"{path}: no such file or folder.")
    tables = workbook_tables(path, given) if path.suffix.lower() == ".xlsx" else folder_tables(path, given)
    return with_fbar(in_common_units(aligned(tables, given, estimates=False), given))
