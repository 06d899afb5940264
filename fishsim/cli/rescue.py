"""The command `fishsim rescue`, which seeks remedies for a stock in a poor regime."""

from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_columns, print_json, say, warn


def command(
    scenario: options.Source,
    policy: options.PolicyName = None,
    year: Annotated[
        int | None,
        typer.Option(help="The season of the noise-free run to start from; else the first that needs it."),
    ] = None,
    years: options.Years = None,
    seed: options.Seed = None,
    replicates: options.Replicates = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Find the removals, moratoria and cuts that reach a better regime."""
    from fishsim.api.stability import rescue
    from fishsim.caution import coded
    from fishsim.documents.stability import rescue_document
    from fishsim.scenario.writing import inline_text
    from fishsim.wording import remedies as words

    options.no_effect(workers=workers)
    loaded = options.Loader(years, None, seed, settings, policies, plugin).load(scenario)
    result = rescue.result(loaded, policy, year=year, replicates=replicates)
    found, document = result.rescue, rescue_document(result.rescue)
    warn(result.warnings)
    if as_json:
        print_json({"scenario": loaded.name, "policy": result.policy} | document | coded(result.warnings))
        return
    say(f"{loaded.name}: {result.policy}. {words.situation(found)}")
    say()
    say(words.recommendation(found))
    if not found.remedies:
        return
    columns = words.remedy_columns(found)
    names, (_, *regimes) = columns["Remedy"], columns.pop("Leads to")
    names[1:] = [f"{place}. {name}" for place, name in enumerate(names[1:], 1)]
    say()
    print_columns({title.replace(" ", "\n"): cells for title, cells in columns.items()})
    say()
    say(words.remedy_note(found))
    say()
    for place, (row, regime) in enumerate(zip(document["remedies"], regimes, strict=True), 1):
        if verbose or place == 1:
            say(f"Remedy {place} leads to: {regime}.")
            if row["rule"]:
                print(f"   As a step of a schedule: {inline_text({'year': found.year} | row['rule'])}")
            if row["events"]:
                print(f"   events = {inline_text(row['events'])}")
    if not verbose and len(found.remedies) > 1:
        say("--verbose says the same of the other remedies.")
