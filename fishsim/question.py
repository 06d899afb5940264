"""An error that the user can settle by choosing among candidates.

Any reader may raise a `Question`. In a terminal the command line asks it and runs the command again with the
flags of the answer. In a script, or in Python, it is an ordinary error whose message gives those flags.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fishsim.errors import FishsimError
from fishsim.files.shell import command_line

MOST_SHOWN = 12
_attended = ContextVar("attended", default=False)


class Answer:
    """One way to settle a question: what it means, and the flags that say so.

    The flags must work when they are added to the end of the command that raised the question. `meaning` is a
    short phrase without a capital or a full stop.

    >>> print(Answer("add the two", "--catch", "Trawl (t)+Line (t)"))
    --catch "Trawl (t)+Line (t)"
    """

    def __init__(self, meaning: str, *flags: object) -> None:
        self.meaning = meaning
        self.flags = tuple(map(str, flags))

    def __str__(self) -> str:
        return command_line(*self.flags)


class Question(FishsimError):
    """The input can be read in more than one way, and the user must say which.

    `doubt` names the file and says in whole sentences what is unclear. `answers` are the candidates, of which
    there may be thousands. If `several` is true, the user may choose more than one of them. An `optional`
    question is one for `ask_if_attended`, and its first answer is taken if the user gives none.

    >>> print(Question("Two sheets hold tables.", [Answer("the first", "--sheet", 1)]))
    Two sheets hold tables. Give --sheet 1 (the first).
    """

    def __init__(
        self, doubt: str, answers: Iterable[Answer], several: bool = False, optional: bool = False
    ) -> None:
        self.doubt, self.answers, self.several, self.optional = doubt, list(answers), several, optional
        super().__init__(doubt, self.answers, several, optional)

    def __str__(self) -> str:
        offers = ", or ".join(f"{answer} ({answer.meaning})" for answer in self.answers[:MOST_SHOWN])
        hidden = len(self.answers) - MOST_SHOWN
        return f"{self.doubt} Give {offers}" + (f", or one of {hidden:,} more." if hidden > 0 else ".")


@contextmanager
def attended(someone_is_there: bool) -> Iterator[None]:
    """Within this block, `ask_if_attended` raises its question if `someone_is_there` to answer."""
    token = _attended.set(someone_is_there)
    try:
        yield
    finally:
        _attended.reset(token)


def ask_if_attended(question: Question | None) -> None:
    """Raise a question that has a usual answer, but only in a terminal. A script goes on with that answer."""
    if question is not None and _attended.get():
        raise question
