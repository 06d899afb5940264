"""The words that people put in headers, in several languages, grouped by what they mean."""

import re

from fishsim.data.series.spelling import word_set
from fishsim.data.series.units import NEUTRAL, UNIT_WORDS

YEAR = word_set(
    "year years yr yrs yyyy año años anio anno ano année années jahr år aar ár jaar rok vuosi год годы рік "
    "tsyear"
)
CLOCK = word_set("time timec timei date fecha datum дата")
TIME = word_set("season an t y temporada saison сезон г")
CATCH = word_set(
    "catch catches removals captura capturas capture captures prise prises fang fänge fangmenge gesamtfang "
    "fangst fangster totalfangst fångst afli vangst catture totalcatch вылов улов уловы добыча"
)
LANDINGS = word_set(
    "landings landing landed retained wanted yield harvest desembarque desembarques "
    "desembarco desembarcos débarquements "
    "débarquement anlandungen anlandung ertrag landinger landet выгрузка"
)
TOTAL = word_set("total tot totalt totale totales sum gesamt summe итого всего общий")
DISCARDS = word_set(
    "discards discard discarded descartes descarte rejets rückwürfe utkast выбросы unwanted released "
    "disc releases bycatch ibc bms unreported unallocated misreported iuu"
)
PARTS_NOT_LANDED = word_set("recreational sport subsistence")
WITH = word_set("and plus with incl including includes y et und og")
WITHOUT = word_set("excl excluding excludes without no minus less sin sans ohne uten без")
# What may be caught, or would be, as against what was.
ALLOWANCES = word_set(
    "tac tacs tacc tal allowable allowed permitted acceptable quota quotas allocation advice advised "
    "recommended agreed guideline goal abc acl ofl forecast projected projection cuota permisible "
    "admisible admissible autorisé zulässige kvote квота оду допустимый"
)
QUOTA_ROW = re.compile(r"\b(?:tacc?|total allowable catch|advice)(?: t| tonnes)?$")
MONEY = word_set("price prices revenue revenues eur keur meur euro euros usd dollars cad gbp nok dkk руб")
VALUE = word_set("value values valor valeur wert verdi стоимость")
INDEX = word_set(
    "index indices indexes idx ind survey surveys abundance abund indice abundancia abondance abundanz "
    "crucero campaña campagne indeks tokt toktindeks bestandsindex bestandsindeks mengdeindeks einheitsfang "
    "vísitala rv sentinel swept trawlable iys acoustic density ibts bits индекс съемка съемки численность"
)
PER_EFFORT = re.compile(
    r"[clnw]pu[ea]|\bpue\b|\b(?:catch|captura|capture|fang|fangst|kg|улов|вылов)s? "
    r"(?:per|por|par|pro|je|на)\b(?! (?:year|ano|an|jahr)\b)"
    r"|\b(?:catch|hook) ?rates?\b|\bper (?:tow|haul|hour|hook|set|trip)s?\b"
)
OVER_EFFORT = re.compile(
    r"/ ?(?:\d+ ?)?(?:h|hrs?|hours?|days?|d|tows?|hauls?|hooks?|sets?|trips?|effort|km2?|nm2?|ha|ч|час)\b"
)
FLEET = word_set("longline trawl seine gillnet fleet palangre arrastre flota")
# JABBA's files name each index by the flag and gear of its fleet, as in JPN_LL1.
GEAR_CODES = word_set("ll ps bb gn tr otb")
BIOMASS = word_set(
    "biomass biomasa biomasse biomassa tsb tb tbiomass totbio totalbiomass биомасса запас запаса"
)
SPAWNERS = word_set(
    "spawners spawner spawning ssb escapement spawn reproductores desovantes desovante reproductora "
    "géniteurs reproducteurs féconde laicher laicherbestand laicherbiomasse gytebestand gytebiomasse gytere "
    "производители производителей нерестовый нерестовая нерестового"
)
RECRUITS = word_set(
    "recruits recruit recruitment rec recr reclutas reclutamiento recrues recrutement rekruten rekrutierung "
    "nachwuchs rekrutter rekruttering пополнение пополнения рекруты"
)
JUVENILES = word_set("juveniles juvenile juv immature young juvenil jungfische ungfisk молодь молоди")
ADULTS = word_set("adults adult mature adultos adultes adulte voksne voksen взрослые взрослых половозрелые")
CV = word_set("cv cvs rse pse variation")
SE = word_set("se sd ee std stdev stderr sigma var variance err error deviation uncertainty ошибка")
BOUNDS = word_set(
    "low lo lower lwr high hi upper upr ul ub li ls lcl ucl lci uci ci min max minimum maximum inf sup "
    "quantile percentile confidence"
)
SPREAD = CV | SE | BOUNDS
# These may as well name a place or a fleet: 'SE survey', 'Upper Bay', 'High seas catch'.
AMBIGUOUS = word_set("cv se sd ee std var low lo lower high hi upper ul ub li ls ci min max inf sup")
COMPASS = word_set("nw ne sw north south east west northwest northeast southwest central")
PERCENTILE = re.compile(
    r"(?<![\d.,])(?!50\b|100\b)\d[\d.,]* ?(?:%|pct)|(?<![\d.])(?:2\.5|97\.5|0\.025|0\.975)$"
    r"|(?<![a-z])(?:[lu][ _]?9[05]|[pq][ _]?(?:0?25|05|2\.5|9\d\d?))(?!\d)"
)
DERIVED = word_set("log ln logcpue lncpue pred predicted fitted residual residuals cumulative")
DERIVED_SPELT = re.compile(
    r"\b(?:recruits?|returns?|yield|ssb) per (?:spawner|recruit)"
    r"|\b(?:moving|running|rolling|smooth(?:ed)?)\b"
    r"|\b\d (?:yr|year)s? (?:\w+ )?(?:mean|average|avg|median)\b"
)
# What a survey or a fleet measures besides abundance.
TRAITS = word_set(
    "condition maturity length depth temperature temp sst salinity nao price fecundity sex diversity "
    "gonadosomatic occupied occurrence upwelling enso amo pdo soi oni oscillation climate environmental wind "
    "chlorophyll plankton zooplankton flow discharge rainfall oxygen ice"
)
BODY_WEIGHT = re.compile(
    r"\b(?:mean|average|avg|individual|body) (?:fish )?(?:weight|wt|size|age|length)\b"
    r"|\bweight at\b|\bpeso medio\b"
)
# With these, a plain word may or may not mean what it says: 'Target catch', 'Survey Z', 'F trawl'.
UNCLEAR = re.compile(
    r"\btarget\b|\D z\b|^[fz] (?!age)\D|^index weights?$"
    r"|\b(?:exploitation|replacement|catchability|gulf stream) (?:index|yield)\b"
    r"|\brec(?:r\w*)? (?:success|survival|anomal\w+|deviations|devs?)\b"
    r"|(?:survey|index) (?:f|day|sets|coverage|area(?: (?:km|nm|nmi)(?: 2)?)?)$"
)
SAMPLING = word_set("month timing samples sample stations nobs records")
# These make a column something else as its last word, as in 'Catch unit'. Further forward they may be part of
# a name, as in 'Landings Unit 1', 'Key West index' and 'Smooth skate survey'.
ALSO_IN_NAMES = SAMPLING | word_set("id key code unit units quota smooth rolling assessment")
# Where one of these changes, so may the scale of an index.
SCALE_OF_INDEX = word_set("vessel ship boat unit units buque navire schiff fartøy судно")
# Neither a catch nor an index, but perhaps the recruits or the spawners.
OF_A_CLASS = re.compile(r"^age\W?\d|fecundity")
EFFORT = word_set("effort esfuerzo aufwand innsats усилие hooks hours days trips")
COUNTS = word_set("vessels boats tows hauls")
# These make a column something else even beside a plain word, as in 'Catch limit'.
NOT_AN_AMOUNT = word_set(
    "erbest cadvised stdevfac "  # of the RAM Legacy database, and SPiCT's relative weights
    "fbar fmort fmsy flim fpa mortality pressure rate ratio fraction proportion percent pct share limit msy "
    "bmsy blim bpa trigger btrigger id key code units unit description lat lon latitude longitude"
)
# These say what a column is only as its whole name, since 'Catch area 3M' is a catch.
LABELS = re.compile(r"(?:mean )?[fmz](?: ages?)?|age|quarter|day|row|area")
WEIGHT = word_set("weight wt biomass kg t tonnes peso poids gewicht vekt биомасса")
NUMBERS = word_set("numbers number num n no abundance count número nombre anzahl antall численность")
STOCK = word_set(
    "stock stockid stockname fishstock stocklong stockkeylabel species especie espèce bestand art вид запас"
)
FILLER = UNIT_WORDS | {"obs", "in", "of", "x"}
NOMINAL = word_set("nominal nom raw unstandardized unstandardised")
STANDARDISED = word_set("standardized standardised estandarizada standardisée std stand")
# Words that tell one treatment of an index from another, not one index from another.
VERSIONS = word_set(
    "scaled relative normalized normalised calibrated uncalibrated converted unconverted adjusted corrected "
    "revised updated previous mean median geometric arithmetic stratified model design based glm gam vast "
    "meat round gutted observed modelled modeled expected exp estimated est fit hat"
).union(NOMINAL, STANDARDISED)
COMBINED = TOTAL | word_set(
    "combined overall all composite joint pooled average averaged avg promedio moyenne"
)
# The words of a catch's or an index's name that do not say which part of the catch, or which index, it is.
OF_ANY_CATCH = CATCH | LANDINGS | TOTAL | WEIGHT | NUMBERS | FILLER | NEUTRAL | {"annual"}
OF_ANY_INDEX = word_set("index indices survey surveys cpue lpue biomass abundance mean est estimate value")
# Any other word in a header is a name, and may as well be that of a species as that of a place or a ship.
KNOWN = word_set("spring summer autumn fall winter age size return returns").union(
    OF_ANY_CATCH, OF_ANY_INDEX, DISCARDS, PARTS_NOT_LANDED, INDEX, FLEET, COMPASS, VERSIONS
) | (BIOMASS | SPAWNERS | RECRUITS | JUVENILES | ADULTS | STOCK)
