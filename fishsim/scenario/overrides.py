"""Changing one key of a scenario by its dotted name, as --set and --sweep do."""

import tomllib
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from pydantic.fields import FieldInfo

from fishsim.catalog import ESTIMATORS, POLICIES
from fishsim.errors import FishsimError, choices
from fishsim.policies.base import Policy
from fishsim.policies.estimator import Estimator


def parse_value(text: str) -> Any:
    """Read text as a TOML value. Text that is not one is returned as it is, so that words need no quotes."""
    try:
        table = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        try:
            return float(text)  # .5 and 5. are not TOML
        except ValueError:
            return text
    return table["value"] if len(table) == 1 else text


def plain(value: Any) -> Any:
    """A value with its NumPy numbers, arrays and tuples turned into the plain types that
    a file would hold.
    """
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def parse_values(text: str) -> list[Any]:
    """Read a list of values separated by commas. Commas inside a list, a table or quotes do not separate."""
    values = parse_value(f"[{text}]")
    return values if isinstance(values, list) else [parse_value(each.strip()) for each in text.split(",")]


def override(table: dict[str, Any], key: str, value: Any) -> None:
    """Set `key` in place.

    In a list, the next part of the key is a number from 1 or a name: policy.2.u, policy.Cautious.u.
    policy.u sets u in every policy that has a value for it or, if none has, in all that take one.
    """
    value = plain(value)
    parts = key.replace("[", ".").replace("]", "").split(".")
    if not all(parts):
        raise FishsimError("write the key as names joined by dots, such as model.r.")
    model = table.get("model")
    groups = model.get("group") if isinstance(model, dict) else None
    if parts[0] == "model" and len(parts) == 3 and parts[1] != "group" and isinstance(groups, list):
        parts.insert(1, "group")  # a group's parameters go by the name small.c everywhere else
    _make_way(table, parts)
    _refuse_drawn(table, parts)
    _set(table, parts, value)


def _make_way(table: dict[str, Any], parts: list[str]) -> None:
    """Drop the keys that cannot stand beside the one that is being set, or raise if they must stay."""
    model = table.get("model")
    if parts[0] == "initial" and len(parts) == 2 and isinstance(table.get("initial"), dict):
        by_depletion = parts[1] == "depletion"
        table["initial"] = {k: v for k, v in table["initial"].items() if (k == "depletion") == by_depletion}
    if (
        parts == ["model", "table"]
        and isinstance(model, dict)
        and "stock_weight" in model
        and "table" not in model
    ):
        raise FishsimError(
            "the scenario already holds its life history, which would take the place of the table's. "
            "Give each table with --set, or in a scenario file of its own."
        )
    if (
        parts[0] == "forecast"
        and parts[-1].startswith("intermediate_")
        and isinstance(table.get("forecast"), dict)
    ):
        table["forecast"] = {k: v for k, v in table["forecast"].items() if not k.startswith("intermediate_")}


def _refuse_drawn(table: dict[str, Any], parts: list[str]) -> None:
    """Raise an error if random draws replace the key that is being set, as setting it would do nothing."""
    uncertainty = table.get("uncertainty")
    draws = uncertainty.get("draws") if isinstance(uncertainty, dict) else None
    if not isinstance(draws, dict) or len(parts) != 2 or parts[0] not in ("model", "initial", "uncertainty"):
        return
    if parts[1] in ("autocorrelation", "last_residual"):  # which no other draw hangs on
        draws.pop(parts[1], None)
    if parts[1] in draws or (parts[0] == "initial" and draws.keys() & {"stock", "adults", "numbers"}):
        raise FishsimError(
            "the replicates take this value from uncertainty.draws. "
            'To drop the draws, first give --set "uncertainty.draws={}".'
        )


def _set(node: Any, parts: list[str], value: Any) -> None:
    head, rest = parts[0], parts[1:]
    if isinstance(node, list):
        _set_in_list(node, parts, value)
    elif not isinstance(node, dict):
        raise FishsimError(f"'{head}' would be inside {node!r}, which is not a table.")
    elif not rest:
        node[head] = value
    elif parts == ["estimator", "kind"] and isinstance(node.get(head), dict) and isinstance(value, str):
        takes = cast(type[Estimator], ESTIMATORS.find(value)).model_fields  # the last kind's own keys go
        node[head] = {key: each for key, each in node[head].items() if key in takes} | {"kind": value}
    elif head in ("policy", "environment", "events") and not node.get(head):
        raise FishsimError(f"the scenario has no {head} table there.")
    else:
        _set(node.setdefault(head, {}), rest, value)


def _set_in_list(items: list[Any], parts: list[str], value: Any) -> None:
    names = [str(item.get("name", "")) if isinstance(item, dict) else "" for item in items]
    # A name may hold dots itself.
    for length in range(len(parts) - 1, 0, -1):
        if (name := ".".join(parts[:length])) in names:
            _set(items[names.index(name)], parts[length:], value)
            return
    head = parts[0]
    if head.isdecimal() and len(head) < 10:
        if not 1 <= int(head) <= len(items):
            raise FishsimError(f"there is no entry {head}; they are numbered 1 to {len(items)}.")
        if parts[1:]:
            _set(items[int(head) - 1], parts[1:], value)
        else:
            items[int(head) - 1] = value
        return
    _set_in_all(items, names, parts, value)


def _set_in_all(items: list[Any], names: list[str], parts: list[str], value: Any) -> None:
    """Set a key in every entry that has a value for it or, if none has, in every entry that takes it."""
    head, tables = parts[0], [item for item in items if isinstance(item, dict)]
    having = [item for item in tables if _has(item, head)] or [item for item in tables if _field(item, head)]
    if not having:
        allowed = [
            *filter(None, names),
            *{key: None for item in items if isinstance(item, dict) for key in item},
        ]
        raise FishsimError(f"no entry has the name or setting '{head}'. {choices(head, allowed)}")
    for item in having:
        if head == "limits" and item.get("kind") == "no-fishing":
            continue
        _set(item, parts, value)


def _field(item: dict[str, Any], key: str) -> FieldInfo | None:
    """The setting of this name, if the entry is a policy that takes one."""
    kind = item.get("kind")
    if not isinstance(kind, str) or kind not in POLICIES.summaries():
        return None
    return cast(type[Policy], POLICIES.find(kind)).model_fields.get(key)


def _has(item: dict[str, Any], key: str) -> bool:
    """Whether the entry gives this setting, or is a policy in which it has a fixed default."""
    field = _field(item, key)
    return key in item or (field is not None and (field.default is not None or key == "limits"))
