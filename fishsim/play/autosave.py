"""Keeping a play on disk as it goes, without ever writing over anything else."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from fishsim.errors import FishsimError
from fishsim.files.output import check_output
from fishsim.play.game import Play
from fishsim.play.saved import SUFFIX, save_play

ENDING = f".play{SUFFIX}"


def free_name(play: Play, ending: str, folder: Path = Path()) -> Path:
    """A file name made from the scenario's, which nothing in `folder` has yet."""
    stem = re.sub(r"\W+", "-", play.scenario.name.lower())[:50].strip("-") or "scenario"
    names = (folder / f"{stem}{'' if number == 1 else f'-{number}'}{ending}" for number in count(1))
    return next(path for path in names if _stamp(path) is None)


def _stamp(path: Path) -> tuple[int, int, int] | None:
    """What tells whether a file has changed since we wrote it; None if there is no such file."""
    with suppress(OSError):
        found = path.lstat() if not path.exists() else path.stat()
        return found.st_ino, found.st_mtime_ns, found.st_size
    return None


class Autosave:
    """Saves a play after each change.

    `path` is the file that the play was resumed from. A new play gets a file of its own at its first change.
    `inputs` are the files that the play was made from, which are never written over.
    """

    def __init__(self, play: Play, path: Path | None = None, inputs: Iterable[Path] = ()) -> None:
        self.play, self.path, self.inputs = play, path, list(inputs)
        self._saved = play.on()
        self._stamp = None if path is None else _stamp(path)

    @property
    def behind(self) -> bool:
        saved, play = self._saved, self.play
        moved = saved.branches is not play.branches or saved.branch is not play.branch
        return moved or saved.pending != play.pending

    def save(self) -> None:
        """Save the play if it has changed. If its file cannot be written, use a new file that can."""
        if not self.behind:
            return None
        # A file that changed meanwhile holds another play, such as the same one resumed in a second window.
        if self.path is not None and _stamp(self.path) in (self._stamp, None):
            with suppress(FishsimError):
                return self._write(self.path)
        try:
            self._write(free_name(self.play, ENDING))
        except FishsimError:
            self._write(free_name(self.play, ENDING, Path.home()))

    def check(self, path: Path, suffixes: Iterable[str]) -> None:
        """Raise an error unless `path` is a free name for an export or a report."""
        check_output(path, self.inputs, suffixes)
        if _stamp(path) is not None:
            raise FishsimError(f"{path}: this file exists, and is not written over. Choose another name.")

    def save_as(self, path: Path) -> None:
        """Save the play under another name, and save later moves there too."""
        if path != self.path or _stamp(path) != self._stamp:
            self.check(path, [SUFFIX])
        self._write(path)

    def _write(self, path: Path) -> None:
        save_play(self.play, path)
        self.path, self._stamp, self._saved = path, _stamp(path), self.play.on()
