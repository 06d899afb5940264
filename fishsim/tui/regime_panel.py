"""The regime in words, with the margin to the next tipping point."""

from functools import partial

from textual.content import Content

from fishsim.play import Decision, Play
from fishsim.play.changes import kept
from fishsim.play.situation import Situation
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.tipping.points import Tipping
from fishsim.tui.jobs import Jobs
from fishsim.tui.text import MUTED, Words, lines
from fishsim.wording.regimes import margin_words, regime_label
from fishsim.wording.tipping import tipping_words

_PAUSE = 0.6  # tipping points take a second, so they wait for a pause in the play


def _named(play: Play, regime: Regime, label: str = "") -> Content:
    name = regime_label(regime, play.scenario)
    return Content.assemble((label, MUTED), (f"✗ {name}", "bold $error") if regime.dying else (name, "bold"))


def _standing(play: Play, pending: Decision) -> tuple[Situation, Content]:
    situation = Situation(play, pending)
    regime, margin = situation.regime(), situation.margin()
    if closed := play.orders_after(pending).closed_for(play.year):
        reopened = Situation(play, pending, later=closed).regime()
        return situation, lines(
            _named(play, regime, "If fished now: "), _named(play, reopened, "After the closure: ")
        )
    if (after := situation.regime(after=True)) != regime and (after.living or after.kind != regime.kind):
        return situation, lines(_named(play, regime), _named(play, after, "After this season: "))
    loss = "" if margin.now is None else margin_words(margin, play.scenario)
    return situation, lines(_named(play, regime), loss)


def _one_off(play: Play, pending: Decision) -> tuple[Situation, Content]:
    """Judged from what the catch leaves: the regime of the opening stock would hide its cost."""
    situation, always = Situation(play, pending, later=1), Situation(play, kept(pending, play))
    what = "quota" if pending.fraction is None else "fraction"
    return situation, lines(
        _named(play, situation.regime(), f"This {what} once: "),
        _named(play, always.regime(after=True), "If you kept it: "),
    )


class RegimePanel(Words):
    def __init__(self) -> None:
        super().__init__()
        self.jobs = Jobs(self)

    def show(self, play: Play, pending: Decision) -> None:
        look, when = (_standing, "") if pending.own_rule is None else (_one_off, f"From {play.year + 1}: ")

        def looked(found: tuple[Situation, Content]) -> None:
            situation, head = found

            def tipped(found: Tipping) -> None:
                self.say(head, Content.assemble((when, MUTED), tipping_words(found)))

            self.say(head)
            self.jobs.start("tipping", situation.tipping, tipped, partial(self.say, head), _PAUSE)

        self.jobs.cancel("tipping")
        self.jobs.start("regime", lambda: look(play, pending), looked, self.say, 0.25)
