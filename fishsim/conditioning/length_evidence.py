"""What the lengths of a catch add to a production fit: one rough reading of the recent fishing pressure.

LBSPR gives the spawning potential ratio of each year's sample. The pressure that leaves 40 % stands for FMSY
(Clark 2002). Errors in such estimates last for years, and a wrong growth curve shifts them all alike, so the
last samples together count as one observation.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fishsim.assessment.lbspr import Fishing, LengthModel
from fishsim.conditioning.length_fit import LengthFit
from fishsim.conditioning.production import Index
from fishsim.data.series import CatchIndex
from fishsim.errors import FishsimError

PROXY_SPR = 0.4
_SAMPLES = 3  # the latest, which are averaged
_MEMORY = 5  # years of catches whose mark a sample's lengths bear
_UNDATED = 1000  # a sample whose year is below this has none
_RANGE = 0.1, 10.0  # of F/FMSY, beyond which lengths cannot tell one pressure from another
_F_OVER_M = np.geomspace(0.02, 50, 60)


@dataclass(frozen=True)
class PressureFromLengths:
    """F/FMSY, and the standard error of its logarithm that comes of sampling."""

    pressure: float
    error: float
    year: int | None
    """The middle year of the samples, if they have years."""

    @classmethod
    def of(cls, fit: LengthFit) -> Self:
        model, found = LengthModel(fit.growth, fit.edges), fit.f_over_m
        assert found.low is not None and found.high is not None
        recent, logs = range(len(found.years))[-_SAMPLES:], []
        for place in recent:
            gear = fit.sl50.values[place], fit.sl95.values[place]
            spr = np.array([model.spr(Fishing(*gear, f_over_m)) for f_over_m in _F_OVER_M])
            proxy = math.exp(np.interp(-PROXY_SPR, -spr, np.log(_F_OVER_M)))
            ends = np.array([found.low[place], found.values[place], found.high[place]])
            logs.append(np.log(np.clip(ends / proxy, *_RANGE)))
        low, middle, high = np.mean(logs, axis=0)
        year = found.years[recent[len(recent) // 2]]
        error = (high - low) / (2 * 1.96 * math.sqrt(len(recent)))
        return cls(math.exp(middle), float(error), year if year >= _UNDATED else None)

    def as_index(self, data: CatchIndex) -> Index:
        """One value of FMSY × B: the mean catch of the years that shaped the lengths, over the pressure."""
        first, count = int(data.years[0]), len(data.catch)
        last = count - 1 if self.year is None else min(self.year - first, count - 1)
        catches = data.catch[max(last - _MEMORY + 1, 0) : max(last + 1, 0)]
        if not catches.any():
            raise FishsimError(
                f"--lengths: the samples are of about {self.year or first + last}, but there is no catch "
                f"in the {_MEMORY} years up to then. Give lengths from years that have catches."
            )
        value, row = catches.mean() / self.pressure, last - len(catches) // 2
        return Index(
            "lengths", "", np.array([row]), np.log([value]), np.zeros(1), np.array([self.error]), value
        )
