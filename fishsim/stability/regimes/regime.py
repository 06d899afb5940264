"""One regime as plain values, and the name under which results store it."""

import math
from dataclasses import dataclass
from typing import Any

from fishsim.models.base import Model
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.stability.zones import Low, Shortfall
from fishsim.words import listing


@dataclass(frozen=True)
class Regime:
    """What a stock does in the long run: its kind of motion, its level and the classes that it has lost.

    The last three fields set it against the collapse level and the limit. `StockStatus.regime` fills them in.
    """

    kind: Kind
    period: int
    """1 for an equilibrium, 0 where there is none."""
    absent: tuple[str, ...]
    """The classes that are gone."""
    level: float
    """The mean spawning stock."""
    shortfall: Shortfall | None = None
    """The level that the mean of a living stock does not clear."""
    dips: bool = False
    """Whether its low seasons are below the collapse level, though its mean is not."""
    collapsed_groups: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Model, long_run: LongRun, lane: int = 0) -> "Regime":
        level = float(long_run.spawners(model)[lane])
        absent = _absent(model, long_run.present[:, lane])
        return cls(Kind(long_run.kind[lane]), int(long_run.period[lane]), absent, level)

    @property
    def dying(self) -> bool:
        return self.kind == Kind.EXTINCT

    @property
    def collapsed(self) -> bool:
        """Whether the stock lives on, but as a remnant whose mean is at or below the collapse level."""
        return self.shortfall is not None and self.shortfall.zone is Low.COLLAPSE

    @property
    def lost(self) -> bool:
        """Whether the stock is dying out or stays collapsed. To a fishery the two are the same."""
        return self.dying or self.collapsed

    @property
    def living(self) -> bool:
        """Neither dying out nor unresolved."""
        return self.kind > Kind.EXTINCT

    def resembles(self, other: "Regime") -> bool:
        """Whether a manager would call the two the same: both lost, or of one kind at much the same level."""
        if self.lost and other.lost:
            return True
        same = (self.name, self.collapsed_groups) == (other.name, other.collapsed_groups)
        return same and math.isclose(self.level, other.level, rel_tol=0.05)

    @property
    def name(self) -> str:
        """The name under which results store the regime. These names never change."""
        if not self.living:
            return self.kind.label
        shape = {Kind.EQUILIBRIUM: "steady", Kind.CYCLE: f"{self.period}-year cycle"}
        name, gone = shape.get(self.kind, self.kind.label), self.absent
        return (
            f"{name} without {listing(gone) if len(gone) <= 3 else f'{len(gone)} classes'}" if gone else name
        )


def _absent(model: Model, present: Any) -> tuple[str, ...]:
    return tuple(name for name, there in zip(model.classes, present, strict=True) if not there)


def regime_name(model: Model, kind: int, period: int, present: Any) -> str:
    return Regime(Kind(kind), period, _absent(model, present), 0.0).name
