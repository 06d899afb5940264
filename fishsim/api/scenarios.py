"""`load` and `save`, and the checks of the arguments that the other public functions share."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fishsim.bounds import MAX_WORKERS
from fishsim.catalog import foreign, register
from fishsim.equilibrium import reference
from fishsim.errors import FishsimError
from fishsim.files.output import check_output, write_file
from fishsim.plugins import load_plugin
from fishsim.policies.base import Policy
from fishsim.scenario import loading
from fishsim.scenario.overrides import plain
from fishsim.scenario.schema import Scenario

Source = Scenario | str | Path | Mapping[str, Any]
Names = str | Sequence[str]


def load(
    source: Source,
    changes: Mapping[str, Any] | None = None,
    *,
    policies: str | Path | Sequence[Policy | Mapping[str, Any]] | None = None,
    plugins: Iterable[str | Path] = (),
) -> Scenario:
    """Read and check a scenario. It is immutable, and its attributes are the keys of the file.

    Args:
        source: A TOML file, a bundled name, a dict laid out like the file, or another scenario. Every
            function that wants a scenario takes any of these.
        changes: Keys to set, named as for `--set`.
        policies: Policies to use in place of the scenario's own: the name or file of a policy set, or a
            list of dicts or `Policy` objects.
        plugins: Python files to run first, for the models, policies and estimators that they define.

    Example:
        >>> import fishsim
        >>> scenario = fishsim.load("shelf-stock", {"model.r": 0.3, "years": 20})
        >>> scenario.model.r, scenario.years
        (0.3, 20)
    """
    for plugin in [plugins] if isinstance(plugins, str | Path) else plugins:
        load_plugin(plugin)
    changes = dict(changes or {})
    if policies is not None:
        listed = loading.policy_set(policies) if isinstance(policies, str | Path) else list(policies)
        changes = {"policy": listed} | changes
        _register([part for each in listed if isinstance(each, Policy) for part in each.parts()])
    if isinstance(source, Mapping):
        _register([source.get("model")])
        _register(own if isinstance(own := source.get("policy"), list) else [])
    if isinstance(source, str | Path):
        loaded = loading.load(source, changes)
    elif isinstance(source, Scenario | Mapping):
        made = source if isinstance(source, Scenario) else loading.from_table(plain(source))
        loaded = loading.changed(made, changes)
    else:
        raise FishsimError(
            f"Found {type(source).__name__}; give a scenario, a path, a bundled name or a dict."
        )
    if foreign(type(loaded.model)):
        reference.forget()  # the user's model may read variables that have changed since
    return loaded


def _register(given: Iterable[object]) -> None:
    """Make the user's own classes known by their kind, so that a scenario holding them can be copied."""
    for each in given:
        register(type(each))


def save(scenario: Source, path: str | Path) -> None:
    """Write a scenario file, which every command and `load` can read.

    Args:
        scenario: The scenario to write.
        path: The file, whose name must end in .toml.

    Example:
        >>> import fishsim
        >>> fishsim.save(fishsim.load("shelf-stock", {"years": 20}), "short.toml")
        >>> fishsim.load("short.toml").years
        20
    """
    from fishsim.scenario.writing import scenario_text

    check_output(Path(path), suffixes=[".toml"])
    write_file(Path(path), scenario_text(load(scenario)))


def names_of(given: Names | None) -> Sequence[str]:
    """One name, several or none, as a list."""
    names = [given] if isinstance(given, str) else given or ()
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise FishsimError(
            "policy: give a name or a list of names. For new policies, use load(policies=...)."
        )
    return names


def one_policy(scenario: Scenario, name: str | None) -> Policy:
    """The policy of that name, or else the scenario's first."""
    return scenario.policies(names_of(name or ()), baseline=False)[0]


def check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise FishsimError(f"workers: found {workers!r}; give a whole number from 1 to {MAX_WORKERS}.")


def optional_path(path: str | Path | None) -> Path | None:
    return None if path is None else Path(path)
