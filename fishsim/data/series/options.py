"""What a user can say about data files. Each option is a flag of the same name (`year` is --year-column)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None  # a name, or a position from 1; "catch+survey" reads two
    stock: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    year: str | None = None
    catch: str | None = None  # "trawl+longline" adds columns
    index: tuple[str, ...] = ()
    spawners: str | None = None
    recruits: str | None = None
    juveniles: str | None = None
    adults: str | None = None
