"""Headers as plain words, whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

from fishsim.data.tables.cells import RAISED

_NO_FOOTNOTES = dict.fromkeys(map(ord, RAISED.values()), " ")


def fold(text: str) -> str:
    """Text without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Split a header into lower-case words and numbers: 'totalCatch_t2' gives total, catch, t and 2."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header.translate(_NO_FOOTNOTES))
    return tuple(re.findall(r"[^\W\d_]+|\d+", fold(spaced)))


def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())
