"""The log of decisions, events and regime switches, the latest first: as a panel, and as a tab."""

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from fishsim.tui.brief import warnings_of
from fishsim.tui.text import Words, entitle
from fishsim.tui.view import View
from fishsim.wording.briefing import story
from fishsim.wording.journal import LogLine, log_lines

_SIGNS = {
    "decision": ("▶", "primary"),
    "fishery": ("·", "secondary"),
    "environment": ("~", "secondary"),
    "regime": ("◆", "accent"),
    "alarm": ("✗", "error"),
    "relief": ("✓", "success"),
}
_SHOWN = 300


class LogPanel(VerticalScroll):
    entries: list[LogLine] | None = None

    def compose(self) -> ComposeResult:
        yield Static(markup=False)

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self._draw())

    def show(self, entries: list[LogLine]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._draw()

    def _draw(self) -> None:
        table = Table.grid(padding=(0, 1))
        table.add_column(no_wrap=True)
        for entry in reversed((self.entries or [])[-_SHOWN:]):
            sign, ink = _SIGNS[entry.kind]
            table.add_row(
                Text(f"{entry.year} {sign}", getattr(self.app.current_theme, ink)), Text(entry.text)
            )
        self.query_one(Static).update(
            table if self.entries or self.entries is None else Text("No season has been played yet.", "dim")
        )


class LogTab(View):
    """The log at full size, above the scenario's description and warnings."""

    def compose(self) -> ComposeResult:
        log = LogPanel(classes="panel")
        entitle(log, "Log")
        yield log
        with VerticalScroll(id="scenario", classes="panel") as about:
            entitle(about, "About this scenario")
            yield Words()

    def redraw(self, moved: bool) -> None:
        play, about = self.play, self.query_one(Words)
        told = play.scenario.description or "It has no description."
        if play.hidden:
            told = (
                story(play.scenario, True)
                or "Its description is kept until the end: it may give the game away."
            )
        about.say(*warnings_of(play), told)
        self.jobs.start("log", lambda: log_lines(play), self.query_one(LogPanel).show, about.say)
