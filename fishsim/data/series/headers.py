"""What a column holds, judged from its header.

A column gets a role only from a plain word, such as 'landings', or from a known layout, such as SPiCT's
'obsC'. A stray letter or code, as in 'Catch 3M' or '27.4.c', neither gives a role nor overrules one. Any
other column is `Role.UNKNOWN`, and the user is asked or warned about it.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from fishsim.data.series import terms
from fishsim.data.series.spelling import fold, word_set, words
from fishsim.data.series.units import mentions_unit


class Role(Enum):
    YEAR = auto()
    CATCH = auto()
    LANDINGS = auto()
    TOTAL = auto()
    DISCARDS = auto()  # or any other removal that landings leave out
    JUVENILE_CATCH = auto()
    ADULT_CATCH = auto()
    INDEX = auto()
    FLEET = auto()  # named after a fleet or gear, so either its index or its catch
    EFFORT = auto()
    BIOMASS = auto()
    SPAWNERS = auto()
    RECRUITS = auto()
    RECRUIT_AGE = auto()
    JUVENILES = auto()
    ADULTS = auto()
    SPREAD = auto()  # a CV, standard error or bound of another column
    OTHER = auto()  # known to be none of the above
    UNKNOWN = auto()


CATCHES = (Role.CATCH, Role.LANDINGS)

# The symbols of textbooks, SPiCT, ICES and the RAM Legacy database. Each counts only as the whole name.
_SYMBOLS = {
    Role.CATCH: "c|ct|tc|obsc|tcbest",
    Role.LANDINGS: "tl|land",
    Role.DISCARDS: "rec c",
    Role.INDEX: "i|it|obsi|surv b|standardi[sz]ed",
    Role.EFFORT: "e|obse",
    Role.BIOMASS: "b|bt|tbbest",
    Role.SPAWNERS: "s|sb|stock|stock size|parents",
    Role.RECRUITS: "r|r e|returns?",
    Role.JUVENILES: "j",
    Role.ADULTS: "a",
}
_PLAIN_WORDS = {
    Role.RECRUITS: terms.RECRUITS,
    Role.JUVENILES: terms.JUVENILES,
    Role.ADULTS: terms.ADULTS,
    Role.INDEX: terms.INDEX,
    Role.SPAWNERS: terms.SPAWNERS,
    Role.BIOMASS: terms.BIOMASS,
    Role.FLEET: terms.FLEET | terms.GEAR_CODES,
}
_ICES_F = re.compile(r"f (?:landings|discards|ibc|unallocated)")  # the fishing mortality of each part
_MONEY_OR_RATIO = re.compile(
    r"[$€£¥%]|/ ?(?:b|ssb|f|k|spawners?)(?:msy|lim|pa|0|o|iomass|trigger)?\b|^(?:tb|ssb|er|[bcfu])div"
)
_COHORT = re.compile(
    r"(?:year|yr) ?class|\by ?c\b|^classe?\b|clase|klasse|jahrgang|brood|[ck]ohort|birth|поколени"
    r"|(?:spawn\w*|parent\w*) (?:year|yr)|(?:year|yr) of spawn|^b ?y$|^generation|lagged"
)
_JOINED = re.compile(r"\b(?:(cv|se|sd)(cpue|index|i)|(cpue|index|log|ln)(cv|se|sd))\b")
_NOT_A_MARK = re.compile(  # 'minimum biomass', standardised, minutes, and a subdivision of the Baltic
    r"(?i:^minimum(?=.)|^std(?=[\W_]*(?:cpue|index))|(?:(?<=[\d/])|(?<=\d ))min)|(?<![A-Z])SD(?=[ _]?[23]\d)"
)
_OF_ANY_ERROR = word_set("log ln st standard dev coefficient bound limit interval pct percent scale 90 95")


def subject_words(header: str) -> set[str]:
    """The words that say what a column is of. Brackets and units, as in 'CPUE (kg a day)', do not."""
    outside = words(re.sub(r"[(\[][^)\]]*", " ", header)) or words(header)
    return {word for word in outside if word not in terms.FILLER and not word.isdigit()}


def qualifiers(header: str) -> set[str]:
    """The words in a catch's header that may restrict it to a part of the catch, such as 'trawl'."""
    return {word for word in words(header) if word not in terms.OF_ANY_CATCH and not word.isdigit()}


def unknown_names(header: str) -> frozenset[str]:
    """The words of a header that the reader does not know, such as 'cod' or 'Faroes', but not short codes."""
    return frozenset(word for word in subject_words(header) - terms.KNOWN if len(word) > 2)


@lru_cache(maxsize=4096)
def error_words(header: str) -> tuple[frozenset[str], frozenset[str]]:
    """The words that mark a column as errors or bounds, and those that say whose they are.

    >>> error_words("cpueCV (%)")
    (frozenset({'cv'}), frozenset({'cpue'}))
    """
    bare = re.sub(r" \(column \d+\)$|\.\d+$|\([^)]*/[^)]*\)", "", _NOT_A_MARK.sub(" ", header))
    phrase = re.sub(r"\b(c) (v)\b|\b(s) ([ed])\b", r"\1\2\3\4", " ".join(words(bare)))
    every = frozenset(_JOINED.sub(r"\1\3 \2\4", phrase).split())
    return every & terms.SPREAD, every - terms.SPREAD - terms.FILLER - _OF_ANY_ERROR


def part_named(header: str) -> frozenset[str]:
    """The words in a catch's header, however short, that may name a part: 'no' in 'Catch NO (t)'."""
    return error_words(header)[1] - terms.CATCH - terms.LANDINGS - terms.TOTAL


def is_named_after(stem: frozenset[str], header: str) -> bool:
    """Whether the header has all of these words, or words that begin with them, as 'cpuet' has 'cpue'."""
    own = error_words(header)[1]
    return all(part in own or (len(part) > 2 and any(word.startswith(part) for word in own)) for part in stem)


def role(header: str) -> Role:
    """The role that a header gives when it is read alone."""
    marked = error_words(header)[0] or terms.PERCENTILE.search(fold(header))
    return Role.SPREAD if marked else _amount_role(header)


def role_among(header: str, headers: Sequence[str]) -> Role:
    """The role of a header among the others of the user's files, which show what its codes stand for.

    'SE' marks errors only if there is a column for them to be the errors of, and a letter such as 'C' is a
    symbol only if no plain word has its role and the letters do not merely count the columns.
    """
    found, marks = role(header), error_words(header)[0]
    others = [other for other in headers if other != header and role(other) not in (Role.SPREAD, Role.YEAR)]
    if len(letter := _symbol(header)) == 1 and found not in (Role.OTHER, Role.YEAR):
        letters = {letter, *map(_symbol, others)}
        named = header.isalpha() and any(role(h) is found and len(_symbol(h)) > 1 for h in others)
        return Role.UNKNOWN if named or {"a", "b"} <= letters or {"i", "ii"} <= letters else found
    if len(marks) != 1 or not marks <= terms.AMBIGUOUS or terms.PERCENTILE.search(fold(header)):
        return found
    return _role_of_ambiguous(header, headers, others)


def _role_of_ambiguous(header: str, headers: Sequence[str], others: Sequence[str]) -> Role:
    """The role of a header with a word such as 'SE' or 'upper', which may mark errors or name a place."""
    marks = error_words(header)[0]
    plain = _amount_role(header)
    if marks == {"se"} and any(_is_other_region(header, other) for other in others):
        return plain
    paired = any(error_words(other)[0] & terms.BOUNDS for other in headers if other != header)
    if plain is Role.INDEX and marks <= terms.BOUNDS and not paired:  # 'Upper Bay index' without a 'Lower'
        return plain if any(_is_other_place(header, other) for other in others) else Role.UNKNOWN
    return Role.SPREAD if plain is Role.OTHER or _has_owner(header, others) else Role.UNKNOWN


def _has_owner(header: str, others: Sequence[str]) -> bool:
    """Whether another column could be the one whose errors or bounds the header gives."""
    marks, stem = error_words(header)
    if mentions_catch(header):  # 'Catch SE' beside 'Catch NO' is that of Sweden
        catches = [other for other in others if role(other) in (*CATCHES, Role.TOTAL)]
        return any(part_named(other) == part_named(header) for other in catches)
    own = stem - terms.OF_ANY_INDEX
    series = [other for other in others if own or role(other) not in CATCHES]
    plain = marks <= {"cv", "sd", "std", "var"} or all(map(str.isdigit, stem))
    return plain or any(is_named_after(own, other) for other in series)


def _is_other_place(header: str, other: str) -> bool:
    """Whether two headers differ only in a code of two capitals, as 'LI survey' and 'CT survey' do."""
    code = r"(?<![A-Z])[A-Z]{2}(?![A-Za-z])"
    return re.sub(code, "XX", header) == re.sub(code, "XX", other)


def _is_other_region(header: str, other: str) -> bool:
    """Whether the other header differs only in a point of the compass, as 'NW survey' and 'SE survey' do."""
    points = terms.COMPASS if len(words(header)) > 1 else {"nw", "ne", "sw"}  # 'North,SE' may be errors
    return words(header) == tuple("se" if word in points else word for word in words(other))


def _symbol(header: str) -> str:
    """A header without its unit or a final number: 'c' for 'C (t)' and 'C1', but '27 4 c' for '27.4.c'."""
    outside = words(re.sub(r"[(\[][^)\]]*", " ", header)) or words(header)
    return " ".join(word for word in outside if word not in terms.FILLER | terms.TOTAL).rstrip("0123456789 ")


@lru_cache(maxsize=4096)
def _amount_role(header: str) -> Role:
    """The role that plain words and symbols give a header, ignoring any words such as 'CV' or 'upper'."""
    header = re.sub(r" \(column \d+\)$", "", header)  # added to a header that occurs twice
    header = re.sub(r"(?<![A-Z])IND(?![A-Z\d])", "India", header)  # and not an index
    header = re.sub(r"(?i)log[\W_]book", "logbook", header)  # and not a logarithm
    if (found := _known_non_series(header)) is not None:
        return Role.UNKNOWN if found is Role.OTHER and _may_be_name(header) else found
    if named := next((one for one, names in _SYMBOLS.items() if re.fullmatch(names, _symbol(header))), None):
        return named
    if _is_per_effort(header):
        spelt = terms.PER_EFFORT.search(" ".join(words(header))) or mentions_catch(header)
        if "effort" in subject_words(header) and not spelt:  # 'Effort (hooks/day)'
            return Role.EFFORT
        return Role.RECRUITS if _is_of_recruits(header) else Role.INDEX
    if mentions_catch(header) or terms.DISCARDS.intersection(words(header)):
        return _kind_of_catch(header)
    return _role_besides_catch(header)


def _role_besides_catch(header: str) -> Role:
    """The role of a header that mentions neither a catch nor a catch rate."""
    every, core = set(words(header)), subject_words(header)
    if core & (terms.YEAR | terms.CLOCK) or (every and every <= terms.TIME):
        return Role.UNKNOWN if any(map(str.isdigit, every)) else Role.YEAR
    if core & terms.PARTS_NOT_LANDED and not every & terms.INDEX:
        return Role.DISCARDS
    if _is_of_recruits(header) and (every & terms.INDEX or core == {"age"}):
        return Role.RECRUITS
    if named := next((found for found, names in _PLAIN_WORDS.items() if every & names), None):
        return named
    if core and core <= terms.TOTAL:
        return Role.TOTAL
    return Role.OTHER if terms.LABELS.fullmatch(_symbol(header)) else Role.UNKNOWN


def _known_non_series(header: str) -> Role | None:
    """The role of a column that a plain word shows to be no catch or index, or puts in doubt."""
    every, core, phrase = set(words(header)), subject_words(header), " ".join(words(header))
    caught = mentions_catch(header)
    if every & terms.DERIVED or core & terms.SAMPLING or terms.DERIVED_SPELT.search(phrase):
        return Role.OTHER
    if core & terms.TRAITS:
        return _role_of_trait(header)
    if ("assessment" in core and not caught) or _ICES_F.fullmatch(phrase):
        return Role.OTHER
    if _is_per_effort(header):
        return None
    if every & terms.RECRUITS and "age" in core and not stated_age(header) and len(core) <= 3:
        return Role.RECRUIT_AGE
    if _is_no_amount(header):
        return Role.OTHER
    if core & (terms.EFFORT | terms.COUNTS) and not caught:
        return Role.OTHER if core & terms.COUNTS or every & terms.INDEX else Role.EFFORT
    return Role.UNKNOWN if terms.UNCLEAR.search(phrase) else None


def _may_be_name(header: str) -> bool:
    """Whether a header would name a catch or an index but for a word that may only be part of its name."""
    named = [word for word in words(header) if word not in terms.FILLER]
    if terms.ALSO_IN_NAMES.isdisjoint(named) or named[-1] in terms.ALSO_IN_NAMES:
        return False
    return _amount_role(" ".join(w for w in named if w not in terms.ALSO_IN_NAMES)) in (*CATCHES, Role.INDEX)


def _role_of_trait(header: str) -> Role:
    """A length or a temperature is no series, but 'Biomass over length 30' may still be an index."""
    phrase = " ".join(words(header))
    amount = mentions_catch(header) or _is_per_effort(header) or terms.BIOMASS.intersection(words(header))
    may_be_series = (amount or phrase.endswith("survey")) and not terms.BODY_WEIGHT.search(phrase)
    return Role.UNKNOWN if may_be_series else Role.OTHER


def _is_no_amount(header: str) -> bool:
    """Whether a header names money, a ratio, a quota or a body weight rather than an amount of fish."""
    every = set(words(header))
    return bool(
        every & (terms.MONEY | terms.ALLOWANCES)
        or (mentions_catch(header) and every & terms.VALUE)
        or subject_words(header) & terms.NOT_AN_AMOUNT
        or _MONEY_OR_RATIO.search(fold(header))
        or terms.BODY_WEIGHT.search(" ".join(words(header)))
    )


def _kind_of_catch(header: str) -> Role:
    every = set(words(header))
    caught, extra = mentions_catch(header), every & terms.DISCARDS
    if caught and every & (terms.JUVENILES | terms.ADULTS):
        return Role.JUVENILE_CATCH if every & terms.JUVENILES else Role.ADULT_CATCH
    if every & terms.INDEX or subject_words(header) & (terms.EFFORT | terms.COUNTS):
        return Role.UNKNOWN
    if extra and caught and every & terms.WITHOUT:
        return Role.LANDINGS
    if extra:
        return Role.CATCH if caught and (every & terms.WITH or re.search("[+&]", header)) else Role.DISCARDS
    return Role.LANDINGS if every & terms.LANDINGS else Role.CATCH


def _is_per_effort(header: str) -> bool:
    return bool(terms.PER_EFFORT.search(" ".join(words(header))) or terms.OVER_EFFORT.search(fold(header)))


def _is_of_recruits(header: str) -> bool:
    """Whether a header names recruits or their one age, as 'Age-0 index' does and 'age 1+' does not."""
    youngest = re.search(r"(?<![a-z])age[ _-]?[01](?![ _]?(?:[\d+–-]|plus|to|and))", fold(header))
    return bool(youngest or set(words(header)) & (terms.RECRUITS - {"rec"}))


def mentions_catch(header: str) -> bool:
    return not (terms.CATCH | terms.LANDINGS).isdisjoint(words(header))


def is_total(header: str) -> bool:
    return not terms.TOTAL.isdisjoint(words(header))


def is_plain_year(header: str) -> bool:
    return subject_words(header) <= terms.YEAR and bool(subject_words(header))


def names_cohorts(header: str) -> bool:
    """Whether a column of years gives the year of birth."""
    return _COHORT.search(" ".join(words(header))) is not None


def names_stocks(header: str) -> bool:
    every = set(words(header))
    return bool(every & terms.STOCK) and every <= terms.STOCK | word_set("id name code key label fish")


def names_units(header: str) -> bool:
    named = set(words(header)) - {"catch", "catches", "landings", "ladings"}  # as ICES spells it
    return bool(named & {"unit", "units"}) and named <= {"unit", "units", "name"}


def names_values(header: str) -> bool:
    """Whether a header leaves it to another column, or to the file's name, to say what the numbers are."""
    core = subject_words(header)
    return core <= terms.VALUE | {"tsvalue", "amount", "quantity"} and bool(core or mentions_unit(header))


def names_fleets(header: str) -> bool:
    named = set(words(header)) - {"name", "id", "code", "type"}
    return bool(named) and named <= word_set("fleet gear métier sector flota flottille flotte flåte redskap")


def names_surveys(header: str) -> bool:
    """Whether a column of text may say which index each row belongs to."""
    named = set(words(header)) - {"name", "id", "code"}
    return names_fleets(header) or (bool(named) and named <= terms.INDEX | {"fleet", "series", "gear"})


def stated_age(header: str) -> str:
    """The age in a header such as 'recruits_age1', or nothing."""
    found = re.search(r"\b(?:age|edad|alter|alder|возраст) (\d\d?)\b", " ".join(words(header)))
    return found[1] if found else ""
