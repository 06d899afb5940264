"""R's objects as plain Python, from a binary file or from the text that R's dput() and ADMB2R write.

A list, or an object with slots, becomes a dict by name. Numbers become an `RArray`, and texts a list of
strings. A list keeps its attributes of text under @NAME. Functions and environments become None. Nothing is
evaluated.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fishsim.bounds import MAX_NESTING, MAX_TABLE_CELLS
from fishsim.data.assessments.assessment import Array
from fishsim.data.assessments.r_files import parsed
from fishsim.data.tables.cells import clean
from fishsim.errors import FishsimError

_DEEPEST = MAX_NESTING + 5  # the lists that hold an assessment, and those inside it
_TEXT = re.compile(rb"(?:\s*#.*\n)*\s*(?:structure\()?list\(")
_TOKEN = re.compile(r'#.*|"(?:[^"\\]|\\.)*"|`[^`]*`|[(),=]|[^\s(),="]+')
_OLD_ATTRIBUTES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


class RArray(NamedTuple):
    """A vector, matrix or array of numbers, with NaN for NA."""

    values: Array
    labels: tuple[list[str], ...] = ()
    """For each dimension; an empty list where it has none."""
    units: str = ""


def binary_object(path: Path, data: bytes) -> Any:
    """The object in an .rds file, or a dict of those in an .RData file."""
    return _plain(parsed(path, data), _DEEPEST)


def is_r_text(data: bytes) -> bool:
    return bool(_TEXT.match(data[:2000].removeprefix(b"\xef\xbb\xbf")))


def text_object(path: Path, data: bytes) -> Any:
    tokens = _TOKEN.findall(data.decode("utf-8-sig", "replace"))
    try:
        return _expression([token for token in reversed(tokens) if token[0] != "#"], 2 * _DEEPEST)
    except (IndexError, ValueError, TypeError, AttributeError):
        raise FishsimError(f"{path}: this text of an R list is damaged or cut short.") from None


def found_in(
    root: Any, wanted: Callable[[dict[str, Any]], bool], name: str = ""
) -> Iterator[tuple[str, Any]]:
    """The lists and objects that are wanted, each with its path of names, such as 'runs/base'."""
    if isinstance(root, dict) and wanted(root):
        yield name or "stock", root
    elif isinstance(root, dict):
        for key, member in root.items():
            yield from found_in(member, wanted, f"{name}/{key}" if name else key)


def _plain(node: Any, depth: int) -> Any:
    kind = node.info.type.name
    if kind == "STR":
        return list(map(_text, node.value))
    if not depth or kind not in ("LIST", "S4", "VEC", "REAL", "INT", "LGL"):
        return None
    if kind == "LIST":
        return {name: _plain(member, depth - 1) for name, member in _pairs(node)}
    attributes = {name: _plain(value, depth - 1) for name, value in _pairs(node.attributes)}
    if kind == "S4":
        return attributes
    if kind == "VEC":
        members = _named([_plain(member, depth - 1) for member in node.value], attributes.pop("names", None))
        return members | {f"@{name}": each for name, each in attributes.items() if isinstance(each, list)}
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    return _array(np.where(np.isnan(values), np.nan, values), attributes)  # R's NA sets off warnings


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            yield _text((node.tag.referenced_object or node.tag).value), node.value[0]
        node = node.value[1]


def _text(node: Any) -> str:
    value = getattr(node, "value", None)
    return clean(value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value or ""))


def _named(members: list[Any], names: Any) -> dict[str, Any]:
    """Turn an R list into a dict. A member without a name is known by its place, counted from 1."""
    names = names if isinstance(names, list) else []
    return {(names[at] if at < len(names) else "") or str(at + 1): each for at, each in enumerate(members)}


def _array(values: Array, attributes: dict[str, Any]) -> RArray:
    shape, dimnames, units = (attributes.get(name) for name in ("dim", "dimnames", "units"))
    if isinstance(shape, RArray):
        with suppress(ValueError, OverflowError):
            values = values.reshape([int(length) for length in shape.values], order="F")
    labels = dimnames.values() if isinstance(dimnames, dict) else [attributes.get("names")]
    return RArray(
        values,
        tuple(each if isinstance(each, list) else [] for each in labels),
        "".join(units[:1]) if isinstance(units, list) else "",
    )


def _expression(tokens: list[str], depth: int) -> Any:
    """The next constant, or call of c(), list() or structure(). It is taken off the end of `tokens`."""
    word = tokens.pop()
    if not tokens or tokens[-1] != "(":
        return _constant(word)
    if not depth:
        raise ValueError("too deep")
    names, members = [], []
    while tokens.pop() != ")" and tokens[-1] != ")":
        named = tokens[-2] == "="
        names.append(clean(tokens[-1].strip('`"')) if named else "")
        del tokens[len(tokens) - 2 * named :]
        members.append(_expression(tokens, depth - 1))
        if tokens[-1] == ")":
            break
    tokens.pop()
    return _called(word, names, members)


def _constant(word: str) -> Any:
    if word[0] == '"':
        return [clean(word[1:-1])]
    if span := re.fullmatch(r"(\d+):(\d+)", word):
        if int(span[2]) > MAX_TABLE_CELLS // 1000:
            raise ValueError("too long")
        return np.arange(int(span[1]), int(span[2]) + 1.0)
    try:
        return float(word.removesuffix("L"))
    except ValueError:
        return None if word == "NULL" else np.nan


def _called(function: str, names: list[str], members: list[Any]) -> Any:
    if function == "c":
        if any(isinstance(member, list) for member in members):
            return [text for member in members if isinstance(member, list) for text in member]
        return RArray(np.hstack([np.zeros(0), *members]), (names if any(names) else [],))
    members = [
        RArray(np.atleast_1d(each)) if isinstance(each, float | np.ndarray) else each for each in members
    ]
    if function == "list":
        return _named(members, names)
    if function != "structure":
        return None
    attributes = {_OLD_ATTRIBUTES.get(name, name): each for name, each in zip(names, members, strict=True)}
    return _array(members[0].values, attributes) if isinstance(members[0], RArray) else members[0]
