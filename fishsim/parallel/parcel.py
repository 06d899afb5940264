"""A job, packed with the plug-ins that another process needs to run it."""

import io
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fishsim import plugins
from fishsim.catalog import foreign
from fishsim.plugin_files import KNOWN, Plugin

# Threads that import at the same time can be handed each other's half-run modules.
_UNPACKING = threading.Lock()


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.homes: set[str] = set()
        """The packages of the plug-in classes that were met."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type) and foreign(value) and "kind" in getattr(value, "model_fields", ()):
            self.homes.add(value.__module__.partition(".")[0])
        return NotImplemented


@dataclass(frozen=True)
class Parcel:
    job: bytes
    """The pickled job. It is unpickled only after the plug-ins whose classes it may hold
    have been installed.
    """
    sent: list[Plugin]
    expected: list[str]
    """Users' packages and modules that are not sent, and which the other process must have too."""

    @classmethod
    def of(cls, job: Callable[[], Any]) -> "Parcel":
        packer = _Packer(file := io.BytesIO())
        packer.dump(job)
        # A scenario may hold classes of a file that has since been edited and loaded again.
        held = [KNOWN[home] for home in sorted(packer.homes & KNOWN.keys())]
        names = {plugin.filename for plugin in held}
        sent = [plugin for name, plugin in plugins.LOADED.items() if name not in names] + held
        own = {name for plugin in held for name in plugin.needs if plugins.is_own(sys.modules.get(name))}
        return cls(file.getvalue(), sent, sorted(own | packer.homes - KNOWN.keys()))

    def run(self) -> Any:
        with _UNPACKING:
            for plugin in self.sent:
                plugins.install(plugin)
            job = pickle.loads(self.job)
        return job()
