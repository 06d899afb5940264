"""fishsim rescue"""

from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, say, warn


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
    as_json: options.Json = False,
) -> None:
    """Find the removals, moratoria and cuts that reach a better regime."""
    from fishsim.caution import coded
    from fishsim.evaluation.warnings import cautions
    from fishsim.scenario.writing import inline_text
    from fishsim.stability.rescue.remedies import FUTURES, rescue
    from fishsim.wording import remedies as words

    options.no_effect(workers=workers)
    loaded = options.Loader(years, None, seed, settings, policies, plugin).load(scenario)
    chosen = loaded.policies([policy] if policy else (), baseline=False)[0]
    found = rescue(loaded, chosen, year, replicates or FUTURES)
    warnings = cautions(loaded, [chosen]) + found.warnings
    warn(warnings)
    document = words.rescue_document(found)
    if as_json:
        print_json({"scenario": loaded.name, "policy": chosen.label} | document | coded(warnings))
        return
    say(f"{loaded.name}: {chosen.label}. {words.situation(found)}")
    if found.remedies:
        columns = words.remedy_columns(found)
        names, (_, *regimes) = columns["Remedy"], columns.pop("Leads to")
        names[1:] = [f"{place}. {name}" for place, name in enumerate(names[1:], 1)]
        say()
        print_table([title.replace(" ", "\n") for title in columns], zip(*columns.values(), strict=True))
        say()
        say(words.remedy_note(found))
        say()
        for place, (row, regime) in enumerate(zip(document["remedies"], regimes, strict=True), 1):
            say(f"Remedy {place} leads to: {regime}.")
            if row["rule"]:
                print(f"   As a step of a schedule: {inline_text({'year': found.year} | row['rule'])}")
            if row["events"]:
                print(f"   events = {inline_text(row['events'])}")
    say()
    say(words.recommendation(found))
