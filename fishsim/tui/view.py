"""What every tab is."""

from textual.containers import Container

from fishsim.play import Decision, Play
from fishsim.tui.jobs import Jobs


class View(Container):
    """Only the tab in front is kept up to date, and each gets a copy of the play that its jobs may read."""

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
        """`moved` is false where only the pending decision has changed."""
        raise NotImplementedError
