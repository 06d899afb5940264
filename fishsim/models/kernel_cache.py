"""A disk cache of compiled kernels that is keyed by a hash of all the code and constants they use.

numba's own cache watches only the file that a kernel is in, so it would give stale results after a helper in
another file had changed.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fishsim.errors import FishsimError

try:
    from numba.core.caching import FunctionCache, IndexDataCacheFile
    from numba.core.runtime import rtsys
except ImportError as error:
    raise FishsimError(
        f"The Python package numba is a version that fishsim does not work with ({error}). Install fishsim "
        "again, which brings a version that works."
    ) from None

_SOURCES: WeakKeyDictionary[Callable[..., Any], bytes] = WeakKeyDictionary()


def source_hash(function: Callable[..., Any]) -> bytes:
    """The hash of the file that defines a function, as the file was when this was first called.

    Call it on import, because the file may change while the program runs.
    """
    if function not in _SOURCES:
        _SOURCES[function] = function.__code__.co_code
        with suppress(OSError):
            _SOURCES[function] = hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).digest()
    return _SOURCES[function]


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if type(inner) is CodeType))


def _ingredients(value: Any, names: list[str], seen: set[Any]) -> Iterator[bytes]:
    """Bytes that identify what numba compiles in for `value`: a helper's source, or a constant's value.

    `names` are all the names in the code that uses the value. If it is a module, they pick its attributes.
    """
    value = getattr(value, "__wrapped__", value) if callable(value) else value
    if isinstance(value, FunctionType):
        if value not in seen:
            seen.add(value)
            yield source_hash(value)
            names = sorted(_names(value.__code__))
            used = [value.__globals__.get(name) for name in names]
            used += [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
            yield from _ingredients(tuple(used), names, seen)
    elif isinstance(value, ModuleType):
        # numba has its own code for these, and its cache knows its version.
        if value.__name__.partition(".")[0] not in ("numpy", "numba") and (value, *names) not in seen:
            seen.add((value, *names))
            yield from _ingredients(tuple(vars(value).get(name) for name in names), names, seen)
    elif isinstance(value, tuple):
        yield b"(%d" % len(value)
        for item in value:
            yield from _ingredients(item, names, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, int | float | complex | str | bytes | Enum | np.ufunc | BuiltinFunctionType):
        yield f"{value!r},".encode()
    elif isinstance(value, type):  # a named tuple's fields and an enumeration's members become numbers
        yield repr((value, getattr(value, "_fields", ()), getattr(value, "__members__", ()))).encode()


class SourceCache(FunctionCache):
    """numba's cache, with the hash of a kernel's ingredients in the names of its files.

    With the hash in the name, even an interrupted write cannot pair new sources with old machine code.
    """

    def __init__(self, function: Callable[..., Any], compiler: Callable[..., Any]) -> None:
        """`compiler` is the function that sets numba's options. Its file is part of the hash too."""
        super().__init__(function)
        self._own = source_hash(function) + source_hash(compiler)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba always looks before it compiles and saves, and only now are all the helpers defined.
        digest = hashlib.sha256(b"".join([self._own, *_ingredients(self._py_func, [], set())])).hexdigest()
        name = f"{self._impl.filename_base}.{digest[:8]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)
        # numba's own method first imports the whole compiler. Compiled code needs only the runtime.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # numba would add a pickle of any closure, which differs in every process. The digest covers that.
        return sig, codegen.magic_tuple()
