"""fishsim regimes"""

from functools import partial
from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, progress_bar, say, warn


def command(
    scenario: options.Source,
    policy: options.PolicyNames = None,
    year: Annotated[
        int | None, typer.Option(help="The season of the noise-free run to look at; else the first.")
    ] = None,
    along: Annotated[
        str | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek tipping points along this, as in model.r=2:80."),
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
    """Show the attractors under each policy, the safety margin and tipping points."""
    from fishsim.caution import coded
    from fishsim.evaluation.warnings import cautions
    from fishsim.parallel.jobs import run_jobs
    from fishsim.parallel.workers import choose_workers
    from fishsim.stability.diagnosis import diagnose, misleading
    from fishsim.wording import diagnosis as words

    options.no_effect(replicates=replicates, seed=seed)
    loaded = options.Loader(years, None, None, settings, policies, plugin).load(scenario)
    chosen = loaded.policies(policy or (), baseline=not policy)
    warnings = cautions(loaded, chosen)
    jobs = [partial(diagnose, loaded, each, year, along) for each in chosen]
    with progress_bar("Searching") as progress:
        workers = choose_workers(workers, seconds=0.5 * len(jobs), jobs=len(jobs), plugins=loaded.plugins)
        found = list(run_jobs(jobs, workers, done=lambda done, _: progress(done + 1, len(jobs))))
    warnings += misleading(found)
    warn(warnings)
    if as_json:
        print_json(words.diagnosis_tables(found) | coded(warnings))
        return
    for each in found:
        say(f"{loaded.name}: {each.policy}, as it stands in {each.season.year}")
        say(words.diagnosis_words(each))
        say()
        for columns, text_columns in (
            (words.attractor_columns(each), 1),
            (words.equilibrium_columns(each), 2),
            (words.tipping_columns(each.tipping), 3),
        ):
            if rows := list(zip(*columns.values(), strict=True)):
                print_table(list(columns), rows, text_columns)
                say()
        say(words.diagnosis_detail(each))
        say()
    say(words.basins_note(found[0]))
