"""Parsing the binary files that R saves (.RData, .rda and .rds) as data. Nothing in them is evaluated.

The package rdata does the parsing. This module adds limits on size, and passes over the things that a fitted
model drags along and rdata cannot read, such as compiled functions. The format is described in the manual
"R Internals", under "Serialization Formats".
"""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fishsim.bounds import MAX_TABLE_CELLS
from fishsim.errors import FishsimError

SAVE_ALONE = 'In R, save the stock or the fit alone: saveRDS(stock, "stock.rds")'
_MOST_PARTS = 3_000_000  # an FLStock has a few thousand, and a SAM fit 200,000
_DEEPEST = 20_000  # calls; R nests each member of a pairlist in the one before
# R's codes for the types of object.
_PAIR, _CALL, _BYTECODE, _WEAK_REFERENCE, _RAW = 2, 6, 21, 23, 24
_WITH_ATTRIBUTES, _REPEAT, _REPEATED = (239, 240), 243, 244
_NAMED_ENVIRONMENTS, _MARKERS = (247, 248), (250, 252)
_HAS_ATTRIBUTES = 1 << 9


def is_r_file(data: bytes) -> bool:
    return data.startswith((b"RDX", b"RDA", b"RDB", b"X\n\x00\x00"))


def parsed(path: Path, data: bytes) -> Any:
    """Parse the bytes of an R file, and return the root of rdata's tree of objects."""
    start = data.find(b"X\n", 0, 7)
    if start < 0:
        raise FishsimError(f"{path}: the file was not saved in R's usual binary form. {SAVE_ALONE}")
    try:
        parser = _parser(path, memoryview(data)[start + 2 :])
    except (ImportError, AttributeError, TypeError) as error:
        raise FishsimError(
            f"{path}: R's files cannot be read, because the Python package rdata is missing or is a version "
            f"that fishsim does not work with ({error}). The file is not at fault. Install fishsim again, "
            "which brings a version that works."
        ) from None
    depth = sys.getrecursionlimit()
    try:
        sys.setrecursionlimit(max(depth, _DEEPEST))
        with warnings.catch_warnings(action="ignore"):  # about tags that it leaves out
            return parser.parse_all().object
    except FishsimError:
        raise
    except Exception as error:  # the parser raises nearly anything on what it does not know
        raise FishsimError(
            f"{path}: this R file is damaged, or holds something that cannot be read without R "
            f"({type(error).__name__}). {SAVE_ALONE}"
        ) from None
    finally:
        sys.setrecursionlimit(depth)


def _parser(path: Path, body: memoryview) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, RObject
    from rdata.parser._parser import parse_r_object_info
    from rdata.parser._xdr import ParserXDR

    nothing = RObject(parse_r_object_info(254), None, None, None, None)

    class Parser(ParserXDR):
        parts = 0

        def parse_int(self) -> int:
            self.parts += 1  # an object of four bytes costs rdata a hundred times that
            if self.parts > _MOST_PARTS:
                raise FishsimError(
                    f"{path}: the file holds more than the limit of {_MOST_PARTS:,} parts. {SAVE_ALONE}"
                )
            if len(word := self.file.read(4)) < 4:
                raise EOFError
            return int.from_bytes(word, "big", signed=True)

        def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> Any:
            references = [] if reference_list is None else reference_list
            flags = self.parse_int()
            if not _passed_over(self, flags & 255, references, nothing):
                self.parts -= 1
                self.file.seek(-4, 1)
                return super().parse_R_object(references)
            if flags & _HAS_ATTRIBUTES:
                self.parse_R_object(references)
            return nothing

    expanders = {name: _limited(path, name, expand) for name, expand in DEFAULT_ALTREP_MAP.items()}
    return Parser(body, expand_altrep=True, altrep_constructor_dict=expanders)


def _passed_over(parser: Any, kind: int, references: list[Any], nothing: Any) -> bool:
    """Move past an object that rdata cannot read, if this is one. Some count among the things referred to."""
    if kind == _BYTECODE:
        parser.parse_int()  # how many of its calls are used more than once
        _pass_bytecode(parser, references)
    elif kind == _RAW:
        parser.parse_string(max(parser.parse_int(), 0))
    elif kind in _NAMED_ENVIRONMENTS:
        parser.parse_int()
        for _ in range(parser.parse_int()):
            parser.parse_R_object(references)
        references.append(nothing)
    elif kind == _WEAK_REFERENCE:
        references.append(nothing)
    else:
        return kind in _MARKERS
    return True


def _pass_bytecode(parser: Any, references: list[Any]) -> None:
    """Skip a compiled R function: its instructions, then its constants, each after a code for its type."""
    parser.parse_R_object(references)
    waiting = parser.parse_int()
    while waiting > 0:
        kind, waiting = parser.parse_int(), waiting - 1
        if kind == _REPEATED:
            _, kind = parser.parse_int(), parser.parse_int()
        if kind == _BYTECODE:
            _pass_bytecode(parser, references)
        elif kind == _REPEAT:
            parser.parse_int()
        elif kind in (_PAIR, _CALL, *_WITH_ATTRIBUTES):
            for _ in range(1 + (kind in _WITH_ATTRIBUTES)):  # any attributes, and the tag
                parser.parse_R_object(references)
            waiting += 2  # its head and its tail
        else:
            parser.parse_R_object(references)


def _limited(path: Path, name: bytes, expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Wrap one of rdata's expanders of sequences with a limit on their total length.

    R stores 1:n as three numbers, so a small file could otherwise unfold without bound.
    """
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
