"""Running independent jobs here, in other processes or on a Dask cluster, with the same results."""

import multiprocessing
import multiprocessing.connection
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from fishsim.errors import FishsimError
from fishsim.scenario import plugins

T = TypeVar("T")

FORKS = sys.platform == "linux"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    jobs: Iterable[Callable[[], T]],
    workers: int = 1,
    scheduler: str | None = None,
    done: Callable[[int, T], None] = lambda number, result: None,
) -> Generator[T]:
    """The results of picklable jobs, in the order of the jobs. `done` hears of each as soon as it ends.

    Only a few jobs are under way at once, so memory does not grow with their number.
    """
    _keep_freed_memory()
    if workers == 1 and scheduler is None:
        for number, job in enumerate(jobs):
            result = job()
            done(number, result)
            yield result
        return
    with _processes(workers) if scheduler is None else _cluster(scheduler) as (executor, slots):
        waiting = enumerate(jobs)
        running: dict[Future[T], int] = {}
        finished: dict[int, T] = {}
        due = 0
        while True:
            while len(running) < 2 * slots and len(finished) < 4 * slots and (entry := next(waiting, None)):
                running[executor.submit(_call, dict(plugins.LOADED), pickle.dumps(entry[1]))] = entry[0]
            if not running:
                return
            for future in sorted(wait(running, return_when=FIRST_COMPLETED).done, key=running.__getitem__):
                number = running.pop(future)
                finished[number] = future.result()
                done(number, finished[number])
            while due in finished:
                yield finished.pop(due)
                due += 1


def _keep_freed_memory() -> None:
    """Once glibc has freed one large block, it stops handing a season's arrays back to the system.

    Faulting those pages in again costs up to a quarter of a run. Elsewhere this does nothing.
    """
    np.empty(4_000_000)


def _call(sources: plugins.Sources, job: bytes) -> Any:
    # The job stays pickled until the plug-ins that it may hold are known here.
    for filename, source in sources.items():
        plugins.install(filename, source)
    return pickle.loads(job)()


@contextmanager
def _processes(workers: int) -> Iterator[tuple[Executor, int]]:
    # A fork inherits the loaded kernels and starts at once, but is safe only on Linux with no other thread.
    fork = FORKS and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if fork else "spawn")
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(workers, context, initializer=_serve_parent)
    try:
        yield executor, workers
    except BaseException as error:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        if isinstance(error, BrokenExecutor):
            raise FishsimError(
                "A worker process died, perhaps for lack of memory. Try fewer --workers."
            ) from None
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        multiprocessing.connection.wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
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
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except KilledWorker as error:
            raise FishsimError(f"The Dask cluster kept losing workers: {error}") from None
