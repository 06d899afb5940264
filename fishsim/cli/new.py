"""The command `fishsim new`, which writes a scenario file to start from."""

from pathlib import Path
from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note
from fishsim.errors import FishsimError
from fishsim.files.bundled import locate
from fishsim.files.output import check_output, write_file
from fishsim.files.shell import quote
from fishsim.files.text import read_text

TEMPLATE = Path(__file__).parents[1] / "scenario" / "template.toml"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The file to create.")],
    like: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="SCENARIO",
            help="Copy this scenario instead.",
            autocompletion=options.complete_scenario,
        ),
    ] = None,
) -> None:
    """Write a commented scenario to edit."""
    check_output(file, suffixes=[".toml"])
    if file.exists():
        raise FishsimError(f"{file}: this file exists, and is not written over. Choose another name.")
    write_file(file, read_text(TEMPLATE if like is None else locate(like, "scenarios")))
    note(f"Wrote {file}. Edit it, then try: fishsim compare {quote(file)}")
