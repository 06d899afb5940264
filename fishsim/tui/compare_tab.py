"""The scenario's policies, and the manager's own decisions, over all replicates."""

from functools import partial
from itertools import cycle, pairwise
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Button, DataTable, ProgressBar

from fishsim.evaluation.compare import compare
from fishsim.evaluation.metric_table import METRICS, keys_of, legend
from fishsim.evaluation.results import Metrics, ScenarioResult
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play import Decision, Play
from fishsim.play.beliefs import policy_with, unbiased
from fishsim.play.debrief import worst_collapse
from fishsim.play.perception import believed_start
from fishsim.scenario.schema import Scenario
from fishsim.tui.chart import Chart
from fishsim.tui.table import Table
from fishsim.tui.text import MUTED, Words, entitle, stock_title
from fishsim.tui.timelines import outlook_drawing
from fishsim.tui.view import Proposed, View
from fishsim.wording.debrief import collapse_cell, group_notes
from fishsim.wording.decisions import shown_names
from fishsim.wording.standards import listed, periods, ruled_out
from fishsim.wording.verdict import verdict

_LEADING = ["mean_catch", "catch_long", "catch_variability", "collapse_risk", "prob3", "kobe_green"]


def _pages(scenario: Scenario) -> list[list[str]]:
    """The keys of the columns, in sets that each fit a terminal of 80 columns."""
    leading = [*_LEADING[:3], *scenario.objectives.stock_figures, *_LEADING[3:]]
    keys = [*leading, *keys_of(besides=leading)]
    cuts = [0, *range(len(leading), len(keys), len(_LEADING)), len(keys)]
    return [["policy", *keys[first:last]] for first, last in pairwise(cuts)]


def _heading(key: str) -> str:
    """Every heading has two lines, so that all end on the lower one."""
    heading = "Policy" if key == "policy" else METRICS[key].heading
    return heading if "\n" in heading else f"\n{heading}"


def _sort_value(key: str, metrics: Metrics) -> Any:
    return worst_collapse(metrics)[0] if key == "collapse_risk" else getattr(metrics, key) or 0


def _cell(key: str, metrics: Metrics, acceptable: float) -> str:
    if key == "collapse_risk":  # marks a group that is in more danger than the stock
        return collapse_cell(metrics, acceptable)
    if key != "policy":
        return METRICS[key].cell(getattr(metrics, key))
    if not metrics.meets_standards:
        return f"✗ {metrics.policy}"
    return f"{'!' if worst_collapse(metrics)[0] > acceptable else '✓'} {metrics.policy}"


def _compared(play: Play) -> Scenario:
    """The scenario to compare: it has the given policies, and then the player's own decisions as one more."""
    scenario = believed_start(play) if play.hidden else play.given
    policies = scenario.policies(baseline=False)
    if any(turn.decision != Decision() for turn in play.turns):
        policies.append(policy_with(play.policy, unbiased) if play.hidden else play.policy)
    names = shown_names(scenario, policies)
    return scenario.model_copy(
        update={"policy": [p.model_copy(update={"name": names[p.label]}) for p in policies]}
    )


class CompareTab(View):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "sort", "Sort"),
        Binding("l", "columns", "Columns"),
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
        self.order: str | None = None
        """The key of the column that rows are sorted by."""
        self.reverse = False
        self._pages = cycle(_pages(play.scenario))
        self._keys = next(self._pages)

    def compose(self) -> ComposeResult:
        with Horizontal(id="progress"):
            yield Words(id="doing")
            yield ProgressBar(total=1, show_eta=False)
            yield Button("Cancel (esc)", id="cancel", compact=True)
            yield Button("Compare again", id="again", compact=True)
        yield Table(*map(_heading, self._keys))
        with VerticalScroll(id="verdict"):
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
        rows = self.result.metrics if self.result else []
        if self.order is not None:
            rows.sort(key=partial(_sort_value, self.order), reverse=self.reverse)
        return rows

    def _fill(self) -> None:
        table, arrow = self.query_one(Table), "▼" if self.reverse else "▲"
        table.headers = [_heading(key) + (arrow if key == self.order else "") for key in self._keys]
        acceptable = self.play.scenario.risk.acceptable
        table.fill([[_cell(key, metrics, acceptable) for key in self._keys] for metrics in self._rows()])
        notes: list[Content | str] = []
        if (result := self.result) is not None:
            notes = [group_notes(result.metrics, acceptable), verdict(result)]
            notes += [Content.styled(f"! {text}", "$warning") for text in result.warnings]
            reasons = [listed(result.scenario), *ruled_out(result), periods(result.scenario)]
            reasons.append(legend(self._keys[1:]))
            notes.append(Content.styled(" ".join(reasons), MUTED))
        self.query_one("#verdict Words", Words).say(*notes)

    def action_columns(self) -> None:
        self._keys = next(self._pages)
        self._fill()

    def action_sort(self) -> None:
        place = self._keys.index(self.order) if self.order in self._keys else 0
        self._sort(self._keys[(place + 1) % len(self._keys)])

    @on(DataTable.HeaderSelected)
    def header_clicked(self, event: DataTable.HeaderSelected) -> None:
        self._sort(self._keys[event.column_index])

    def _sort(self, key: str) -> None:
        """Sort the rows with the best first, or the other way round if they already are."""
        more_is_better = key in METRICS and METRICS[key].better == "more"
        self.order, self.reverse = key, not self.reverse if key == self.order else more_is_better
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
        scenario = self.play.scenario
        names = shown_names(scenario, scenario.policies())
        for policy in scenario.policies():
            if name in (policy.label, names[policy.label]):
                self.post_message(Proposed(self.pending.but(policy=policy, fraction=None, quota=None)))
