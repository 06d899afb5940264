"""What a column holds, judged from its header and never from its values.

A column gets a role from a plain word, such as 'landings', or from a known layout, such as SPiCT's 'obsC'.
The words and rules are in vocabulary.toml. A stray letter or code, as in 'Catch 3M' or '27.4.c', neither
gives a role nor overrules one.
"""

import re
from collections.abc import Collection, Sequence
from enum import Enum, auto
from functools import lru_cache

from fishsim.data.series.spelling import words
from fishsim.data.series.units import mentions_unit
from fishsim.data.series.vocabulary import (
    VOCABULARY,
    besides,
    plain_words,
    says,
    says_only,
    subject,
    symbol,
    words_for,
)


class Role(Enum):
    YEAR = auto()
    CATCH = auto()
    LANDINGS = auto()
    TOTAL = auto()
    DISCARDS = auto()  # or any other removal that landings leave out
    JUVENILE_CATCH = auto()
    ADULT_CATCH = auto()
    INDEX = auto()
    FLEET = auto()  # named as JABBA names an index, by a fleet's flag and gear
    EFFORT = auto()
    BIOMASS = auto()
    SPAWNERS = auto()
    RECRUITS = auto()
    RECRUIT_AGE = auto()
    JUVENILES = auto()
    ADULTS = auto()
    SPREAD = auto()  # a CV, standard error or bound of another column
    OTHER = auto()  # known to be none of the above
    DOUBTFUL = auto()  # its words conflict, as in 'Ice survey'
    UNKNOWN = auto()  # it has no word that is known


CATCHES = (Role.CATCH, Role.LANDINGS)
UNCLEAR = (Role.UNKNOWN, Role.DOUBTFUL, Role.FLEET)


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    """The role that a header gives when it is read alone.

    >>> [role(header).name for header in ("Catch 3M", "Catch limit", "27.4.c")]
    ['CATCH', 'OTHER', 'UNKNOWN']
    """

    def has(term: str) -> bool:
        return says_only(header, term[5:]) if term.startswith("only ") else says(header, term)

    for rule, name in VOCABULARY["roles"].items():
        if all(any(map(has, choices.split(" | "))) for choices in rule.split(" + ")):
            return Role[name]
    return Role.UNKNOWN


def role_among(header: str, headers: Sequence[str]) -> Role:
    """The role of a header among the others of the user's files, which show what its codes stand for."""
    found = role(header)
    others = [other for other in headers if other != header and role(other) not in (Role.SPREAD, Role.YEAR)]
    if found is not Role.SPREAD:
        return Role.UNKNOWN if found not in (Role.OTHER, Role.YEAR) and _is_label(header, others) else found
    marks = words_for("cv", "se", "bound").intersection(plain_words(header))
    if len(marks) > 1 or not marks <= words_for("place"):
        return found
    plain = role(" ".join(word for word in plain_words(header) if word not in marks))
    if any(_is_other_place(header, other, marks) for other in others):
        return plain
    return found if plain is Role.OTHER or _has_owner(header, headers) else Role.DOUBTFUL


def _is_label(header: str, others: Sequence[str]) -> bool:
    """Whether a symbol only labels its column, as in 'A,B,C' or 'DE,FR,IT', or a plain word has its role."""
    symbols = {symbol(one) for one in (header, *others)}
    if len(symbol(header)) == 1:
        spelt = header.isalpha() and any(role(h) is role(header) and len(symbol(h)) > 1 for h in others)
        return spelt or {"a", "b"} <= symbols or {"i", "ii"} <= symbols
    codes = [one for one in (header, *others) if re.fullmatch("[A-Z]{2}", one)]
    return header in codes and header != "RV" and [role(code) for code in codes].count(Role.UNKNOWN) > 1


def _is_other_place(header: str, other: str, marks: Collection[str]) -> bool:
    """Whether two headers differ only in a place, as do 'NW survey' and 'SE survey'.

    Any code counts for catches, such as 'Catch NO' and 'Catch SE', since rival catches are always a question.
    """
    ours, theirs = set(plain_words(header)), set(plain_words(other))
    if ours - theirs != marks or len(places := theirs - ours) != 1:
        return False
    if role(other) in CATCHES:
        return len(code := places.pop()) == 2 and code.isalpha() and not mentions_unit(code)
    points = words_for("compass") if len(ours) > 1 else {"nw", "ne", "sw"}  # 'North,SE' may be errors
    return "se" in marks and places <= points


def _has_owner(header: str, headers: Sequence[str]) -> bool:
    """Whether another column could be the one whose errors or bounds the header gives."""
    others = [other for other in headers if role(other) not in (Role.SPREAD, Role.YEAR)]
    if says(header, "catch", "landings"):
        return any(role(h) in (*CATCHES, Role.TOTAL) and qualifiers(h) == qualifiers(header) for h in others)
    if says(header, "bound") and sum(says(other, "bound") for other in headers) < 2:
        return False  # 'Upper Bay index' has no 'Lower'
    plain = not says(header, "bound") and "se" not in plain_words(header)  # such as 'CV' and 'SD'
    own = {word for word in stem(header) - words_for("any_index") if not word.isdigit()}
    return plain or any(is_named_after(own, other) for other in others)


def stem(header: str) -> frozenset[str]:
    """The words of a header that say whose errors it gives, or that its own errors may be named after."""
    return besides(header, "any_error")


def is_named_after(name: Collection[str], header: str) -> bool:
    """Whether the header has all of these words, or words that begin with them, as 'cpuet' has 'cpue'."""
    own = stem(header)
    return all(part in own or (len(part) > 2 and any(word.startswith(part) for word in own)) for part in name)


def qualifiers(header: str) -> set[str]:
    """The words in a catch's header that may restrict it to a part of the catch, such as 'trawl'."""
    return {word for word in besides(header, "any_catch", "any_error") if not word.isdigit()}


def is_plain_year(header: str) -> bool:
    return says_only(header, "year") and not says(header, "clock")


def _is_key(header: str, term: str, *allowed: str) -> bool:
    """Whether a header only says what kind of name its column holds, as 'Fleet ID' does and 'Fleet 1' not."""
    own = set(plain_words(header))
    return bool(own & words_for(term)) and own <= words_for(term, "tag", *allowed)


def names_stocks(header: str) -> bool:
    return _is_key(header, "stock")


def names_fleets(header: str) -> bool:
    return _is_key(header, "fleet")


def names_surveys(header: str) -> bool:
    """Whether a column of text may say which index each row belongs to."""
    return names_fleets(header) or _is_key(header, "survey", "fleet")


def names_units(header: str) -> bool:
    return _is_key(header, "units", "catch", "landings")


def names_values(header: str) -> bool:
    """Whether a header leaves it to another column, or to the file's name, to say what the numbers are."""
    own = subject(header)
    return own <= words_for("value") | {"amount", "quantity"} and bool(own or mentions_unit(header))


def stated_age(header: str) -> str:
    """The age in a header such as 'recruits_age1', or nothing."""
    found = re.search(r"\b(?:age|edad|alter|alder|возраст) (\d\d?)\b", " ".join(words(header)))
    return found[1] if found else ""
