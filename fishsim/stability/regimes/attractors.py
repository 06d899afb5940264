"""One attractor: its points, level and Lyapunov exponent."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishsim.models.base import Model, total
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import Kind, LongRun, same
from fishsim.stability.regimes.orbit import Steps
from fishsim.stability.regimes.regime import Regime

__all__ = ["Attractor", "Kind", "LongRun", "classify", "same"]

_COPIES, _SEASONS = 64, 320  # of an irregular orbit, for its cloud of points and its exponent
_FLAT = -30.0  # the exponent given to a superstable orbit, in place of minus infinity


@dataclass(frozen=True, eq=False)
class Attractor:
    model: Model = field(repr=False)
    outcome: LongRun = field(repr=False)
    """The attractor as `classify` describes it, in one lane."""
    points: Array = field(repr=False)
    """Opening stocks (classes, n): a cycle in order, or a cloud on an irregular attractor."""
    lyapunov: float | None
    """The largest Lyapunov exponent, per season. For a cycle of period n it is ln|multiplier| / n."""

    @classmethod
    def of(cls, dynamics: Steps, outcome: LongRun) -> "Attractor":
        """Trace the attractor that `classify` found as the `outcome` of one lane of dynamics."""
        if outcome.aperiodic[0]:
            return cls._irregular(dynamics, outcome)
        period = int(outcome.period[0])
        points = np.ascontiguousarray(orbit.record(dynamics, outcome.stock, max(period - 1, 0))[..., 0].T)
        if not period:
            return cls(dynamics.model, outcome, points, None)
        exact = _spanning(outcome, points)
        radius = np.abs(multipliers(dynamics, points, outcome.present[:, 0])).max()
        return cls(dynamics.model, exact, points, max(float(np.log(max(radius, 1e-300))) / period, _FLAT))

    @classmethod
    def _irregular(cls, dynamics: Steps, outcome: LongRun) -> "Attractor":
        many = dynamics.take(np.zeros(_COPIES, dtype=int))
        along = orbit.record(dynamics, outcome.stock, _COPIES)[1:, :, 0].T
        starts = np.ascontiguousarray(along * (1 + 1e-6 * np.linspace(-1, 1, _COPIES)))
        with np.errstate(all="ignore"):
            path = orbit.stretch(many, starts, _SEASONS)
            exponents, stock = orbit.lyapunov(many, path, np.zeros_like(starts)), path[-1]
        cloud = orbit.record(many, stock, 96)
        # Copies that have left show that this was a long transient, not an attractor.
        span = outcome.high - outcome.low
        stayed = ((cloud.max(axis=0) - cloud.min(axis=0) >= 0.1 * span) | (span < 1e-3 * outcome.high)).all(
            axis=0
        )
        stayed &= (cloud.mean(axis=0) >= outcome.low - 0.1 * span).all(axis=0) & (
            cloud.mean(axis=0) <= outcome.high + 0.1 * span
        ).all(axis=0)
        if not stayed.all():
            return cls(dynamics.model, LongRun.unresolved(outcome.stock), outcome.stock, None)
        points = np.ascontiguousarray(cloud.transpose(1, 0, 2).reshape(len(stock), -1))
        exact = replace(_spanning(outcome, points), mean=points.mean(axis=1, keepdims=True))
        return cls(dynamics.model, exact, points, float(exponents.mean()))

    @property
    def kind(self) -> str:
        return Kind(self.outcome.kind[0]).label

    @property
    def period(self) -> int | None:
        return int(self.outcome.period[0]) or None

    @property
    def level(self) -> float:
        """The mean spawning stock."""
        return float(self.outcome.spawners(self.model)[0])

    @property
    def spawners(self) -> Array:
        """The spawning stock at each of `points`."""
        return self.outcome.spawners(self.model, self.points)

    @property
    def classes(self) -> tuple[str, ...]:
        """The classes that are present on the attractor."""
        return tuple(
            name for name, there in zip(self.model.classes, self.outcome.present[:, 0], strict=True) if there
        )

    @property
    def regime(self) -> Regime:
        return Regime.of(self.model, self.outcome)

    def matches(self, long_run: LongRun) -> np.ndarray:
        """Which of these fates, found under the same dynamics, are this attractor."""
        return same(self.outcome.take(np.zeros(len(long_run.kind), dtype=int)), long_run)

    def row(self) -> dict[str, Any]:
        """The attractor as a row of JSON or of a DataFrame."""
        return {
            "kind": self.kind,
            "period": self.period,
            "level": self.level,
            "low": float(self.spawners.min()),
            "high": float(self.spawners.max()),
            "classes": list(self.classes),
            "mean": dict(zip(self.model.classes, self.outcome.mean[:, 0].tolist(), strict=True)),
            "lyapunov": self.lyapunov,
        }


def _spanning(outcome: LongRun, points: Array) -> LongRun:
    return replace(outcome, low=points.min(axis=1, keepdims=True), high=points.max(axis=1, keepdims=True))


def multipliers(dynamics: Steps, points: Array, rows: Any = slice(None)) -> np.ndarray:
    """The eigenvalues of one turn of a cycle (classes, period) under one lane of dynamics, among `rows`."""
    classes, period = points.shape
    floor = 1e-9 * total(dynamics.model.typical_stock(dynamics.p))[0]
    above = np.repeat(points, classes, axis=1)
    below, lanes = above.copy(), np.arange(classes * period)
    moved = (lanes % classes, lanes)
    step = np.where(above[moved] > 0, 1e-6 * above[moved], floor)
    above[moved] += step
    below[moved] = np.maximum(below[moved] - step, 0)
    many = dynamics.take(np.zeros(len(lanes), dtype=int))
    slopes = (many.step(above) - many.step(below)) / (above[moved] - below[moved])
    product = np.eye(classes)
    for phase in range(period):
        product = slopes[:, phase * classes : (phase + 1) * classes] @ product
    return np.linalg.eigvals(product[rows][:, rows])
