"""Finished jobs kept on disk, so that an interrupted run can resume."""

import hashlib
import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fishsim.errors import FishsimError
from fishsim.files.output import write_file
from fishsim.parallel.fingerprint import PROGRAM

FORMAT = 1

Arrays = dict[str, np.ndarray]


class Checkpoints:
    """The jobs of one scenario, in a folder named after everything that their results depend on."""

    def __init__(self, root: Path, inputs: Sequence[str]) -> None:
        # Work is reused only by the very code that did it.
        digest = hashlib.sha256("\0".join([*PROGRAM.values(), *inputs]).encode()).hexdigest()[:32]
        self.folder = root / f"work-{FORMAT}" / digest
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FishsimError(f"{root}: cannot be written: {error.strerror}.") from None

    def save(self, job: str, arrays: Arrays) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **arrays)
        write_file(self.folder / f"{job}.npz", buffer.getvalue())

    def load(self, job: str) -> Arrays | None:
        """The saved arrays of a job, or None if they are missing or damaged, so that the
        job is done again.
        """
        try:
            with (self.folder / f"{job}.npz").open("rb") as file, np.load(file, allow_pickle=False) as saved:
                return dict(saved)
        except (OSError, ValueError, EOFError, TypeError, NotImplementedError, zipfile.BadZipFile):
            return None
