"""Length frequencies: how many fish of each length were measured in each year."""

import math
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from fishsim.spec import Array


@dataclass(frozen=True)
class LengthFrequencies:
    """The fish by year (rows of `counts`) and length (columns)."""

    years: list[int]
    """Samples without a year are numbered from 1."""
    lengths: Array
    """The distinct lengths, ascending: midpoints of classes, or the lengths of single fish."""
    counts: Array
    in_classes: bool
    """Whether the file gave classes, and not one fish a row."""
    units: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Of numbers in the file that were left out."""

    @property
    def dated(self) -> bool:
        """Whether the samples are of calendar years."""
        return self.years[0] > 1000

    @property
    def step(self) -> float | None:
        """The width of the classes, or the precision of the measurements; None if the lengths have none."""
        gaps = np.diff(self.lengths)
        steps = np.round(gaps / np.median(gaps[gaps < 1.5 * gaps.min()]))
        width = float(np.ptp(self.lengths) / steps.sum())  # exact, even where the midpoints were rounded
        return width if np.allclose(gaps / width, steps, atol=0.12, rtol=0) else None

    @property
    def widest_class(self) -> float:
        """The greatest gap that comes five times running, which is a class's width and not empty classes."""
        gaps = np.round(np.diff(self.lengths), 6)
        return float(max((gap for gap, run in groupby(gaps) if len(list(run)) >= 5), default=gaps.min()))

    def quantile(self, share: float) -> float:
        """The length that this share of the fish do not exceed, with every year counting alike."""
        shares = (self.counts / self.counts.sum(axis=1, keepdims=True)).mean(axis=0)
        return float(self.lengths[np.argmax(np.cumsum(shares) >= share - 1e-12)])

    def of_year(self, row: int) -> "LengthFrequencies":
        """The fish of one row of `counts`."""
        return replace(self, years=[self.years[row]], counts=self.counts[[row]])

    def pooled(self, width: float) -> "LengthFrequencies":
        """The same fish in classes from 0 to `width`, from `width` to twice that, and so on."""
        classes, places = np.unique(np.floor(self.lengths / width + 1e-9), return_inverse=True)
        counts = np.array([np.bincount(places, year) for year in self.counts])
        return replace(self, lengths=(classes + 0.5) * width, counts=counts, in_classes=True)

    def filled(self, width: float, longest: float) -> tuple[Array, Array]:
        """The edges of classes from near 0 to beyond `longest`, and the counts in all of them."""
        first = self.lengths[0] - width / 2
        start = first - math.floor(first / width + 1e-6) * width if first > 0 else first
        size = math.floor((max(longest, self.lengths[-1]) - start) / width) + 1
        counts = np.zeros((len(self.years), size))
        counts[:, np.floor((self.lengths - start) / width).astype(int)] = self.counts
        return start + width * np.arange(size + 1), counts
