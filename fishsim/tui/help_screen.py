"""The help screen, which lists the keys and defines the terms."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from fishsim.tui.keys import KEYS, TABS
from fishsim.tui.text import Words, entitle
from fishsim.wording.play_terms import INTRO, REGIME_TERMS, TERMS


def definitions(rows: dict[str, str]) -> Static:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for name, meaning in rows.items():
        table.add_row(Text(name), Text(meaning))
    return Static(table)


class HelpScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q", "dismiss", "Close")]

    def compose(self) -> ComposeResult:
        keys = {self.app.get_key_display(key): key.tooltip for key in KEYS}
        keys[f"1 to {len(TABS)}"] = f"Show a tab: {', '.join(TABS)}"
        keys["o"] = "Sort the comparison by the next column, as a click on its heading does"
        keys["l"] = "Show the comparison's next set of columns"
        keys["ctrl+p"] = "A menu of all these, for the mouse too"
        with VerticalScroll(id="help") as box:
            entitle(box, "Help")
            box.border_subtitle = "↑ ↓ scroll · [@click=screen.dismiss]esc closes[/]"
            yield Words(INTRO)
            yield Words("Keys", classes="heading")
            yield definitions(keys)
            yield Words("Terms", classes="heading")
            yield definitions(TERMS)
            yield Words("Regimes", classes="heading")
            yield definitions(REGIME_TERMS)
