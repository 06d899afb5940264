"""Naming the stages of long work, and counting their steps, for whoever may be watching.

Long work wraps itself in `stage` and calls `advance`, and needs no parameter for that. Both do nothing
unless the caller is `watching`, which the command line is on a terminal.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Stage:
    """A piece of work that is under way."""

    label: str
    share: float | None = None
    """How much of the work is done, from 0 to 1, or None if its steps are not counted."""


_OPEN: ContextVar[list[Stage]] = ContextVar("stages")


@contextmanager
def watching() -> Iterator[list[Stage]]:
    """Give a list that holds the stages under way at any moment, the outermost first."""
    token = _OPEN.set([])
    try:
        yield _OPEN.get()
    finally:
        _OPEN.reset(token)


@contextmanager
def stage(label: str) -> Iterator[None]:
    """Name the work of a `with` block or, as a decorator, of a function."""
    stages = _OPEN.get([])
    stages.append(Stage(label))
    try:
        yield
    finally:
        stages.pop()


def advance(done: int, total: int) -> None:
    """Record that `done` of the `total` steps of the innermost stage are done."""
    if stages := _OPEN.get([]):
        stages[-1].share = done / max(total, 1)
