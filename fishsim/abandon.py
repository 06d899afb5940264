"""Ending a thread's long work early when nobody is waiting for it any more."""

import threading


class Abandoned(BaseException):
    """Not an Exception, or the engine would blame it on a policy or a model."""


class _Current(threading.local):
    abandoned: threading.Event | None = None


current = _Current()


def checkpoint() -> None:
    """Called by long work now and then. It does nothing unless this thread's `abandoned` is set."""
    if current.abandoned is not None and current.abandoned.is_set():
        raise Abandoned
