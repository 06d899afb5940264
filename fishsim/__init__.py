"""A fisheries management decision-support simulator.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fishsim.errors import FishsimError
from fishsim.version import __version__

if TYPE_CHECKING:
    from fishsim.analysis.contract import check
    from fishsim.models.base import Model
    from fishsim.policies.base import Policy
    from fishsim.policies.observation import Advice, Observation

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Advice": "policies.observation",
    "Model": "models.base",
    "Observation": "policies.observation",
    "Policy": "policies.base",
    "check": "analysis.contract",
}

__all__ = ["Advice", "FishsimError", "Model", "Observation", "Policy", "__version__", "check"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fishsim' has no attribute '{name}'")
        return getattr(import_module(f"fishsim.{_HOMES[name]}"), name)
