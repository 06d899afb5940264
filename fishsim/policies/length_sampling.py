"""How the lengths of the catch are measured. The observation model and the manager both know this."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from fishsim.policies.index import SampleSize
from fishsim.spec import Array, Deviation, Positive, Spec


class LengthSampling(Spec):
    """The lengths of the fish that fishing kills, reported with the catch. It needs `[model.lengths]`."""

    lc: Positive
    """The length at first capture. The mean length leaves out shorter fish."""
    error: Deviation = 0.0
    """Lognormal error in the mean length, with its median on the truth."""
    sample_size: SampleSize | None = None
    """The effective number of fish measured, which adds their length composition to the data."""
    class_width: Positive = 1.0
    """The width of the length classes of that composition."""

    @model_validator(mode="after")
    def _classes_are_used(self) -> Self:
        if self.class_width != 1 and self.sample_size is None:
            raise ValueError("class_width has no effect without sample_size")
        return self

    def lower_ends(self, longest: float) -> Array:
        """Where each length class begins, up to the one that holds `longest`. One begins at `lc`."""
        first, last = -self.lc / self.class_width, (longest - self.lc) / self.class_width
        return self.lc + self.class_width * np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)
