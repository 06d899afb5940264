"""Loading users' models and policies from .py files. Only an explicit request ever leads here."""

import hashlib
import inspect
import secrets
import site
import sys
import sysconfig
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from fishsim.catalog import foreign, register
from fishsim.errors import FishsimError
from fishsim.files.bundled import locate
from fishsim.files.text import read_text

Sources = dict[str, str]

_PREFIX = "fishsim_plugin_"
LOADED: Sources = {}
"""The text of each plug-in by its file name, so that workers on other machines can load the same."""


def load_plugin(name: str | Path) -> list[type[Any]]:
    """Run a file, given by path or bundled name, and register the models and policies that it defines."""
    path = locate(name, "policies", ".py")
    return install(str(path), read_text(path))


def install(filename: str, source: str) -> list[type[Any]]:
    # The module is named after its text, so that pickled plug-ins resolve alike in every process.
    name = f"{_PREFIX}{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = filename
        try:
            exec(compile(source, filename, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == filename]
            where = f"{filename}, line {lines[-1]}" if lines else filename
            raise FishsimError(
                f"{where}: the plug-in failed to load: {type(error).__name__}: {error}"
            ) from error
    own = [
        cls for cls in vars(sys.modules[name]).values() if isinstance(cls, type) and cls.__module__ == name
    ]
    found = [cls for cls in own if register(cls)]
    for cls in filter(inspect.isabstract, found):
        missing = ", ".join(vars(cls)["__abstractmethods__"])
        raise FishsimError(f"{filename}: {cls.__name__} lacks the method {missing}.")
    if not found:
        raise FishsimError(
            f'{filename}: defines no subclass of fishsim.Model or fishsim.Policy with kind: str = "...".'
        )
    LOADED[filename] = source
    return found


def source_of(cls: type) -> str:
    """Text that changes when the code of a model or policy does, or that of its helpers."""
    if not foreign(cls):
        return cls.__module__
    try:
        module = sys.modules[cls.__module__]
        own = cls.__module__ if cls.__module__.startswith(_PREFIX) else inspect.getsource(module)
        package = getattr(sys.modules[cls.__module__.partition(".")[0]], "__path__", ())
        files = [*_helpers(), *sorted(path for folder in package for path in Path(folder).rglob("*.py"))]
        return "\0".join([own, *(path.read_text("latin-1") for path in files)])
    except (OSError, TypeError, KeyError):
        return secrets.token_hex()  # code that cannot be read, as in a notebook, never counts as unchanged


def _helpers() -> list[Path]:
    """The files of the user's own modules that are loaded. A plug-in may draw on any."""
    installed = [*sysconfig.get_paths().values(), site.getusersitepackages(), str(Path(__file__).parents[1])]
    modules = (module for name, module in list(sys.modules.items()) if not name.startswith(_PREFIX))
    files = {Path(getattr(module, "__file__", None) or "") for module in modules}
    return sorted(f for f in files if f.suffix == ".py" and not any(map(f.is_relative_to, installed)))
