"""The priors of the state-space surplus-production model, for a user's fit and for refits alike.

docs/fitting.md gives the reason for each, and docs/validation.md what they were tuned on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Prior = tuple[float, float]
"""A median, and the standard deviation of the logarithm. With 0 for that, the quantity is fixed."""

USUAL: dict[str, Prior] = {
    "FMSY": (0.2, 0.7),
    "MSY": (0.6, 1.0),  # as a multiple of the largest catch
    "p": (0.5, 0.25),  # with the spread of ln(1 + p)
    "B0/K": (0.4, 0.9),
    "process": (0.1, 0.3),  # where FMSY is 0.2; it grows with the root of FMSY
    "autocorrelation": (0.3, 0.2),  # with the spread of the value itself
    "pressure_step": (0.12, 0.3),
    "drift": (0.1, 0.5),  # where the indices' error is 0.25; it grows with the square of that error
    "power": (0.8, 0.08),  # an index falls less than the stock, as it sees young fish or follows shoals
    "catch_error": (0.1, 0.7),
    "year_effect": (0.5, 0.8),  # the error that the indices share in a year, over each one's own
}
SIGMA: Prior = (0.25, 0.6)
"""The prior of an index's observation error."""

SHAPES: dict[str, Prior] = {"schaefer": (1.0, 0.0), "fox": (0.0, 0.0), "pella-tomlinson": USUAL["p"]}

MODEL_ERROR = 0.45
"""How far a real stock's status strays from what the model makes of it, as a standard deviation of the log.

No amount of data removes this error, because one biomass with one production curve is not a real stock.
"""


@dataclass(frozen=True)
class SeriesPrior:
    """What is believed of one observed series that follows the biomass."""

    measures: Literal["unknown", "B", "FMSY × B", "B/K"] = "unknown"
    """What `scale` multiplies to give the series. An index whose q is unknown finds its own level, and
    goes as a `power` of the biomass; every other series is in proportion to it."""
    scale: Prior = (1.0, 3.0)
    sigma: Prior = SIGMA
    drifts: bool = True
    """Whether it is an index, which shares the drift in catchability and the year effect."""

    @classmethod
    def of_index(cls, q: Prior | None, sigma: Prior | None) -> "SeriesPrior":
        """The prior of an index, with whatever is known of its catchability and error. A fixed q does not
        drift.
        """
        if q is None:
            return cls(sigma=sigma or SIGMA)
        return cls("B", q, sigma or SIGMA, drifts=bool(q[1]))

    @classmethod
    def of_depletion(cls, spread: float) -> "SeriesPrior":
        """The prior of a series whose one value is what is believed of B/K in one year."""
        return cls("B/K", (1.0, 0.0), (max(spread, 0.01), 0.0), drifts=False)


@dataclass(frozen=True)
class Priors:
    """The priors of one fit."""

    told: Mapping[str, Prior] = field(default_factory=dict)
    """The priors that replace the `USUAL` ones. A prior on r replaces that on FMSY, and
    one on K that on MSY.
    """
    series: Sequence[SeriesPrior] = (SeriesPrior(),)
