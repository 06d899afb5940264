"""FLR's objects in a file that R saved. The file is parsed as data: nothing in it is evaluated."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fishsim.bounds import MAX_NESTING, MAX_TABLE_CELLS
from fishsim.data.assessments.assessment import Array
from fishsim.data.tables.cells import clean
from fishsim.errors import FishsimError

DIMENSIONS = ("age", "year", "unit", "season", "area", "iter")
_MOST_PARTS = 1_000_000  # an FLStock has a few thousand
_ALONE = 'In R, save the FLStock alone: saveRDS(stock, "stock.rds")'


class Quant(NamedTuple):
    """An FLQuant: values along DIMENSIONS, with the labels of each."""

    values: Array
    labels: tuple[list[str], ...]
    units: str = ""


@dataclass(frozen=True)
class FlrObject:
    title: str
    slots: dict[str, Quant]
    range: dict[str, float]


def is_r_file(data: bytes) -> bool:
    return data.startswith((b"RDX", b"RDA", b"RDB", b"X\n\x00\x00"))


def flr_objects(path: Path, data: bytes) -> dict[str, FlrObject]:
    """Those that have stock numbers as a slot, by the name that they have in R."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about tags that it leaves out
            root = _parsed(path, data)
        return dict(_found(root, "", MAX_NESTING))
    except FishsimError:
        raise
    except Exception as error:  # the parser raises nearly anything on what it does not know
        raise FishsimError(
            f"{path}: this R file is damaged, or holds something that cannot be read without R, such as a "
            f"compiled function ({type(error).__name__}). {_ALONE}"
        ) from None


def _parsed(path: Path, data: bytes) -> Any:
    """rdata sets no limits, and an object of four bytes costs it a hundred times that."""
    from rdata.parser import DEFAULT_ALTREP_MAP
    from rdata.parser._xdr import ParserXDR

    too_many = FishsimError(f"{path}: the file holds more than the limit of {_MOST_PARTS:,} parts. {_ALONE}")

    class Limited(ParserXDR):
        parts = 0

        def parse_int(self) -> int:
            self.parts += 1
            if self.parts > _MOST_PARTS:
                raise too_many
            return super().parse_int()

        def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
            if bytecode_rep_list is None:  # it then opens with the length of a list to set aside
                if self.parse_int() > _MOST_PARTS:
                    raise too_many
                self.file.seek(-4, 1)
            return super()._parse_bytecode(reference_list, bytecode_rep_list)

    start = data.find(b"X\n", 0, 7)
    if start < 0:
        raise FishsimError(f"{path}: the file was not saved in R's usual binary form. {_ALONE}")
    expanders = {name: _limited(path, name, expand) for name, expand in DEFAULT_ALTREP_MAP.items()}
    body = memoryview(data)[start + 2 :]
    return Limited(body, expand_altrep=True, altrep_constructor_dict=expanders).parse_all().object


def _limited(path: Path, name: bytes, expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """R stores 1:n as three numbers, so a small file could unfold without bound."""
    unfolded = 0.0

    def within_limit(state: Any) -> Any:
        nonlocal unfolded
        unfolded += abs(state.value[0]) if name.startswith(b"compact") else 0
        if not unfolded <= MAX_TABLE_CELLS:
            raise FishsimError(
                f"{path}: its sequences unfold to more than the limit of {MAX_TABLE_CELLS:,} values."
            )
        return expand(state)

    return within_limit


def _found(node: Any, name: str, depth: int) -> Iterator[tuple[str, FlrObject]]:
    kind, slots = node.info.type.name, _pairs(node.attributes)
    if "stock.n" in slots:
        quants = {slot: quant for slot, value in slots.items() if (quant := _quant(value))}
        limits = slots.get("range")
        ranges = dict(zip(_names(limits), _numbers(limits), strict=False)) if limits else {}
        yield name or "stock", FlrObject("".join(_texts(slots.get("name"))[:1]), quants, ranges)
    elif depth and kind in ("LIST", "VEC"):
        names = _names(node)
        members = (
            _pairs(node)
            if kind == "LIST"
            else {
                (names[at] if at < len(names) else "") or str(at + 1): member
                for at, member in enumerate(node.value)
            }
        )
        for key, member in members.items():
            yield from _found(member, f"{name}/{key}" if name else key, depth - 1)


def _pairs(node: Any) -> dict[str, Any]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            pairs[_text((node.tag.referenced_object or node.tag).value)] = node.value[0]
        node = node.value[1]
    return pairs


def _text(node: Any) -> str:
    value = node.value or ""
    return clean(value.decode("utf-8", "replace") if isinstance(value, bytes) else value)


def _texts(node: Any) -> list[str]:
    return list(map(_text, node.value)) if node is not None and node.info.type.name == "STR" else []


def _names(node: Any) -> list[str]:
    return _texts(_pairs(node.attributes).get("names"))


def _numbers(node: Any) -> Array:
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    return np.where(np.isnan(values), np.nan, values)  # R's NA is a NaN that sets off warnings


def _quant(node: Any) -> Quant | None:
    attributes = _pairs(node.attributes)
    if node.info.type.name not in ("REAL", "INT", "LGL") or "dimnames" not in attributes:
        return None
    labels = tuple(map(_texts, attributes["dimnames"].value))
    shape = list(map(len, labels))
    if len(labels) != len(DIMENSIONS) or np.prod(shape) != len(node.value):
        return None
    return Quant(
        _numbers(node).reshape(shape, order="F"), labels, "".join(_texts(attributes.get("units"))[:1])
    )
