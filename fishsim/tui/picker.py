"""Choosing what to play: a bundled scenario, or a scenario or saved play on disk."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Checkbox, DirectoryTree, Input, OptionList
from textual.widgets.option_list import Option

from fishsim.errors import FishsimError
from fishsim.files.bundled import bundled
from fishsim.play.autosave import ENDING
from fishsim.play.saved import SUFFIX, is_play_file, load_play
from fishsim.scenario.loading import load, read_toml
from fishsim.tui.form import Prompt, Tick
from fishsim.tui.jobs import Jobs
from fishsim.tui.key_bar import KeyBar
from fishsim.tui.text import MUTED, Words, lines
from fishsim.wording.briefing import story
from fishsim.words import listing

_NEARBY = 30


def _nearby(pattern: str) -> list[Path]:
    """Files in the current folder, the latest first."""
    with suppress(OSError):
        found = (path for path in Path().glob(pattern) if path.is_file())
        return sorted(found, key=lambda path: -path.stat().st_mtime)[:_NEARBY]
    return []


def _is_scenario(path: Path) -> bool:
    with suppress(FishsimError):
        return "model" in read_toml(path)
    return False


def _about(source: str) -> Content:
    play = load_play(source) if is_play_file(source) else None
    scenario = load(source) if play is None else play.scenario
    facts = [
        f"Seasons: {scenario.calendar[0]} to {scenario.calendar[-1]}",
        f"Model: {scenario.model.kind}" + (f", with {scenario.basis} parameters" if scenario.basis else ""),
        f"Policies: {listing([policy.label for policy in scenario.policies(baseline=False)])}",
    ]
    if play is not None:
        count = len(play.branches)
        mode = ("realistic " if play.realistic else "") + "play"
        facts.insert(
            0, f"A saved {mode}, now in {play.year}" + (f", with {count} branches" if count > 1 else "")
        )
    told = story(scenario, play is not None and play.hidden)
    paragraphs = [Content.styled(scenario.name, "bold $primary"), Content(told), lines(*facts).stylize(MUTED)]
    return Content("\n\n").join(paragraph for paragraph in paragraphs if paragraph)


class _Files(DirectoryTree):
    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        shown = (path for path in paths if not path.name.startswith(".") and path.name.isprintable())
        return [path for path in shown if path.suffix.lower() in (".toml", SUFFIX) or self._safe_is_dir(path)]


def _existing(text: str) -> str:
    path = Path(text).expanduser() if text.startswith("~/") else Path(text)
    with suppress(OSError, ValueError):
        if path.is_file() or text in bundled("scenarios"):
            return str(path)
    raise FishsimError(f"{text}: no such file.")


class OpenForm(Prompt[str]):
    def __init__(self) -> None:
        super().__init__("Open a file", "A scenario (.toml) or a saved play (.json).", "File", "", _existing)

    def fields(self) -> Iterator[Widget]:
        yield from super().fields()
        yield _Files(Path())

    @on(DirectoryTree.FileSelected)
    def chosen(self, event: DirectoryTree.FileSelected) -> None:
        self.query_one(Input).value = str(event.path)
        self.action_submit()


class Picker(Screen[None]):
    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "play", show=False),
        Binding("o", "open", "Open a file"),
        Binding("r", "realistic", "Realistic"),
        Binding("question_mark", "app.help", "Help"),
        Binding("q", "app.quit", "Quit"),
    ]

    @dataclass
    class Picked(Message):
        source: str
        realistic: bool

    def __init__(self, realistic: bool) -> None:
        super().__init__()
        self.realistic = realistic
        self.jobs = Jobs(self)

    def compose(self) -> ComposeResult:
        yield Words("fishsim: choose a stock to manage, and press enter", "title")
        with Horizontal(id="shelf"):
            yield OptionList(*self._options(), compact=True, markup=False)
            with VerticalScroll():
                yield Words(id="about")
        with Vertical(id="choices"):
            yield Words(id="message")
            yield Tick("Realistic: see only what surveys show, until the end", self.realistic)
        yield KeyBar()

    def _options(self) -> Iterator[Option]:
        sections = {
            "Saved plays here": {str(path): path.name.removesuffix(ENDING) for path in _nearby(f"*{ENDING}")},
            "Scenarios here": {str(path): path.stem for path in _nearby("*.toml") if _is_scenario(path)},
            "Bundled scenarios": {str(path): name for name, path in bundled("scenarios").items()},
        }
        for heading, names in sections.items():
            if names:
                yield Option(Content.styled(heading, "bold"), disabled=True)
            yield from (
                Option(Content(f" {name}"), source) for source, name in names.items() if name.isprintable()
            )

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = 1

    @on(OptionList.OptionHighlighted)
    def highlighted(self, event: OptionList.OptionHighlighted) -> None:
        say, source = self.query_one("#about", Words).say, event.option_id or ""
        self.jobs.start("about", lambda: _about(source), say, lambda message: say(f"✗ {message}"))

    @on(OptionList.OptionSelected)
    def selected(self, event: OptionList.OptionSelected) -> None:
        self._pick(event.option_id)

    def action_play(self) -> None:
        self.query_one(OptionList).action_select()

    def action_open(self) -> None:
        self.app.push_screen(OpenForm(), self._pick)

    def action_realistic(self) -> None:
        self.query_one(Checkbox).toggle()

    def _pick(self, source: str | None) -> None:
        if source is not None:
            self.query_one("#message", Words).say(
                "Opening… It takes a moment to compile a new model, or to work out a fitted stock's advice."
            )
            self.post_message(self.Picked(source, self.query_one(Checkbox).value))

    def complain(self, message: str) -> None:
        self.query_one("#message", Words).say(Content.styled(f"✗ {message}", "$error"))
