"""The `fishsim` program."""

import errno
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from fishsim.api.caller import Caller, called_by
from fishsim.cli import asking, console, signals
from fishsim.cli.help import COMMANDS, CommandHelp, ProgramHelp
from fishsim.cli.waiting import progress_shown
from fishsim.errors import FishsimError
from fishsim.question import Question
from fishsim.version import __version__

# A command is the function `command` in the module of its name, unless that name is taken.
_MODULES = {"list": "listing", "import": "importing"}

app = typer.Typer(
    name="fishsim",
    cls=ProgramHelp,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fishsim {__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Try harvest policies on a simulated fish stock, and give next year's catch with its risk.

    A SCENARIO is a TOML file or a bundled name. `fishsim COMMAND --help` explains a command.
    """


def _stop(message: str, status: int) -> NoReturn:
    console.note(message)
    sys.exit(status)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Whatever the user or the machine does wrong ends in one line, not a traceback."""
    try:
        yield
        sys.stdout.flush()
    except Question as question:
        if asking.at_terminal():
            raise
        _stop(f"Error: {asking.with_flags(question)}", 2)
    except FishsimError as error:
        _stop(f"Error: {error}", 2)
    except KeyboardInterrupt:
        signals.heard()
        _stop("Interrupted.", 130)
    except MemoryError:
        _stop("Error: out of memory. Try fewer years, replicates or cells.", 1)
    except OSError as error:
        if error.filename is None and sys.stdout is sys.__stdout__:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or exit would flush it again
        closed_on_windows = sys.platform == "win32" and (error.errno, error.filename) == (errno.EINVAL, None)
        if isinstance(error, BrokenPipeError) or closed_on_windows:
            _stop("Stopped: the output pipe was closed.", 141)
        _stop(f"Error: {error.filename or 'the output'}: {error.strerror or error}.", 2)


@contextmanager
def _as_a_command(name: str) -> Iterator[None]:
    """While a command runs, its progress and its notes are shown on standard error."""
    progress = nullcontext() if name == "play" else progress_shown()  # a play has the screen to itself
    with _plain_errors(), called_by(Caller(console.note)), progress:
        yield


for _name in COMMANDS:
    _module = import_module(f"fishsim.cli.{_MODULES.get(_name, _name)}")
    app.command(_name, cls=CommandHelp)(_as_a_command(_name)(_module.command))


def main() -> None:
    # Our matrices are tiny; idle BLAS threads only slow the start and crowd the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.prepare_streams()
    signals.listen()
    # Imports make a few hundred thousand lasting objects, and looking among them for garbage, as they come
    # and again at exit, takes an eighth of a short command.
    gc.set_threshold(400_000, 3, 3)
    try:
        with _plain_errors():  # also for what fails outside a command, such as printing help
            asking.run_asking(lambda: app(prog_name="fishsim"))
    finally:
        signals.heard()
        gc.freeze()
