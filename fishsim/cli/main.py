"""The `fishsim` program."""

import functools
import gc
import io
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

from fishsim.cli import signals
from fishsim.errors import FishsimError
from fishsim.version import __version__

# Each names the module of this package whose `command` function it runs.
COMMANDS = {
    "list": "listing",
    "new": "new",
    "play": "play",
    "run": "run",
    "compare": "compare",
    "report": "report",
    "optimum": "optimum",
    "fit": "fit",
    "hindcast": "hindcast",
    "regimes": "regimes",
    "map": "map",
    "rescue": "rescue",
    "tune": "tune",
    "check": "check",
    "schema": "schema",
}

app = typer.Typer(
    name="fishsim",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fishsim {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Compare harvest policies, play through seasons and report on a stock's risks and regimes.

    A SCENARIO is a TOML file or a bundled name. Start with `fishsim list`.
    """


def _stop(message: str, status: int) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(status)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Whatever the user or the machine does wrong ends in one line, not a traceback."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except FishsimError as error:
            raise _stop(f"Error: {error}", 2) from None
        except KeyboardInterrupt:
            signals.heard()
            raise _stop("Interrupted.", 130) from None
        except MemoryError:
            raise _stop("Error: out of memory. Try fewer years, replicates or cells.", 1) from None
        except OSError as error:
            if error.filename is None and sys.stdout is sys.__stdout__:
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or exit would flush it again
            if isinstance(error, BrokenPipeError):
                raise _stop("Stopped: the output pipe was closed.", 141) from None
            raise _stop(f"Error: {error.filename or 'the output'}: {error.strerror or error}.", 2) from None

    return run


for _name, _module in COMMANDS.items():
    app.command(_name)(_guarded(import_module(f"fishsim.cli.{_module}").command))


def main() -> None:
    # Our matrices are tiny; idle BLAS threads only slow the start and crowd the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed by the shell
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    signals.listen()
    # Imports make a few hundred thousand lasting objects, and looking among them for garbage, as they come
    # and again at exit, takes an eighth of a short command.
    gc.set_threshold(100_000, 3, 3)
    try:
        app(prog_name="fishsim")
    except OSError as error:  # in printing help
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        print(f"Error: the output: {error.strerror}.", file=sys.stderr)
        sys.exit(2)
    finally:
        signals.heard()
        gc.freeze()
