"""Running jobs on a Dask cluster, after checking that each worker has the same code as this process."""

import pickle
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from fishsim.errors import FishsimError
from fishsim.parallel.fingerprint import CHANGED, MISSING, fingerprint
from fishsim.parallel.parcel import Parcel
from fishsim.parallel.pools import Pool

Marks = dict[str, str]
Answer = tuple[str, Marks, Any]
"""A worker's address, the fingerprint of its code, and its result if that is the one expected."""


def _checked() -> Callable[[Marks, bytes | None], Answer]:
    """Make the function that runs a job on a worker, if that worker's code has the fingerprint `ours`.

    Dask sends an inner function as code and not by name, so the check runs even where fishsim is another
    version.
    """

    def run(ours: dict, parcel: bytes | None) -> tuple:
        from distributed import get_worker

        try:
            from fishsim.parallel.fingerprint import fingerprint

            theirs = fingerprint(packages := ours.keys() - {"NumPy"})
        except Exception:
            theirs = {}
        if parcel is None:
            return "", theirs, None
        if theirs != ours:
            return get_worker().address, theirs, None
        result = pickle.loads(parcel).run()
        return get_worker().address, fingerprint(packages), result

    return run


def _require_same(address: str, theirs: Marks, ours: Marks) -> None:
    for name in sorted(ours, key=lambda name: name != "fishsim"):
        if ours[name] == CHANGED:
            raise FishsimError(f"{name} was updated during this run. Run the command again.")
        if (mark := theirs.get(name)) != ours[name]:
            fault = {
                None: f"has another version of {name}, or none",
                MISSING: f"does not have {name}",
                CHANGED: f"has been running since before its {name} was updated",
            }.get(mark, f"has another version of {name}")
            raise FishsimError(
                f"The Dask worker {address} {fault}, so none of its work was used. "
                f"Give every worker the same {name} as here, and restart them."
            )


class _Cluster:
    """A pool of Dask workers. Every job checks its worker, because workers may join or
    restart at any time.
    """

    def __init__(self, executor: futures.Executor, threads: int) -> None:
        self.slots, self._executor, self._run = 2 * max(threads, 1), executor, _checked()
        self._running: dict[futures.Future[Answer], tuple[int, Marks]] = {}

    def submit(self, number: int, job: Callable[[], Any]) -> None:
        parcel = Parcel.of(job)
        ours = fingerprint(parcel.expected)
        self._running[self._executor.submit(self._run, ours, pickle.dumps(parcel))] = number, ours

    def collect(self) -> tuple[int, Any]:
        done = futures.wait(self._running, return_when=futures.FIRST_COMPLETED).done
        first = min(done, key=lambda future: self._running[future][0])
        (number, ours), (address, theirs, result) = self._running.pop(first), first.result()
        _require_same(address, theirs, ours)
        return number, result

    def dismiss_idle(self) -> None:
        """A cluster's workers are not ours to end."""


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise FishsimError('--scheduler needs Dask: pip install "dask[distributed]".') from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FishsimError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise FishsimError(f"The Dask scheduler at {address} has had no worker for a minute.") from None
        ours = fingerprint()
        for worker, (_, theirs, _) in client.run(_checked(), ours, None, on_error="ignore").items():
            _require_same(worker, theirs, ours)
        try:
            yield _Cluster(client.get_executor(pure=False), sum(client.nthreads().values()))
        except KilledWorker as error:
            raise FishsimError(f"The Dask cluster kept losing workers: {error}") from None
