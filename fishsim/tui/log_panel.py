"""The log of decisions, events and regime switches, the latest first."""

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from fishsim.wording.journal import LogLine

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
