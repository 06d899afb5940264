"""fishsim rescue"""

from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, say, warn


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
    from fishsim.evaluation.warnings import cautions
    from fishsim.scenario.writing import inline_text
    from fishsim.stability.rescue.remedies import FUTURES, SUCCESS, rescue

    options.no_effect(workers=workers)
    loaded = options.Loader(years, None, seed, settings, policies, plugin).load(scenario)
    chosen = loaded.policies([policy] if policy else (), baseline=False)[0]
    found, warnings = rescue(loaded, chosen, year, replicates or FUTURES), cautions(loaded, [chosen])
    warn(warnings)
    if as_json:
        print_json(
            {"scenario": loaded.name, "policy": chosen.label} | found.document() | {"warnings": warnings}
        )
        return
    say(f"{loaded.name}: {chosen.label}. {found.sentence}")
    for place, remedy in enumerate(found.remedies, 1):
        say()
        say(f"{place}. {remedy.sentence}")
        row = remedy.row()
        if row["rule"]:
            print(f"   As a step of a schedule: {inline_text({'year': found.year} | row['rule'])}")
        if row["events"]:
            print(f"   events = {inline_text(row['events'])}")
    if found.remedies:
        say()
        say(SUCCESS)
