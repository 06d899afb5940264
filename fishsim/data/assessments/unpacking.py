"""The content of a file that may be compressed, within the limit on its size."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fishsim.bounds import MAX_ASSESSMENT_BYTES
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}


def unpacked(path: Path) -> bytes:
    data = read_bytes(path, MAX_ASSESSMENT_BYTES)
    opener = next((opener for mark, opener in _OPENERS.items() if data.startswith(mark)), None)
    if opener is None:
        return data
    try:
        with opener(io.BytesIO(data)) as file:
            data = file.read(MAX_ASSESSMENT_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise FishsimError(f"{path}: the compressed file is damaged or cut short.") from None
    if len(data) > MAX_ASSESSMENT_BYTES:
        raise FishsimError(
            f"{path}: the file unpacks to more than the limit of {MAX_ASSESSMENT_BYTES // 10**6} MB."
        )
    if data.startswith(tuple(_OPENERS)):
        raise FishsimError(f"{path}: the file is compressed twice. Unpack it once.")
    return data
