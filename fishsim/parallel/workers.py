"""How many processes a piece of work gets."""

import os
from collections.abc import Iterable

from fishsim.bounds import MAX_WORKERS
from fishsim.parallel import pools

# Seconds of work below which starting processes costs more than it saves
_WORTH_FORKING, _WORTH_SPAWNING = 0.03, 3.0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def choose_workers(
    asked: int | None, seconds: float, jobs: int = MAX_WORKERS, plugins: Iterable[type] = ()
) -> int:
    """The number asked for, or else every core if the work is large; never more than there are jobs.

    `seconds` is a rough guess of the work in one process: a replicate-year takes about 1e-7.
    """
    forks = pools.can_fork()
    if not forks and any(cls.__module__ == "__main__" for cls in plugins):
        return 1  # a fresh process would not have these classes, or the globals that they read
    if asked is None:
        asked = cores() if seconds > (_WORTH_FORKING if forks else _WORTH_SPAWNING) else 1
    return max(1, min(asked, jobs, MAX_WORKERS))
