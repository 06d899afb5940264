"""What a column holds, judged from its header: the usual words in several languages."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    YEAR = auto()
    CATCH = auto()
    LANDINGS = auto()
    TOTAL = auto()
    DISCARDS = auto()
    JUVENILE_CATCH = auto()
    ADULT_CATCH = auto()
    INDEX = auto()
    FLEET = auto()  # named after a fleet or gear: an index, unless such columns add up to the catch
    BIOMASS = auto()
    SPAWNERS = auto()
    RECRUITS = auto()
    RECRUIT_AGE = auto()
    JUVENILES = auto()
    ADULTS = auto()
    SPREAD = auto()  # a CV, standard error or bound of another column
    OTHER = auto()  # known to be none of the above
    UNKNOWN = auto()


def fold(text: str) -> str:
    """Text without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """'totalCatch_t2' gives total, catch, t, 2."""
    return tuple(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))))


def _set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


_YEAR = _set(
    "year years yr yrs yyyy año años anio anno ano année années jahr år aar ár jaar rok vuosi год годы рік"
)
_CLOCK = _set("time timec timei date fecha datum дата")
_TIME = _set("season an t y temporada saison сезон г")
_CATCH = _set(
    "catch catches removals captura capturas capture captures prise prises fang fänge fangmenge gesamtfang "
    "fangst fangster totalfangst fångst afli vangst catture totalcatch вылов улов уловы добыча"
)
_LANDINGS = _set(
    "landings landing landed yield harvest desembarque desembarques desembarco desembarcos débarquements "
    "débarquement anlandungen anlandung ertrag landinger landet выгрузка"
)
TOTAL = _set("total tot totalt totale totales sum gesamt summe итого всего общий")
_DISCARDS = _set("discards discard descartes descarte rejets rückwürfe utkast выбросы")
_INDEX = _set(
    "index indices indexes idx ind survey surveys abundance abund indice abundancia abondance abundanz "
    "crucero campaña campagne indeks tokt toktindeks bestandsindex bestandsindeks mengdeindeks einheitsfang "
    "acoustic density ibts bits индекс съемка съемки численность"
)
_PER_EFFORT = re.compile(
    r"[clnw]pu[ea]|\bpue\b|\b(?:catch|captura|capture|fang|fangst|kg|улов|вылов)s? "
    r"(?:per|por|par|pro|je|на)\b(?! (?:year|ano|an|jahr)\b)"
    r"|\bcatch ?rates?\b|\bper (?:tow|haul|hour|hook|set|trip)s?\b"
)
_OVER_EFFORT = re.compile(
    r"/ ?(?:\d+ ?)?(?:h|hrs?|hours?|days?|d|tows?|hauls?|hooks?|sets?|trips?|effort|km2?|nm2?|ha|ч|час)\b"
)
_FLEET = _set("ll ps bb gn tr otb longline trawl seine gillnet fleet palangre arrastre flota")
_BIOMASS = _set("biomass biomasa biomasse biomassa tsb tb totbio totalbiomass биомасса запас запаса")
_SPAWNERS = _set(
    "spawners spawner spawning ssb escapement spawn reproductores desovantes desovante reproductora "
    "géniteurs reproducteurs féconde laicher laicherbestand laicherbiomasse gytebestand gytebiomasse gytere "
    "производители производителей нерестовый нерестовая нерестового"
)
_RECRUITS = _set(
    "recruits recruit recruitment rec recr reclutas reclutamiento recrues recrutement rekruten rekrutierung "
    "nachwuchs rekrutter rekruttering пополнение пополнения рекруты"
)
_JUVENILES = _set("juveniles juvenile juv immature young juvenil jungfische ungfisk молодь молоди")
_ADULTS = _set("adults adult mature adultos adultes adulte voksne voksen взрослые взрослых половозрелые")
_SPREAD = _set(
    "cv cvs se sd std stdev stderr logse logsd sigma var variance error err low lo lower lwr high hi upper "
    "upr ul ub lcl ucl lci uci ci min max quantile inf sup ошибка"
)
_SPREAD_SPELT = re.compile(r"\b(?:(?:cv|se|sd)(?:cpue|index|i)|(?:cpue|index)(?:cv|se|sd)|[lu] 9[05])\b")
_DERIVED = _set("log ln logcpue lncpue pred predicted fitted residual residuals")
_ABOUT_SAMPLING = _set("month timing samples sample stations assessment")
_OTHER = _set(
    "effort esfuerzo aufwand innsats усилие f fbar fmsy flim fpa m z mortality rate ratio fraction "
    "proportion percent pct tac quota advice limit target msy bmsy blim bpa trigger btrigger temperature "
    "temp sst nao price depth length quarter day id key code row units unit hooks hours days vessels boats "
    "tows hauls lat lon latitude longitude area"
)
WEIGHT = _set("weight wt biomass kg t tonnes peso poids gewicht vekt биомасса")
NUMBERS = _set("numbers number num n no abundance count número nombre anzahl antall численность")
_STOCK = _set(
    "stock stockid stockname fishstock stocklong stockkeylabel species especie espèce bestand art вид запас"
)
_UNITS = {
    "kt": _set("kt kilotonnes"),
    "t": _set("t mt tonnes tonne toneladas tonnen tonn т тонн тонны"),
    "tons": _set("tons ton"),
    "kg": _set("kg кг"),
    "lb": _set("lb lbs pounds"),
    "fish": _set("numbers fish шт экз"),
}
_MULTIPLES = {
    "thousand": _set("thousand thousands 000 1000 miles mil milliers tausend tusen тыс"),
    "million": _set("million millions millones млн"),
}
_FILLER = frozenset({"obs", "in", "of"}).union(*_UNITS.values(), *_MULTIPLES.values())
# Abbreviations count only where they are the whole name.
_SYMBOLS = {
    Role.CATCH: _set("c ct tc obsc"),
    Role.INDEX: _set("i it obsi"),
    Role.BIOMASS: _set("b bt"),
    Role.SPAWNERS: _set("s sb stock parents"),
    Role.RECRUITS: _set("r returns"),
    Role.JUVENILES: _set("j"),
    Role.ADULTS: _set("a"),
}
_PLAIN = (
    (Role.RECRUITS, _RECRUITS),
    (Role.JUVENILES, _JUVENILES),
    (Role.ADULTS, _ADULTS),
    (Role.INDEX, _INDEX),
    (Role.SPAWNERS, _SPAWNERS),
    (Role.BIOMASS, _BIOMASS),
    (Role.FLEET, _FLEET),
)


def subject_words(header: str) -> set[str]:
    """The words that say what a column is of. Brackets and units, as in 'CPUE (kg a day)', do not."""
    outside = words(re.sub(r"[(\[].*", "", header)) or words(header)
    return {word for word in outside if word not in _FILLER and not word.isdigit()}


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    header = re.sub(r" \(column \d+\)$", "", header)  # added to a header that occurs twice
    header = re.sub(r"^std[\W_]*(?=cpue|index)", "", header, flags=re.I)  # standardised
    every, core, phrase = set(words(header)), subject_words(header), " ".join(words(header))
    if every & (_SPREAD - {"min"}) or "min" in core or _SPREAD_SPELT.search(phrase):
        return Role.SPREAD
    if every & _DERIVED or core & _ABOUT_SAMPLING:
        return Role.OTHER
    if _PER_EFFORT.search(phrase) or _OVER_EFFORT.search(fold(header)):
        return Role.INDEX
    if every & _RECRUITS and "age" in core and not stated_age(header) and len(core) <= 3:
        return Role.RECRUIT_AGE
    if core & _OTHER or "%" in header or re.search(r"/ ?(?:b|ssb|f|k)", fold(header)):
        return Role.INDEX if every & _INDEX and core & _OTHER <= {"area", "quarter"} else Role.OTHER
    if core & (_YEAR | _CLOCK) and not core & (_CATCH | _LANDINGS):
        return Role.YEAR if not any(word.isdigit() for word in every) else Role.UNKNOWN
    if every & _DISCARDS and not every & (_CATCH | _LANDINGS):
        return Role.DISCARDS
    if every & (_CATCH | _LANDINGS):
        if every & (_JUVENILES | _ADULTS):
            return Role.JUVENILE_CATCH if every & _JUVENILES else Role.ADULT_CATCH
        if every & _INDEX:
            return Role.UNKNOWN
        return Role.CATCH if every & _CATCH else Role.LANDINGS
    for found, vocabulary in _PLAIN:
        if every & vocabulary:
            return found
    if "age" in core and len(core) == 1:
        return Role.RECRUITS if stated_age(header) in ("0", "1") else Role.OTHER
    if core and core <= TOTAL:
        return Role.TOTAL
    if every and every <= _TIME:
        return Role.YEAR
    return next((found for found, names in _SYMBOLS.items() if core and core <= names), Role.UNKNOWN)


def is_plain_year(header: str) -> bool:
    return subject_words(header) <= _YEAR and bool(subject_words(header))


def names_cohorts(header: str) -> bool:
    """Whether a column of years gives the year of birth."""
    return bool(set(words(header)) & {"class", "brood", "cohort"})


def names_stocks(header: str) -> bool:
    every = set(words(header))
    return bool(every & _STOCK) and every <= _STOCK | {"id", "name", "code", "key", "label"}


def names_surveys(header: str) -> bool:
    """Whether a column of text may say which index each row belongs to."""
    named = set(words(header)) - {"name", "id", "code"}
    return bool(named) and named <= _INDEX | {"fleet", "series", "gear"}


def stated_age(header: str) -> str:
    """The age in a header such as 'recruits_age1', or nothing."""
    found = re.search(r"\b(?:age|edad|alter|alder|возраст) (\d\d?)\b", " ".join(words(header)))
    return found[1] if found else ""


def units_in(text: str) -> str | None:
    """The unit that a header or a cell names: 'Catch (1000 t)' gives 'thousand t'."""
    every = set(words(text))
    found = [
        next((name for name, spellings in table.items() if every & spellings), None)
        for table in (_MULTIPLES, _UNITS)
    ]
    return " ".join(filter(None, found)) or None
