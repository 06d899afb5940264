"""The command `fishsim import`, which makes a scenario of a finished assessment."""

from pathlib import Path
from typing import Annotated

import typer

from fishsim.cli import assessment_options as flags
from fishsim.cli import options
from fishsim.cli.asking import at_terminal
from fishsim.cli.console import announce_compiling, note, print_json, print_table, say, warn
from fishsim.files.output import check_output, write_file
from fishsim.files.shell import command_line
from fishsim.question import attended


def command(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="The assessment's file or folder, or example-assessment.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="F.toml", help="Write the scenario here.")] = None,
    fbar: Annotated[
        list[str] | None,
        typer.Option(metavar="A-B", help="The ages over which F is averaged. FLEET=A-B gives one fleet's."),
    ] = None,
    stock: Annotated[
        str | None, typer.Option(metavar="NAME", help="The stock or fit to take from a file of many.")
    ] = None,
    m: flags.M = None,
    maturity: flags.Maturity = None,
    f_before_spawning: flags.FBeforeSpawning = None,
    m_before_spawning: flags.MBeforeSpawning = None,
    weights: flags.Weights = None,
    last_year: flags.LastYear = None,
    curve: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Recruitment to fit: segmented, ricker, beverton-holt, depensatory. May be repeated.",
        ),
    ] = None,
    recruit_lag: Annotated[
        int | None, typer.Option(metavar="YEARS", help="From spawners to recruits; by default the first age.")
    ] = None,
    blim: Annotated[float | None, typer.Option(metavar="SSB", help="The agency's Blim.")] = None,
    btrigger: Annotated[float | None, typer.Option(metavar="SSB", help="Its MSY Btrigger.")] = None,
    fmsy: Annotated[
        float | None, typer.Option(metavar="F", help="Its FMSY. ICES's rule is then the advice.")
    ] = None,
    unmanaged: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FLEET",
            help="A fleet, such as seals, that keeps its F and is no part of the advice. May be repeated.",
        ),
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The unit of SSB and catch, if not t.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The text's encoding, such as cp1251.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")] = None,
    as_json: options.Json = False,
) -> None:
    """Turn a finished age-based assessment into a scenario, and check it against the source.

    It reads runs of Stock Synthesis, SAM and ASAP, FLStocks, ICES TAF tables, Lowestoft files and workbooks.
    """
    from fishsim.conditioning.imports.importing import import_assessment
    from fishsim.scenario.writing import scenario_text
    from fishsim.wording import imports as wording

    if out is not None:
        check_output(out, [path], [".toml"])
    by_fleet = dict(text.rpartition("=")[::2] for text in fbar or ())
    announce_compiling()
    with attended(at_terminal() and not as_json):
        found = import_assessment(
            path, fbar=by_fleet.pop("", None), fleet_fbar=by_fleet, stock=stock, m=m, maturity=maturity,
            f_before_spawning=f_before_spawning, m_before_spawning=m_before_spawning, weights=weights,
            last_year=last_year, curves=curve or (), recruit_lag=recruit_lag, blim=blim, btrigger=btrigger,
            fmsy=fmsy, units=units, unmanaged=unmanaged or (), encoding=encoding, decimal=decimal,
        )  # fmt: skip
    if out is not None:  # before anything is printed, since the reader of a pipe may leave early
        write_file(out, scenario_text(found.scenario()))
    if as_json:
        print_json(found.to_dict())
    else:
        say(wording.headline(found))
        say(wording.check_verdict(found))
        say()
        print_table(*wording.check_table(found))
        say()
        say(wording.ASSUMED)
        for line in found.notes:
            say(f"- {line}")
    warn(found.warnings)
    if out is not None:
        note(f"Wrote {out}. Next: {command_line('fishsim', 'advise', out)}")
    elif not as_json:
        note("Nothing was written. Give --out F.toml to keep the scenario.")
