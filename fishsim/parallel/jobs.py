"""Running independent jobs here, in other processes or on a Dask cluster, with the same results."""

from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

import numpy as np

from fishsim.parallel import pools
from fishsim.parallel.cluster import cluster

T = TypeVar("T")


def run_jobs(
    jobs: Iterable[Callable[[], T]],
    workers: int = 1,
    scheduler: str | None = None,
    done: Callable[[int, T], None] = lambda number, result: None,
) -> Generator[T]:
    """Run picklable jobs, and yield their results in the order of the jobs.

    `done` is called with each job's number and result as soon as it ends. Only a few jobs are under way at
    once, so memory does not grow with their number.
    """
    _keep_freed_memory()
    if workers == 1 and scheduler is None:
        for number, job in enumerate(jobs):
            result = job()
            done(number, result)
            yield result
        return
    with pools.processes(workers) if scheduler is None else cluster(scheduler) as pool:
        waiting = enumerate(jobs)
        finished: dict[int, T] = {}
        running = due = 0
        while True:
            # Workers are given more before results are handed on, which may take a while.
            while running < pool.slots and len(finished) < 4 * pool.slots:
                if (entry := next(waiting, None)) is None:
                    pool.dismiss_idle()
                    break
                pool.submit(*entry)
                running += 1
            if due in finished:
                yield finished.pop(due)
                due += 1
            elif running:
                number, result = pool.collect()
                finished[number], running = result, running - 1
                done(number, result)
            else:
                return


def _keep_freed_memory() -> None:
    """Allocate and free one large block, after which glibc keeps freed memory for reuse.

    Otherwise it returns each season's arrays to the system, and fetching the pages again costs up to a
    quarter of a run. With other C libraries this has no effect.
    """
    np.empty(4_000_000)
