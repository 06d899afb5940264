"""A fisheries management decision-support simulator.

The names in `__all__` are the public interface, as docs/python.md describes it. All modules are private.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from fishsim.errors import FishsimError, FishsimWarning
from fishsim.version import __version__

if TYPE_CHECKING:
    from fishsim.analysis.contract import check
    from fishsim.api import Play, compare, load, optimum, regimes, report, rescue, run, save, tune
    from fishsim.fitting.fit import fit
    from fishsim.fitting.hindcast import hindcast
    from fishsim.models.base import Model
    from fishsim.policies.base import Policy
    from fishsim.policies.observation import Advice, Observation
    from fishsim.scenario.schema import Scenario

__all__ = [
    "Advice", "FishsimError", "FishsimWarning", "Model", "Observation", "Play", "Policy", "Scenario",
    "__version__", "check", "compare", "fit", "hindcast", "load", "optimum", "regimes", "report", "rescue",
    "run", "save", "tune",
]  # fmt: skip

_HOMES = {
    "Advice": "policies.observation",
    "Model": "models.base",
    "Observation": "policies.observation",
    "Policy": "policies.base",
    "Scenario": "scenario.schema",
    "check": "analysis.contract",
    "fit": "fitting.fit",
    "hindcast": "fitting.hindcast",
}


class _Package(ModuleType):
    """Imports each name on first use, so that the command line starts without NumPy."""

    def __getattr__(self, name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fishsim' has no attribute '{name}'")
        return getattr(import_module(f"fishsim.{_HOMES.get(name, 'api')}"), name)

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackage `report` would otherwise put it in the place of the function.
        if not (name == "report" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return __all__


sys.modules[__name__].__class__ = _Package
