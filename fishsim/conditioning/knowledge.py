"""What a user knows of a stock beside its data, as priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from fishsim.caution import sentence
from fishsim.errors import FishsimError, choices

RESILIENCE = {"very-low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
"""The range of Schaefer's r in each of FishBase's classes (Froese et al. 2017)."""
_BIOMASS_SPREAD = 0.2
_DEPLETION_SPREAD = 0.25
_TYPICAL_SHAPE = 0.5


@dataclass(frozen=True)
class Known:
    """What the user knows beside the data. Each is a flag of the same name."""

    resilience: str | None = None
    depletion: float | None = None
    index_is_biomass: bool = False
    fix: Mapping[str, float] = field(default_factory=dict)
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.resilience is not None and self.resilience not in RESILIENCE:
            found = str(self.resilience)
            raise FishsimError(f"--resilience: found '{found}'. {choices(found, RESILIENCE)}")
        if self.depletion is not None and not 0.01 <= self.depletion <= 1.5:
            raise FishsimError(
                f"--depletion: found {self.depletion:g}; give the present stock as a share of the "
                "unfished one, from 0.01 to 1.5."
            )

    def as_priors(self, indices: list[str]) -> dict[str, tuple[float, float]]:
        """What the user has fixed or given a prior by name goes first."""
        found = {}
        if self.resilience is not None:
            low, high = RESILIENCE[self.resilience]
            # FMSY is half of Schaefer's r, and r / (1 + p) on any of the curves.
            found["r"] = math.sqrt(low * high) / 2 * (1 + _TYPICAL_SHAPE), math.log(high / low) / 4
        if self.depletion is not None:
            found["B/K"] = self.depletion, _DEPLETION_SPREAD
        for name in indices if self.index_is_biomass else ():
            found[f"q_{name}" if len(indices) > 1 else "q"] = 1.0, _BIOMASS_SPREAD
        return {name: prior for name, prior in found.items() if name not in self.fix} | dict(self.priors)

    def assumptions(self) -> list[str]:
        told = {*self.fix, *self.priors}
        index = "index-told" if any(name.startswith("q") for name in told) else "index"
        said = [
            sentence(
                f"assumed/{'index-is-biomass' if self.index_is_biomass else index}",
                spread=2 * _BIOMASS_SPREAD,
            )
        ]
        if self.resilience is not None:
            low, high = RESILIENCE[self.resilience]
            said.append(
                sentence("assumed/resilience-given", name=self.resilience, low=low / 2, high=high / 2)
            )
        elif "r" not in told:
            said.append(sentence("assumed/resilience"))
        if self.depletion is not None:
            said.append(sentence("assumed/depletion-given", share=self.depletion))
        elif "B/K" not in told:
            said.append(sentence("assumed/depletion"))
        return said if "K" in told else [*said, sentence("assumed/size")]
