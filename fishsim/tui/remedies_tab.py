"""Doing nothing, and the remedies that reach a better regime. Choosing one makes it the coming decision."""

from rich.table import Table
from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import OptionList, Static

from fishsim.play import Decision, Play
from fishsim.play.situation import Situation
from fishsim.stability.rescue.futures import OVERSHOOT
from fishsim.stability.rescue.remedies import Rescue
from fishsim.tui.text import Words
from fishsim.tui.view import Proposed, View
from fishsim.wording.preview import next_step
from fishsim.wording.regimes import sentences
from fishsim.wording.remedies import OVER, recommendation, remedy_columns, remedy_note, situation

_SHORT = {
    "Last season": "Last",
    "Below limit": "<Limit",
    "Further collapse": "Further",
    OVER: f"+{OVERSHOOT:.0%}",
}


def _row(first: Text, figures: list[str], widths: list[int]) -> Table:
    table = Table.grid(expand=True)
    table.add_column(ratio=1)
    for width in widths:
        table.add_column(width=width + 1, justify="right")
    table.add_row(first, *map(Text, figures))
    return table


class RemediesTab(View):
    def __init__(self, play: Play) -> None:
        super().__init__(play)
        self.found: Rescue | None = None

    def compose(self) -> ComposeResult:
        yield Words(id="remedy-state")
        yield Static(id="remedy-head", classes="hint")
        yield OptionList(id="remedy-list", compact=True, markup=False)
        with VerticalScroll(id="remedy-foot"):
            yield Words()

    def redraw(self, moved: bool) -> None:
        if not moved:
            return
        play, words = self.play, self.query_one(Words)
        self.found = None
        self.query_one(OptionList).clear_options()
        self.query_one("#remedy-head", Static).update("")
        self.query_one("#remedy-foot Words", Words).say()
        if play.finished:
            self.jobs.cancel("remedies")
            words.say("The last season is played. Rewind (w) to try a remedy.")
        else:
            words.say("Looking for remedies…")
            self.jobs.start("remedies", lambda: Situation(play).rescue(), self._found, words.say, 0.05)

    def _found(self, found: Rescue) -> None:
        self.found = found
        self.query_one(Words).say(
            sentences(
                "Going by the surveys." if self.play.hidden else "",
                situation(found),
                next_step(self.play, self.play.orders.standing),
            )
        )
        if found.nothing is None:
            return
        (_, orders), (_, ends), *figures = remedy_columns(found).items()
        figures = [(_SHORT.get(title, title), cells) for title, cells in figures]
        widths = [max(map(len, [title, *cells])) for title, cells in figures]
        head = _row(Text("Enter applies", no_wrap=True), [title for title, _ in figures], widths)
        self.query_one("#remedy-head", Static).update(head)
        best, rows = 0 if found.recommended is None else 1, []
        for place, (order, end) in enumerate(zip(orders, ends, strict=True)):
            rows.append(table := Table.grid(expand=True))
            table.add_row(Text.assemble((f"★ {order}" if place == best == 1 else order, "bold"), f" → {end}"))
            table.add_row(_row(Text(), [cells[place] for _, cells in figures], widths))
        options = self.query_one(OptionList)
        options.set_options(rows)
        options.highlighted = best
        advice = Content.styled(f"★ {recommendation(found)}" if best else recommendation(found), "$accent")
        self.query_one("#remedy-foot Words", Words).say(
            advice, Content.styled(remedy_note(found), "$text-muted")
        )

    @on(OptionList.OptionSelected)
    def chosen(self, event: OptionList.OptionSelected) -> None:
        if self.found is None or not event.option_index:
            self.post_message(Proposed(Decision()))
            return
        remedy, standing = self.found.remedies[event.option_index - 1], self.play.orders.standing
        rule, in_force = remedy.rule, standing.in_force(self.play.year)
        if rule is not None and rule.own_estimator:  # it may have been tried with a stand-in
            rule = rule.model_copy(update={"estimator": in_force.estimator or in_force.rule.own_estimator})
        self.post_message(Proposed(Decision(policy=rule, events=remedy.events)))
