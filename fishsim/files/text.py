"""Reading a user's file as text."""

import codecs
from pathlib import Path

from fishsim.bounds import MAX_FILE_BYTES
from fishsim.errors import FishsimError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1 if not path.is_file() else min(limit, path.stat().st_size) + 1)
    except (OSError, ValueError) as error:
        raise FishsimError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > limit:
        raise FishsimError(f"{path}: the file is larger than the limit of {limit // 10**6} MB.")
    return data


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes show; UTF-8 if they show none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: in text that is mostly ASCII, every other byte is zero.
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file's text with plain newlines. It must be Unicode: a code page would be a guess."""
    data = read_bytes(path, limit)
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FishsimError(
            f"{path}, line {line}: not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
