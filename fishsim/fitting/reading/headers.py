"""What a column holds, judged from its header: the usual words in several languages."""

import re
from enum import Enum, auto
from functools import lru_cache

from fishsim.fitting.reading.spelling import fold, word_set, words
from fishsim.fitting.reading.units import UNIT_WORDS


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


_YEAR = word_set(
    "year years yr yrs yyyy año años anio anno ano année années jahr år aar ár jaar rok vuosi год годы рік"
)
_CLOCK = word_set("time timec timei date fecha datum дата")
_TIME = word_set("season an t y temporada saison сезон г")
_CATCH = word_set(
    "catch catches removals captura capturas capture captures prise prises fang fänge fangmenge gesamtfang "
    "fangst fangster totalfangst fångst afli vangst catture totalcatch вылов улов уловы добыча"
)
_LANDINGS = word_set(
    "landings landing landed yield harvest desembarque desembarques desembarco desembarcos débarquements "
    "débarquement anlandungen anlandung ertrag landinger landet выгрузка"
)
TOTAL = word_set("total tot totalt totale totales sum gesamt summe итого всего общий")
_DISCARDS = word_set("discards discard descartes descarte rejets rückwürfe utkast выбросы")
_INDEX = word_set(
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
_FLEET = word_set("ll ps bb gn tr otb longline trawl seine gillnet fleet palangre arrastre flota")
_BIOMASS = word_set("biomass biomasa biomasse biomassa tsb tb totbio totalbiomass биомасса запас запаса")
_SPAWNERS = word_set(
    "spawners spawner spawning ssb escapement spawn reproductores desovantes desovante reproductora "
    "géniteurs reproducteurs féconde laicher laicherbestand laicherbiomasse gytebestand gytebiomasse gytere "
    "производители производителей нерестовый нерестовая нерестового"
)
_RECRUITS = word_set(
    "recruits recruit recruitment rec recr reclutas reclutamiento recrues recrutement rekruten rekrutierung "
    "nachwuchs rekrutter rekruttering пополнение пополнения рекруты"
)
_JUVENILES = word_set("juveniles juvenile juv immature young juvenil jungfische ungfisk молодь молоди")
_ADULTS = word_set("adults adult mature adultos adultes adulte voksne voksen взрослые взрослых половозрелые")
_SPREAD = word_set(
    "cv cvs se sd std stdev stderr logse logsd sigma var variance error err low lo lower lwr high hi upper "
    "upr ul ub lcl ucl lci uci ci min max quantile inf sup ошибка"
)
_SPREAD_SPELT = re.compile(r"\b(?:(?:cv|se|sd)(?:cpue|index|i)|(?:cpue|index)(?:cv|se|sd)|[lu] 9[05])\b")
_DERIVED = word_set("log ln logcpue lncpue pred predicted fitted residual residuals")
_ABOUT_SAMPLING = word_set("month timing samples sample stations assessment")
_OTHER = word_set(
    "effort esfuerzo aufwand innsats усилие f fbar fmsy flim fpa m z mortality rate ratio fraction "
    "proportion percent pct tac quota advice limit target msy bmsy blim bpa trigger btrigger temperature "
    "temp sst nao price depth length quarter day id key code row units unit hooks hours days vessels boats "
    "tows hauls lat lon latitude longitude area"
)
WEIGHT = word_set("weight wt biomass kg t tonnes peso poids gewicht vekt биомасса")
NUMBERS = word_set("numbers number num n no abundance count número nombre anzahl antall численность")
_STOCK = word_set(
    "stock stockid stockname fishstock stocklong stockkeylabel species especie espèce bestand art вид запас"
)
_FILLER = UNIT_WORDS | {"obs", "in", "of", "x"}
# Abbreviations count only where they are the whole name.
_SYMBOLS = {
    Role.CATCH: word_set("c ct tc obsc"),
    Role.INDEX: word_set("i it obsi"),
    Role.BIOMASS: word_set("b bt"),
    Role.SPAWNERS: word_set("s sb stock parents"),
    Role.RECRUITS: word_set("r returns"),
    Role.JUVENILES: word_set("j"),
    Role.ADULTS: word_set("a"),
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
