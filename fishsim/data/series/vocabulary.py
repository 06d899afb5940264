"""Looking up a header in vocabulary.toml, which groups the words of headers into terms such as "catch"."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from fishsim.data.series.spelling import word_set, words
from fishsim.data.series.units import NEUTRAL, UNIT_WORDS

VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_UNITS = {"unit": UNIT_WORDS, "neutral": NEUTRAL}


@cache
def words_for(*terms: str) -> frozenset[str]:
    """All the words of these terms."""
    found: set[str] = set()
    for term in terms:
        own = word_set(VOCABULARY["words"].get(term, "")) | _UNITS.get(term, set())
        found |= own.union(*(words_for(word[1:]) for word in own if word.startswith("@")))
    return frozenset(found)


@lru_cache(maxsize=4096)
def plain_words(header: str, brackets: bool = True) -> tuple[str, ...]:
    """The words of a header once it is respelt, with or without those in brackets.

    >>> plain_words("cpueCV (%)"), plain_words("cpueCV (%)", brackets=False)
    (('cpue', 'cv', 'percent'), ('cpue', 'cv'))
    """
    for pattern, replacement in VOCABULARY["respellings"].items():
        header = re.sub(pattern, replacement, header)
    return (not brackets and words(re.sub(r"[(\[][^)\]]*", " ", header))) or words(header)


def subject(header: str) -> set[str]:
    """The words that say what a column is of, which leaves out brackets, units and numbers."""
    return {word for word in plain_words(header, False) if not word.isdigit()} - words_for("filler")


def symbol(header: str) -> str:
    """A header without its unit or a final number: 'c' for 'C (t)' and 'C1', but '27 4 c' for '27.4.c'."""
    kept = (word for word in plain_words(header, False) if word not in words_for("filler", "total"))
    return " ".join(kept).rstrip("0123456789 ")


@lru_cache(maxsize=1 << 16)
def says(header: str, *terms: str) -> bool:
    """Whether the header holds a word or a phrase of any of these terms, or is one of their names."""
    for term in terms:
        own = plain_words(header, term not in VOCABULARY["outside_brackets"])
        phrase, name = (VOCABULARY[part].get(term, "").replace("\n", "") for part in ("phrases", "names"))
        if (
            words_for(term).intersection(own)
            or (phrase and re.search(rf"\b(?:{phrase})\b", " ".join(own)))
            or (name and re.fullmatch(name, symbol(header)))
        ):
            return True
    return False


def says_only(header: str, term: str) -> bool:
    """Whether the header has no words but those of this term, apart from a unit or a number."""
    return set() < (subject(header) or set(words(header))) <= words_for(term)


def besides(header: str, *terms: str) -> frozenset[str]:
    """The words of a header that belong to none of these terms, nor to a unit such as '(kg/tow)'."""
    return frozenset(plain_words(re.sub(r"\([^)]*/[^)]*\)|\.\d+$", "", header))) - words_for(*terms)
