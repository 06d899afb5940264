"""The command `fishsim advise`, which gives next season's catch and the catch options."""

from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_columns, print_json, say, warn

if TYPE_CHECKING:
    from fishsim.evaluation.advice import CatchAdvice


def command(
    scenario: options.Source,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="f|catch|ssb=VALUE",
            help="Add a catch option, as in f=0.36 or f=FLEET:0.2. May be repeated.",
        ),
    ] = None,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Give next season's catch, its risk and the catch options."""
    from fishsim.api.advising import advise
    from fishsim.documents.advice import advice_document
    from fishsim.wording.advice import further_warnings

    loaded = options.Loader(years, replicates, seed, settings, policies, plugin).load(scenario)
    found = advise.result(loaded, policy or (), options=option or (), workers=workers)
    warn(found.warnings if as_json else further_warnings(found))
    if as_json:
        print_json(advice_document(found))
        return
    show(found, verbose)
    if not verbose and found.compared is not None:
        say("--verbose adds the standards, and what the forecast assumes.")


def show(advice: "CatchAdvice", verbose: bool, status: str = "") -> None:
    """The advice and its catch options. `status` is a further paragraph, on the state of the stock."""
    from fishsim.wording import advice as words
    from fishsim.wording import catch_options, standards

    say(f"{words.heading(advice)}: {advice.scenario.name}")
    for paragraph in words.paragraphs(advice, status):
        say()
        say(paragraph)
    if advice.options:
        say()
        print_columns(catch_options.columns(advice))
        say(catch_options.caption(advice))
        asked_by_fleet = any(option.basis.fleets for option in advice.options)
        if (verbose or asked_by_fleet) and (columns := catch_options.fleet_columns(advice)):
            say()
            print_columns(columns)
        if verbose and (columns := catch_options.assumptions(advice)):
            say()
            print_columns(columns, text_columns=2)
    if verbose and advice.compared is not None:
        say()
        say(standards.listed(advice.scenario))
        for line in standards.ruled_out(advice.compared, "falls short") if advice.method != "named" else ():
            say(line, indent="  ")
