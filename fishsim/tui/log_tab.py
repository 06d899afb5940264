"""The log at full size, under what the scenario says of itself."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from fishsim.tui.brief import warnings_of
from fishsim.tui.log_panel import LogPanel
from fishsim.tui.text import Words, entitle
from fishsim.tui.view import View
from fishsim.wording.briefing import story
from fishsim.wording.journal import log_lines


class LogTab(View):
    def compose(self) -> ComposeResult:
        log = LogPanel(classes="panel")
        entitle(log, "Log")
        yield log
        with VerticalScroll(id="scenario", classes="panel") as about:
            entitle(about, "About this scenario")
            yield Words()

    def redraw(self, moved: bool) -> None:
        play, about = self.play, self.query_one(Words)
        told = play.scenario.description or "It has no description."
        if play.hidden:
            told = (
                story(play.scenario, True)
                or "Its description is kept until the end: it may give the game away."
            )
        about.say(*warnings_of(play), told)
        self.jobs.start("log", lambda: log_lines(play), self.query_one(LogPanel).show, about.say)
