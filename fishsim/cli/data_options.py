"""The arguments and flags that `fit` and `hindcast` share."""

from typing import Annotated, Any

import typer

from fishsim.cli.options import split_setting
from fishsim.errors import FishsimError


def _text(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


Files = Annotated[
    list[str],
    typer.Argument(metavar="DATA...", help="CSV, text or xlsx files, joined by year; or example-data."),
]
StateSpace = Annotated[bool, typer.Option("--state-space", help="Estimate process error as well.")]
Fix = Annotated[
    list[str] | None, _text("--fix", "NAME=VALUE", "Hold a parameter, as in B0/K=1. May be repeated.")
]
Priors = Annotated[
    list[str] | None,
    _text("--prior", "NAME=MEDIAN,SD", "A lognormal prior, as in r=0.3,0.5. May be repeated."),
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="Chooses the random draws.")]
Sheet = Annotated[str | None, _text("--sheet", "NAME", "The workbook's sheet, by name or number.")]
Stock = Annotated[str | None, _text("--stock", "NAME", "The stock to take from a file of many.")]
Encoding = Annotated[str | None, _text("--encoding", "NAME", "The text's encoding, such as cp1251.")]
Decimal = Annotated[str | None, _text("--decimal", "point|comma", "The decimal mark.")]
Year = Annotated[str | None, _text("--year-column", "COLUMN", "The column of years.")]
Catch = Annotated[str | None, _text("--catch", "COLUMN", "The column of catches; A+B adds two.")]
Index = Annotated[list[str] | None, _text("--index", "COLUMN", "A column of abundance. May be repeated.")]
Spawners = Annotated[str | None, _text("--spawners", "COLUMN", "The column of spawners.")]
Recruits = Annotated[str | None, _text("--recruits", "COLUMN", "The column of recruits.")]
Juveniles = Annotated[str | None, _text("--juveniles", "COLUMN", "The column of juveniles.")]
Adults = Annotated[str | None, _text("--adults", "COLUMN", "The column of adults.")]


def _numbers(flag: str, texts: list[str] | None, example: str) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for text in texts or ():
        name, value = split_setting(flag, text, example)
        if name in found:
            raise FishsimError(f"{flag} names {name} twice; give it once.")
        try:
            found[name] = [float(part) for part in value.split(",")]
        except ValueError:
            found[name] = []
        if len(found[name]) != example.count(",") + 1:
            raise FishsimError(f"{flag}: found '{text}'; write it as in {flag} {example}.")
    return found


def fixed(texts: list[str] | None) -> dict[str, float]:
    return {name: value for name, (value,) in _numbers("--fix", texts, "r=0.3").items()}


def priors(texts: list[str] | None) -> dict[str, tuple[float, float]]:
    return {name: (median, sd) for name, (median, sd) in _numbers("--prior", texts, "r=0.3,0.5").items()}
