"""Where the stock is heading, with the margin to the next tipping point: plain words, then any detail."""

from dataclasses import dataclass

from textual.content import Content

from fishsim.play import Decision, Play
from fishsim.play.changes import kept
from fishsim.play.forecast import DecisionForecast
from fishsim.play.situation import Situation
from fishsim.stability.margin import Margin
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.tipping.points import Tipping
from fishsim.stability.zones import Low, zone_of
from fishsim.tui.jobs import Jobs
from fishsim.tui.text import MUTED, Words, lines
from fishsim.wording.preview import joined, next_step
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


@dataclass(frozen=True)
class _Heading:
    situation: Situation
    regimes: dict[str, Regime]
    """By their labels."""
    lasting: Regime
    """The one that the preview follows."""
    margin: Margin | None = None

    @property
    def zone(self) -> Low | None:
        seen = self.situation.perception
        return zone_of(seen.spawners[-1], seen.levels)


def _standing(play: Play, pending: Decision) -> _Heading:
    situation = Situation(play, pending)
    regime = situation.regime()
    if closed := play.orders_after(pending).closed_for(play.year):
        reopened = Situation(play, pending, later=closed).regime()
        return _Heading(situation, {"If fished now: ": regime, "After the closure: ": reopened}, reopened)
    if (after := situation.regime(after=True)) != regime and (after.living or after.kind != regime.kind):
        return _Heading(situation, {"": regime, "After this season: ": after}, after)
    return _Heading(situation, {"": regime}, regime, situation.margin())


def _one_off(play: Play, pending: Decision) -> _Heading:
    """Judged from what the catch leaves: the regime of the opening stock would hide its cost."""
    situation, always = Situation(play, pending, later=1), Situation(play, kept(pending, play))
    what, once = "quota" if pending.fraction is None else "pressure", situation.regime()
    return _Heading(
        situation, {f"This {what} once: ": once, "If you kept it: ": always.regime(after=True)}, once
    )


class RegimePanel(Words):
    def __init__(self, detailed: bool = False) -> None:
        super().__init__()
        self.jobs, self.detailed = Jobs(self), detailed
        self._shown: tuple[Play, Decision, _Heading] | None = None
        self._tipping: Tipping | str = ""
        self._forecast: DecisionForecast | None = None

    def show(self, play: Play, pending: Decision) -> None:
        look = _standing if pending.own_rule is None else _one_off

        def looked(heading: _Heading) -> None:
            self._shown = play, pending, heading
            tipped("")
            self.jobs.start("tipping", heading.situation.tipping, tipped, tipped, _PAUSE)

        def tipped(found: Tipping | str) -> None:
            self._tipping = found
            self._say()

        self._shown = self._forecast = None
        self.jobs.cancel("tipping")
        self.jobs.start("regime", lambda: look(play, pending), looked, self.say, 0.25)

    def previewed(self, forecast: DecisionForecast | None) -> None:
        self._forecast = forecast
        self._say()

    def _say(self) -> None:
        if self._shown is None:
            return
        (play, pending, heading), tipping = self._shown, self._tipping
        scenario, margin = play.scenario, heading.margin
        names = []
        for label, regime in heading.regimes.items():
            name = regime_label(regime, scenario)
            words = (f"✗ {name}", "bold $error") if regime.dying else (name, "bold")
            names.append(Content.assemble((label, MUTED), words))
        edge = tipping if isinstance(tipping, str) else tipping_words(tipping, caveats=False)
        step = "" if play.finished else next_step(play, pending.policy or play.orders.standing)
        plain = sentences(
            joined(scenario, heading.zone, heading.lasting, self._forecast, step),
            f"From {play.year + 1}: {edge}" if edge and pending.own_rule else edge,
            margin_words(margin, scenario) if margin and (self.detailed or margin.now is not None) else "",
        )
        self.say(lines(*names), plain, self._detail(play, heading) if self.detailed else "")

    def _detail(self, play: Play, heading: _Heading) -> Content:
        said = [f"{regime_detail(heading.lasting, play.scenario)}."]
        if isinstance(tipping := self._tipping, Tipping):
            said += [tipping_detail(tipping), omissions_note(tipping.omissions)]
        if heading.margin is not None:
            said.append(margin_detail(heading.margin, play.scenario))
        return Content.assemble(("\nIn technical terms: ", "bold"), sentences(*said))
