"""The dialogs that write files: the saved play, the exported scenario and the report."""

from collections.abc import Callable
from pathlib import Path

from fishsim.errors import FishsimError
from fishsim.files.output import write_file
from fishsim.play.autosave import ENDING, Autosave, free_name
from fishsim.scenario.writing import scenario_text
from fishsim.tui.form import Prompt


def _prompt(heading: str, intro: str, suggested: Path, use: Callable[[Path], object]) -> Prompt[Path]:
    def used(text: str) -> Path:
        try:
            use(path := Path(text).expanduser())
        except (OSError, RuntimeError, ValueError) as error:
            raise FishsimError(f"{text}: cannot be written: {getattr(error, 'strerror', error)}.") from None
        return path

    return Prompt(heading, intro, "File", str(suggested), used)


def save_prompt(autosave: Autosave) -> Prompt[Path]:
    intro = "Every move is saved anyway. This chooses the file."
    return _prompt(
        "Save the play", intro, autosave.path or free_name(autosave.play, ENDING), autosave.save_as
    )


def export_prompt(autosave: Autosave) -> Prompt[Path]:
    def export(path: Path) -> None:
        autosave.check(path, [".toml"])
        write_file(path, scenario_text(autosave.play.export()))

    intro = "A scenario with your decisions as a policy, for fishsim run and compare."
    return _prompt("Export your decisions", intro, free_name(autosave.play, "-decisions.toml"), export)


def report_prompt(autosave: Autosave) -> Prompt[Path]:
    play = autosave.play
    if play.hidden:
        raise FishsimError("A report would reveal the true stock. Play to the end first (F does so at once).")
    if not play.turns:
        raise FishsimError("There is nothing to report until a season has been played.")
    suggested = free_name(play, "-play.pdf")
    return _prompt(
        "Write a report", "A PDF or PNG file.", suggested, lambda p: autosave.check(p, [".pdf", ".png"])
    )
