"""A fisheries management decision-support simulator.

The names in `__all__` are the public interface, as docs/python.md describes it. All modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fishsim.errors import FishsimError, FishsimWarning
from fishsim.version import __version__

if TYPE_CHECKING:
    from fishsim.api import (
        Play,
        advise,
        assess,
        compare,
        load,
        optimum,
        regimes,
        report,
        rescue,
        run,
        save,
        tune,
    )
    from fishsim.conditioning.data import read_data
    from fishsim.conditioning.fit import fit
    from fishsim.conditioning.hindcast import hindcast
    from fishsim.conditioning.imports.importing import import_assessment
    from fishsim.models.base import Model
    from fishsim.policies.base import Policy
    from fishsim.policies.estimator import Estimate, Estimator
    from fishsim.policies.observation import Advice, Observation
    from fishsim.scenario.schema import Scenario
    from fishsim.simulation.contract import check

__all__ = [
    "Advice", "Estimate", "Estimator", "FishsimError", "FishsimWarning", "Model", "Observation", "Play",
    "Policy", "Scenario", "__version__", "advise", "assess",
    "check", "compare", "fit", "hindcast", "import_assessment",
    "load", "optimum", "read_data", "refpoints", "regimes", "report", "rescue", "run", "save", "tune",
]  # fmt: skip

_HOMES = {
    "Advice": "policies.observation",
    "Estimate": "policies.estimator",
    "Estimator": "policies.estimator",
    "Model": "models.base",
    "Observation": "policies.observation",
    "Policy": "policies.base",
    "Scenario": "scenario.schema",
    "check": "simulation.contract",
    "fit": "conditioning.fit",
    "hindcast": "conditioning.hindcast",
    "import_assessment": "conditioning.imports.importing",
    "read_data": "conditioning.data",
}


def __getattr__(name: str) -> object:
    """Imports each name on first use, so that the command line starts without NumPy."""
    if name not in __all__:
        raise AttributeError(f"module 'fishsim' has no attribute '{name}'")
    return getattr(import_module(f"fishsim.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
