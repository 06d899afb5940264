"""The command `fishsim regimes`, which shows where a stock settles under each policy."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, say, warn


def command(
    scenario: options.Source,
    policy: options.PolicyNames = None,
    year: Annotated[
        int | None, typer.Option(help="The season of the noise-free run to look at; else the first.")
    ] = None,
    along: Annotated[
        str | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek tipping points along this, as in model.r=2:80."),
    ] = None,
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
    """Show the attractors under each policy, the safety margin and tipping points."""
    from fishsim.api.stability import regimes
    from fishsim.caution import coded
    from fishsim.documents.stability import diagnosis_tables
    from fishsim.wording import diagnosis as words

    options.no_effect(replicates=replicates, seed=seed)
    loaded = options.Loader(years, None, None, settings, policies, plugin).load(scenario)
    result = regimes.result(loaded, policy or (), year=year, along=along, workers=workers)
    found = result.diagnoses
    warn(result.warnings)
    if as_json:
        print_json(diagnosis_tables(found) | coded(result.warnings))
        return
    for each in found:
        say(f"{loaded.name}: {each.policy}, as it stands in {each.season.year}")
        say(words.diagnosis_words(each), indent="  ")
    _print_by_policy({each.policy: words.attractor_columns(each, technical=verbose) for each in found}, 1)
    say(words.basins_note(found[0]))
    if verbose or along:
        _print_by_policy({each.policy: words.tipping_columns(each.tipping) for each in found}, 3)
    if not verbose:
        say("--verbose adds the tipping points and equilibria in full.")
        return
    _print_by_policy({each.policy: words.equilibrium_columns(each) for each in found}, 2)
    for each in found:
        say()
        say(f"{each.policy}: {words.diagnosis_detail(each)}")


def _print_by_policy(tables: Mapping[str, Mapping[str, Sequence[str]]], text_columns: int) -> None:
    """Print the policies' tables as one, with each policy's name on its first row."""
    headings = list(dict.fromkeys(heading for columns in tables.values() for heading in columns))
    rows = [
        ["" if place else name, *(columns[each][place] if each in columns else "" for each in headings)]
        for name, columns in tables.items()
        for place in range(len(columns[headings[0]]))
    ]
    if rows:
        say()
        print_table(["Policy", *headings], rows, text_columns + 1)
