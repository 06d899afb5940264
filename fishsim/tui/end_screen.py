"""After the last season: the manager's record against the scenario's policies, and the truth revealed."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.screen import Screen
from textual.widgets import DataTable, Footer

from fishsim.play import Play
from fishsim.play.perception import Perception
from fishsim.play.record import Record, records
from fishsim.tui.chart import Chart
from fishsim.tui.drawing import Ink
from fishsim.tui.jobs import Jobs
from fishsim.tui.table import Table
from fishsim.tui.text import SIGNS, Words, entitle, in_units, stock_title
from fishsim.tui.timelines import Run, add_line, side_by_side
from fishsim.wording.record import ranking
from fishsim.words import number, percent


def _row(record: Record) -> list[str]:
    metrics = record.metrics
    outcome = record.collapsed_in or (
        "a group" if record.lost_groups else "ends low" if record.ends_low else "no"
    )
    left = ("" if record.ends is None else f"{SIGNS[record.ends]} ") + number(record.spawners[-1])
    figures = number(metrics.mean_catch), percent(metrics.catch_variability), left
    return [
        metrics.policy,
        *figures,
        f"{metrics.closed_years:.0f}",
        str(outcome),
        number(metrics.discounted_income),
    ]


def _run(record: Record, ink: Ink, sign: str) -> Run:
    run = record.run
    return Run(record.years, record.spawners, run.years, run.total_catch[:, 0], ink, sign)


class EndScreen(Screen[str | None]):
    """Dismissed with the action of the play screen that was asked for, if any."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss(None)", "Back"),
        Binding("w", "dismiss('rewind')", "Rewind"),
        Binding("e", "dismiss('export')", "Export"),
        Binding("R", "dismiss('report')", "Report"),
        Binding("n", "dismiss('new')", "New play"),
        Binding("question_mark", "app.help", "Help"),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, play: Play) -> None:
        super().__init__()
        self.play = play.on()
        self.records: list[Record] = []

    def compose(self) -> ComposeResult:
        scenario = self.play.scenario
        yield Words(
            f"{scenario.name}: your record, {scenario.calendar[0]} to {scenario.calendar[-1]}", "title"
        )
        yield Words("Playing the scenario's policies through the same years…", "standing")
        yield Table("In the same years", "Catch", "Swing", "End stock", "Closed", "Collapse", "Income")
        with Container(classes="pair"):
            yield Chart()
            yield Chart()
        yield Words(id="key", classes="hint")
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        Jobs(self).start(
            "records", lambda: records(self.play), self._show, self.query_one("#standing", Words).say
        )

    def _show(self, found: list[Record]) -> None:
        self.records = found
        self.query_one("#standing", Words).say(ranking(found, self.play.scenario))
        self.query_one(Table).fill([_row(record) for record in found], cursor=1, inks=["primary"])

    @on(DataTable.RowHighlighted)
    def highlighted(self, event: DataTable.RowHighlighted) -> None:
        play, other = self.play, self.records[event.cursor_row]
        runs = [_run(other, "accent", "P")] if event.cursor_row else []
        runs.append(_run(self.records[0], "primary", "Y"))
        stock, catch = side_by_side(Perception.of(play), runs)
        key = ["Y you", f"P {other.metrics.policy}"][: len(runs)]
        if play.realistic:
            seen = Perception.of(play, hidden=True)
            add_line(stock, seen.years, seen.spawners, "muted", "∘")
            stock.lines.insert(0, stock.lines.pop())
            key.insert(1, "∘ what the surveys showed")
        self.query_one("#key", Words).say("   ".join(key))
        titles = stock_title(play.scenario, "True" * play.realistic), in_units("Catch", play.scenario.units)
        for chart, drawing, title in zip(self.query(Chart), (stock, catch), titles, strict=True):
            entitle(chart, title)
            chart.show(drawing)
