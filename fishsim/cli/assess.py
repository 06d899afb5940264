"""The command `fishsim assess`, which goes from a stock's data to advice in one step."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.cli import data_options as flags
from fishsim.cli import options
from fishsim.cli.advise import show
from fishsim.cli.console import announce_compiling, note, print_json, say, warn
from fishsim.conditioning.knowledge import RESILIENCE


@flags.reads_data(ages=True, lengths=True)
def command(
    data: flags.Files,
    out: Annotated[Path | None, typer.Option(metavar="F.pdf|F.png|F.html", help="Write the report.")] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="F.toml", help="Write the scenario, for the other commands.")
    ] = None,
    resilience: Annotated[
        str | None,
        typer.Option(metavar="|".join(RESILIENCE), help="The species' resilience, as in FishBase."),
    ] = None,
    depletion: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The present stock over the unfished one, roughly.")
    ] = None,
    first_depletion: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The same for the first year of the data: 1 for a new fishery."),
    ] = None,
    lengths: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Lengths of the catch, which tell of the pressure. Needs --linf, --l50."
        ),
    ] = None,
    last_quota: Annotated[
        float | None,
        typer.Option(
            metavar="CATCH", help="The quota in force, from which a rise counts; else the last catch."
        ),
    ] = None,
    index_is_biomass: Annotated[
        bool, typer.Option("--index-is-biomass", help="The index is a biomass, in the units of the catch.")
    ] = False,
    max_rise: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The most that the catch may rise in a year; 0.2 without ages."),
    ] = None,
    fix: flags.Fix = None,
    prior: flags.Priors = None,
    seed: flags.Seed = 1,
    workers: options.Workers = None,
    *,
    reading: dict[str, Any],
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Go from a stock's data to catch advice and its report."""
    from fishsim.api.advising import assess
    from fishsim.documents.advice import assessment_document
    from fishsim.wording import assessment as words
    from fishsim.wording.advice import further_warnings

    announce_compiling()
    found = assess.result(
        data, out=out, scenario=scenario, resilience=resilience, depletion=depletion,
        index_is_biomass=index_is_biomass, max_rise=max_rise, fix=flags.fixed(fix),
        priors=flags.priors(prior), seed=seed, workers=workers, first_depletion=first_depletion,
        lengths=lengths, last_quota=last_quota, **reading,
    )  # fmt: skip
    if as_json:
        print_json(assessment_document(found))
    else:
        show(found.advice, verbose, words.state(found))
        say()
        if verbose:
            say("What was assumed:")
            for line in words.assumptions(found):
                say(line, indent="  ")
        else:
            say("This advice rests on assumptions that you should check: --verbose lists them.")
    for line in found.fit.notes:
        note(line)
    warn(found.advice.warnings if as_json else further_warnings(found.advice))
    for path in filter(None, (out, scenario)):
        note(f"Wrote {path}.")
