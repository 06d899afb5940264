"""The branches side by side."""

from textual import on
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import DataTable

from fishsim.play import Branch, Play
from fishsim.play.perception import Perception
from fishsim.tui.chart import Chart
from fishsim.tui.drawing import INKS
from fishsim.tui.stock_panel import seen_as
from fishsim.tui.table import Table
from fishsim.tui.text import Words, entitle, in_units, stock_title
from fishsim.tui.timelines import DrawnRun, side_by_side
from fishsim.tui.view import BranchChosen, View
from fishsim.wording.decisions import decision_words
from fishsim.words import number


def _parting(play: Play, branch: Branch) -> str:
    """The first decision in which a branch differs from the first branch."""
    for turn, other in zip(branch.turns, play.branches[0].turns, strict=False):
        if turn.decision != other.decision:
            return f"{turn.season.year}: {decision_words(turn.decision, turn.season.year, play.scenario)}"
    return ""


class BranchesTab(View):
    def compose(self) -> ComposeResult:
        with Container(classes="pair"):
            yield Chart("stocks")
            yield Chart("catches")
        yield Words("All meet the same weather. Enter goes on with a branch; w starts one.", classes="hint")
        yield Table(
            "Branch", "Now in", "Total catch", "A season", "Stock", "Lowest", "First difference", words=2
        )

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.redraw(moved=True))

    def redraw(self, moved: bool) -> None:
        play, runs, rows = self.play, [], []
        # The truth of one branch would give away the others.
        sights = [Perception.of(play.on(branch), hidden=play.hidden) for branch in play.branches]
        for place, (branch, perception) in enumerate(zip(play.branches, sights, strict=True)):
            sign, ink, catches = str(place + 1)[-1], INKS[place % len(INKS)], perception.total_catch
            runs.append(
                DrawnRun(perception.years, perception.spawners, perception.catch_years, catches, ink, sign)
            )
            figures = (
                catches.sum(),
                catches.mean() if branch.turns else 0,
                perception.spawners[-1],
                perception.spawners.min(),
            )
            name = f"{'▶' if branch is play.branch else ' '} {branch.name}"
            rows.append([name, str(play.on(branch).year), *map(number, figures), _parting(play, branch)])
        now = play.branches.index(play.branch)
        self.query_one(Table).fill(rows, cursor=now, inks=[run.ink for run in runs])
        longest = max(sights, key=lambda perception: len(perception.years))
        drawings = side_by_side(longest, [*runs[:now], *runs[now + 1 :], runs[now]])
        titles = stock_title(play.scenario, seen_as(longest)), in_units("Catch", play.scenario.units)
        for chart, drawing, title in zip(self.query(Chart), drawings, titles, strict=True):
            entitle(chart, title)
            chart.show(drawing)

    @on(DataTable.RowSelected)
    def chosen(self, event: DataTable.RowSelected) -> None:
        self.post_message(BranchChosen(self.play.branches[event.cursor_row].name))
