"""Talking to the user: results on standard output, notes and warnings on standard error.

Nothing here reads markup, so users' text is printed as it is.
"""

import codecs
import functools
import io
import json
import mmap
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_PLAIN = {
    "≤": "<=",
    "≥": ">=",
    "×": "x",
    "−": "-",
    "–": "-",
    "±": "+/-",
    "→": "->",
    "²": "^2",
    "█": "#",
    "░": ".",
}


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    """Replace a letter that a stream's encoding lacks by a plain form or an escape, not a question mark."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    if "\udc80" <= letter <= "\udcff":  # a byte of a file's name, which the locale could not read
        return letter.encode("ascii", "surrogateescape"), error.start + 1
    return _PLAIN.get(letter) or ascii(letter)[1:-1], error.start + 1


def prepare_streams() -> None:
    """Redirected output is UTF-8, whatever the code page or locale. A terminal keeps its own encoding."""
    codecs.register_error("fishsim", _spell_out)
    os.environ["PYTHONIOENCODING"] = "utf-8:backslashreplace"  # for plug-ins that print in spawned workers
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed by the shell
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="fishsim")


def say(text: str = "", indent: str = "") -> None:
    """A paragraph, wrapped for a terminal and left on one line for anything else."""
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 110)
        print(
            textwrap.fill(
                text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
            )
        )
    else:
        print(indent + text)


def note(text: str) -> None:
    print(text, file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"Warning: {warning}")


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_columns(columns: Mapping[str, Sequence[str]], text_columns: int = 1) -> None:
    """Print a table as `print_table` does, given the cells of each column by its heading."""
    print_table(list(columns), zip(*columns.values(), strict=True), text_columns)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are words, which wrap; the rest are figures, which are never cut."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [list(row) for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    needed = 0
    for place, header in enumerate(headers):
        words = place < text_columns
        table.add_column(
            Text(header), justify="left" if words else "right", no_wrap=not words, overflow="fold"
        )
        widest = max(map(cell_len, [*header.splitlines(), *(row[place] for row in cells)]), default=0)
        needed += 2 + (min(widest, 12) if words else widest)
    for row in cells:
        table.add_row(*map(Text, row))
    terminal = sys.stdout.isatty()
    console = Console(width=max(needed, shutil.get_terminal_size().columns) if terminal else 1000)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@functools.cache
def announce_compiling() -> None:
    """Explain the pause of a first run, once."""
    from numba.core import event

    said = mmap.mmap(-1, 1)  # a byte that forked workers share, since any of them may be the first to compile

    class Announcer(event.Listener):
        def on_start(self, _: Any) -> None:
            if not said[0]:
                said[0] = 1
                note("Compiling what this command needs; later runs start faster.")

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
