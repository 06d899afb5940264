"""Steady states, MSY and the best possible rule."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


class _Callable(ModuleType):
    """Importing this package puts it in the place of the public function of the same name."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return import_module("fishsim.api").refpoints(*arguments, **keywords)


sys.modules[__name__].__class__ = _Callable
