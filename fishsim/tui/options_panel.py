"""The table of catch options. Choosing a row makes it the coming decision."""

from textual import on
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import OptionList

from fishsim.play import Decision
from fishsim.play.options import CatchOption
from fishsim.tui.messages import Proposed
from fishsim.tui.text import MUTED, Words, columns, entitle
from fishsim.words import number, percent

_ROOM_FOR_ALL = 46


class OptionsPanel(Vertical):
    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.options: list[CatchOption] = []
        self.pending = Decision()

    def compose(self) -> ComposeResult:
        yield Words(classes="heading")
        yield OptionList(compact=True, markup=False)

    def show(self, options: list[CatchOption]) -> None:
        self.options = options
        self.remove_class("stale", update=False)
        self.mark(self.pending)

    def mark(self, pending: Decision) -> None:
        self.pending = pending
        if not self.options:
            return
        rows = [["", "quota", "stock next", "collapse", "if kept"]]
        for each in self.options:
            name = f"{'▶' if each.decision == pending else ' '}{each.label}"
            risks = (
                "*" * each.group_at_risk + percent(each.collapse),
                "*" * each.group_at_risk_if_kept + percent(each.collapse_if_kept),
            )
            rows.append([name, number(each.quota), number(each.next_spawners), *risks])
        if self.size.width < _ROOM_FOR_ALL:
            rows = [["", "quota", "next", "risk"], *(row[:-1] for row in rows[1:])]
        starred = any(cell.startswith("*") for row in rows for cell in row[3:])
        entitle(self, "Catch options ", ("(* group at risk)" if starred else "(↑ ↓ enter)", MUTED))
        header, *body = columns(rows, self.size.width - 1)
        self.query_one(Words).say(header)
        table = self.query_one(OptionList)
        cursor = table.highlighted or 0
        table.set_options(body)
        table.highlighted = min(cursor, len(body) - 1)

    def on_resize(self) -> None:
        self.mark(self.pending)

    @on(OptionList.OptionSelected)
    def chosen(self, event: OptionList.OptionSelected) -> None:
        if not self.has_class("stale"):  # or it would be last season's catch
            self.post_message(Proposed(self.options[event.option_index].decision))
