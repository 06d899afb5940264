"""The command `fishsim play`, which opens the terminal UI."""

import gc
import os
import sys
import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note
from fishsim.cli.waiting import progress_shown
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line
from fishsim.progress import stage

if TYPE_CHECKING:
    from fishsim.play.autosave import Autosave


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A scenario file, a bundled name or a saved play. Without one, choose from a list.",
            autocompletion=options.complete_scenario,
        ),
    ] = None,
    policy: options.PolicyName = None,
    realistic: Annotated[
        bool, typer.Option("--realistic", help="Show only what surveys show, until the end.")
    ] = False,
    years: options.Years = None,
    seed: options.Seed = None,
    replicates: options.Replicates = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
) -> None:
    """Manage a stock season by season, in the terminal."""
    options.no_effect(workers=workers)
    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    loader.changes()
    opener = partial(open_play, loader, policy)
    with progress_shown():
        autosave = None if source is None else opener(source, realistic)
    if not (sys.stdin.isatty() and sys.stdout.isatty() and sys.stderr.isatty()):
        raise FishsimError(
            "play needs a terminal, and its input or output is redirected. In scripts, use run or compare."
        )

    from fishsim.tui.app import PlayApp
    from fishsim.tui.jobs import THREAD_NAME

    app = PlayApp(opener, autosave, realistic)
    try:
        app.run()
    finally:
        for text in app.reports.news:
            note(text)
        for path in app.reports.unwritten:
            note(f"{path} was not written. fishsim report makes it from the saved play.")
        if app.autosave is not None:
            app.autosave.save()
            if app.autosave.path is not None:
                plugins = [word for name in plugin or () for word in ("--plugin", name)]
                note(f"Saved. To go on: {command_line('fishsim', 'play', app.autosave.path, *plugins)}")
    if any(thread.name == THREAD_NAME for thread in threading.enumerate()):
        os._exit(
            app.return_code or 0
        )  # compiled code that is still running does not survive Python's clean-up
    raise typer.Exit(app.return_code or 0)


@stage("Opening the play")
def open_play(loader: options.Loader, policy: str | None, source: str, realistic: bool) -> "Autosave":
    from fishsim.play import Decision, Play, is_play_file, load_play
    from fishsim.play.autosave import Autosave
    from fishsim.play.central import advised_policy, has_central
    from fishsim.play.forecast import Forecaster
    from fishsim.play.situation import Situation, switches_ahead

    resumed = Path(source) if is_play_file(source) else None
    if resumed is None:
        scenario = loader.load(source)
        play = Play(
            scenario,
            policy or advised_policy(scenario),
            realistic,
            central=has_central(scenario) and not realistic,
        )
    else:
        play = load_play(resumed)
        if loader.changes() or loader.policies or policy or realistic > play.realistic:
            raise FishsimError(
                f"{source}: a saved play keeps its scenario, policy and mode. Only --plugin applies to it."
            )
    if not play.finished:
        # Compiles and finds the reference points now, so that the first key is answered at once.
        play.trial()
        switches_ahead(forecaster := Forecaster(play), forecaster.forecast(Decision()))
        Situation(play).margin()
    gc.freeze()  # or collecting garbage would stop a keypress to look through all of numba
    gc.set_threshold(100_000)  # and little at a time
    return Autosave(play, resumed, loader.inputs)
