"""What the tabs ask of the play screen."""

from dataclasses import dataclass

from textual.message import Message

from fishsim.play import Decision


@dataclass
class Proposed(Message):
    """Make this the decision that is previewed, and that the next step plays."""

    decision: Decision


@dataclass
class BranchChosen(Message):
    name: str
