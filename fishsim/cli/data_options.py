"""The arguments and flags of the commands that read a stock's data."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from fishsim.cli import assessment_options as by_age
from fishsim.cli.options import split_setting
from fishsim.errors import FishsimError


def _text(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


Files = Annotated[
    list[str],
    typer.Argument(metavar="DATA...", help="CSV, text or workbook files, joined by year; or example-data."),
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


def _one(flag: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, typer.Option(flag, metavar=metavar, help=help)]


def _many(flag: str, metavar: str, help: str) -> Any:
    return Annotated[list[str] | None, typer.Option(flag, metavar=metavar, help=f"{help} May be repeated.")]


_READING = {
    "sheet": _one("--sheet", "NAME", "The workbook's sheet, by name or number; A+B reads two."),
    "stock": _many("--stock", "NAME", "The stock, or any kind of row, to keep; or COLUMN=VALUE."),
    "combine": _many("--combine", "COLUMN", "Add the catches of rows that differ in this column."),
    "period": _one("--period", "FIRST-LAST", "The years to read, as in 1990-2020."),
    "encoding": _one("--encoding", "NAME", "The text's encoding, such as cp1251."),
    "decimal": _one("--decimal", "point|comma", "The decimal mark."),
    "year": _many("--year-column", "COLUMN", "The column of years; INDEX=COLUMN dates one index."),
    "catch": _one("--catch", "COLUMN", "The column of catches; A+B adds two."),
    "index": _many("--index", "COLUMN", "A column of abundance."),
    "effort": _one("--effort", "COLUMN", "The column of effort: catch over effort is then an index."),
    "cv": _many("--cv", "COLUMN", "CVs that weight an index: a column, INDEX=COLUMN, a file, or none."),
    "se": _many("--se", "COLUMN", "The same, for standard errors in the units of the index."),
}
_CLASSES = {
    name: _one(f"--{name}", "COLUMN", f"The column of {name}.")
    for name in ("spawners", "recruits", "juveniles", "adults")
}


def _number(kind: type, flag: str, metavar: str, help: str) -> Any:
    return Annotated[kind | None, typer.Option(flag, metavar=metavar, help=help)]


_AGES = {
    "fbar": _one("--fbar", "FIRST-LAST", "For data by age: the ages over which F is averaged."),
    "plus_group": _number(int, "--plus-group", "AGE", "Pool this age and all older ones."),
    "selectivity": _one("--selectivity", "changing|constant", "Whether selectivity may change over time."),
    "absolute": _one(
        "--absolute", "INDEX", "The index that measures the biomass itself, not just its trend."
    ),
    "m": by_age.M,
    "maturity": by_age.Maturity,
    "f_before_spawning": by_age.FBeforeSpawning,
    "m_before_spawning": by_age.MBeforeSpawning,
    "weights": by_age.Weights,
    "last_year": by_age.LastYear,
    "blim": _number(float, "--blim", "SSB", "For data by age: the agreed Blim; derived if not given."),
    "btrigger": _number(float, "--btrigger", "SSB", "The same for MSY Btrigger."),
    "fmsy": _number(float, "--fmsy", "F", "The same for FMSY."),
}
_LENGTHS = {
    "linf": _number(float, "--linf", "LENGTH", "The species' mean asymptotic length, in the file's units."),
    "mk": _number(float, "--mk", "RATIO", "Natural mortality over the growth rate K; 1.5 if not given."),
    "l50": _number(float, "--l50", "LENGTH", "The length at which half of the fish are mature."),
    "l95": _number(float, "--l95", "LENGTH", "The length at which 95% are; 1.1 times --l50 if not given."),
    "linf_cv": _number(float, "--linf-cv", "CV", "How much Linf varies among fish; 0.1 if not given."),
    "lc": _number(float, "--lc", "LENGTH", "One length at first capture for the indicators of all years."),
    "class_width": _number(float, "--class-width", "LENGTH", "Pool the lengths in classes of this width."),
    "length_column": _one("--length-column", "COLUMN", "The column of lengths."),
    "count_column": _many("--count-column", "COLUMN", "A column of counts, or none if each row is one fish."),
}
Command = Callable[..., None]


def reads_data(
    classes: bool = False, ages: bool = False, lengths: bool = False
) -> Callable[[Command], Command]:
    """Gives a command the flags that say how to read data, in place of its keyword-only `reading`.

    `reading` gets those that were given, as the keywords of `fit`. `classes` adds --spawners and the like,
    `ages` --fbar and the like, and `lengths` --linf and the like.
    """
    kinds = _READING | (_CLASSES if classes else {}) | (_AGES if ages else {}) | (_LENGTHS if lengths else {})

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            reading = {name: value for name in kinds if (value := given.pop(name, None)) is not None}
            command(**given, reading=reading)

        signature = inspect.signature(command)
        own = list(signature.parameters.values())
        at = list(signature.parameters).index("reading")
        own[at : at + 1] = [
            own[at].replace(name=n, annotation=kind, default=None) for n, kind in kinds.items()
        ]
        run.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
        return run

    return decorate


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
