"""fishsim map"""

from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.bounds import BRIEF, MAX_PATIENCE, PATIENCE
from fishsim.cli import options
from fishsim.cli.console import note, print_table, progress_bar, say, warn
from fishsim.files.output import atomic, check_output, write_file

if TYPE_CHECKING:
    from fishsim.stability.maps.grid import RegimeMap

_AXIS = "NAME=LOW:HIGH:COUNT"
_ROWS = 200_000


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
    policy: options.PolicyName = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
) -> None:
    """Map regimes over parameters or fractions, or basins over opening stocks."""
    from fishsim.errors import FishsimError
    from fishsim.evaluation.warnings import cautions
    from fishsim.parallel.workers import choose_workers
    from fishsim.stability.maps.axes import Plane
    from fishsim.stability.maps.grid import regime_map

    if income and y is None:
        raise FishsimError("--income draws a surface, so it needs --y as well.")
    options.no_effect(years=years, replicates=replicates, seed=seed)
    loader = options.Loader(None, None, None, settings, policies, plugin)
    loaded = loader.load(scenario)
    chosen = loaded.policies([policy] if policy else (), baseline=False)[0]
    if out is not None:
        check_output(out, loader.inputs, [".png", ".pdf", ".csv"])
    plane = Plane.of(loaded, chosen, [x] if y is None else [x, y])
    warn(cautions(loaded))
    workers = choose_workers(workers, seconds=5e-6 * prod(plane.shape), plugins=loaded.plugins)
    with progress_bar("Mapping") as progress:
        found = regime_map(plane, income, workers, progress, patience)
    own_rule = any(axis.role == "policy" and axis.key.partition(".")[0] in ("u", "f") for axis in plane.axes)
    rule = plane.base.rule
    title = f"{loaded.name}: {rule.kind.replace('-', ' ') if own_rule and rule else chosen.label}"
    if out is not None:
        _write(found, title, out)
        note(f"Wrote {out}.")
    _show(found, title)


def _show(found: "RegimeMap", title: str) -> None:
    from fishsim.wording.maps import map_notes, share_columns

    say(f"{title}, {len(found.cells['kind']):,} cells")
    columns = share_columns(found)
    print_table(list(columns), zip(*columns.values(), strict=True))
    for sentence in map_notes(found):
        say(sentence)


def _write(found: "RegimeMap", title: str, out: Path) -> None:
    import numpy as np

    from fishsim.files.csv_text import csv_text

    if (form := out.suffix.lower()[1:]) != "csv":
        from fishsim.reporting.map_figures import map_figure
        from fishsim.reporting.style import picture

        write_file(out, picture(map_figure(found, title), form))
        return
    count = len(found.cells["kind"])
    with atomic(out) as file:
        for first in range(0, count, _ROWS):
            file.write(csv_text(found.table(np.arange(first, min(first + _ROWS, count))), first == 0))
