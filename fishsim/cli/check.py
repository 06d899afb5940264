"""The command `fishsim check`, which tests the classes of a plug-in file."""

from typing import Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import say
from fishsim.errors import FishsimError


def command(
    file: Annotated[str, typer.Argument(metavar="FILE.py", help="A plug-in file or bundled name.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A value for a setting that has no default."),
    ] = None,
) -> None:
    """Test a plug-in against the contract."""
    from fishsim.plugins import load_plugin
    from fishsim.simulation.contract import check_class

    values = options.Loader(settings=settings).changes()
    classes = load_plugin(file)
    for key in values:
        if not any(key in cls.model_fields for cls in classes):
            raise FishsimError(f"{file}: no class in it has the setting '{key}'.")
    for cls in classes:
        check_class(cls, {key: value for key, value in values.items() if key in cls.model_fields})
        say(f"{cls.model_fields['kind'].default}: keeps the contract.")
