"""The brief that a play opens with. It lies over the tabs, and any key of the play puts it away."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content

from fishsim.evaluation.warnings import cautions
from fishsim.play import Play
from fishsim.play.beliefs import believed
from fishsim.tui.text import Words, entitle
from fishsim.wording.briefing import briefing


def warnings_of(play: Play) -> list[Content]:
    scenario = believed(play.given) if play.hidden else play.given
    return [Content.styled(f"! {text}", "$warning") for text in cautions(scenario, scenario.policies())]


class Brief(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,escape", "screen.begin", "Begin")]

    def compose(self) -> ComposeResult:
        yield Words()

    def open(self, play: Play) -> None:
        paragraphs = [
            Content.assemble((f"{heading}. " if heading else "", "bold $primary"), text)
            for heading, text in briefing(play).items()
        ]
        entitle(self, "Your brief")
        self.border_subtitle = "[@click=screen.begin]enter begins[/] · b shows this again"
        self.query_one(Words).say(Content("\n\n").join([*paragraphs, *warnings_of(play)]))
        self.display = True
        self.focus()
