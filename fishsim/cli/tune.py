"""The command `fishsim tune`, which searches for the best setting of a rule."""

from typing import Annotated, Literal

import typer

from fishsim.cli import options
from fishsim.cli.console import print_columns, print_json, say, warn
from fishsim.errors import FishsimError
from fishsim.words import percent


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
    """Find the setting of a rule that catches most in the long term and meets the standards."""
    from fishsim.api.comparing import tune
    from fishsim.documents.comparison import tuning_document
    from fishsim.evaluation.metric_table import metric_columns
    from fishsim.wording.standards import SHORT_NAMES, listed
    from fishsim.wording.tuning import measure_name, tuning_verdict

    loaded = options.Loader(years, replicates, seed, settings, policies, plugin).load(scenario)
    key, span = _parse(setting)
    found = tune.result(
        loaded, policy, setting=key, between=span, measure=measure, risk=risk, workers=workers
    ).tuning
    warn(found.warnings)
    if as_json:
        print_json(tuning_document(loaded, found))
        return
    say(tuning_verdict(loaded, found))
    say()
    say(f"{found.scenario}: {found.policy}. The frontier of catch against risk:")
    shown = {t.value: t for t in (*found.frontier, found.best, found.greatest) if t is not None}
    rows = sorted(shown.values(), key=lambda t: (t.risk, t.score))
    columns = {
        found.setting: [f"{t.value:.10g}" for t in rows],
        **metric_columns(["first_catch", "catch_long", "mean_catch", "catch_variability"], rows),
        measure_name(measure).capitalize(): [percent(t.risk) for t in rows],
        "Group\ncollapse": [percent(t.group_risk) for t in rows],
        "Misses": [", ".join(SHORT_NAMES[code] for code in t.standards_missed) for t in rows],
        "": ["best" if t == found.best else "" for t in rows],
    }
    if not loaded.model.groups:
        del columns["Group\ncollapse"]
    print_columns(columns, text_columns=0)
    if measure == "prob3" and risk is None:
        say(listed(loaded))


def _parse(setting: str | None) -> tuple[str | None, tuple[float, float] | None]:
    if setting is None or "=" not in setting:
        return setting, None
    key, span = options.split_setting("--setting", setting, "u=0:0.5")
    try:
        low, high = map(float, span.split(":"))
    except ValueError:
        raise FishsimError(f"--setting: found the range '{span}'; write it as in {key}=0:0.5.") from None
    return key, (low, high)
