"""The arguments and flags that commands share, and the scenarios that they stand for."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishsim.api.caller import caller
from fishsim.bounds import MAX_REPLICATES, MAX_WORKERS, MAX_YEARS
from fishsim.cli.console import announce_compiling, warn
from fishsim.errors import FishsimError
from fishsim.files.bundled import bundled

if TYPE_CHECKING:
    from fishsim.scenario.schema import Scenario


def complete_scenario(incomplete: str) -> list[str]:
    files = [str(path) for path in Path(incomplete + "*").parent.glob("*.toml")]
    return [name for name in (*bundled("scenarios"), *files) if name.startswith(incomplete)]


Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A scenario file or bundled name.", autocompletion=complete_scenario
    ),
]
Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SCENARIO...", help="Scenario files or bundled names.", autocompletion=complete_scenario
    ),
]
Years = Annotated[int | None, typer.Option("--years", min=1, max=MAX_YEARS, help="Seasons to run.")]
Replicates = Annotated[
    int | None, typer.Option("--replicates", min=1, max=MAX_REPLICATES, help="Random futures to run.")
]
Seed = Annotated[int | None, typer.Option("--seed", min=0, help="Chooses the random years.")]
PolicyNames = Annotated[
    list[str] | None, typer.Option("--policy", metavar="NAME", help="Only this policy. May be repeated.")
]
PolicyName = Annotated[
    str | None, typer.Option("--policy", metavar="NAME", help="The policy to use; the first if not given.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in model.r=30. May be repeated."),
]
PolicySet = Annotated[
    str | None,
    typer.Option("--policies", metavar="SET", help="A policy set (file or bundled name) to use instead."),
]
Plugins = Annotated[
    list[str] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Run this file for its models and policies. May be repeated."
    ),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", min=1, max=MAX_WORKERS, help="Processes to use; all cores for large work."),
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every table, not only the answer.")]
Json = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]


def no_effect(**flags: object) -> None:
    """Warn of each of these flags that was given: scripts may pass the common flags to any command."""
    warn(f"--{name} has no effect on this command." for name, value in flags.items() if value is not None)


def split_setting(flag: str, text: str, example: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise FishsimError(f"{flag}: found '{text}'; write it as in {flag} {example}.")
    return key.strip(), value.strip()


@dataclass
class Loader:
    """Loads scenarios as the common flags change them, and remembers the files it read."""

    years: int | None = None
    replicates: int | None = None
    seed: int | None = None
    settings: list[str] | None = None
    policies: str | None = None
    plugins: list[str] | None = None
    inputs: list[Path] = field(default_factory=lambda: caller().inputs)

    def __post_init__(self) -> None:
        announce_compiling()
        for name in self.plugins or ():
            from fishsim.plugins import load_plugin

            load_plugin(name)
            self.inputs.append(Path(name))

    def changes(self) -> dict[str, Any]:
        from fishsim.scenario.overrides import parse_value

        changes: dict[str, Any] = {}
        for key, value in (split_setting("--set", text, "model.r=30") for text in self.settings or ()):
            changes[key] = value if key in ("name", "units", "description") else parse_value(value)
        for key in "years", "replicates", "seed":
            if (value := getattr(self, key)) is not None:
                if changes.get(key, value) != value:
                    raise FishsimError(f"--{key} and --set {key} disagree; give one.")
                changes[key] = value
        return changes

    def load(self, source: str) -> "Scenario":
        from fishsim.scenario.loading import load

        return load(source, self.changes(), self.policies, self.inputs)
