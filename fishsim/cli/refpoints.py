"""The command `fishsim refpoints`, which derives ICES's reference points for a stock with ages."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.cli import options
from fishsim.cli.console import note, print_json, print_table, say, warn
from fishsim.errors import FishsimError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def _years(flag: str, text: str | None) -> list[int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,6})\s*(?:[-–:]\s*(\d{1,6})\s*)?", text)):
        raise FishsimError(f"{flag}: found '{text}'; write it as in {flag} 2012-2016.")
    return [int(found[1]), int(found[2] or found[1])]


def command(
    scenario: options.Source,
    blim: Annotated[
        float | None, _option("SSB", "By default risk.limit_stock, or else the segmented curve's breakpoint.")
    ] = None,
    bpa: Annotated[float | None, _option("SSB", "By default from Blim and the assessment's error.")] = None,
    btrigger: Annotated[
        float | None, _option("SSB", "MSY Btrigger; 0 for none. By default mostly Bpa.")
    ] = None,
    curves: Annotated[
        str | None,
        _option(
            "A,B",
            "Among segmented, ricker, beverton-holt (the default) and depensatory; or scenario, for its own.",
        ),
    ] = None,
    breakpoint: Annotated[float | None, _option("SSB", "Fix the segmented curve's breakpoint.")] = None,
    shift: Annotated[
        str | None, _option("YEAR|auto", "Let productivity change in this year, and keep the later one.")
    ] = None,
    recruit_years: Annotated[str | None, _option("FROM-TO", "Fit only the recruits of these years.")] = None,
    biology_years: Annotated[
        str | None, _option("FROM-TO", "By default the scenario's, or else the five before the last.")
    ] = None,
    selectivity_years: Annotated[str | None, _option("FROM-TO", "The same for selectivity.")] = None,
    resample: Annotated[bool, typer.Option(help="Draw from those years, or take their mean.")] = True,
    autocorrelation: Annotated[bool, typer.Option(help="In recruitment, as the residuals show it.")] = True,
    fcv: Annotated[float | None, _option("SD", "Each year's new error in log F; 0.212 by default.")] = None,
    fphi: Annotated[
        float | None, _option("RHO", "The autocorrelation of that error; 0.423 by default.")
    ] = None,
    ssbcv: Annotated[
        float | None, _option("SD", "Error in the log SSB that the rule sees; 0 by default.")
    ] = None,
    plot: Annotated[Path | None, _option("F.png|F.pdf|F.svg", "Draw the curves and the long run.")] = None,
    out: Annotated[Path | None, _option("F.toml", "Write the scenario with these points and curves.")] = None,
    replicates: Annotated[
        int | None, _option("N", "Bootstrap draws, each a replicate; 1000 by default.")
    ] = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    workers: options.Workers = None,
    plugin: options.Plugins = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Derive FMSY, Fp05, Blim and the other reference points as ICES does."""
    from fishsim.api.reference import refpoints
    from fishsim.wording import refpoints as wording

    options.no_effect(policy=policy, years=years, workers=workers)
    loaded = options.Loader(seed=seed, settings=settings, plugins=plugin).load(scenario)
    found = refpoints.result(
        loaded, out=out, plot=plot,
        blim=blim, bpa=bpa, btrigger=btrigger, curves=curves, breakpoint=breakpoint,
        shift=int(shift) if shift and re.fullmatch(r"\d{1,6}", shift) else shift,
        recruit_years=_years("--recruit-years", recruit_years),
        biology_years=_years("--biology-years", biology_years),
        selectivity_years=_years("--selectivity-years", selectivity_years),
        resample=resample, autocorrelation=autocorrelation, fcv=fcv, fphi=fphi, ssbcv=ssbcv,
        replicates=replicates,
    )  # fmt: skip
    warn(found.warnings)
    if as_json:
        print_json(found.document())
    else:
        say(wording.title(found))
        print_table(["Point", "Basis", "Value"], wording.rows(found), text_columns=2)
        say()
        assumed = wording.assumptions(found) if verbose else ["--verbose lists what was assumed."]
        for sentence in [*wording.fpa_above_flim(found), *assumed]:
            say(sentence)
    if out is not None:
        note(wording.written(found, out))
    if plot is not None:
        note(f"Wrote {plot}.")
