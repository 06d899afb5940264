"""Writing files: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from fishsim.errors import FishsimError

_CHUNK = 1 << 20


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
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        held = isinstance(error, PermissionError) and os.path.isfile(path)
        hint = " If it is open in a program such as Excel, close it and run again." if held else ""
        raise FishsimError(f"{path}: cannot be written: {error.strerror or error}.{hint}") from None


def _mark_as_utf8(file: IO[bytes]) -> None:
    """Put a byte order mark before a file that is not ASCII. Without it, Excel misreads
    UTF-8 in a CSV file.
    """
    file.seek(0)
    marked = file.read(len(BOM_UTF8)) == BOM_UTF8
    file.seek(0)
    if marked or all(chunk.isascii() for chunk in iter(lambda: file.read(_CHUNK), b"")):
        return
    for start in reversed(range(0, file.seek(0, os.SEEK_END), _CHUNK)):
        file.seek(start)
        chunk = file.read(_CHUNK)
        file.seek(start + len(BOM_UTF8))
        file.write(chunk)
    file.seek(0)
    file.write(BOM_UTF8)


class _Draft:
    """A file's next content, kept beside it under another name."""

    def __init__(self, path: Path) -> None:
        self.path, self.real = path, Path(os.path.realpath(path))
        stem = f".{self.real.name[:50]}.{secrets.token_hex(4)}"
        self.new, self.old = self.real.parent / f"{stem}.part", self.real.parent / f"{stem}.old.part"

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _blamed_on(self.path):
            if self.path.exists() and not self.path.is_file():  # a device or a pipe must not be replaced
                with self.path.open("wb") as file:
                    yield file
                return
            with self.new.open("x+b") as draft:
                yield draft
                if self.path.suffix.lower() == ".csv":
                    _mark_as_utf8(draft)
                draft.flush()
                os.fsync(draft.fileno())
            if self.real.exists():
                shutil.copymode(self.real, self.new)

    def undo(self) -> None:
        if self.old.exists():
            self.old.replace(self.real)
        else:
            self.real.unlink()


def _put_in_place(drafts: list[_Draft]) -> None:
    """Rename all the drafts to their final names, or leave all the files as they were.

    Windows shows that a file is in use only when renaming fails, so earlier renamings may have to be undone.
    """
    for draft in drafts[:-1]:
        with _blamed_on(draft.path), suppress(FileNotFoundError):
            shutil.copy2(draft.real, draft.old)
    try:
        for draft in drafts:
            with _blamed_on(draft.path):
                draft.new.replace(draft.real)
    finally:
        if drafts and drafts[-1].new.exists():
            for draft in drafts:
                if not draft.new.exists():
                    with _blamed_on(draft.path):
                        draft.undo()


@contextmanager
def _drafts(paths: Iterable[Path]) -> Iterator[list[_Draft]]:
    drafts = [_Draft(path) for path in paths]
    try:
        yield drafts
        _put_in_place([draft for draft in drafts if os.path.exists(draft.new)])
    finally:
        for leftover in (path for draft in drafts for path in (draft.new, draft.old)):
            with suppress(OSError):
                leftover.unlink()


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete."""
    with _drafts([path]) as (draft,), draft.open() as file:
        yield file


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write files that belong together. If one cannot be written, all of them stay as they were."""
    with _drafts(files) as drafts:
        for draft, content in zip(drafts, files.values(), strict=True):
            with draft.open() as file:
                file.write(content.encode() if isinstance(content, str) else content)


def write_file(path: Path, content: str | bytes) -> None:
    write_files({path: content})
