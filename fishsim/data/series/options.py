"""What a user can say about data files. Each option is a flag of the same name (`year` is --year-column)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

from fishsim.errors import FishsimError


@dataclass(frozen=True)
class ReadOptions:
    """The flags that say how to read data files. Those that may be repeated hold a tuple of texts."""

    sheet: str | None = None  # a name, or a position from 1; "catch+survey" reads two
    stock: Sequence[str] = ()  # "cod", or "area=4"
    combine: Sequence[str] = ()  # columns whose kinds of row are parts of one stock
    period: str | None = None  # "1990-2020"
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    year: Sequence[str] = ()  # "time" dates every column, and "survey=time" one
    catch: str | None = None  # "trawl+longline" adds columns
    index: Sequence[str] = ()
    effort: str | None = None
    cv: Sequence[str] = ()  # a column, "index=column", a file, or "none"
    se: Sequence[str] = ()  # the same, in the units of the index
    spawners: str | None = None
    recruits: str | None = None
    juveniles: str | None = None
    adults: str | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            if option.default == ():
                given = getattr(self, option.name)
                several = given if isinstance(given, list | tuple) else [given]
                texts = (str(one).strip() for one in several if one is not None)
                object.__setattr__(self, option.name, tuple(dict.fromkeys(texts)))

    @property
    def without_errors(self) -> bool:
        return "none" in map(str.casefold, (*self.cv, *self.se))

    @property
    def span(self) -> tuple[float, float]:
        """The first and last year to read."""
        found = re.fullmatch(
            r" *(\d{1,4})? *[-–:] *(\d{1,4})? *", "-" if self.period is None else str(self.period)
        )
        if not found or float(found[1] or 0) > float(found[2] or "inf"):
            raise FishsimError(f"--period: found '{self.period}'; write it as in --period 1990-2020.")
        return float(found[1] or 0), float(found[2] or "inf")
