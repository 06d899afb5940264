"""What the public functions need from whoever called them: somewhere to show notes, and files to spare.

A call from Python is silent. The command line sets a `Caller` for the length of each command.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Caller:
    note: Callable[[str], None] = lambda text: None
    """Shows a remark that is no part of the result."""
    inputs: list[Path] = field(default_factory=list)
    """The files that the caller has read, which no output may replace."""


_CALLER: ContextVar[Caller] = ContextVar("caller")


def caller() -> Caller:
    return _CALLER.get(Caller())


@contextmanager
def called_by(who: Caller) -> Iterator[None]:
    token = _CALLER.set(who)
    try:
        yield
    finally:
        _CALLER.reset(token)


def inputs(*sources: object) -> list[Path]:
    """The files that must not be written over: those that the caller read, and the sources that are paths."""
    return [*caller().inputs, *(Path(each) for each in sources if isinstance(each, str | os.PathLike))]
