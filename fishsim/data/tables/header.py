"""Finding a table's header, which may be a comment or take several rows."""

import re
from collections import Counter
from itertools import zip_longest

from fishsim.data.tables.cells import Cell, Row, as_text, is_blank, is_marked_number, is_number, is_word

COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]+[!?])|//)[#\s]*")
_MEASURE = re.compile(
    r"(?:in )?(?:['\d ,.^×x³⁶]+s? ?|thousand |million |metric )?"
    r"(?:[km]?t|k?g|lbs?|tonne?s?|tonnen|toneladas|thousands?"
    r"|millions?|numbers?|[cm]m|(?:тыс\.? ?)?(?:т|тонн|шт|экз)\.?)",
    re.I,
)
_UNIT = re.compile(
    rf"[(\[].*[)\]]|.*(?:/| per ).*|%|units?:?|y|yrs?|years?|yyyy|index|relative|{_MEASURE.pattern}", re.I
)
_MOST_TIERS = 4


class Kinds:
    """Classifies rows as headers or data by what they hold in the columns that are mostly numbers."""

    def __init__(self, rows: list[Row]) -> None:
        balance: Counter[int] = Counter()
        for row in rows:
            if any(map(is_number, row.cells)):
                for position, cell in enumerate(row.cells):
                    if not is_blank(cell):
                        balance[position] += 2 if is_number(cell) else -1
        self.numeric = sorted(position for position, excess in balance.items() if excess > 0)

    def _cells(self, row: Row) -> list[Cell]:
        return [row.cells[position] for position in self.numeric if position < len(row.cells)]

    def numbers(self, row: Row) -> int:
        return sum(is_number(cell) or is_marked_number(cell) for cell in self._cells(row))

    def words(self, row: Row) -> int:
        return sum(is_word(cell) and not is_marked_number(cell) for cell in self._cells(row))

    def is_data(self, row: Row) -> bool:
        return self.numbers(row) > self.words(row)

    def opens_with_word(self, row: Row) -> bool:
        """Whether a word stands where the first number should. '10+' and '1990/91' are not words."""
        first = next(iter(self._cells(row)), "")
        return is_word(first) and not as_text(first)[0].isdigit()

    def is_heading(self, row: Row) -> bool:
        """Whether a row could be the names of the columns. Some names may be numbers, as ages are."""
        wide = self.words(row) + self.numbers(row) >= min(2, len(self.numeric))
        return wide and (self.opens_with_word(row) or not self.numbers(row))


def find_header(rows: list[Row], kinds: Kinds) -> Row | None:
    """Of the rows of words above the data, the one that names the most columns; the lowest in a tie."""
    best = None
    loose = 0
    for row in rows:
        if kinds.is_heading(row) and not (best and is_units(row)):
            gain = kinds.words(row) - kinds.words(best) if best else 1
            if gain > 0 or (gain == 0 and not has_measure(row)):
                best = row
        elif kinds.is_data(row):
            loose += 1
            if best or loose > 1:  # one stray row of numbers may stand in a title
                break
    return best if best and any(kinds.is_data(row) for row in rows if row.line > best.line) else None


def commented_header(comments: list[Row], rows: list[Row], kinds: Kinds) -> Row:
    """A header written as the last comment above the data; failing that, an empty one."""
    first = next(filter(kinds.is_data, rows))
    above = [row for row in comments if row.line < first.line]
    if above:
        line, cells = above[-1]
        cells = [COMMENT.sub("", as_text(cells[0]), count=1), *cells[1:]]
        if cells[0] == "" and len(cells) > len(first.cells):
            cells = cells[1:]
        if len(cells) == len(first.cells) and kinds.is_heading(Row(line, cells)):
            return Row(line, cells)
    return Row(0, [])


def is_units(row: Row) -> bool:
    filled = [as_text(cell) for cell in row.cells if not is_blank(cell)]
    return bool(filled) and all(len(cell) <= 40 and _UNIT.fullmatch(cell) for cell in filled)


def has_measure(row: Row) -> bool:
    return any(_MEASURE.fullmatch(as_text(cell)) for cell in row.cells[1:])


def whole_header(header: Row, rows: list[Row], kinds: Kinds) -> tuple[Row, list[int]]:
    """The header joined with the rows of group names above it or of details below it, and their lines."""
    near = {row.line: row for row in rows if abs(row.line - header.line) < _MOST_TIERS}
    tiers = [header]
    for step in (1, -1):
        while header.cells and (row := near.get(tiers[-1 if step > 0 else 0].line + step)):
            upper, lower = (_joined(tiers), row) if step > 0 else (row, _joined(tiers))
            if kinds.numbers(row) or not _are_tiers(upper, lower, kinds):
                break
            tiers = sorted([*tiers, row])
    return _joined(tiers), [row.line for row in tiers]


def _are_tiers(upper: Row, lower: Row, kinds: Kinds) -> bool:
    """Whether two rows name the columns together, rather than one being a title or the units."""
    above, below = (
        {at for at, cell in enumerate(row.cells) if is_word(cell) and at in kinds.numeric}
        for row in (upper, lower)
    )
    if not above or not below or (below <= above and (is_units(lower) or has_measure(lower))):
        return False
    first = kinds.numeric[0]
    if first in above - below:  # 'Year' is merged down; a lone word there may as well be a title
        return len(above) > 1 and (len(below) > 1 or not below <= above)
    repeated = first in above and upper.cells[first] == lower.cells[first]
    return bool(above - below) or (len(above) > 1 and (first not in above or repeated))


def _joined(tiers: list[Row]) -> Row:
    """Join the rows of a header into one name for each column.

    A merged cell is saved as its text followed by blanks, so a name reaches right as far as the next one.
    """
    names: list[Cell] = []
    groups = [""] * len(tiers)
    for cells in zip_longest(*(row.cells for row in tiers), fillvalue=""):
        texts = list(map(as_text, cells))
        filled = [tier for tier, text in enumerate(texts) if text]
        start = filled[0] if filled else 0
        groups[start:] = texts[start:]
        names.append(" ".join(dict.fromkeys(filter(None, groups))))
        if len(filled) == 1 and start == 0:  # merged down, not across
            groups[0] = ""
    return Row(tiers[-1].line, names)
