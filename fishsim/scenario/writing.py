"""From a scenario back to the text of its file."""

from typing import Any, cast

import tomlkit
from pydantic import BaseModel

from fishsim.scenario.idle import drawn_values
from fishsim.scenario.loading import to_table
from fishsim.scenario.schema import Scenario

_LINE = 100
_ON_A_LINE = ("warnings", "estimator")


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
    document = tomlkit.document()
    _fill(document, table, depth=0)
    for key, _ in drawn_values(scenario).values():
        section, _, name = key.partition(".")
        if name in table.get(section, ()):
            cast(Any, document[section]).item(name).comment("the replicates take it from uncertainty.draws")
    return tomlkit.dumps(document)


def inline_text(value: Any) -> str:
    """A table or list as TOML on one line."""
    return str(_value(value, inline=True).as_string())


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _fill(container: Any, table: dict[str, Any], depth: int, inline: bool = False) -> None:
    """Plain values first, as TOML requires. Within a policy, tables stay on their key's line."""
    nested = (
        {}
        if inline
        else {
            k: v for k, v in table.items() if (isinstance(v, dict) or _is_tables(v)) and k not in _ON_A_LINE
        }
    )
    for key, value in table.items():
        if key not in nested and not (key == "events" and value == []):
            container.add(key, _value(value))
    for key, value in nested.items():
        if isinstance(value, dict):
            section = tomlkit.table()
            _fill(section, value, depth + 1)
            container.add(key, section)
        else:
            sections = tomlkit.aot()
            for entry in value:
                section = tomlkit.table()
                _fill(section, entry, depth + 1, inline=key == "policy")
                sections.append(section)
            container.add(key, sections)


def _value(value: Any, inline: bool = False) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({k: _value(v, inline=True) for k, v in value.items() if not (k == "events" and v == [])})
        return table
    if isinstance(value, list):
        items = [_value(item, inline=True) for item in value]
        per_line = 1 if any(isinstance(item, dict | str | list) for item in value) else 8
        if inline or len(str(value)) <= _LINE:
            return tomlkit.array(f"[{', '.join(item.as_string() for item in items)}]")
        rows = (items[start : start + per_line] for start in range(0, len(items), per_line))
        lines = "".join(f"  {', '.join(item.as_string() for item in row)},\n" for row in rows)
        return tomlkit.array(f"[\n{lines}]")
    return tomlkit.item(value)
