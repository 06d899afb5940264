"""The log at full size, under what the scenario says of itself."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content

from fishsim.evaluation.warnings import cautions
from fishsim.play.journal import journal
from fishsim.play.perception import believed
from fishsim.tui.log_panel import LogPanel
from fishsim.tui.text import Words, entitle
from fishsim.tui.view import View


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
        scenario = believed(play.scenario) if play.hidden else play.scenario
        told = (
            "Its description is kept until the end: it may give the game away."
            if play.hidden
            else scenario.description
        )
        warnings = cautions(scenario, scenario.policies())
        about.say(
            *(Content.styled(f"! {text}", "$warning") for text in warnings), told or "It has no description."
        )
        self.jobs.start("log", lambda: journal(play), self.query_one(LogPanel).show, about.say)
