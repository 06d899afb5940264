"""Writing files: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from fishsim.errors import FishsimError


def check_output(path: Path, inputs: Iterable[Path] = (), suffixes: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    allowed = list(suffixes)
    if path.is_dir():
        raise FishsimError(f"{path}: this is a folder; name a file.")
    if not path.parent.is_dir():
        raise FishsimError(f"{path}: the folder {path.parent} does not exist.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise FishsimError(f"{path}: this file is an input, and is not written over. Choose another name.")
    if allowed and path.suffix.lower() not in allowed:
        raise FishsimError(f"{path}: the name must end in {' or '.join(allowed)}.")


def make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise FishsimError(f"{folder}: this is a file; name a folder.")
    if not folder.parent.is_dir():
        raise FishsimError(f"{folder}: the folder {folder.parent} does not exist.")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise FishsimError(f"{folder}: cannot be created: {error.strerror}.") from None


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete."""
    draft = None
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as file:
                yield file
            return
        real = Path(os.path.realpath(path))
        draft = real.with_name(f".{real.name[:100]}.{secrets.token_hex(4)}.part")
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            draft.chmod(real.stat().st_mode)
        draft.replace(real)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FishsimError(f"{path}: cannot be written: {error.strerror or error}.") from None
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes) -> None:
    with atomic(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
