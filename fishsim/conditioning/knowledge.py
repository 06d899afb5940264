"""Turns what a user knows of a stock, beside its data, into priors and into sentences that say so."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from fishsim.assessment.priors import USUAL
from fishsim.caution import caution, sentence
from fishsim.errors import FishsimError, choices

RESILIENCE = {"very-low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
"""The range of Schaefer's r in each of FishBase's classes (Froese et al. 2017)."""
_BIOMASS_SPREAD = 0.2
_DEPLETION_SPREAD = 0.25


@dataclass(frozen=True)
class Known:
    """What the user knows beside the data. Each field is a flag of the same name."""

    resilience: str | None = None
    depletion: float | None = None
    index_is_biomass: bool = False
    fix: Mapping[str, float] = field(default_factory=dict)
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    first_depletion: float | None = None

    def __post_init__(self) -> None:
        if self.resilience is not None and self.resilience not in RESILIENCE:
            found = str(self.resilience)
            raise FishsimError(f"--resilience: found '{found}'. {choices(found, RESILIENCE)}")
        for flag, stock, share in (
            ("--depletion", "present stock", self.depletion),
            ("--first-depletion", "stock of the first year", self.first_depletion),
        ):
            if share is not None and not 0.01 <= share <= 1.5:
                raise FishsimError(
                    f"{flag}: found {share:g}; give the {stock} as a share of the unfished one, "
                    "from 0.01 to 1.5."
                )

    def as_priors(self, indices: list[str]) -> dict[str, tuple[float, float]]:
        """The priors of a fit to these indices. What the user fixed or gave a prior by name goes first."""
        found = {}
        if self.resilience is not None and "r" not in {*self.fix, *self.priors}:
            low, high = RESILIENCE[self.resilience]
            found["FMSY"] = math.sqrt(low * high) / 2, math.log(high / low) / 4  # half of Schaefer's r
        if self.first_depletion is not None:
            found["B0/K"] = self.first_depletion, _DEPLETION_SPREAD
        if self.depletion is not None:
            found["B/K"] = self.depletion, _DEPLETION_SPREAD
        for name in indices if self.index_is_biomass else ():
            found[f"q_{name}" if len(indices) > 1 else "q"] = 1.0, _BIOMASS_SPREAD
        return {name: prior for name, prior in found.items() if name not in self.fix} | dict(self.priors)

    def assumptions(self) -> list[str]:
        """A sentence on each thing that the user can know, whether it was given or not."""
        told = {*self.fix, *self.priors}
        index = "index-link-told" if told & {"drift", "power"} else "index"
        index = "index-told" if any(name.startswith("q") for name in told) else index
        said = [
            sentence(
                f"assumed/{'index-is-biomass' if self.index_is_biomass else index}",
                spread=2 * _BIOMASS_SPREAD,
            )
        ]
        if self.resilience is not None and not told & {"r", "FMSY"}:
            low, high = RESILIENCE[self.resilience]
            said.append(
                sentence("assumed/resilience-given", name=self.resilience, low=low / 2, high=high / 2)
            )
        elif not told & {"r", "FMSY"}:
            median, spread = USUAL["FMSY"]
            factor = math.exp(2 * spread)
            said.append(sentence("assumed/resilience", low=median / factor, high=median * factor))
        if self.depletion is not None and "B/K" not in told:
            said.append(sentence("assumed/depletion-given", share=self.depletion))
        elif "B/K" not in told:
            said.append(sentence("assumed/depletion"))
        if self.first_depletion is not None and "B0/K" not in told:
            said.append(sentence("assumed/first-depletion-given", share=self.first_depletion))
        elif "B0/K" not in told:
            said.append(sentence("assumed/first-depletion"))
        return [*said, *self._told_by_name()]

    def _told_by_name(self) -> list[str]:
        """Sentences on the parameters that were fixed or given a prior."""
        held = [f"{name} at {value:,.10g}" for name, value in self.fix.items()]
        expected = [f"{name} near {median:,.10g} (SD {sd:g})" for name, (median, sd) in self.priors.items()]
        told = {"assumed/fixed": held, "assumed/priors": expected}
        return [sentence(key, values=values) for key, values in told.items() if values]

    def overridden(self) -> list[str]:
        """A warning for each flag that goes unused, because its parameter was fixed or given a prior."""
        flags = (
            ("--resilience", self.resilience, ("r", "FMSY")),
            ("--depletion", self.depletion, ("B/K",)),
            ("--first-depletion", self.first_depletion, ("B0/K",)),
        )
        return [
            caution("flag-overridden", flag=flag, name=name)
            for flag, value, names in flags
            for name in names
            if value is not None and name in {*self.fix, *self.priors}
        ]
