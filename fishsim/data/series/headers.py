"""What a column holds, judged from its header."""

import re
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
    FLEET = auto()  # named after a fleet or gear: an index, unless such columns add up to the catch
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


# Abbreviations count only where they are the whole name.
_SYMBOLS = {
    Role.CATCH: word_set("c ct tc obsc tcbest"),
    Role.LANDINGS: word_set("tl"),
    Role.INDEX: word_set("i it obsi standardized standardised"),
    Role.EFFORT: word_set("e obse"),
    Role.BIOMASS: word_set("b bt tbbest"),
    Role.SPAWNERS: word_set("s sb stock parents"),
    Role.RECRUITS: word_set("r returns return"),
    Role.JUVENILES: word_set("j"),
    Role.ADULTS: word_set("a"),
}
# Names from ICES and the RAM Legacy database that do not split into words with the right meaning.
_SPELT_OUT: dict[tuple[str, ...], str] = {
    ("stock", "size"): "SSB",
    ("rec", "c"): "recreational",
    ("r", "e", "00"): "recruits",
    ("surv", "b"): "survey biomass",
}
_COHORT = re.compile(
    r"(?:year|yr) ?class|\by ?c\b|^classe?\b|clase|klasse|jahrgang|brood|[ck]ohort|birth|поколени"
    r"|(?:spawn\w*|parent\w*) (?:year|yr)|(?:year|yr) of spawn|^b ?y$|^generation|lagged"
)
_PLAIN = (
    (Role.RECRUITS, terms.RECRUITS),
    (Role.JUVENILES, terms.JUVENILES),
    (Role.ADULTS, terms.ADULTS),
    (Role.INDEX, terms.INDEX),
    (Role.SPAWNERS, terms.SPAWNERS),
    (Role.BIOMASS, terms.BIOMASS),
    (Role.FLEET, terms.FLEET),
)


def subject_words(header: str) -> set[str]:
    """The words that say what a column is of. Brackets and units, as in 'CPUE (kg a day)', do not."""
    outside = words(re.sub(r"[(\[][^)\]]*", " ", header)) or words(header)
    return {word for word in outside if word not in terms.FILLER and not word.isdigit()}


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    header = re.sub(r" \(column \d+\)$", "", header)  # added to a header that occurs twice
    header = re.sub(r"^std[\W_]*(?=cpue|index)", "", header, flags=re.I)  # standardised
    header = _SPELT_OUT.get(tuple(word for word in words(header) if word not in terms.FILLER), header)
    every, core, phrase = set(words(header)), subject_words(header), " ".join(words(header))
    if every & (terms.SPREAD - {"min"}) or "min" in core or terms.SPREAD_SPELT.search(phrase):
        return Role.SPREAD
    if terms.PERCENTILE.search(fold(header)):
        return Role.SPREAD
    caught = every & (terms.CATCH | terms.LANDINGS)
    if every & terms.DERIVED or core & terms.ABOUT_SAMPLING or terms.DERIVED_SPELT.search(phrase):
        return Role.OTHER
    if core & terms.TRAITS or ("assessment" in core and not caught):
        return Role.OTHER
    per_effort = terms.PER_EFFORT.search(phrase) or terms.OVER_EFFORT.search(fold(header))
    if not per_effort and terms.BODY_WEIGHT.search(phrase):
        return Role.OTHER
    young = every & (terms.RECRUITS - {"rec"}) or _is_youngest_age(header)
    if per_effort:
        if "effort" in core and not terms.PER_EFFORT.search(phrase) and not caught:
            return Role.EFFORT
        return Role.RECRUITS if young else Role.INDEX
    if every & terms.RECRUITS and "age" in core and not stated_age(header) and len(core) <= 3:
        return Role.RECRUIT_AGE
    if every & terms.ALLOWANCES or every & terms.MONEY or re.search("[$€£¥]", header):
        return Role.OTHER
    if caught and every & terms.VALUE:
        return Role.OTHER
    if (other := core & terms.OTHER) or "%" in header or re.search(r"/ ?(?:b|ssb|f|k)", fold(header)):
        if other and other <= terms.EFFORT and not (caught or "%" in header or every & terms.INDEX):
            return Role.EFFORT
        if "%" in header or not other <= {"area", "quarter"}:
            return Role.OTHER
        if every & terms.INDEX:
            return Role.INDEX
        if not (caught and other == {"area"}):
            return Role.OTHER
    if core & (terms.YEAR | terms.CLOCK) and not caught:
        return Role.YEAR if not any(word.isdigit() for word in every) else Role.UNKNOWN
    if caught or every & terms.DISCARDS:
        return _kind_of_catch(header)
    if core & terms.PARTS_NOT_LANDED and not every & terms.INDEX:
        return Role.DISCARDS
    if young and every & terms.INDEX:
        return Role.RECRUITS
    for found, vocabulary in _PLAIN:
        if every & vocabulary:
            return found
    if "age" in core and len(core) == 1:
        return Role.RECRUITS if stated_age(header) in ("0", "1") else Role.OTHER
    if core and core <= terms.TOTAL:
        return Role.TOTAL
    if every and every <= terms.TIME:
        return Role.YEAR
    core -= terms.TOTAL
    return next((found for found, names in _SYMBOLS.items() if core and core <= names), Role.UNKNOWN)


def _kind_of_catch(header: str) -> Role:
    every = set(words(header))
    caught, extra = every & (terms.CATCH | terms.LANDINGS), every & terms.DISCARDS
    if caught and every & (terms.JUVENILES | terms.ADULTS):
        return Role.JUVENILE_CATCH if every & terms.JUVENILES else Role.ADULT_CATCH
    if every & terms.INDEX:
        return Role.UNKNOWN
    if extra and caught and every & terms.WITHOUT:
        return Role.LANDINGS
    if extra:
        return Role.CATCH if caught and (every & terms.WITH or re.search("[+&]", header)) else Role.DISCARDS
    return Role.LANDINGS if every & terms.LANDINGS else Role.CATCH


def _is_youngest_age(header: str) -> bool:
    """'Age-0 index' counts recruits; 'age 1+' and 'age 1-5' cover the stock."""
    return re.search(r"(?<![a-z])age[ _-]?[01](?![ _]?(?:[\d+–-]|plus|to|and))", fold(header)) is not None


def is_total(header: str) -> bool:
    return bool(terms.TOTAL & set(words(header)))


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
