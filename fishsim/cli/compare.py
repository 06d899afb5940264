"""fishsim compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishsim.caution import coded
from fishsim.cli import options
from fishsim.cli.console import note, print_json, print_table, progress_bar, say, warn
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line
from fishsim.words import number, percent

if TYPE_CHECKING:
    from fishsim.evaluation.results import Comparison, ScenarioResult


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
    as_json: options.Json = False,
) -> None:
    """Compare policies across scenarios."""
    from fishsim.evaluation import saved
    from fishsim.evaluation.compare import compare
    from fishsim.evaluation.estimators import side_by_side
    from fishsim.evaluation.robustness import compare_with_doubts
    from fishsim.scenario import sweep as grids
    from fishsim.wording.robustness import document, final_verdict

    if scheduler is not None and workers is not None:
        raise FishsimError("--workers has no effect with --scheduler: the cluster has its own. Give one.")
    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    grid = _grid(sweep or [])
    if both := grid.keys() & loader.changes().keys():
        raise FishsimError(f"{min(both)} is both set and swept; give one.")
    if stored := [Path(name) for name in scenarios if saved.is_stored(Path(name))]:
        more = [loader.changes(), grid, policy, policies, estimator, robustness, workers, scheduler, out]
        if len(scenarios) > 1 or any(more):
            raise FishsimError(f"{stored[0]}: saved results are shown as they are; give nothing but --json.")
        comparison = saved.load_results(stored[0])
    else:
        loaded = grids.sweep([loader.load(source) for source in scenarios], grid, policy or ())
        loaded = [side_by_side(scenario, estimator or ()) for scenario in loaded]
        if out is not None:
            saved.prepare(out, loader.inputs)
        with progress_bar("Comparing") as progress:
            comparison = (compare_with_doubts if robustness else compare)(
                loaded, workers=workers, scheduler=scheduler, folder=out, progress=progress, reused=_reused
            )
    try:
        if out is not None:
            saved.save_results(comparison, out)
            note(f"Saved to {out}. For a report: {command_line('fishsim', 'report', out)}")
    finally:
        warn(comparison.warnings)
        if as_json:
            shown = {"results": comparison.rows(), "verdict": final_verdict(comparison)}
            print_json(shown | coded(comparison.warnings) | document(comparison))
        else:
            _show(comparison)


def _reused(count: int, total: int) -> None:
    note(f"Reusing {count} of {total} jobs from an earlier run with the same inputs.")


def _grid(sweeps: list[str]) -> dict[str, list[Any]]:
    from fishsim.scenario.overrides import parse_values

    grid = {}
    for text in sweeps:
        key, values = options.split_setting("--sweep", text, "model.r=20,25,30")
        if key in grid:
            raise FishsimError(f"--sweep names {key} twice; give its values in one list.")
        grid[key] = parse_values(values)
    return grid


def _show(whole: "Comparison") -> None:
    from fishsim.evaluation.ranking import worst_cases
    from fishsim.wording.robustness import final_verdict
    from fishsim.wording.verdict import verdict

    comparison = whole.without_doubts()
    several = len(comparison.scenarios) > 1
    for result in comparison.scenarios:
        _show_scenario(result)
        if result.skipped_doubts is not None:
            _show_doubts(whole, result)
        if several:
            say(verdict(result))
            say()
    if several and len(cases := worst_cases(comparison)) > 1:
        say("Each policy's worst case")
        count = len(comparison.scenarios)
        print_table(
            [
                "Policy",
                "Riskiest scenario",
                "Prob3",
                "Collapse\nrisk",
                "Share of\nbest catch",
                "Meets the\nstandards in",
            ],
            [
                [
                    case.policy,
                    case.riskiest if case.prob3 else "",
                    *map(percent, (case.prob3, case.collapse_risk, case.catch_share)),
                    f"{case.passes} of {count}",
                ]
                for case in cases
            ],
            text_columns=2,
        )
        say()
    say(final_verdict(whole))


def _show_scenario(result: "ScenarioResult") -> None:
    from fishsim.wording import estimators
    from fishsim.wording.comparison import heading, switch_lines
    from fishsim.wording.verdict import attainable

    scenario = result.scenario
    metrics = [policy.metrics for policy in result.policies]
    say(heading(scenario))
    columns = {
        "Policy": [m.policy for m in metrics],
        "Mean\ncatch" + (f"\n({scenario.units})" if scenario.units else ""): [
            number(m.mean_catch) for m in metrics
        ],
        "Catch\nswing": [percent(m.catch_variability) for m in metrics],
        "Collapse\nrisk": [percent(m.collapse_risk) for m in metrics],
        "95%\ninterval": [
            f"{percent(m.collapse_risk_low)[:-1]}-{percent(m.collapse_risk_high)}" for m in metrics
        ],
        "Prob3": [percent(m.prob3) for m in metrics],
        "Kobe\ngreen": [percent(m.kobe_green) for m in metrics],
        "Regime\nswitches": [f"{policy.regimes.switches:.2f}" for policy in result.policies],
    }
    if not scenario.random:
        del columns["95%\ninterval"]
    print_table(list(columns), zip(*columns.values(), strict=True))
    say()
    _show_standards(result)
    if figures := estimators.columns(metrics):
        print_table(list(figures), zip(*figures.values(), strict=True), text_columns=2)
        say(estimators.LEGEND)
        say()
    if lines := switch_lines(result):
        for text, indent in lines:
            say(text, indent)
        say()
    if scenario.model.fleets:
        rows = [[m.policy, *map(number, m.catch_by_fleet.values())] for m in metrics if not m.baseline]
        print_table(["Mean catch by fleet", *scenario.model.fleets], rows)
        say()
    if scenario.model.groups:
        headers = ["Collapse risk by group", *scenario.model.groups]
        print_table(headers, [[m.policy, *map(percent, m.collapse_risk_by_group.values())] for m in metrics])
        say()
    if sentence := attainable(result):
        say(sentence)


def _show_standards(result: "ScenarioResult") -> None:
    from fishsim.wording import standards

    scenario, fishing = result.scenario, [m for m in result.metrics if not m.baseline]
    if fishing and fishing[0].catch_long is not None:
        terms = ["Catch,\nshort", "Catch,\nlong", "Prob3,\nshort", "Prob3,\nlong"]
        print_table(
            ["Policy", "First\ncatch", *terms, "Meets\nstandards"],
            [
                [
                    m.policy,
                    *(number(catch or 0) for catch in (m.first_catch, m.catch_short, m.catch_long)),
                    *(percent(risk or 0) for risk in (m.prob3_short, m.prob3_long)),
                    "yes" if m.meets_standards else "no",
                ]
                for m in fishing
            ],
        )
        say(standards.periods(scenario))
        say()
    say(standards.listed(scenario))
    for line in standards.ruled_out(result):
        say(line, indent="  ")
    say()


def _show_doubts(comparison: "Comparison", base: "ScenarioResult") -> None:
    from fishsim.wording import robustness

    say()
    say("What would break it")
    for line in robustness.tried(comparison, base):
        say(line, indent="  ")
    say()
    columns = robustness.columns(comparison, base)
    print_table(list(columns), zip(*columns.values(), strict=True))
    say(robustness.LEGEND)
    say()
    for metrics in base.metrics:
        if not metrics.baseline:
            say(robustness.tipped(comparison, base, metrics.policy))
    if len(comparison.without_doubts().scenarios) > 1:  # else it ends the verdict
        say(robustness.conclusion(comparison, base))
    say()
