"""The base class of the tabs, and the messages that they send to the play screen."""

from dataclasses import dataclass

from textual.containers import Container
from textual.message import Message

from fishsim.play import Decision, Play
from fishsim.tui.jobs import Jobs


@dataclass
class Proposed(Message):
    """Make this the decision that is previewed, and that the next step plays."""

    decision: Decision


@dataclass
class BranchChosen(Message):
    """Go on with the branch of this name."""

    name: str


class View(Container):
    """A tab of the play screen.

    Only the tab in front is kept up to date. It gets its own copy of the play, which its background jobs may
    read while the manager plays on.
    """

    def __init__(self, play: Play) -> None:
        super().__init__()
        self.play, self.pending = play.on(), Decision()
        self.jobs = Jobs(self)
        self._shown = False

    def show(self, play: Play, pending: Decision) -> None:
        moved = not self._shown or play.branch is not self.play.branch
        if moved or pending != self.pending:
            self.play, self.pending, self._shown = play.on(), pending, True
            self.redraw(moved)

    def redraw(self, moved: bool) -> None:
        """Bring the tab up to date. `moved` is false if only the pending decision has changed."""
        raise NotImplementedError
