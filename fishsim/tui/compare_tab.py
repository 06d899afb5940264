"""The scenario's policies, and the manager's own decisions, over all replicates."""

from collections.abc import Callable
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Button, DataTable, ProgressBar

from fishsim.evaluation.compare import compare
from fishsim.evaluation.results import Metrics, ScenarioResult
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play import Decision, Play
from fishsim.play.perception import believed_start
from fishsim.scenario.schema import Scenario
from fishsim.tui.chart import Chart
from fishsim.tui.messages import Proposed
from fishsim.tui.table import Table
from fishsim.tui.text import Words, entitle, stock_title
from fishsim.tui.timelines import outlook_drawing
from fishsim.tui.view import View
from fishsim.wording.verdict import verdict
from fishsim.words import number, percent

_COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "Catch": ("mean_catch", number),
    "Swing": ("catch_variability", percent),
    "Collapse": ("collapse_risk", percent),
    "Prob3": ("prob3", percent),
    "Green": ("kobe_green", percent),
    "Closed": ("closed_years", "{:.1f}".format),
}


def _compared(play: Play) -> Scenario:
    scenario = believed_start(play) if play.hidden else play.scenario
    decided = any(turn.decision != Decision() for turn in play.turns)
    own = scenario.policies(baseline=False)
    return scenario.model_copy(update={"policy": [*own, play.policy] if decided else own})


class CompareTab(View):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "sort", "Sort"),
        Binding("escape", "cancel", "Cancel"),
    ]

    class Progressed(Message):
        def __init__(self, share: float) -> None:
            super().__init__()
            self.share = share

    def __init__(self, play: Play) -> None:
        super().__init__(play)
        self.scenario: Scenario | None = None
        self.result: ScenarioResult | None = None
        self.order: int | None = None
        """The column that rows are sorted by."""
        self.reverse = False

    def compose(self) -> ComposeResult:
        with Horizontal(id="progress"):
            yield Words(id="doing")
            yield ProgressBar(total=1, show_eta=False)
            yield Button("Cancel (esc)", id="cancel", compact=True)
            yield Button("Compare again", id="again", compact=True)
        yield Table("Policy", *_COLUMNS)
        with VerticalScroll(id="verdict", can_focus=False):
            yield Words()
        yield Chart()

    def redraw(self, moved: bool) -> None:
        if moved and (scenario := _compared(self.play)) != self.scenario:
            self.scenario = scenario
            self.start()

    @on(Button.Pressed, "#again")
    def start(self) -> None:
        scenario, self.result = self.scenario, None
        assert scenario is not None

        def progress(done: int, total: int) -> None:
            stop_if_cancelled()
            self.post_message(self.Progressed(done / total))

        self._status("running", "Comparing")
        self.query_one(ProgressBar).update(progress=0)
        self._fill()
        self.jobs.start(
            "compare",
            lambda: compare([scenario], progress=progress).scenarios[0],
            self._done,
            lambda message: self._status("stopped", f"✗ {message}"),
        )

    def _status(self, state: str, text: str) -> None:
        self.set_classes(state)
        self.query_one("#doing", Words).say(text)
        if self.screen.focused is None or self.has_focus_within:
            self.query_one("#again" if state == "stopped" else Table).focus()
        self.refresh_bindings()

    @on(Progressed)
    def progressed(self, event: Progressed) -> None:
        self.query_one(ProgressBar).update(progress=event.share)

    @on(Button.Pressed, "#cancel")
    def action_cancel(self) -> None:
        self.jobs.cancel("compare")
        self._status("stopped", "Cancelled.")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.has_class("running") if action == "cancel" else True

    def _done(self, result: ScenarioResult) -> None:
        self.result, scenario = result, result.scenario
        runs = f"{scenario.replicates:,} futures" if scenario.random else "no noise"
        basis = ", from the first survey" if self.play.hidden else ""
        years = f"{scenario.calendar[0]} to {scenario.calendar[-1]}"
        self._status("done", f"{years}, {runs}{basis}. Enter adopts a policy.")
        self._fill()

    def _rows(self) -> list[Metrics]:
        rows = [policy.metrics for policy in self.result.policies] if self.result else []
        if self.order is not None:
            key = ["policy", *(name for name, _ in _COLUMNS.values())][self.order]
            rows.sort(key=lambda metrics: getattr(metrics, key), reverse=self.reverse)
        return rows

    def _fill(self) -> None:
        table, arrow = self.query_one(Table), "▼" if self.reverse else "▲"
        table.headers = [h + arrow * (place == self.order) for place, h in enumerate(["Policy", *_COLUMNS])]
        table.fill(
            [
                [f"{'✓' if m.precautionary else '✗'} {m.policy}"]
                + [words(getattr(m, name)) for name, words in _COLUMNS.values()]
                for m in self._rows()
            ]
        )
        notes: list[Content | str] = []
        if (result := self.result) is not None:
            notes = [verdict(result), *(Content.styled(f"! {text}", "$warning") for text in result.warnings)]
        self.query_one("#verdict Words", Words).say(*notes)

    def action_sort(self) -> None:
        self._sort(((self.order or 0) + 1) % (len(_COLUMNS) + 1))

    @on(DataTable.HeaderSelected)
    def header_clicked(self, event: DataTable.HeaderSelected) -> None:
        self._sort(event.column_index)

    def _sort(self, column: int) -> None:
        """The best first; the other way if it is already sorted so."""
        more_is_better = ["Policy", *_COLUMNS][column] in ("Catch", "Green")
        self.order, self.reverse = column, not self.reverse if column == self.order else more_is_better
        self._fill()

    @on(DataTable.RowHighlighted)
    def highlighted(self, event: DataTable.RowHighlighted) -> None:
        if self.result is not None and event.cursor_row < len(rows := self._rows()):
            chart, name, scenario = self.query_one(Chart), rows[event.cursor_row].policy, self.result.scenario
            entitle(chart, f"{stock_title(scenario)} under {name}")
            chart.show(outlook_drawing(scenario, self.result[name].outlook.spawners))

    @on(DataTable.RowSelected)
    def adopt(self, event: DataTable.RowSelected) -> None:
        name = self._rows()[event.cursor_row].policy
        for policy in self.play.scenario.policies():
            if policy.label == name:
                self.post_message(Proposed(self.pending.but(policy=policy, fraction=None, quota=None)))
