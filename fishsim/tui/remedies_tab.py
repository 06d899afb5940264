"""The remedies that reach a better regime. Choosing one makes it the coming decision."""

from textual import on
from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList

from fishsim.play import Decision, Play
from fishsim.play.situation import Situation
from fishsim.stability.rescue.remedies import Remedy, Rescue
from fishsim.tui.messages import Proposed
from fishsim.tui.text import Words
from fishsim.tui.view import View
from fishsim.wording.regimes import sentences
from fishsim.wording.remedies import action, recommendation, remedy_words, situation


class RemediesTab(View):
    def __init__(self, play: Play) -> None:
        super().__init__(play)
        self.remedies: list[Remedy] = []

    def compose(self) -> ComposeResult:
        yield Words(id="remedy-state")
        yield OptionList(id="remedy-list", compact=True, markup=False)

    def redraw(self, moved: bool) -> None:
        if not moved:
            return
        play, words = self.play, self.query_one(Words)
        self.remedies = []
        self.query_one(OptionList).clear_options()
        if play.finished:
            self.jobs.cancel("remedies")
            words.say("The last season is played. Rewind (w) to try a remedy.")
        else:
            words.say("Looking for remedies…")
            self.jobs.start("remedies", lambda: Situation(play).rescue(), self._found, words.say, 0.05)

    def _found(self, found: Rescue) -> None:
        self.remedies = found.remedies
        source = "Going by the surveys." if self.play.hidden else ""
        hint = "Enter applies one." if found.remedies else ""
        self.query_one(Words).say(sentences(source, situation(found), recommendation(found), hint))
        options = self.query_one(OptionList)
        orders = [(action(found, each), remedy_words(found, each)) for each in found.remedies]
        options.set_options(
            Content.assemble((order, "bold"), words.removeprefix(order), "\n") for order, words in orders
        )
        options.highlighted = 0 if found.remedies else None

    @on(OptionList.OptionSelected)
    def chosen(self, event: OptionList.OptionSelected) -> None:
        remedy = self.remedies[event.option_index]
        self.post_message(Proposed(Decision(policy=remedy.rule, events=remedy.events)))
