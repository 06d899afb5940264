"""The line on a terminal that shows what a command is doing, how far it has come, and for how long.

A timer draws the line, so it keeps moving through work that reports nothing. It appears only after a second
without output, and is erased before anything else is written.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from fishsim.progress import Stage, watching

_QUIET = 1.0  # seconds without output after which the line appears
_TICK = 0.2  # seconds between drawings
_BAR = 30


def status_text(stages: Sequence[Stage], seconds: float) -> str:
    """A bar for the outermost stage that counts its steps, or else the name of the innermost stage."""
    for stage in stages:
        if stage.share is not None:
            filled = int(_BAR * stage.share)
            return f"{stage.label} {'█' * filled}{'░' * (_BAR - filled)} {stage.share:.0%}  {seconds:.0f} s"
    return f"{stages[-1].label if stages else 'Working'}  {seconds:.0f} s"


class _Line:
    """The status line of one command."""

    def __init__(self, terminal: TextIO, stages: list[Stage]) -> None:
        self._terminal, self._stages = terminal, stages
        self._began = self._last_output = time.monotonic()
        self._width = 0  # of what is now drawn
        self._busy = threading.RLock()
        self._writing = self._in_a_line = False

    def draw(self) -> None:
        with self._busy:
            now = time.monotonic()
            if not (self._writing or self._in_a_line) and now - self._last_output >= _QUIET:
                self._writing = True  # a signal may ask for another drawing during this one
                try:
                    self._show(status_text(list(self._stages), now - self._began))
                finally:
                    self._writing = False

    def _show(self, text: str) -> None:
        with suppress(OSError):  # the terminal may have been closed
            text = text[: (os.get_terminal_size(self._terminal.fileno()).columns or 80) - 1]
            self._terminal.write(f"\r{text.ljust(self._width)}\r")
            self._terminal.flush()
        self._width = len(text)

    @contextmanager
    def erased(self, text: str | bytes = "") -> Iterator[None]:
        """Keep the line away while `text` is written, and until a line that it leaves open is ended."""
        with self._busy:
            self._writing = True
            try:
                if self._width:
                    self._show("")
                yield
            finally:
                if text:
                    self._in_a_line, self._last_output = text[-1:] not in ("\n", b"\n"), time.monotonic()
                self._writing = False


class _Erasing:
    """A stream that erases the status line before it writes."""

    def __init__(self, stream: Any, line: _Line) -> None:
        self._stream, self._line = stream, line

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Erasing":
        return _Erasing(self._stream.buffer, self._line)

    def write(self, text: str | bytes) -> Any:
        with self._line.erased(text):
            return self._stream.write(text)

    def writelines(self, texts: Iterable[str | bytes]) -> None:
        for text in texts:
            self.write(text)

    def flush(self) -> None:
        with self._line.erased():
            self._stream.flush()


@contextmanager
def _ticking(draw: Callable[[], None]) -> Iterator[None]:
    """Call `draw` regularly: by a signal where possible, since a thread would prevent forking workers."""
    if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
        earlier = signal.signal(signal.SIGALRM, lambda *_: draw())
        signal.siginterrupt(signal.SIGALRM, False)  # so that compiled libraries' reads and writes carry on
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)
        return
    ended = threading.Event()

    def tick() -> None:
        while not ended.wait(_TICK):
            draw()

    (thread := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def progress_shown() -> Iterator[None]:
    """Show the progress of the work within, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    with watching() as stages:
        line = _Line(sys.stderr, stages)
        err = _Erasing(sys.stderr, line)
        out = _Erasing(sys.stdout, line) if sys.stdout.isatty() else sys.stdout
        try:
            with redirect_stdout(out), redirect_stderr(err), _ticking(line.draw):
                yield
        finally:
            err.flush()
