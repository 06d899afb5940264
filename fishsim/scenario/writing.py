"""From a scenario back to the text of its file."""

from collections.abc import Iterator
from typing import Any

import tomlkit
from pydantic import BaseModel

from fishsim.scenario.idle import drawn_values
from fishsim.scenario.loading import to_table
from fishsim.scenario.schema import Scenario

_LINE = 100
_ON_A_LINE = ("warnings", "estimator")
_DRAWN = " # the replicates take it from uncertainty.draws"


def scenario_text(scenario: Scenario) -> str:
    """TOML that loads to an equal scenario. Settings at their defaults are left out."""
    table = to_table(scenario)
    for key, field in Scenario.model_fields.items():
        value = getattr(scenario, key)
        if key not in ("model", "fit") and isinstance(value, BaseModel):
            table[key] = value.model_dump(exclude_defaults=True)
            if key == "management" and scenario.management.estimator:  # whose kind is a default too
                table[key]["estimator"] = scenario.management.estimator.model_dump(exclude_none=True)
        if field.default_factory is not None and not table[key]:
            del table[key]
    if not scenario.description:
        del table["description"]
    drawn = {key for key, _ in drawn_values(scenario).values()}
    return "\n".join(_lines(table, (), drawn)) + "\n"


def inline_text(value: Any) -> str:
    """Any value as TOML on one line."""
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {inline_text(item)}" for key, item in _entries(value))
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_text, value))}]"
    # An assessment holds some 100,000 numbers, and tomlkit takes a hundred times as long over each.
    return repr(value) if type(value) is float else str(tomlkit.item(value).as_string())


def _key(name: str) -> str:
    return str(tomlkit.key(name).as_string())


def _entries(table: dict[str, Any]) -> list[tuple[str, Any]]:
    return [(key, value) for key, value in table.items() if not (key == "events" and value == [])]


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _lines(table: dict[str, Any], path: tuple[str, ...], drawn: set[str]) -> Iterator[str]:
    """The table at `path`: its plain values first, as TOML requires, and then the tables within it.

    Within a policy, tables stay on their key's line. The keys in `drawn` get a comment that says so.
    """
    nested = {
        key: value
        for key, value in table.items()
        if (isinstance(value, dict) or _is_tables(value)) and key not in _ON_A_LINE and path != ("policy",)
    }
    for key, value in _entries(table):
        if key not in nested:
            comment = _DRAWN if ".".join((*path, key)) in drawn else ""
            yield f"{_key(key)} = {_wrapped(value)}{comment}"
    for key, value in nested.items():
        name = ".".join(map(_key, (*path, key)))
        for part in [value] if isinstance(value, dict) else value:
            lines = list(_lines(part, (*path, key), drawn))
            if part is not value:
                yield from ("", f"[[{name}]]")
            elif not lines or lines[0]:  # a table that holds only tables needs no header of its own
                yield from ("", f"[{name}]")
            yield from lines


def _wrapped(value: Any) -> str:
    """A value as TOML. A long list gets a line for every eight numbers, or for every larger item."""
    if not isinstance(value, list) or len(str(value)) <= _LINE:
        return inline_text(value)
    items = list(map(inline_text, value))
    per_line = 1 if any(isinstance(item, dict | str | list) for item in value) else 8
    rows = (", ".join(items[start : start + per_line]) for start in range(0, len(items), per_line))
    return "[\n" + "".join(f"  {row},\n" for row in rows) + "]"
