"""Turning pydantic's errors into one message a person can act on."""

from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_WANTED = {
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "list_type": "must be a list (for tables, write the heading with double brackets)",
    "finite_number": "must be a finite number",
}


def explain(error: ValidationError) -> str:
    """The key, what was found and what is allowed, for the error that most likely caused the others."""
    errors = error.errors()
    # A misspelt key also makes the right one go missing; a newer format makes any key unknown.
    first = min(errors, key=lambda e: (e["loc"] != ("format",), e["type"] != "unknown_key"))
    key = _key(first["loc"])
    problem = _problem(first).rstrip(".")
    return f"{key}: {problem}." if key else f"{problem}."


def _key(location: tuple[int | str, ...]) -> str:
    key = ""
    for place, part in enumerate(location):
        within_step = place >= 2 and part == "policy" and location[place - 2] == "steps"
        if isinstance(part, int):
            key += f"[{part + 1}]"
        elif part not in ("[number]", "[table]", "[key]") and not within_step:
            key += f".{_show(part) if not part.isprintable() else part}"
    return key.lstrip(".")


def _problem(error: ErrorDetails) -> str:
    kind, message = error["type"], error["msg"]
    if kind == "missing":
        return "this key is required"
    if kind == "unknown_key":
        return f"unknown key. {message}"
    if kind == "value_error":
        return message.removeprefix("Value error, ")
    wanted = _WANTED.get(kind) or message.replace("Input should", "must").replace(" after validation", "")
    if kind == "less_than_equal" and len(wanted) > 100:  # pydantic writes 1e100 out in full
        wanted = "must be at most 1e100"
    return f"found {_show(error['input'])}; {wanted[0].lower()}{wanted[1:]}"


def _show(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else f"a list of {len(value)}"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
