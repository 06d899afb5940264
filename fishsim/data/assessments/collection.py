"""Finding the tables of an assessment among the files of a folder or the sheets of a workbook."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Given, Survey
from fishsim.data.assessments.lowestoft import KINDS, LowestoftFile
from fishsim.data.assessments.quantities import Tables, quantity_named, sounds_like_survey, without_stock_name
from fishsim.data.assessments.year_by_age import (
    by_season_and_area,
    summary_series,
    survey_timings,
    year_by_age,
    yearly_columns,
    yearly_series,
)
from fishsim.data.tables.cells import Row
from fishsim.data.tables.layout import lay_out
from fishsim.data.tables.table import Table, decimal_mark, read_tables
from fishsim.data.tables.text import decode
from fishsim.data.tables.workbook import workbook_sheets
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

_WORKBOOKS = {".xlsx", ".xls", ".ods"}
_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".idx", ".ind", ".tun", ".vpa", ".low", "", *_WORKBOOKS}
_PREFERRED = ("", "output", "data", "input")  # TAF's report/ holds rounded copies, and boot/ raw files
_RAW = ("boot*/data", "boot*/initial/data")
FORMATS = (
    "Allowed: Stock Synthesis's Report.sso; a fit of SAM or an FLStock in an R file; ASAP's .rdat; an "
    "FLStock as a long CSV; a folder of TAF tables or of Lowestoft files; or a workbook with a sheet for "
    "each table."
)
_MOST_FILES = 500
_LARGEST_TABLE = 5_000_000  # bytes; a larger file of unknown name is not worth a look
_ENDING = re.compile(r".{2,}?(cn|cw|lw|dw|sw|nm|mo|pf|pm|lf|la)", re.I)


class _Source(NamedTuple):
    label: str  # for messages
    stem: str
    rank: int  # of two that hold the same quantity, the lower is read
    path: Path
    table: Callable[[], Table]
    lowestoft: LowestoftFile | None = None


def folder_tables(path: Path, given: Given) -> Tables:
    """The tables in a folder and those just below it. Any one of its files stands for the folder."""
    folder = path if path.is_dir() else path.parent
    if folder.resolve().name.lower() in _PREFERRED[1:3] and _is_taf_project(folder.resolve().parent):
        folder = folder.resolve().parent
    sources = [_source(file, folder, given) for file in files_in(folder) if file.suffix.lower() in _SUFFIXES]
    sources, indexes = _ranked_by_index(sources, path)
    lowestoft = any(s.lowestoft and s.lowestoft.kind and s.rank < len(_PREFERRED) for s in sources)
    found = Tables(
        folder.resolve().name, "lowestoft" if lowestoft else "taf", files=[s.path for s in indexes]
    )
    tables = _collect(found, sources)
    if path.is_file() and not any(map(path.samefile, tables.files)):
        raise FishsimError(f"{path}: not an assessment, nor one of an assessment's tables. {FORMATS}")
    return tables


def workbook_tables(path: Path, given: Given) -> Tables:
    def table(title: str, rows: list[Row]) -> Table:
        where = f"{path}, sheet '{title}'"
        found = lay_out(where, rows, delimited=False, spaced=False)
        mark = decimal_mark(given.decimal)
        return Table(Path(where), found.columns, found.lines, [], found.units, frozenset(found.unnamed), mark)

    sources = [
        _Source(f"sheet '{title}'", title, 0, path, partial(table, title, rows))
        for title, rows in workbook_sheets(path).items()
        if rows
    ]
    return _collect(Tables(path.stem, "workbook"), sources)


def files_in(folder: Path) -> list[Path]:
    try:
        entries = [entry for entry in sorted(folder.iterdir()) if not entry.name.startswith((".", "~"))]
        below = [file for entry in entries if entry.is_dir() for file in sorted(entry.glob("[!.~]*"))]
        below += [file for raw in _RAW for file in sorted(folder.glob(f"{raw}/[!.~]*"))]
        files = [file for file in entries + below if file.is_file()]
    except OSError as error:
        raise FishsimError(f"{folder}: cannot be read: {error.strerror}.") from None
    if sum(file.suffix.lower() in _SUFFIXES for file in files) > _MOST_FILES:
        raise FishsimError(
            f"{folder}: more than the limit of {_MOST_FILES} tables. Put one assessment in a folder of its "
            "own."
        )
    return files


def _is_taf_project(folder: Path) -> bool:
    return (folder / "data").is_dir() and (folder / "output").is_dir()


def _only_table(file: Path, encoding: str | None, decimal: str | None) -> Table:
    return read_tables(file, encoding=encoding, decimal=decimal)[0]


def _source(file: Path, folder: Path, given: Given) -> _Source:
    label = file.relative_to(folder)
    place = label.parent.as_posix().lower().strip(".")
    rank = _PREFERRED.index(place) if place in _PREFERRED else len(_PREFERRED) + (place == "report")
    rank += 2 * place.count("/")
    is_text = file.suffix.lower() not in _WORKBOOKS
    table = partial(_only_table, file, given.encoding if is_text else None, given.decimal)
    source = _Source(label.as_posix(), file.stem, rank, file, table)
    if not is_text or file.stat().st_size > _LARGEST_TABLE:
        return source
    try:
        text, _ = decode(str(file), read_bytes(file), given.encoding)
    except FishsimError:  # it is raised again if the file turns out to be needed
        return source
    found = LowestoftFile(file, text, given.decimal)
    known = found.kind is not None or found.holds_surveys or found.holds_indices or found.listed
    return source._replace(lowestoft=found) if known else source


def _quantity(source: _Source) -> tuple[str | None, bool]:
    """The quantity that a file holds, and whether only its Lowestoft code says so.

    The file's name goes before its code, because SAM gives all its files the same code.
    """
    named, file = quantity_named(source.stem), source.lowestoft
    if file is None:
        return named, False
    if file.holds_indices:
        return "ssb_indices", False
    if file.kind is None:
        return "surveys" if file.holds_surveys else "index", False
    ending = _ENDING.fullmatch(source.stem)
    if file.kind == 1 and named in ("catch_numbers", "landings_numbers") and file.lines[3].words[0] == "5":
        return "total_landings", False
    if named or (file.kind == 2 and ending):
        return named or quantity_named(ending[1] if ending else ""), False
    return KINDS.get(file.kind), True


def _ranked_by_index(sources: list[_Source], path: Path) -> tuple[list[_Source], list[_Source]]:
    """Give the first rank to the files that a Lowestoft index lists. Also returns the indexes found."""
    indexes = [s for s in sources if s.lowestoft and s.lowestoft.listed]
    indexes = [s for s in indexes if s.path == path] or indexes
    if len(indexes) == 1 and (index := indexes[0].lowestoft):
        sources = [s._replace(rank=-1) if s.path.name.lower() in index.listed else s for s in sources]
    return sources, indexes


def _candidates(sources: list[_Source]) -> dict[str | None, dict[tuple[bool, bool, int], list[_Source]]]:
    """Group the sources by quantity, and within that by a key that sorts the best first.

    A source known by its name goes before one known by its code, and a whole name before part of one.
    """
    candidates: dict[str | None, dict[tuple[bool, bool, int], list[_Source]]] = defaultdict(dict)
    short = without_stock_name([source.stem for source in sources])
    for source in (source._replace(stem=short.get(source.stem, source.stem)) for source in sources):
        quantity, by_code = _quantity(source)
        loose = source.rank >= 0 and not quantity_named(source.stem, loosely=False)
        candidates[quantity].setdefault((by_code, loose, source.rank), []).append(source)
    if any(not by_code for by_code, _, _ in candidates["catch_numbers"]):  # then code 2 means nothing
        candidates["landings_numbers"] = {k: v for k, v in candidates["landings_numbers"].items() if not k[0]}
    return candidates


def _lowestoft_surveys(quantity: str, sources: list[_Source]) -> list[Survey]:
    """The surveys at age in these Lowestoft files, one of each name, or else their indices of SSB."""
    files = [source.lowestoft for source in sources if source.lowestoft]
    if quantity == "ssb_indices":
        return [index for file in files for index in file.indices()]
    return list({survey.name: survey for file in files for survey in file.surveys()}.values())


def _collect(tables: Tables, sources: list[_Source]) -> Tables:
    """Read the best source of each quantity into `tables`, and try the unrecognised ones as surveys."""
    candidates = _candidates(sources)
    unknown = [s for group in candidates.pop(None, {}).values() for s in group if s.rank < len(_PREFERRED)]
    candidates.pop("index", None)
    timings: dict[str, tuple[float, float]] = {}
    for quantity, groups in candidates.items():
        for _, best in sorted(groups.items()):
            tables.files += [source.path for source in best if quantity != "summary"]
            if quantity == "survey_timing":
                timings = survey_timings(best[0].table())
            elif quantity in ("surveys", "ssb_indices"):
                tables.surveys += _lowestoft_surveys(quantity, best)
            elif quantity == "summary":
                unknown += [source for source in reversed(best) if not _add_summary(tables, source)]
            elif quantity:
                _add(tables, quantity, best)
            # Files named as numbers may have held only totals, and then the next best are tried.
            if tables.holds(str(quantity)) or not str(quantity).endswith("_numbers"):
                break
    unused = [s.label for s in unknown if not _add_survey(tables, s, timings)]
    if unused:
        tables.notes.append(caution("tables-unused", names=unused[:12] + ["others"] * (len(unused) > 12)))
    return tables


def _add(tables: Tables, quantity: str, sources: list[_Source]) -> None:
    found = {}
    for source in sources:
        parts = (
            {("", ""): source.lowestoft.table()} if source.lowestoft else by_season_and_area(source.table())
        )
        if parts and quantity != "total_landings":
            found[source.label] = parts
        elif parts:
            tables.summary.setdefault(
                "landings", pd.concat(parts.values()).iloc[:, 0].groupby(level=0).sum(min_count=1)
            )
        elif quantity.endswith(("_numbers", "_landings")):  # 'catch' may as well be the yearly total
            if (total := yearly_series(source.table())) is not None and quantity != "discards_numbers":
                tables.summary.setdefault("catch" if quantity == "catch_numbers" else "landings", total)
        else:
            raise FishsimError(
                f"{source.table().path}: not a table of years by ages. Expected a column Year, and then a "
                "column for each age."
            )
    first, parts = next(iter(found.items()), ("", {}))
    for key, frame in parts.items():
        tables.add(quantity, frame, *key)
    for label, others in found.items():
        if others.keys() != parts.keys() or not all(
            frame.equals(parts[key]) for key, frame in others.items()
        ):
            raise FishsimError(
                f"{sources[0].path.parent}: both {first} and {label} seem to hold "
                f"{quantity.replace('_', ' ')}, and they differ. Move or rename the one that is not meant."
            )


def _add_summary(tables: Tables, source: _Source) -> bool:
    try:
        series, ages = summary_series(source.table())
    except FishsimError:
        if source.stem.lower() == "summary":
            raise
        return False
    tables.summary |= series
    tables.fbar_ages = ages or tables.fbar_ages
    tables.files += [source.path] if series else []
    return bool(series)


def _add_survey(tables: Tables, source: _Source, timings: dict[str, tuple[float, float]]) -> bool:
    name = source.stem.lower()
    timing = timings.get(name) or timings.get(re.sub(r"^survey[\W_]*", "", name))
    if source.lowestoft or not (timing or sounds_like_survey(name)):
        return False
    table = source.table()
    if (frame := year_by_age(table)) is not None:
        found = [(source.stem, range(int(frame.columns[0]), int(frame.columns[-1]) + 1), frame)]
    else:  # indices of biomass, one in each column
        columns = yearly_columns(table)
        found = [
            (source.stem if len(columns) == 1 else header, range(0), pd.DataFrame(series))
            for header, series in columns.items()
        ]
    for title, ages, frame in found:
        years = range(int(frame.index[0]), int(frame.index[-1]) + 1)
        own = timings.get(title.lower(), timing)
        tables.surveys.append(Survey(title, years, ages, frame.reindex(years).to_numpy(float), own))
        tables.files.append(source.path)
    return bool(found)
