"""fishsim report"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note, progress_bar, warn
from fishsim.errors import FishsimError
from fishsim.files.output import check_output, make_folder
from fishsim.files.text import read_text

if TYPE_CHECKING:
    from fishsim.evaluation.results import Comparison
    from fishsim.play import Play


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
    """Write an assessment report."""
    from fishsim.evaluation.compare import compare
    from fishsim.evaluation.results import Comparison
    from fishsim.evaluation.saved import is_stored
    from fishsim.reporting.build import FORMS, write_report

    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    stored = [Path(name) for name in sources if is_stored(Path(name))]
    if stored and (len(sources) > 1 or loader.changes() or policy or policies or workers):
        raise FishsimError(
            f"{stored[0]}: what is saved is reported as it is; give no other source or change."
        )
    subject = _stored(stored[0], loader) if stored else None
    scenarios = [] if stored else [loader.load(source) for source in sources]
    if out is None:
        make_folder(Path("reports"))
        name = re.sub(r"\.(toml|json)$", "", Path(sources[0]).resolve().name)
        out = Path("reports", f"{name}-and-others.pdf" if len(sources) > 1 else f"{name}.pdf")
    check_output(out, loader.inputs, FORMS)
    if figures is not None:
        make_folder(figures)
    if subject is None:
        with progress_bar("Comparing") as progress:
            subject = compare(scenarios, policy or (), workers=workers, progress=progress)
    warn(subject.warnings if isinstance(subject, Comparison) else subject.scenario.warnings)
    follow = policy[0] if policy and len(set(policy)) == 1 else None
    write_report(subject, out, figures, loader.inputs, follow, workers)
    note(f"Wrote {out}" + ("." if figures is None else f", and its figures and tables to {figures}."))


def _stored(path: Path, loader: options.Loader) -> "Comparison | Play":
    from fishsim.evaluation.saved import MAX_BYTES, RESULTS, TABLE, load_results
    from fishsim.play import load_play

    loader.inputs += [path / RESULTS, path / TABLE] if path.is_dir() else [path]
    played = path.is_file() and '"fishsim-play"' in read_text(path, MAX_BYTES)
    return load_play(path) if played else load_results(path)
