"""fishsim tune"""

from typing import Annotated, Literal

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, progress_bar, say, warn
from fishsim.errors import FishsimError
from fishsim.words import number, percent


def command(
    scenario: options.Source,
    policy: options.PolicyName = None,
    setting: Annotated[
        str | None,
        typer.Option(
            metavar="KEY[=LOW:HIGH]", help="What to tune, as in u or trigger=0:5e4; else the main setting."
        ),
    ] = None,
    measure: Annotated[
        Literal["prob1", "prob2", "prob3", "collapse"], typer.Option(help="The risk to hold down.")
    ] = "prob3",
    risk: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Its limit; else the scenario's, by default 0.05.")
    ] = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Find the setting of a rule that catches most within a risk limit."""
    from fishsim.evaluation.tuning import tune
    from fishsim.parallel.jobs import cores
    from fishsim.wording.tuning import measure_name, tuning_verdict

    loaded = options.Loader(years, replicates, seed, settings, policies, plugin).load(scenario)
    workers = workers or (cores() if loaded.random and loaded.replicates * loaded.years > 500_000 else 1)
    with progress_bar("Tuning") as progress:
        found = tune(loaded, policy, *_parse(setting), measure, risk, workers, progress)
    warn(found.warnings)
    if as_json:
        print_json(found.document() | {"verdict": tuning_verdict(loaded, found)})
        return
    say(f"{found.scenario}: {found.policy}. The frontier of catch against risk:")
    chosen = filter(None, [found.best, found.greatest])
    rows = sorted({*found.frontier, *chosen}, key=lambda t: (t.risk, t.mean_catch))
    groups = bool(loaded.model.groups)
    print_table(
        [found.setting, "Mean catch", measure_name(measure).capitalize(), *["Group collapse"] * groups, ""],
        [
            [
                f"{t.value:.10g}",
                number(t.mean_catch, 4),
                percent(t.risk),
                *[percent(t.group_risk)] * groups,
                "best" if t == found.best else "",
            ]
            for t in rows
        ],
        text_columns=0,
    )
    say()
    say(tuning_verdict(loaded, found))


def _parse(setting: str | None) -> tuple[str | None, tuple[float, float] | None]:
    if setting is None or "=" not in setting:
        return setting, None
    key, span = options.split_setting("--setting", setting, "u=0:0.5")
    try:
        low, high = map(float, span.split(":"))
    except ValueError:
        raise FishsimError(f"--setting: found the range '{span}'; write it as in {key}=0:0.5.") from None
    return key, (low, high)
