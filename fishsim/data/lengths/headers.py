"""What the headers of a table of lengths say: which columns hold lengths, years and counts."""

import re

from fishsim.data.series.spelling import word_set, words
from fishsim.data.tables.cells import readings

LENGTH = word_set(
    "length lengths len lngt lngtclass lengthclass lenclass meanlength lmid lmids midpoint midpoints size "
    "tl fl talla tallas longitud longueur taille länge lengde comprimento длина"
)
YEAR = word_set("year years yr date season año ano année jahr år fecha год дата")
COUNT = word_set(
    "count counts n number numbers num freq frequency canum hlnoatlngt frecuencia número effectif anzahl "
    "antall количество"
)
_ABOUT_COUNTS = word_set("of at fish individuals measured caught catch raised total")
STOCK = word_set("stock species especie espèce вид")
_UNITS = {"mm": "mm", "cm": "cm", "мм": "mm", "см": "cm", "inches": "in", "inch": "in"}
_LOWER_EDGE = word_set("lower from min")
_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    rf"(?:[XL]|len(?:gth)?)?[ _]?[\[(]?({_NUMBER})(?: ?(?:[-–;]|to|,(?=.*[\])])) ?({_NUMBER})[\])]?)?"
    r" ?(?:[cm]m)?",
    re.I,
)
_SAMPLE = re.compile(r"(?:[XY]|year|yr)?[ _.]?(\d{4}|\d\d?)(?:[-/–]\d\d(?:\d\d)?)?", re.I)


def says(header: str, terms: frozenset[str]) -> bool:
    """Whether one of the header's words is among these."""
    return not terms.isdisjoint(words(header))


def is_only_a_count(header: str) -> bool:
    """Whether the header names only a count of fish, as "N fish" does and "Haul number" does not."""
    return set(words(header)) <= COUNT | LENGTH | _ABOUT_COUNTS


def units_in(text: str) -> str | None:
    """The unit of length that a header or a row of units names."""
    return next((_UNITS[word] for word in words(text) if word in _UNITS), None)


def gives_lower_edges(header: str) -> bool:
    """Whether the header says that its lengths are the lower edges of their classes."""
    return says(header, _LOWER_EDGE)


def year_of(header: str) -> int | None:
    """The year of a column headed 1999, X1999 or 1999/00, or the number of one headed year_3."""
    found = _SAMPLE.fullmatch(header)
    return int(found[1]) if found else None


def class_of(label: str) -> tuple[float, float] | None:
    """The two ends of a class such as 10-12 or [10,12). A single length, such as L10, is both ends."""
    found = _CLASS.fullmatch(label)
    if not found:
        return None
    low, high = (min(readings(text).values()) for text in (found[1], found[2] or found[1]))
    return low, high
