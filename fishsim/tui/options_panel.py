"""The table of catch options. Choosing a row makes it the coming decision."""

from rich.cells import cell_len
from textual import on
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import OptionList

from fishsim.play import Decision, Play
from fishsim.play.options import CatchOption, CatchTable
from fishsim.tui.text import MUTED, Words, columns, entitle
from fishsim.tui.view import Proposed
from fishsim.wording.pressure import pressure
from fishsim.wording.preview import option_name, option_notes, options_title, risk_cell
from fishsim.words import number


class OptionsPanel(Vertical):
    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.border_title = "Options"
        self.options: list[CatchOption] = []
        self.pending = Decision()
        self._cells: dict[str, list[str]] = {}

    def compose(self) -> ComposeResult:
        yield Words(classes="heading")
        yield OptionList(compact=True, markup=False)
        yield Words(id="option-notes")

    def show(self, play: Play, table: CatchTable) -> None:
        self.options = options = table.options
        self._cells = {
            "quota": [number(each.quota) for each in options],
            "pressure": [pressure(play.scenario.model, each.pressure) for each in options],
            f"in {play.year + 1}": [number(each.next_spawners) for each in options],
            "once": [risk_cell(each.once) for each in options],
            "if kept": [risk_cell(each.kept) for each in options],
        }
        self.query_one("#option-notes", Words).say(" ".join(option_notes(table, play.scenario)))
        entitle(self, "Options: ", (options_title(table, play.year), MUTED))
        self.remove_class("stale", update=False)
        self.mark(self.pending)

    def mark(self, pending: Decision) -> None:
        self.pending = pending
        if not self.options:
            return
        names = [
            f"{'▶' if each.decision == pending else ' '}{option_name(each.basis)}" for each in self.options
        ]
        table, width = (
            [["", *names], *([title, *cells] for title, cells in self._cells.items())],
            self.size.width,
        )
        # Both risks stay: the first alone would make restraint look useless.
        while len(table) > 4 and sum(max(map(cell_len, column)) + 1 for column in table) > width:
            del table[2]
        header, *body = columns(list(zip(*table, strict=True)), width - 1)
        self.query_one(Words).say(header)
        choices = self.query_one(OptionList)
        cursor = choices.highlighted or 0
        choices.set_options(body)
        choices.highlighted = min(cursor, len(body) - 1)

    def on_resize(self) -> None:
        self.mark(self.pending)

    @on(OptionList.OptionSelected)
    def chosen(self, event: OptionList.OptionSelected) -> None:
        if not self.has_class("stale"):  # or it would be last season's catch
            self.post_message(Proposed(self.options[event.option_index].decision))
