"""The command `fishsim report`, which writes a PDF, PNG or HTML report."""

import re
from pathlib import Path
from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note, warn
from fishsim.errors import FishsimError
from fishsim.files.output import make_folder


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="SOURCE...",
            help="Scenarios, or one folder of saved results, or one saved play.",
            autocompletion=options.complete_scenario,
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="F.pdf|F.png|F.html", help="The report, page one, or a page to explore; else in reports/."
        ),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write each figure as PNG and table as CSV.")
    ] = None,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
) -> None:
    """Write a report of the advice and the policies, as PDF, PNG or HTML."""
    from fishsim.api.comparing import stored_among
    from fishsim.api.reports import report

    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    if (stored := stored_among(sources)) and (loader.changes() or policies or workers):
        raise FishsimError(f"{stored}: what is saved is reported as it is; give no other source or change.")
    given = sources if stored else [loader.load(source) for source in sources]
    if out is None:
        make_folder(Path("reports"))
        name = re.sub(r"\.(toml|json)$", "", Path(sources[0]).resolve().name)
        out = Path("reports", f"{name}-and-others.pdf" if len(sources) > 1 else f"{name}.pdf")
    warn(report.result(*given, out=out, policy=policy or (), figures=figures, workers=workers).warnings)
    note(f"Wrote {out}" + ("." if figures is None else f", and its figures and tables to {figures}."))
