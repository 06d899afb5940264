"""The scenarios and policy sets that ship with the package."""

from pathlib import Path
from typing import Literal

from fishsim.errors import FishsimError, choices

Shelf = Literal["scenarios", "policies"]


def folder(shelf: Shelf) -> Path:
    package = Path(__file__).parent.parent
    installed = package / "_bundled" / shelf
    return installed if installed.is_dir() else package.parent / shelf


def bundled(shelf: Shelf, suffix: str = ".toml") -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder(shelf).glob(f"*{suffix}"))}


def locate(name: str | Path, shelf: Shelf, suffix: str = ".toml") -> Path:
    """The file at this path or, failing that, the bundled one of this name."""
    path = Path(name)
    shipped = bundled(shelf, suffix)
    try:
        if path.exists() and not (path.is_dir() and str(name) in shipped):
            return path
    except OSError as error:
        raise FishsimError(f"{name}: cannot be read: {error.strerror}.") from None
    if str(name) in shipped:
        return shipped[str(name)]
    if path.suffix or len(path.parts) > 1:
        raise FishsimError(f"{name}: no such file.")
    raise FishsimError(
        f"{name}: no such file, and none of the bundled {shelf}. {choices(str(name), shipped)}"
    )
