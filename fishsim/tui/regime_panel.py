"""The panel that says where a decision takes the stock, and how near the next tipping point is."""

from textual.content import Content

from fishsim.play import Decision, Play
from fishsim.play.forecast import DecisionForecast
from fishsim.play.heading import Heading, heading
from fishsim.stability.tipping.points import Tipping
from fishsim.tui.jobs import Jobs
from fishsim.tui.text import MUTED, Words, lines
from fishsim.wording.preview import heading_lines, heading_words
from fishsim.wording.regimes import (
    margin_detail,
    margin_words,
    omissions_note,
    regime_detail,
    regime_label,
    sentences,
)
from fishsim.wording.tipping import tipping_detail, tipping_words

_PAUSE = 0.6  # tipping points take a second, so they wait for a pause in the play


class RegimePanel(Words):
    """Plain words come first. A `detailed` panel adds the same in technical terms."""

    def __init__(self, detailed: bool = False) -> None:
        super().__init__()
        self.jobs, self.detailed = Jobs(self), detailed
        self._shown: tuple[Play, Heading] | None = None
        self._tipping: Tipping | str = ""
        self._forecast: DecisionForecast | None = None

    def show(self, play: Play, pending: Decision) -> None:
        def looked(found: Heading) -> None:
            self._shown = play, found
            tipped("")
            self.jobs.start("tipping", found.situation.tipping, tipped, tipped, _PAUSE)

        def tipped(found: Tipping | str) -> None:
            self._tipping = found
            self._say()

        self._shown = self._forecast = None
        self.jobs.cancel("tipping")
        self.jobs.start("regime", lambda: heading(play, pending), looked, self.say, 0.25)

    def previewed(self, forecast: DecisionForecast | None) -> None:
        self._forecast = forecast
        self._say()

    def _say(self) -> None:
        if self._shown is None:
            return
        (play, found), tipping = self._shown, self._tipping
        scenario, margin, year = play.scenario, found.margin, found.situation.season.year
        names = []
        for label, regime in heading_lines(found):
            name = regime_label(regime, scenario)
            bad = regime.lost or regime.absent or regime.collapsed_groups
            names.append(
                Content.assemble((label, MUTED), (f"✗ {name}", "bold $error") if bad else (name, "bold"))
            )
        edge = tipping if isinstance(tipping, str) else tipping_words(tipping, caveats=False)
        plain = sentences(
            heading_words(found, self._forecast),
            f"From {year}: {edge}" if edge and year > play.year else edge,
            margin_words(margin, scenario) if margin and (self.detailed or margin.now is not None) else "",
        )
        self.say(lines(*names), plain, self._detail(play, found) if self.detailed else "")

    def _detail(self, play: Play, found: Heading) -> Content:
        said = [f"{regime_detail(found.lasting, play.scenario)}."]
        if isinstance(tipping := self._tipping, Tipping):
            said += [tipping_detail(tipping), omissions_note(tipping.omissions)]
        if found.margin is not None:
            said.append(margin_detail(found.margin, play.scenario))
        return Content.assemble(("\nIn technical terms: ", "bold"), sentences(*said))
