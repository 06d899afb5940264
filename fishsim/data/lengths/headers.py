"""What the headers of a table of lengths say: which columns hold lengths, years and counts."""

import re

from fishsim.data.series.spelling import word_set, words
from fishsim.data.tables.cells import readings

LENGTH = word_set(
    "length lengths len lngt lngtclass lengthclass lenclass meanlength lmid lmids midpoint midpoints size "
    "tl fl ml talla tallas longitud longueur taille länge lengde comprimento panjang длина"
)
YEAR = word_set("year years yr date season año ano année jahr år fecha tahun tanggal год дата")
COUNT = word_set(
    "count counts n number numbers num freq frequency canum hlnoatlngt frecuencia número effectif anzahl "
    "antall количество"
)
_ABOUT_COUNTS = word_set("of at fish individuals measured caught catch raised total")
STOCK = word_set(
    "stock species sp spp spec taxon taxa scientific common aphia aphiaid especie espèce spesies вид"
)
SAMPLE_SIZE = word_set("nsamp nsamps")
"""Stock Synthesis's column of sample sizes. Its tables name each length class by the lower edge."""
_UNITS = {"mm": "mm", "cm": "cm", "мм": "mm", "см": "cm", "inches": "in", "inch": "in"}
_LOWER_EDGE = word_set("lower from min")
_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    rf"(?:[XLFM]|len(?:gth)?)?[ _]?[\[(]?({_NUMBER})(?: ?(?:[-–;]|to|,(?=.*[\])])) ?({_NUMBER})[\])]?)?"
    r" ?(?:[cm]m)?",
    re.I,
)
_SAMPLE = re.compile(r"(?:[XY]|year|yr)?[ _.]?(\d{4}|\d\d?)(?:[-/–]\d\d(?:\d\d)?)?", re.I)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATES = [  # R puts an X before a header that starts with a digit
    re.compile(r"X?(\d{4})[-/. _](?:\d\d?(?:[-/.]\d\d?(?:[ T][\d:]+)?)?|Q[1-4])", re.I),
    re.compile(rf"X?(?:\d\d?[-/. ])?(?:\d\d?|{_MONTH}|Q[1-4])[-/. _](\d{{4}})", re.I),
]
_SHORT_DATE = re.compile(rf"X?(?:(?:\d\d?[-/. ])?{_MONTH}[-/.]|\d\d?[/.]\d\d?[/.])(\d\d)", re.I)


def says(header: str, terms: frozenset[str]) -> bool:
    """Whether one of the header's words is among these."""
    return not terms.isdisjoint(words(header))


def is_only_a_count(header: str) -> bool:
    """Whether the header names only a count of fish, as "N fish" does and "Haul number" does not."""
    return set(words(header)) <= COUNT | LENGTH | _ABOUT_COUNTS


def units_in(text: str) -> str | None:
    """The unit of length that a header or a row of units names."""
    in_brackets = "in" if re.search(r"[(\[]in\.?[)\]]", text) else None  # "in" alone is no unit
    return next((_UNITS[word] for word in words(text) if word in _UNITS), in_brackets)


def gives_lower_edges(header: str) -> bool:
    """Whether the header says that its lengths are the lower edges of their classes."""
    return says(header, _LOWER_EDGE)


def year_of(header: str) -> int | None:
    """The year of a column headed 1999, X1999, 1999/00 or by a date, or the number of one headed year_3."""
    for form in _SAMPLE, *_DATES:
        if found := form.fullmatch(header):
            return int(found[1])
    if found := _SHORT_DATE.fullmatch(header):  # as a spreadsheet shows a month: Jan-22
        return int(found[1]) + (2000 if int(found[1]) < 50 else 1900)
    return None


def class_of(label: str) -> tuple[float, float] | None:
    """The two ends of a class such as 10-12 or [10,12). A single length, such as L10, is both ends."""
    found = _CLASS.fullmatch(label)
    if not found:
        return None
    low, high = (min(readings(text).values()) for text in (found[1], found[2] or found[1]))
    return low, high
