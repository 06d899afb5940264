"""The debrief: the manager's record in these years and in other futures, and the truth revealed."""

from dataclasses import replace
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.content import Content
from textual.screen import Screen
from textual.widgets import DataTable

from fishsim.evaluation.metric_table import METRICS, Metrics, goal_keys
from fishsim.evaluation.ranking import ranked_figure
from fishsim.play import Play
from fishsim.play.debrief import Replay, replay
from fishsim.play.heading import lasting_regime
from fishsim.play.perception import Perception
from fishsim.play.record import Record, records
from fishsim.scenario.schema import Scenario
from fishsim.tui.chart import Chart
from fishsim.tui.drawing import Ink
from fishsim.tui.jobs import Jobs
from fishsim.tui.key_bar import KeyBar
from fishsim.tui.table import Table
from fishsim.tui.text import MUTED, SIGNS, Words, entitle, in_units, stock_title
from fishsim.tui.timelines import DrawnRun, add_bands, add_line, groups_drawing, groups_title, side_by_side
from fishsim.wording.briefing import lesson
from fishsim.wording.debrief import collapse_cell, luck_words, replay_notes, these_years
from fishsim.wording.decisions import shown_names
from fishsim.wording.regimes import sentences
from fishsim.words import number

_ROOM_FOR_ALL = 100  # columns of the terminal


def _cells(keys: list[str], metrics: Metrics) -> dict[str, str]:
    return {METRICS[key].heading: METRICS[key].cell(getattr(metrics, key)) for key in keys}


def _figures(record: Record, wide: bool) -> dict[str, str]:
    """What a policy brought in the years that were played, by heading."""
    metrics, lost = record.metrics, record.lost_groups
    outcome = record.collapsed_in or (lost[0][:10] if lost else "ends low" if record.ends_low else "no")
    sign = "" if record.ends is None else f"{SIGNS[record.ends]} "
    keys = ["mean_catch", *(goal_keys(metrics) or ["catch_variability"])]
    if wide:
        keys = [*dict.fromkeys([*keys, "catch_variability", "closed_years", "discounted_income"])]
    return _cells(keys, metrics) | {
        "End\nstock": sign + number(record.spawners[-1]),
        "\nCollapse": str(outcome),
    }


def _judged(scenario: Scenario, metrics: Metrics) -> dict[str, str]:
    """The figures over all futures by which the debrief judges a policy, by heading."""
    ranked = ranked_figure(scenario, metrics)
    if not scenario.random:
        return _cells([ranked], metrics)
    name = "long term" if ranked == "catch_long" else METRICS[ranked].name.lower()
    return {
        f"Futures:\n{name}": METRICS[ranked].cell(getattr(metrics, ranked)),
        "Futures:\ncollapse": collapse_cell(metrics, scenario.risk.acceptable),
    }


def _run(record: Record, ink: Ink, sign: str) -> DrawnRun:
    run = record.run
    return DrawnRun(record.years, record.spawners, run.years, run.total_catch[:, 0], ink, sign)


class EndScreen(Screen[str | None]):
    """The screen after the last season. It is dismissed with the play screen's action that was asked for."""

    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,c", "charts", "Charts"),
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
        self.play, self.jobs = play.on(), Jobs(self)
        self.records: list[Record] = []
        self.replay: Replay | None = None
        self.names = list(shown_names(play.scenario, [play.policy, *play.scenario.policies()]).values())

    def compose(self) -> ComposeResult:
        scenario = self.play.scenario
        yield Words(
            f"{scenario.name}: your record, {scenario.calendar[0]} to {scenario.calendar[-1]}", "title"
        )
        with VerticalScroll(id="debrief"):
            yield Words("Playing the scenario's policies through the same years…", "standing")
            yield Words(id="luck")
            if told := lesson(scenario):
                yield Words(Content.assemble(("The lesson. ", "bold $primary"), told), "lesson")
        yield Table()
        yield Words(id="replay-notes", classes="hint")
        with Container(classes="pair"):
            yield Chart()
            yield Chart()
        yield Words(id="key", classes="hint")
        yield KeyBar()

    def on_mount(self) -> None:
        def played() -> tuple[list[Record], str]:
            found = records(self.play)
            return found, these_years(found[0], self.play.scenario, lasting_regime(self.play))

        self.jobs.start("records", played, self._show, self.query_one("#standing", Words).say)

    def action_charts(self) -> None:
        """Where the terminal has no room for both, the charts take the place of the words."""
        self.toggle_class("charts")

    def _show(self, found: tuple[list[Record], str]) -> None:
        self.records, said = found
        luck = self.query_one("#luck", Words)
        self.query_one("#standing", Words).say(said)
        luck.say(Content.styled("Replaying your decisions in other futures…", MUTED))
        self._fill(cursor=0 if self.play.scenario.model.groups else 1)
        self.jobs.start("replay", lambda: replay(self.play), self._replayed, luck.say)

    def _replayed(self, found: Replay) -> None:
        self.replay = found
        headline, said = luck_words(found, self.records[0])
        self.query_one("#luck", Words).say(Content.assemble((headline, "bold $accent"), " ", said))
        self.query_one("#replay-notes", Words).say(sentences("✓ meets the goal.", replay_notes(found)))
        self._fill(self.query_one(Table).cursor_row)

    def _fill(self, cursor: int) -> None:
        scenario, table = self.play.scenario, self.query_one(Table)
        rows = [_figures(record, self.app.size.width >= _ROOM_FOR_ALL) for record in self.records]
        names = self.names
        if (found := self.replay) is not None:
            judged = found.result.metrics
            rows = [row | _judged(scenario, metrics) for row, metrics in zip(rows, judged, strict=True)]
            met = [found.meets_goal, *(each in found.rivals for each in judged[1:])]
            names = [f"{'✓' if meets else ' '} {name}" for meets, name in zip(met, names, strict=True)]
        table.headers = [
            "\nIn the same years",
            *(title if "\n" in title else f"\n{title}" for title in rows[0]),
        ]
        cells = [[name, *row.values()] for name, row in zip(names, rows, strict=True)]
        table.fill(cells, cursor, inks=["primary"])

    @on(DataTable.RowHighlighted)
    def highlighted(self, event: DataTable.RowHighlighted) -> None:
        play, other = self.play, self.records[event.cursor_row]
        runs = [_run(other, "accent", "P")] if event.cursor_row else []
        runs.append(_run(self.records[0], "primary", "Y"))
        perception, grouped = Perception.of(play), bool(play.scenario.model.groups)
        stock, catch = side_by_side(perception, runs)
        key = ["Y you", f"P {self.names[event.cursor_row]}"][: len(runs)]
        if play.realistic and not grouped:
            seen = Perception.of(play, hidden=True)
            add_line(stock, seen.years, seen.spawners, "muted", "∘")
            stock.lines.insert(0, stock.lines.pop())
            key.insert(1, "∘ what you were told")
        if self.replay is not None and play.scenario.random:
            outlook, years = self.replay.mine.outlook, play.scenario.calendar
            add_bands(stock, years, outlook.spawners, "primary")
            add_bands(catch, years, outlook.catch, "primary")
            key.append("shaded: you in other futures")
        self.query_one("#key", Words).say("   ".join(key))
        stock_chart, catch_chart = self.query(Chart)
        if grouped:  # the groups of two runs would be too many lines, so only the chosen row's are drawn
            chosen = replace(perception, years=perception.years[:-1], stock=other.run.stock[..., 0].T)
            stock, inks = groups_drawing(chosen, None, ahead=1)
            entitle(stock_chart, "P, " if event.cursor_row else "You, ", *groups_title(inks))
        else:
            entitle(stock_chart, stock_title(play.scenario, "True" if play.realistic else ""))
        entitle(catch_chart, in_units("Catch", play.scenario.units))
        stock_chart.show(stock)
        catch_chart.show(catch)
