"""The command `fishsim schema`, which prints the JSON Schema of scenario files."""

from fishsim.cli import options
from fishsim.cli.console import print_json


def command(plugin: options.Plugins = None) -> None:
    """Print the JSON Schema of scenario files, for editors."""
    from fishsim.scenario.json_schema import json_schema

    options.Loader(plugins=plugin)
    print_json(json_schema())
