"""Loading users' models, policies and estimators from .py files.

A file is run only when the user names it as a plug-in, and never because a scenario does.
"""

import inspect
import secrets
import site
import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from fishsim.catalog import CATALOGS, foreign, register
from fishsim.errors import FishsimError
from fishsim.files.bundled import locate
from fishsim.plugin_files import PREFIX, Plugin

LOADED: dict[str, Plugin] = {}
"""Each plug-in by its file name, so that workers on other machines can load the same."""


def load_plugin(name: str | Path) -> list[type[Any]]:
    """Run a file, given by path or bundled name, and register the classes that it defines."""
    plugin = Plugin.read(locate(name, "policies", ".py"))
    found = install(plugin)
    LOADED[plugin.filename] = plugin
    return found


def install(plugin: Plugin) -> list[type[Any]]:
    """Run a plug-in, register the classes that it defines, and return them."""
    try:
        module = plugin.run()
    except (Exception, SystemExit) as error:
        files = {file for file, _ in plugin.files.values()}
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in files]
        where = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else plugin.filename
        cause = str(error).replace(f"{plugin.package}.", "")
        raise FishsimError(f"{where}: the plug-in failed to load: {type(error).__name__}: {cause}") from error
    classes = [cls for cls in vars(module).values() if isinstance(cls, type)]
    found = [cls for cls in classes if cls.__module__ == module.__name__ and register(cls)]
    for cls in filter(inspect.isabstract, found):
        missing = ", ".join(vars(cls)["__abstractmethods__"])
        raise FishsimError(f"{plugin.filename}: {cls.__name__} lacks the method {missing}.")
    if not found:
        bases = " or ".join(f"fishsim.{catalog.base}" for catalog in CATALOGS)
        raise FishsimError(f'{plugin.filename}: defines no subclass of {bases} with kind: str = "...".')
    return found


def source_of(cls: type) -> str:
    """Text that changes when the code of a model or policy does, or that of its helpers."""
    if not foreign(cls):
        return cls.__module__
    try:
        module = sys.modules[cls.__module__]
        own = cls.__module__ if cls.__module__.startswith(PREFIX) else inspect.getsource(module)
        package = getattr(sys.modules[cls.__module__.partition(".")[0]], "__path__", ())
        files = [*_helpers(), *sorted(path for folder in package for path in Path(folder).rglob("*.py"))]
        return "\0".join([own, *(path.read_text("latin-1") for path in files)])
    except (OSError, TypeError, KeyError):
        return secrets.token_hex()  # code that cannot be read, as in a notebook, never counts as unchanged


def is_own(module: ModuleType | None) -> bool:
    """Whether a module is a file of the user's, and not an installed one."""
    file = Path(getattr(module, "__file__", None) or "")
    return file.suffix == ".py" and not any(map(file.is_relative_to, _installed()))


@cache
def _installed() -> list[str]:
    return [*sysconfig.get_paths().values(), site.getusersitepackages(), str(Path(__file__).parents[1])]


def _helpers() -> list[Path]:
    """The files of all the user's own modules that are loaded, since a plug-in may depend on any of them."""
    modules = (module for name, module in list(sys.modules.items()) if not name.startswith(PREFIX))
    return sorted({Path(str(module.__file__)) for module in modules if is_own(module)})
