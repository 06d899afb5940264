"""The names that files, sheets and columns give to the parts of an assessment."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from fishsim.caution import Caution
from fishsim.data.assessments.assessment import Pooling, Survey

# TAF's name comes first; then SAM's, the Lowestoft suite's, FLR's, and plain words.
NAMES = {
    "numbers": "natage n ntable stockn numbers stocknumbers population populationnumbers abundance naa",
    "f": "fatage f faytable harvest fishingmortality faa",
    "catch_numbers": "catage cn canum catchn catchnumbers catchno catch catches caa",
    "landings_numbers": "latage ln lanum landingsn landingsnumbers landings",
    "discards_numbers": "datage dn dinum discardsn discardnumbers discardsnumbers discards",
    "landed": "landfrac lf landed landedshare landedfraction landingsfraction",
    "catch_weight": "wcatch cw weca catchwt catchweight catchmeanweight weightcatch wtcatch",
    "landings_weight": "wlandings lw wela landingswt landingsweight landingweight weightlandings",
    "discards_weight": "wdiscards dw wedi discardswt discardweight discardsweight weightdiscards",
    "stock_weight": "wstock sw west stockwt stockweight stockmeanweight weightstock wtstock weight waa",
    "m": "natmort nm natmor m naturalmortality",
    "maturity": "maturity mo matprop mat propmat propmature maturityogive proportionmature",
    "f_before_spawning": "propf pf fprop harvestspwn fbeforespawning proportionfbeforespawning",
    "m_before_spawning": "propm pm mprop mspwn mbeforespawning proportionmbeforespawning",
    "total_landings": "caton la laton",
    "survey_timing": "surveytime surveytimes surveytiming timing",
}
_BY_NAME = {name: quantity for quantity, names in NAMES.items() for name in names.split()}
_UNMISTAKABLE = re.compile(
    "natage|fatage|catage|latage|datage|canum|lanum|dinum|weca|wela|wedi|west$|natmor|matprop|fprop|mprop|caton"
    "|wstock|wcatch|wlandings|wdiscards|landfrac|maturity"
)
_FILLER = {"at", "age", "ages", "in", "of", "the", "by", "mean", "estimated", "table", "kg", "g", "thousands"}
_SURVEY = re.compile(r"surv|index|indices|cpue|lpue|acoust|bts|trawl|tun(e|ing)|egg|larv", re.I)
_NOT_DATA = re.compile(
    r"^res(id\w*)?[\W_]|resid|retro|fitted|pred|(^|[\W_])(cv|sd|se|lo|hi|low|high|fit|hat)$", re.I
)


@dataclass
class Tables:
    """What was found in a folder, a workbook or an FLStock. Frames are years × ages, with their labels."""

    name: str
    format: str
    at_age: dict[str, pd.DataFrame] = field(default_factory=dict)
    divided: dict[str, dict[tuple[str, str], pd.DataFrame]] = field(default_factory=dict)
    """Those that are given by season and area. The label '' stands for all seasons, or all areas."""
    pooling: Pooling | None = None
    summary: dict[str, pd.Series] = field(default_factory=dict)
    surveys: list[Survey] = field(default_factory=list)
    fbar_ages: tuple[int, int] | None = None
    weightless: bool = False
    """Whether a catch weight of 0 is meant, as it is at the ages that one fleet of several does not land."""
    files: list[Path] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)

    def add(self, quantity: str, frame: pd.DataFrame, season: str = "", area: str = "") -> None:
        if season or area:
            self.divided.setdefault(quantity, {})[season, area] = frame
        else:
            self.at_age[quantity] = frame

    def holds(self, quantity: str) -> bool:
        return quantity in self.at_age or quantity in self.divided


def quantity_named(name: str, loosely: bool = True) -> str | None:
    """What a file's stem or a sheet's title says that it holds; `loosely`, also among other words."""
    if _NOT_DATA.search(name):
        return None
    words = re.findall(r"[a-z]+|\d+", name.lower())
    plain = "".join(word for word in words if word not in _FILLER)
    for spelling in ("".join(words), plain, plain.replace("weights", "weight")):
        if spelling in _BY_NAME:
            return _BY_NAME[spelling]
    if plain in ("summary", "ssb", "sag") or (loosely and "summary" in plain):
        return "summary"
    inside = None if _SURVEY.search(name) or not loosely else _UNMISTAKABLE.search(name.lower())
    return _BY_NAME[inside[0]] if inside else None


def without_stock_name(stems: list[str]) -> dict[str, str]:
    """Each file's stem without a stock's name that three or more share, such as 'm' for 'cod_m'."""
    held = {quantity_named(stem, loosely=False) for stem in stems}
    found: dict[str, dict[str, str]] = {}
    for stem in stems:
        if (
            not quantity_named(stem, loosely=False)
            and not _NOT_DATA.search(stem)
            and not _SURVEY.search(stem)
        ):
            for mark in re.finditer(r"[\W_]", stem):
                if quantity_named(rest := stem[mark.end() :], loosely=False) not in {None, *held}:
                    found.setdefault(stem[: mark.end()], {})[stem] = rest
                    break
    return {stem: rest for own in found.values() if len(own) > 2 for stem, rest in own.items()}


def stock_name(path: Path) -> str:
    """The file's name or, if that could be any stock's, its folder's."""
    common = "flstock stock stk extracted output model data results fit sam run asap3"
    names = [path.stem, *(folder.name for folder in path.resolve().parents)]
    return next((name for name in names if name and name.lower() not in common.split()), path.stem)


def sounds_like_survey(name: str) -> bool:
    return bool(_SURVEY.search(name)) and not _NOT_DATA.search(name)


def usual_names(quantity: str) -> str:
    taf, sam, *_ = NAMES[quantity].split()
    return f"{taf}.csv, {sam}.dat or a sheet '{taf}'"


def year_written(text: str) -> int | None:
    """The year of the last time stamp in a text.

    >>> year_written("Tue Sep  3 09:30:19 2024"), year_written("29 Mar 2021 at 20:41:08")
    (2024, 2021)
    """
    stamps = re.findall(r"\d:\d\d:\d\d (\d{4})|(\d{4}) at \d+:\d\d", text)
    return int("".join(stamps[-1])) if stamps else None
