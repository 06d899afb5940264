"""A fisheries management decision-support simulator.

The names in `__all__` are the public interface, as docs/python.md describes it. All modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fishsim.errors import FishsimError, FishsimWarning
from fishsim.version import __version__

if TYPE_CHECKING:
    from fishsim.api.advising import advise, assess
    from fishsim.api.comparing import compare, tune
    from fishsim.api.plotting import plot
    from fishsim.api.reference import optimum, refpoints
    from fishsim.api.reports import report
    from fishsim.api.running import Play, run
    from fishsim.api.scenarios import load, save
    from fishsim.api.stability import map, regimes, rescue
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
    "load", "map", "optimum", "plot", "read_data", "refpoints", "regimes", "report", "rescue", "run", "save",
    "tune",
]  # fmt: skip

_MODULES = {
    "api.advising": ["advise", "assess"],
    "api.comparing": ["compare", "tune"],
    "api.plotting": ["plot"],
    "api.reference": ["optimum", "refpoints"],
    "api.reports": ["report"],
    "api.running": ["Play", "run"],
    "api.scenarios": ["load", "save"],
    "api.stability": ["map", "regimes", "rescue"],
    "conditioning.data": ["read_data"],
    "conditioning.fit": ["fit"],
    "conditioning.hindcast": ["hindcast"],
    "conditioning.imports.importing": ["import_assessment"],
    "models.base": ["Model"],
    "policies.base": ["Policy"],
    "policies.estimator": ["Estimate", "Estimator"],
    "policies.observation": ["Advice", "Observation"],
    "scenario.schema": ["Scenario"],
    "simulation.contract": ["check"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> object:
    """Imports each name on first use, so that the command line starts without NumPy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'fishsim' has no attribute '{name}'")
    return getattr(import_module(f"fishsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
