"""Running jobs in other processes of this machine."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from fishsim.errors import FishsimError
from fishsim.parallel.parcel import Parcel

FORKS = sys.platform == "linux"
_HANDLES = 60  # Windows can wait on little more at once


class Pool(Protocol):
    slots: int
    """How many jobs may be under way."""

    def submit(self, number: int, job: Callable[[], Any]) -> None: ...

    def collect(self) -> tuple[int, Any]:
        """Wait for a job to end, and return its number and its result."""

    def dismiss_idle(self) -> None:
        """Called when no jobs are left to submit. Workers can then end while their results are used."""


def can_fork() -> bool:
    """Whether workers can be forked. They then start at once, but it is safe only on
    Linux with one thread.
    """
    return FORKS and threading.active_count() == 1


def _serve(pipe: Connection) -> None:
    """The loop of a worker process. It leaves Ctrl-C to the parent, and exits when the parent does."""
    for name in "SIGINT", "SIGHUP", "SIGBREAK":
        signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    try:
        while True:
            job = pipe.recv()
            try:
                answer: tuple[Any, Exception | None] = job.run(), None
            except (FishsimError, MemoryError) as error:
                answer = None, error
            except Exception:
                answer = None, RuntimeError(f"In a worker:\n{traceback.format_exc()}")
            sys.stdout.flush()  # what a plug-in printed
            pipe.send(answer)
    except (EOFError, OSError):
        os._exit(1)


@contextmanager
def _alive() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        guard = "" if can_fork() else ' A script that uses workers needs `if __name__ == "__main__":`.'
        message = f"A worker process died, perhaps for lack of memory. Try fewer --workers.{guard}"
        raise FishsimError(message) from None


def _ready(pipes: list[Connection]) -> list[Any]:
    """Wait until some pipes have an answer, and return those. Many pipes are polled in groups, in turn."""
    groups = [pipes[first : first + _HANDLES] for first in range(0, len(pipes), _HANDLES)]
    patience = None if len(groups) == 1 else 0.002
    return next(ready for group in cycle(groups) if (ready := wait(group, patience)))


class _Processes:
    """A pool of local workers, each with a pipe of its own.

    ProcessPoolExecutor is not used because its workers share one pipe, so it waits for ever if a worker is
    killed halfway through an answer.
    """

    def __init__(self, pipes: list[Connection], workers: list[multiprocessing.Process]) -> None:
        self.slots, self._idle = len(pipes), list(pipes)
        self._workers = dict(zip(pipes, workers, strict=True))
        self._busy: dict[Any, int] = {}

    def submit(self, number: int, job: Callable[[], Any]) -> None:
        pipe, message = self._idle.pop(), Parcel.of(job)
        with _alive():
            pipe.send(message)
        self._busy[pipe] = number

    def collect(self) -> tuple[int, Any]:
        pipe: Any = min(_ready(list(self._busy)), key=self._busy.__getitem__)
        with _alive():
            result, error = pipe.recv()
        if error is not None:
            raise error
        self._idle.append(pipe)
        return self._busy.pop(pipe), result

    def dismiss_idle(self) -> None:
        while self._idle:
            self._workers[self._idle.pop()].kill()


def _return_freed_memory() -> None:
    """Have glibc give its freed memory back to the system, before workers are forked.

    A worker would otherwise reuse that memory, and wait for each page of it to be copied from its parent.
    """
    with suppress(AttributeError):  # another C library
        ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
    if can_fork():
        _return_freed_memory()
    pipes, workers = [], []
    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs:  # closed here, so that the worker's death closes the pipe
                worker = context.Process(target=_serve, args=(theirs,), daemon=True)
                worker.start()
                workers.append(worker)
        yield _Processes(pipes, workers)
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.join()
        for pipe in pipes:
            pipe.close()
