"""The regime in words, with the margin to the next tipping point."""

from textual.content import Content

from fishsim.analysis.play import Decision, Play
from fishsim.analysis.play.changes import kept
from fishsim.analysis.play.situation import Situation
from fishsim.analysis.regimes.switches import DYING
from fishsim.tui.jobs import Jobs
from fishsim.tui.text import Words
from fishsim.words import percent

_PAUSE = 0.6  # tipping points take a second, so they wait for a pause in the play


class RegimePanel(Words):
    def __init__(self) -> None:
        super().__init__()
        self.jobs = Jobs(self)

    def show(self, play: Play, pending: Decision) -> None:
        def look() -> tuple[Situation, Content]:
            situation = Situation(play, pending)
            regime, margin = situation.regime(), situation.margin()
            head = (
                Content.styled(f"✗ {regime}", "bold $error")
                if regime == DYING
                else Content.styled(regime, "bold")
            )
            loss = "" if margin.now is None else f"\nA loss of {percent(margin.now)} now would change it."
            if (after := situation.regime(after=True)) != regime:
                loss = f"\nAfter this season: {after}."
            if pending.own_rule is not None:
                loss += f"\nIf you kept this catch: {Situation(play, kept(pending, play)).regime()}."
            return situation, Content.assemble(head, loss)

        def looked(found: tuple[Situation, Content]) -> None:
            situation, head = found
            self.say(head)
            self.jobs.start("tipping", situation.tipping, lambda text: self.say(head, text), self.say, _PAUSE)

        self.jobs.cancel("tipping")
        self.jobs.start("regime", look, looked, self.say, 0.25)
