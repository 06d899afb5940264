"""Length data from the numbers caught at each age."""

import numpy as np

from fishsim.models.base import total
from fishsim.models.lengths import LengthsAtAge
from fishsim.operating.noise import Chance, Source, sampled
from fishsim.policies.data import CatchLengths
from fishsim.policies.length_sampling import LengthSampling
from fishsim.spec import Array


class LengthSampler:
    """Gives the mean length of a catch and, where fish are sampled, their counts by length class."""

    def __init__(self, settings: LengthSampling, lengths: LengthsAtAge) -> None:
        self.settings = settings
        self._above = lengths.above(settings.lc)
        if settings.sample_size:
            ends = settings.lower_ends(lengths.longest)
            self._key = lengths.in_classes(ends)[..., np.newaxis]
            counted = (ends >= settings.lc).astype(float)
            self._above = counted, counted * (ends + settings.class_width / 2)

    def measure(self, numbers: Array, chance: Chance | None) -> CatchLengths:
        """The length data of a catch in `numbers`, of shape (ages, lanes). Without `chance` they have no
        error.
        """
        size, counts = self.settings.sample_size, None
        if size:
            # Ages are added one at a time, as a matrix product's last digits vary with the number of lanes.
            counts = sum((key * row for key, row in zip(self._key, numbers, strict=True)), np.zeros(1))
            counts = counts / np.maximum(total(counts), 1e-300) * size
            if chance:
                counts = np.rint(sampled(counts, size, chance.uniform(Source.LENGTHS, 1, len(counts))))
            numbers = counts
        fish, summed = (total(each[:, np.newaxis] * numbers) for each in self._above)
        mean = summed / np.where(fish > 0, fish, np.nan)
        if self.settings.error and chance:
            mean *= np.exp(self.settings.error * chance.normal(Source.LENGTHS, 0, 1)[0])
        return CatchLengths(mean, counts)
