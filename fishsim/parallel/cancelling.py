"""Ending a thread's long work early when nobody is waiting for it any more."""

import threading


class Cancelled(BaseException):
    """Raised in work that was cancelled. It is no Exception, which would be blamed on a policy or a model."""


class _Current(threading.local):
    cancelled: threading.Event | None = None


current = _Current()


def stop_if_cancelled() -> None:
    """Called by long work now and then. It does nothing unless this thread's `cancelled` is set."""
    if current.cancelled is not None and current.cancelled.is_set():
        raise Cancelled
