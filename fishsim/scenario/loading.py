"""From a file, or a bundled name, to a checked scenario."""

import copy
import tomllib
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

from pydantic import ValidationError, ValidationInfo

from fishsim.bounds import MAX_NESTING
from fishsim.catalog import register
from fishsim.errors import FishsimError, choices
from fishsim.files.bundled import locate
from fishsim.files.text import read_text
from fishsim.kinds import build
from fishsim.scenario.keys import FORMAT
from fishsim.scenario.messages import explain
from fishsim.scenario.overrides import override
from fishsim.scenario.schema import Scenario


def read_toml(path: Path) -> dict[str, Any]:
    too_deep = FishsimError(f"{path}: tables or lists are nested more than {MAX_NESTING} deep.")
    try:
        table = tomllib.loads(read_text(path))
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise FishsimError(f"{path}: not valid TOML: {error}.") from None
    level: list[Any] = [table]
    for _ in range(MAX_NESTING):
        inside = (value for item in level for value in (item.values() if isinstance(item, dict) else item))
        level = [value for value in inside if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return table


def from_table(
    table: Mapping[str, Any], source: str = "", folder: Path | None = None, inputs: list[Path] | None = None
) -> Scenario:
    """Check a table of keys, and return it as a scenario.

    `source` goes before any error message. Files that the table names are sought in `folder`, and added to
    `inputs`.
    """
    context = {"folder": folder or Path(), "inputs": [] if inputs is None else inputs}
    prefix = f"{source}: " if source else ""
    try:
        return cast(
            Scenario, build(Scenario, dict(table), cast(ValidationInfo, SimpleNamespace(context=context)))
        )
    except ValidationError as error:
        raise FishsimError(prefix + explain(error)) from None
    except FishsimError as error:
        raise FishsimError(f"{prefix}{error}") from None


def load(
    source: str | Path,
    settings: Mapping[str, Any] | None = None,
    policies: str | Path | None = None,
    inputs: list[Path] | None = None,
) -> Scenario:
    """Load a scenario by path or bundled name.

    `settings` changes keys, as in {"model.r": 30}. `policies` names a policy set to use in place of the
    scenario's own. The files read are appended to `inputs`, so that a caller can avoid writing over them.
    """
    inputs = [] if inputs is None else inputs
    path = locate(source, "scenarios")
    inputs.append(path)
    table = read_toml(path)
    table.setdefault("name", path.stem)
    where = str(source)
    if policies is not None:
        inputs.append(locate(policies, "policies"))
        table["policy"] = policy_set(policies)
        where += f" with the policies of {policies}"

    return _changed(table, settings or {}, where, path.parent, inputs)


def to_table(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(exclude_none=True)


def changed(scenario: Scenario, settings: Mapping[str, Any]) -> Scenario:
    """A checked copy with some keys changed."""
    if not settings:
        return scenario
    for cls in scenario.plugins:  # a notebook may since have given their kinds to other classes
        register(cls)
    return _changed(to_table(scenario), settings, scenario.name)


def _changed(
    table: dict[str, Any],
    settings: Mapping[str, Any],
    where: str,
    folder: Path | None = None,
    inputs: list[Path] | None = None,
) -> Scenario:
    table = copy.deepcopy(table)
    for key, value in settings.items():
        try:
            override(table, key, value)
        except FishsimError as error:
            raise FishsimError(f"{where}: cannot set {key}: {error}") from None
    return from_table(table, where, folder, inputs)


def policy_set(source: str | Path) -> Any:
    """The [[policy]] tables of a file or bundled set, not yet checked."""
    path = locate(source, "policies")
    table = read_toml(path)
    allowed = ("format", "description", "policy")
    for key in table:
        if key not in allowed:
            raise FishsimError(f"{path}: {key}: unknown key in a policy set. {choices(key, allowed)}")
    if table.get("format", FORMAT) != FORMAT:
        raise FishsimError(f"{path}: format: found {table['format']!r}; this version reads format {FORMAT}.")
    if not table.get("policy"):
        raise FishsimError(f"{path}: a policy set needs at least one [[policy]].")
    return table["policy"]
