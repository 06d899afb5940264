"""A plug-in file and the helpers beside it, held as text so that any process can import them.

Each plug-in becomes a package named after that text. Pickled classes then resolve alike everywhere, and
neither two plug-ins' helpers of one name nor two versions of a helper can be taken for each other.
"""

import ast
import builtins
import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from fishsim.files.text import read_text

PREFIX = "fishsim_plugin_"
_MAIN = "__plugin__"


@dataclass(frozen=True, eq=False)
class Plugin(Loader):
    """The source of a plug-in file and its helpers, and the loader that imports them from that source."""

    package: str
    files: dict[str, tuple[str, str]]
    """The file name and the text of each module, by the module's name."""
    needs: frozenset[str]
    """The names of the modules that the plug-in imports from outside its own folder."""

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        files, folder = {_MAIN: (str(path), read_text(path))}, path.resolve().parent
        texts, seen, needs = [files[_MAIN][1]], set[str](), set()
        while texts:
            for name in _imported(texts.pop()) - seen:
                seen.add(name)
                if not (found := dict(_beside(name, folder))):
                    needs.add(name)
                for module, file in found.items():
                    files[module] = str(file), read_text(file) if file.is_file() else ""
                    texts.append(files[module][1])
        # Code that asks where it lies may read other data in another folder.
        parts = sorted((module, text, "__file__" in text and folder) for module, (_, text) in files.items())
        return cls(PREFIX + hashlib.sha256(repr(parts).encode()).hexdigest()[:16], files, frozenset(needs))

    @property
    def filename(self) -> str:
        return self.files[_MAIN][0]

    def run(self) -> ModuleType:
        """Import the plug-in's main module, which runs only once in a process. Other threads wait until it
        ends.
        """
        KNOWN[self.package] = self
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(0, _Finder)
        return import_module(f"{self.package}.{_MAIN}")

    def exec_module(self, module: ModuleType) -> None:
        if inner := module.__name__.partition(".")[2]:
            module.__file__, text = self.files[inner]
            if len(self.files) > 1:
                vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            exec(compile(text, module.__file__, "exec"), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        """Stands in for the `import` statement in the plug-in's files, so that it finds their own helpers."""
        top = name.partition(".")[0]
        if level or top not in self.files:
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self.package}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self.package}.{top}"]


KNOWN: dict[str, Plugin] = {}
"""Every version of every plug-in that was run here, by its package."""


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        plugin = KNOWN.get(package)
        if plugin is None or (inner and inner not in plugin.files):
            return None
        return ModuleSpec(
            name, plugin, is_package=not inner or plugin.files[inner][0].endswith("__init__.py")
        )


def _imported(text: str) -> set[str]:
    """The top-level names of all the modules that some source imports, even inside functions."""
    names = set()
    with suppress(SyntaxError, ValueError):  # told when the file is run
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def _beside(name: str, folder: Path) -> Iterator[tuple[str, Path]]:
    """The modules and files of a helper in the folder. An installed module of the same name comes first."""
    single, package = folder / f"{name}.py", folder / name
    if name in ("fishsim", "__main__", *sys.stdlib_module_names) or not (
        single.is_file() or package.is_dir()
    ):
        return
    if (found := find_spec(name)) is not None:
        places = found.submodule_search_locations or [found.origin or ""]
        same = {single.resolve(), package.resolve()} & {Path(place).resolve() for place in places}
        if not same and (found.origin or not single.is_file()):  # a bare folder on the path hides no file
            return
    if single.is_file() and not (package / "__init__.py").is_file():
        yield name, single
        return
    for file in package.rglob("*.py"):
        inner = file.relative_to(folder)
        for parent in inner.parents[:-1]:
            yield ".".join(parent.parts), folder / parent / "__init__.py"
        if file.stem != "__init__":
            yield ".".join(inner.with_suffix("").parts), file
