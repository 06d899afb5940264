"""fishsim advise"""

from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, say, warn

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
    as_json: options.Json = False,
) -> None:
    """Give next season's catch, its risk and the catch options."""
    from fishsim.evaluation.advice import advise
    from fishsim.evaluation.catch_options import Basis
    from fishsim.evaluation.performance import workers_for
    from fishsim.wording.advice import document

    asked = [Basis.asked(text) for text in option or ()]
    loaded = options.Loader(years, replicates, seed, settings, policies, plugin).load(scenario)
    found = advise(loaded, policy or (), asked, workers_for(loaded, workers))
    warn(found.warnings)
    if as_json:
        print_json(document(found))
    else:
        show(found)


def show(advice: "CatchAdvice") -> None:
    from fishsim.wording import advice as words
    from fishsim.wording import catch_options, standards

    say(f"{words.heading(advice)}: {advice.scenario.name}")
    for paragraph in words.paragraphs(advice):
        say()
        say(paragraph)
    if advice.compared is not None and advice.method != "named":
        say()
        say(standards.listed(advice.scenario))
        for line in standards.ruled_out(advice.compared):
            say(line, indent="  ")
    if advice.options:
        tables = (catch_options.assumptions, 2), (catch_options.columns, 1), (catch_options.fleet_columns, 1)
        for table, words_in in tables:
            if columns := table(advice):
                say()
                print_table(list(columns), zip(*columns.values(), strict=True), words_in)
        say(catch_options.caption(advice))
