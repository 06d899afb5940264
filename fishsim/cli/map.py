"""The command `fishsim map`, which finds the regime in every cell of a grid and draws it."""

from math import prod
from pathlib import Path
from typing import Annotated

import typer

from fishsim.bounds import BRIEF, MAX_PATIENCE, PATIENCE
from fishsim.cli import options
from fishsim.cli.console import note, print_columns, say, warn

_AXIS = "NAME=LOW:HIGH:COUNT"


def command(
    scenario: options.Source,
    x: Annotated[
        str, typer.Option("--x", metavar=_AXIS, help="A parameter, a setting of the rule or a class.")
    ],
    y: Annotated[
        str | None, typer.Option("--y", metavar=_AXIS, help="Without it, a bifurcation diagram.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="F.png|F.pdf|F.csv", help="Write the map here.")] = None,
    income: Annotated[bool, typer.Option("--income", help="Show the steady income of each cell.")] = False,
    patience: Annotated[
        int,
        typer.Option(
            min=BRIEF,
            max=MAX_PATIENCE,
            metavar="SEASONS",
            help="How long a cell may take to settle before it is left unresolved.",
        ),
    ] = PATIENCE,
    policy: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The policy; the first if not given. Repeat it for a map of each."),
    ] = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
) -> None:
    """Map regimes over parameters or fractions, or basins over opening stocks."""
    from fishsim.api import stability
    from fishsim.wording.maps import map_notes, rule_mapped, share_columns

    options.no_effect(years=years, replicates=replicates, seed=seed)
    loaded = options.Loader(None, None, None, settings, policies, plugin).load(scenario)
    found = stability.map.result(
        loaded, x, y, policy=policy, out=out, income=income, patience=patience, workers=workers
    )
    warn(found.warnings)
    if out is not None:
        note(f"Wrote {out}.")
    for place, (name, each) in enumerate(found.maps.items()):
        if place:
            say()
        rule = rule_mapped(each, name, alone=len(found.maps) == 1)
        say(f"{found.name}: {rule}, {prod(each.plane.shape):,} cells")
        for sentence in map_notes(each):
            say(sentence)
        print_columns(share_columns(each))
