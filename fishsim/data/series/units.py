"""Reading the unit of the catch from a header.

A unit is reported only if all of it is understood, because 't' for '10^3 t' would be out a thousandfold.
"""

import math
import re

from fishsim.data.series.spelling import fold, word_set, words

_UNITS = {
    spelling: name
    for name, spellings in {
        "kt": "kt kilotonnes ktonnes",
        "t": "t mt tlw tonnes tonne toneladas tonnen tonn т тонн тонны",
        "tons": "tons ton",
        "kg": "kg kgs kilograms кг",
        "lb": "lb lbs pounds",
        "fish": "numbers number fish individuals pieces pcs шт экз",
    }.items()
    for spelling in word_set(spellings)
}
_MULTIPLES = {
    spelling: size
    for size, spellings in {
        100: "hundred hundreds",
        10**3: "thousand thousands k miles mil milliers tausend tsd tusen тыс",
        10**6: "million millions millones millionen mio млн",
        10**9: "billion billions",
    }.items()
    for spelling in word_set(spellings)
}
UNIT_WORDS = frozenset({*_UNITS, *_MULTIPLES}) - {"k"}
_NAMES = {1: "", 10**3: "thousand", 10**6: "million", 10**9: "billion"}
NEUTRAL = word_set(
    "in of en de d i x s per year yr y live round whole wet gutted weight wt ww lw metric approx"
)
# Before a unit, these change its size in ways that differ from one writer to the next.
_DOUBTFUL = word_set("m mm mn mill mln bn thou thous ths th short long us imperial mega kilo e")
_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = re.compile(rf"(?<![\d.])(?:10 ?(?:\^|\*\*) ?\+?(\d)|10([{_RAISED_DIGITS}])|1[eE]\+?0?(\d))(?!\d)")


def mentions_unit(text: str) -> bool:
    return bool(UNIT_WORDS & set(words(text)))


def counts_fish(text: str) -> bool:
    """Whether the amounts are said to be numbers of fish, not weights."""
    every = set(words(text))
    named = {_UNITS[word] for word in every & _UNITS.keys() - {"fish"}} | (
        {"fish"} if every & {"n", "no", "num", "nos"} else set()
    )
    return named == {"fish"} or (not named and (units_in(text) or "").endswith("fish"))


def units_in(text: str) -> str | None:
    """The unit in a header, such as 'thousand t' for 'Catch (10^3 t)'; None unless all of it is known."""
    if re.search(r"(?<![A-Za-z])Mt(?![a-z])", text):  # megatonnes to some, metric tons to others
        return None
    found: list[str] = []
    for position, part in enumerate(re.split(r"[(\[]([^)\]]*)[)\]]?", _plain_numbers(text))):
        found += _unit_in_brackets(words(part)) if position % 2 else _unit_in_name(words(part))
    units, sizes = set(), []
    for word in found:
        if word in _UNITS:
            units.add(_UNITS[word])
        elif size := _size(word):
            sizes.append(size)
        elif word not in NEUTRAL:
            return None
    if "metric" in found and units == {"tons"}:
        units = {"t"}
    if len(units) > 1 and "fish" in found:  # 'tonnes of fish'
        units.remove("fish")
    if len(units) > 1 or len(set(sizes)) < len(sizes):  # 'thousands (1000 t)' may say one thing twice
        return None
    size = math.prod(sizes)
    return " ".join([_NAMES.get(size, f"{size:,}"), *units]).strip() or None


def _plain_numbers(text: str) -> str:
    """Powers of ten and grouped thousands as plain digits."""
    text = _POWER.sub(lambda power: f" {10 ** int(fold(''.join(power.groups(''))))} ", text)
    return re.sub(r"(?<=\d)[ ,.'’](?=000(?!\d))", "", text)


def _size(word: str) -> int | None:
    if re.fullmatch(r"10{2,9}|(?:000){1,3}", word):
        return int("1" + word.lstrip("1"))
    return _MULTIPLES.get(word)


def _unit_in_brackets(every: tuple[str, ...]) -> list[str]:
    """All the words of a bracket if any of them is a unit or a multiple, and otherwise none."""
    sized = any(word in _UNITS or word in _DOUBTFUL or _size(word) for word in every)
    return list(every) if sized or any(word == "x" or word.startswith("10") for word in every) else []


def _unit_in_name(every: tuple[str, ...]) -> list[str]:
    """The units and multiples among the words outside brackets, and the neighbours that may rescale them."""
    at = [n for n, word in enumerate(every) if word in _UNITS or (_size(word) and word != "k")]
    beside = {n + step for n in at for step in (-1, 1)}
    return [
        word
        for n, word in enumerate(every)
        if n in at
        or word == "metric"
        or (n in beside and (word in _DOUBTFUL or word.isdigit()))
        or (word == "k" and n + 1 in at)
        or (n > 0 and every[n - 1] == "x" and word.isdigit())
    ]
