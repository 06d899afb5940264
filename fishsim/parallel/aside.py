"""Giving work to forked processes. They inherit all that it needs, so only its results are pickled."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeVar

from fishsim.parallel import pools
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import cores

T = TypeVar("T")

_INHERITED: dict[int, Callable[[], Any]] = {}
"""The jobs that forked processes may be asked to run, by their ids."""


def _run(key: int) -> Any:
    return _INHERITED[key]()


@contextmanager
def _bequeathed(jobs: Sequence[Callable[[], T]]) -> Iterator[list[Callable[[], T]]]:
    """A picklable stand-in for each job, which serves in any process that is forked within the block."""
    _INHERITED.update({id(job): job for job in jobs})
    try:
        yield [partial(_run, id(job)) for job in jobs]
    finally:
        for job in jobs:
            _INHERITED.pop(id(job), None)


def _forkable(workers: int | None) -> int:
    return (workers or cores()) if pools.can_fork() else 1


def run_forked(jobs: Sequence[Callable[[], T]], workers: int | None) -> list[T]:
    """Run jobs that cannot be pickled: on up to `workers` forked processes, or here if none can be forked."""
    with _bequeathed(jobs) as stand_ins:
        return list(run_jobs(stand_ins, max(min(_forkable(workers), len(jobs)), 1)))


@contextmanager
def aside(work: Callable[[], T], workers: int | None) -> Iterator[Callable[[], T]]:
    """Do `work` in a forked process while the block does something else.

    The block is given a function that waits for the result, or raises the work's error. Leaving the block
    ends the process, finished or not. With one worker, or where processes cannot be forked, that function
    does the work itself when it is first called. `work` must start no workers of its own.

    >>> with aside(lambda: sum(range(100)), workers=2) as summed:
    ...     product = 6 * 7
    ...     summed() + product
    4992
    """
    if _forkable(workers) == 1:
        yield cache(work)
        return
    with _bequeathed([work]) as (stand_in,), pools.processes(1) as pool:
        pool.submit(0, stand_in)
        yield cache(lambda: pool.collect()[1])
