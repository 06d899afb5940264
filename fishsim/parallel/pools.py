"""Where jobs run: other processes, or a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from fishsim import plugins
from fishsim.errors import FishsimError

FORKS = sys.platform == "linux"


class Pool(Protocol):
    slots: int
    """How many jobs may be under way."""

    def submit(self, number: int, job: Callable[[], Any]) -> None: ...

    def collect(self) -> tuple[int, Any]:
        """Wait for a job to end: its number and result."""


def can_fork() -> bool:
    """A fork inherits the loaded kernels and starts at once, but is safe only on Linux, in one thread."""
    return FORKS and threading.active_count() == 1


def _call(sources: plugins.Sources, job: bytes) -> Any:
    # The job stays pickled until the plug-ins that it may hold are known here.
    for filename, source in sources.items():
        plugins.install(filename, source)
    return pickle.loads(job)()


def _serve(pipe: Connection) -> None:
    """A worker. It leaves Ctrl-C to the parent, and does not outlive it."""
    for number in signal.SIGINT, getattr(signal, "SIGHUP", signal.SIGINT):
        signal.signal(number, signal.SIG_IGN)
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
                answer: tuple[Any, Exception | None] = _call(*job), None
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


class _Processes:
    """Each worker has a pipe of its own.

    Those of ProcessPoolExecutor share one, and it waits for ever if one is stopped halfway through an answer.
    """

    def __init__(self, pipes: list[Connection]) -> None:
        self.slots, self._idle = len(pipes), list(pipes)
        self._busy: dict[Any, int] = {}

    def submit(self, number: int, job: Callable[[], Any]) -> None:
        pipe, message = self._idle.pop(), (plugins.LOADED, pickle.dumps(job))
        with _alive():
            pipe.send(message)
        self._busy[pipe] = number

    def collect(self) -> tuple[int, Any]:
        pipe: Any = min(wait(list(self._busy)), key=self._busy.__getitem__)
        with _alive():
            result, error = pipe.recv()
        if error is not None:
            raise error
        self._idle.append(pipe)
        return self._busy.pop(pipe), result


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
    pipes, workers = [], []
    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs:  # closed here, so that the worker's death closes the pipe
                worker = context.Process(target=_serve, args=(theirs,), daemon=True)
                worker.start()
                workers.append(worker)
        yield _Processes(pipes)
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.join()
        for pipe in pipes:
            pipe.close()


class _Cluster:
    def __init__(self, executor: futures.Executor, threads: int) -> None:
        self.slots, self._executor = 2 * threads, executor
        self._running: dict[futures.Future[Any], int] = {}

    def submit(self, number: int, job: Callable[[], Any]) -> None:
        self._running[self._executor.submit(_call, dict(plugins.LOADED), pickle.dumps(job))] = number

    def collect(self) -> tuple[int, Any]:
        done = futures.wait(self._running, return_when=futures.FIRST_COMPLETED).done
        first = min(done, key=self._running.__getitem__)
        return self._running.pop(first), first.result()


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise FishsimError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FishsimError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise FishsimError(f"The Dask scheduler at {address} has had no worker for a minute.") from None
        try:
            yield _Cluster(client.get_executor(pure=False), sum(client.nthreads().values()))
        except KilledWorker as error:
            raise FishsimError(f"The Dask cluster kept losing workers: {error}") from None
