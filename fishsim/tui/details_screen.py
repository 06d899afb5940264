"""The regime and the stock by class in full, which the season tab may have no room for."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen

from fishsim.play import Play
from fishsim.play.perception import Perception
from fishsim.tui.regime_panel import RegimePanel
from fishsim.tui.stock_panel import StockPanel, stock_heading
from fishsim.tui.text import Words, entitle


class DetailsScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,i,q", "dismiss", "Close")]

    def __init__(self, play: Play) -> None:
        super().__init__()
        self.play, self.perception = play.on(), Perception.of(play)

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="details") as box:
            entitle(box, "Details")
            box.border_subtitle = "↑ ↓ scroll · [@click=screen.dismiss]esc closes[/]"
            yield Words("Regime", classes="heading")
            yield RegimePanel()
            yield Words(stock_heading(self.perception), classes="heading")
            yield StockPanel(whole=True)

    def on_mount(self) -> None:
        self.query_one(RegimePanel).show(self.play, self.play.pending)
        self.query_one(StockPanel).show(self.perception)
