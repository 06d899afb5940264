"""Telling whether two processes run the same code."""

import hashlib
import sys
from collections.abc import Iterable
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

MISSING, CHANGED = "missing", "changed"
_FIRST_SEEN: dict[str, str] = {}


def digest(place: Path) -> str:
    """A hash of the source of a module or package. It is the same for a wheel and a
    checkout, on any system.
    """
    files = {"": place}
    if place.is_dir():
        files = {file.relative_to(place).as_posix(): file for file in place.rglob("*.py") if file.is_file()}
    total = hashlib.sha256()
    for name in sorted(name for name in files if not name.startswith("_bundled/")):
        total.update(b"%b\0%b\0" % (name.encode(), files[name].read_bytes().replace(b"\r\n", b"\n")))
    return total.hexdigest()


@lru_cache(maxsize=64)
def _on_disk(name: str, imported: int) -> str:
    """The digest of an installed package, or MISSING.

    `imported` is the number of modules loaded. It makes the cache read the files again after any import,
    which is the only way that changed code can enter the process.
    """
    try:
        if (spec := find_spec(name)) is None:
            return MISSING
        return "".join(digest(Path(place)) for place in spec.submodule_search_locations or [str(spec.origin)])
    except (OSError, ValueError):
        return MISSING


def fingerprint(packages: Iterable[str] = ()) -> dict[str, str]:
    """A hash of the code of fishsim and of each of `packages`, and NumPy's version, by name.

    A package that was updated while this process ran is marked CHANGED, as the process may hold parts of both
    versions.
    """
    marks = {"NumPy": np.__version__}
    for name in "fishsim", *packages:
        now = _on_disk(name, len(sys.modules))
        marks[name] = now if now == MISSING or _FIRST_SEEN.setdefault(name, now) == now else CHANGED
    return marks


PROGRAM = fingerprint()
"""The fingerprint of this process, taken on import while the files are still those that were loaded."""
