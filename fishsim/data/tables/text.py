"""From the bytes of a text file to rows of cells: the encoding and the delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from fishsim.bounds import MAX_TABLE_COLUMNS
from fishsim.data.tables.cells import Cell, Row, check_size, clean, is_blank, is_number
from fishsim.errors import FishsimError
from fishsim.files.text import unicode_encoding

SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.I)
# A quoted text or a run of non-spaces; a unit in brackets stays with the name before it.
_SPACED_CELL = re.compile(r'"([^"]*)"|([^\s\d(\[][^ \t]* [(\[][^)\]]{0,40}[)\]]|[^ \t]+)')
_ONLY_NUMBERS = re.compile(r"^[\d.,\t -]+$", re.M)
_SAMPLE_ROWS = 300


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text with plain newlines, and the code page if one had to be inferred."""
    inferred = None
    codec = encoding or unicode_encoding(data)
    if encoding is None and codec == "utf-8" and not _is_utf8(data):
        codec = inferred = _code_page(data)
    try:
        # Digits are the same in every code page, so a stray byte can only spoil a name.
        text = data.decode(codec, errors="replace" if inferred else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FishsimError(
            f"{name}, line {line}: not {codec} text. Name the file's encoding with --encoding."
        ) from None
    except (LookupError, ValueError):
        raise FishsimError(
            f"--encoding: '{codec}' is not a text encoding. Usual ones: utf-8, utf-16, cp1252, cp1251."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise FishsimError(f"{name}: not a text table or a workbook. Save it as CSV or xlsx.")
    return re.sub(r"\r{1,2}\n|\r", "\n", text), inferred


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """Guess the Windows code page: Cyrillic words are all high bytes, and Western ones mostly plain."""
    words = re.findall(rb"[A-Za-z\xc0-\xff]{2,}", data[:1_000_000])
    foreign = [word for word in words if not word.isascii()]
    cyrillic = sum(min(word) >= 0xC0 for word in foreign)
    return "cp1251" if 2 * cyrillic > len(foreign) else "cp1252"


def split_rows(name: str, text: str) -> tuple[list[Row], str]:
    """The rows that hold anything, and the delimiter that separates their cells."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(name, text)
    if delimiter == "\t" and "  " in text:  # between two numbers, a run of spaces stands for a tab
        text = _ONLY_NUMBERS.sub(lambda line: re.sub(r"(?<=\d) {2,}(?=\d)", "\t", line[0]), text)
    rows: list[Row] = []
    width = 0
    for row in _rows(name, text, delimiter):
        width = max(width, len(row.cells))
        check_size(name, row.line, width)
        if any(row.cells):
            rows.append(row)
    return _with_typed_rows(rows), delimiter


def _with_typed_rows(rows: list[Row]) -> list[Row]:
    """Split the rows that someone added by hand with spaces or semicolons instead of the file's delimiter.

    Such a row arrives as one cell. It is split if that gives a value for every column.
    """
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    for at, (line, cells) in enumerate(rows):
        if len(cells) == 1 < width and len(parts := re.split("; ?| ", str(cells[0]))) == width:
            numbers = sum(map(is_number, parts))
            if numbers > 1 and numbers + sum(map(is_blank, parts)) == width:
                rows[at] = Row(line, list(parts))
    return rows


def _delimiter(name: str, text: str) -> str:
    """The delimiter under which the most cells of the first rows are numbers."""

    def numbers_freed(delimiter: str) -> int:
        sample = islice(_rows(name, text[:200_000], delimiter, strict=False), _SAMPLE_ROWS)
        return sum(sum(map(is_number, row.cells)) for row in sample if len(row.cells) > 1)

    freed = {delimiter: numbers_freed(delimiter) for delimiter in _DELIMITERS}
    best = max(freed, key=freed.__getitem__)
    # Spaces also pad cells and group thousands, so they must win clearly.
    return SPACES if numbers_freed(SPACES) >= max(2 * freed[best], 1) else best


def _rows(name: str, text: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    lines = io.StringIO(text)
    if delimiter == SPACES:
        for line, content in enumerate(lines, 1):
            yield Row(line, [clean(a or b) for a, b in _SPACED_CELL.findall(content.strip())])
        return
    line = 1
    try:
        reader = csv.reader(map(_defuse_comment, lines), delimiter=delimiter, skipinitialspace=True)
        for raw in reader:
            # An unclosed quote swallows the rows after it into one cell.
            if strict and reader.line_num > line and any(_holds_rows(cell, delimiter) for cell in raw):
                raise csv.Error("a quotation mark is not closed")
            if strict and len(raw) > MAX_TABLE_COLUMNS:
                check_size(name, line, len(raw))
            cells: list[Cell] = list(map(clean, raw))
            yield Row(line, cells)
            line = reader.line_num + 1
    except (csv.Error, ValueError, TypeError) as error:
        if strict:
            raise FishsimError(f"{name}, line {line}: cannot be split into cells: {error}.") from None


def _defuse_comment(line: str) -> str:
    """Remove an unpaired quotation mark from a comment, where it would swallow the lines below."""
    return line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line


def _holds_rows(cell: str, delimiter: str) -> bool:
    later = (line.split(delimiter) for line in cell.split("\n")[1:])
    return any(len(parts) > 1 and any(is_number(part.strip()) for part in parts) for parts in later)
