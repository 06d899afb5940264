"""The keys and the terms."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from fishsim.play.forecast import FUTURES, HORIZON
from fishsim.tui.keys import KEYS, TABS
from fishsim.tui.text import Words, entitle

_INTRO = (
    "You manage a fishery. Each season a standing policy advises a catch. Follow it, or decide otherwise and "
    "watch the preview; nothing happens until you press space. Catch much, and keep the stock from collapse."
)
TERMS = {
    "Spawning stock": "The fish that breed, counted as a season opens. Levels and risks refer to it in a"
    " model that tells young fish from adults.",
    "Stock, biomass": "Takes its place in other models: all the fish that can be caught, before the season's"
    " catch. A surplus-production model calls it biomass.",
    "Survey": "The manager's measure of the stock. It may be noisy, biased and late. Advice rests on it.",
    "Quota": "The catch allowed. The fleet may take somewhat more or less.",
    "MSY": "The greatest catch that can be taken year after year. BMSY is the stock that gives it,"
    " and FMSY the fishing pressure.",
    "Unfished": "The long-run mean of the stock with no fishing.",
    "Limit": "The level that the stock should seldom fall below; usually a fifth of the unfished stock.",
    "Collapse": "The stock's mean over a few seasons is very low: usually three seasons, and under"
    " a tenth of the unfished stock.",
    "Preview": f"Your decision and then the standing policy, for {HORIZON} seasons in {FUTURES} random "
    "futures, none of them the one you will meet. The line is their median; the shading holds half and nine"
    " tenths.",
    "Catch options": "Other catches for this season: the quota, the median stock next season, and "
    "the risk of collapse if you take it once, or keep it every season. * marks a risk that is higher, "
    "and too high, for one species or spawning group.",
    "Regime": "What the stock would settle into with no noise, if the standing policy went on for ever: a "
    "steady level, a cycle, irregular swings, or nothing.",
    "Switch": "A change from one regime to another, rather than a drift in the level of the same one.",
    "Tipping point": "The fishing pressure, or the loss of stock, beyond which the regime changes.",
    "Basin": "All the stocks that lead to one regime. The Phase tab shows them.",
    "Moratorium": "No regular catch until it is lifted. Setting a fraction or quota lifts yours too.",
    "Branch": "Another line of decisions from an earlier year, through the same weather.",
    "Swing": "How much the catch changes between seasons, as a share of it.",
    "Prob3": "The chance of being below the limit, in the worst season. ✓ marks an acceptable one, usually "
    "5 %.",
    "Green": "The share of seasons with the stock at or above BMSY and fishing at or below FMSY.",
    "End stock": "What the last season leaves. ! marks one below the limit, and ✗ one below the collapse"
    " level; that “ends low”, though too late to count as a collapse.",
    "Closed": "Seasons with no quota.",
    "Income": "The value of all catches, with later ones discounted.",
    "Realistic": "Until the last season is played, everything shown is worked out from the surveys.",
}


def _table(rows: dict[str, str]) -> Static:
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
        keys["ctrl+p"] = "A menu of all these, for the mouse too"
        with VerticalScroll(id="help") as box:
            entitle(box, "Help")
            box.border_subtitle = "↑ ↓ scroll · [@click=screen.dismiss]esc closes[/]"
            yield Words(_INTRO)
            yield Words("Keys", classes="heading")
            yield _table(keys)
            yield Words("Terms", classes="heading")
            yield _table(TERMS)
