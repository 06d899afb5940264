"""The command `fishsim compare`, which simulates policies side by side. comparison.py prints its result."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishsim.cli import options
from fishsim.cli.console import note, print_json, warn
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line

if TYPE_CHECKING:
    from fishsim.evaluation.results import Comparison


def command(
    scenarios: options.Sources,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C", help="Try each value, as in model.r=20,25,30. Several make a grid."
        ),
    ] = None,
    estimator: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND", help="Run each policy with this estimator. Repeat it to set several side by side."
        ),
    ] = None,
    robustness: Annotated[
        bool, typer.Option("--robustness", help="Also try the policies against the five standard doubts.")
    ] = False,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save results here as they come; a rerun resumes.")
    ] = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Compare policies across scenarios, and name the best."""
    from fishsim.api.comparing import NotSaved, compare, stored_among

    if scheduler is not None and workers is not None:
        raise FishsimError("--workers has no effect with --scheduler: the cluster has its own. Give one.")
    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    grid = _grid(sweep or [])
    if both := grid.keys() & loader.changes().keys():
        raise FishsimError(f"{min(both)} is both set and swept; give one.")
    if (stored := stored_among(scenarios)) and (loader.changes() or policies or workers):
        raise FishsimError(f"{stored}: saved results are read as they are; give nothing else.")
    try:
        comparison = compare.result(
            *(scenarios if stored else map(loader.load, scenarios)),
            policy=policy or (), sweep=grid, workers=workers, robustness=robustness,
            estimator=estimator or (), out=out, scheduler=scheduler,
        )  # fmt: skip
    except NotSaved as error:
        _print(error.comparison, verbose, as_json)
        raise
    if out is not None:
        note(f"Saved to {out}. For a report: {command_line('fishsim', 'report', out)}")
    _print(comparison, verbose, as_json)


def _print(comparison: "Comparison", verbose: bool, as_json: bool) -> None:
    from fishsim.cli.comparison import show
    from fishsim.documents.comparison import comparison_document
    from fishsim.wording.comparison import merged_warnings

    if as_json:
        warn(comparison.warnings)
        print_json(comparison_document(comparison))
    else:
        warn(comparison.warnings if verbose else merged_warnings(comparison))
        show(comparison, verbose)


def _grid(sweeps: list[str]) -> dict[str, list[Any]]:
    from fishsim.scenario.overrides import parse_values

    grid = {}
    for text in sweeps:
        key, values = options.split_setting("--sweep", text, "model.r=20,25,30")
        if key in grid:
            raise FishsimError(f"--sweep names {key} twice; give its values in one list.")
        grid[key] = parse_values(values)
    return grid
