"""Slow work off the screen's thread, in a way that never delays quitting."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from textual.dom import DOMNode

from fishsim.errors import FishsimError
from fishsim.parallel.cancelling import current

T = TypeVar("T")
THREAD_NAME = "fishsim-job"


class Jobs:
    """A widget's background work. A new job abandons the last of the same name.

    Textual's own thread workers are joined at exit, so each worker here only waits for a daemon thread.
    """

    def __init__(self, owner: DOMNode) -> None:
        self._owner = owner
        self._turns: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def start(
        self,
        name: str,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[str], object],
        delay: float = 0.0,
    ) -> None:
        """Run `work` in a thread, and hand its result to `done` or its error message to `failed`.

        The work waits for `delay` seconds, so it never starts if a quick run of keys replaces it first.
        """

        async def run() -> None:
            await asyncio.sleep(delay)
            try:
                tell = partial(done, await _in_thread(work, self._turns[name]))
            except FishsimError as error:
                tell = partial(failed, str(error))
            except MemoryError:
                tell = partial(failed, "Out of memory. Try fewer years or replicates.")
            # A closing widget loses its children before Textual cancels its workers.
            if self._owner.is_running:
                tell()

        self._owner.run_worker(run, name, group=name, exclusive=True)  # type: ignore[arg-type]

    def cancel(self, name: str) -> None:
        self._owner.workers.cancel_group(self._owner, name)


async def _in_thread(work: Callable[[], T], turn: threading.Lock) -> T:
    future: Future[T] = Future()
    cancelled = threading.Event()

    def run() -> None:
        current.cancelled = cancelled
        with turn:
            if not future.set_running_or_notify_cancel():
                return
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

    threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
    try:
        return await asyncio.wrap_future(future)
    finally:
        cancelled.set()
