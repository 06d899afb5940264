"""The regime and the stock by class in full, which the season tab may have no room for."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen

from fishsim.play import Play
from fishsim.play.forecast import DecisionForecast
from fishsim.play.perception import Perception
from fishsim.tui.help_screen import definitions
from fishsim.tui.regime_panel import RegimePanel
from fishsim.tui.stock_panel import StockPanel, stock_heading
from fishsim.tui.text import Words, entitle
from fishsim.wording.play_terms import REGIME_TERMS


class DetailsScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,i,q", "dismiss", "Close")]

    def __init__(self, play: Play, forecast: DecisionForecast | None) -> None:
        super().__init__()
        self.play, self.perception, self.forecast = play.on(), Perception.of(play), forecast

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="details") as box:
            entitle(box, "Details")
            box.border_subtitle = "↑ ↓ scroll · [@click=screen.dismiss]esc closes[/]"
            yield Words("Where it is heading", classes="heading")
            yield RegimePanel(detailed=True)
            yield Words(stock_heading(self.perception), classes="heading")
            yield StockPanel(whole=True)
            yield Words("Terms", classes="heading")
            yield definitions(REGIME_TERMS)

    def on_mount(self) -> None:
        self.query_one(RegimePanel).show(self.play, self.play.pending)
        self.query_one(RegimePanel).previewed(
            self.forecast if self.forecast and self.forecast.years[0] == self.play.year else None
        )
        self.query_one(StockPanel).show(self.perception)
