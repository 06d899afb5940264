"""The attractors that coexist under one set of dynamics, and which stocks lead to each."""

from dataclasses import dataclass

import numpy as np

from fishsim.bounds import PATIENCE
from fishsim.models.base import pick, total
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.attractors import Attractor
from fishsim.stability.regimes.capture import Trap
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import Kind, LongRun

UNRESOLVED = -1

_STRIDE = 8  # seasons between looks at the traps
_SCOUT_AT = (0, 96, 400)  # seasons at which a few lanes that no trap has caught are followed to the end
_GIVE_UP = 800
_SCOUTS = 24
_THINNED = 0.8  # caught lanes are dropped only when the rest are fewer than this share, as that takes time


@dataclass(frozen=True)
class Box:
    """Opening stocks from nothing to `high` in each class."""

    high: Array

    @classmethod
    def around(cls, dynamics: Dynamics) -> "Box":
        """The box that reaches to twice the unfished mean, so that shares of it do not depend on units."""
        typical = dynamics.model.typical_stock(dynamics.p)[:, 0]
        unfished = dynamics.known.unfished_mean[:, 0]
        return cls(2 * np.where(unfished > 0, unfished, typical))

    def spread(self, count: int) -> Array:
        """A few stocks from small to large and, where there are few classes, of unlike shapes."""
        sizes = np.geomspace(0.03, 1.2, count) * self.high[:, np.newaxis]
        return sizes * np.exp(np.random.default_rng(0).normal(0, 1.5 * (1 < len(sizes) <= 4), sizes.shape))

    def sample(self, count: int = 10_000) -> Array:
        """Cell centres of a grid for one or two classes; for more, points spread evenly without a grid."""
        classes = len(self.high)
        if classes <= 2:
            side = round(count ** (1 / classes))
            unit = np.stack([g.ravel() for g in np.meshgrid(*[(np.arange(side) + 0.5) / side] * classes)])
        else:
            rng = np.random.default_rng(0)
            unit = (rng.permuted(np.tile(np.arange(count), (classes, 1)), axis=1) + 0.5) / count
            if classes > 4:  # many independent classes would always add up to a middling stock
                unit = unit[0] * (0.5 + 0.5 * np.roll(unit, 1, axis=1))
        return unit * self.high[:, np.newaxis]


class Atlas:
    """The attractors of one lane of dynamics, and a quick way to tell which of them a stock leads to.

    `attractors` grows as `locate` meets new ones, and an index into it stays valid.
    """

    def __init__(self, dynamics: Dynamics, patience: int = PATIENCE) -> None:
        self.dynamics, self.patience = dynamics, patience
        self.attractors: list[Attractor] = []
        self._traps: list[Trap] = []

    def _many(self, lanes: int) -> Dynamics:
        return self.dynamics.take(np.zeros(lanes, dtype=int))

    def locate(self, stocks: Array) -> np.ndarray:
        """The index of the attractor that each opening stock (classes, lanes) reaches, or UNRESOLVED."""
        found = np.full(stocks.shape[1], UNRESOLVED)
        lanes, stock = np.arange(stocks.shape[1]), np.ascontiguousarray(stocks, dtype=float)
        last, streak = np.full(len(lanes), UNRESOLVED, np.int16), np.zeros(len(lanes), np.int16)
        dynamics, waiting = self._many(len(lanes)), np.ones(len(lanes), dtype=bool)
        for season in range(0, _GIVE_UP, _STRIDE):
            if season in _SCOUT_AT and (season or not self._traps):
                if (free := pick(stock, waiting)).shape[1] <= _SCOUTS:
                    break
                spread = np.linspace(0, free.shape[1] - 1, _SCOUTS).astype(int)
                self._follow(free[:, np.argsort(total(free))[spread]])
            inside, needed = self._trapped(stock)
            last, streak = inside, streak * (inside == last) + 1
            caught = np.flatnonzero(waiting & (streak >= needed))
            found[lanes[caught]], waiting[caught] = inside[caught], False
            if not waiting.any():
                return found
            if np.count_nonzero(waiting) < _THINNED * len(waiting):
                rest = np.flatnonzero(waiting)
                lanes, last, streak, waiting, stock = (
                    pick(each, rest) for each in (lanes, last, streak, waiting, stock)
                )
                dynamics = self._many(len(rest))
            with np.errstate(all="ignore"):
                stock = orbit.advance(dynamics, stock, _STRIDE)
        found[lanes[waiting]] = self._follow(pick(stock, waiting))
        return found

    def _trapped(self, stock: Array) -> tuple[np.ndarray, np.ndarray]:
        """The trap that holds each lane, or UNRESOLVED, and how many times running it must do so."""
        inside, needed = (np.full(stock.shape[1], value, np.int16) for value in (UNRESOLVED, _GIVE_UP))
        for index, trap in sorted(enumerate(self._traps), key=lambda entry: not entry[1].irregular):
            held = trap.holds(stock)
            # Sums are faster than assigning under a mask that has no pattern.
            inside += held * (index - inside)
            needed += held * (trap.checks - needed)
        return inside, needed

    def _follow(self, stock: Array) -> np.ndarray:
        long_run = classify(self._many(stock.shape[1]), stock, self.patience)
        found = np.full(stock.shape[1], UNRESOLVED)
        waiting = long_run.kind != Kind.UNRESOLVED
        index = 0
        while waiting.any():
            if index == len(self.attractors):
                first = long_run.take(np.flatnonzero(waiting)[:1])
                new = Attractor.of(self.dynamics, first)
                if new.outcome.kind[0] == Kind.UNRESOLVED:
                    waiting &= ~(long_run.aperiodic & (long_run.present == first.present).all(axis=0))
                    continue
                self.attractors.append(new)
                self._traps.append(Trap(self.dynamics, new))
                found[np.argmax(waiting)] = index
            found[waiting & self.attractors[index].matches(long_run)] = index
            waiting &= found == UNRESOLVED
            index += 1
        return found

    def attractor_of(self, stock: Array) -> Attractor | None:
        """The attractor that one opening stock, of shape (classes, 1), reaches; None if unresolved."""
        index = int(self.locate(stock)[0])
        return None if index == UNRESOLVED else self.attractors[index]

    def long_run(self, found: np.ndarray, stocks: Array) -> LongRun:
        """The long runs of stocks, given the indices that `locate` found for them."""
        table = LongRun.join([*(each.outcome for each in self.attractors), LongRun.unresolved(stocks[:, :1])])
        return table.take(found)

    def explore(self) -> list[Attractor]:
        """Look for every attractor, from stocks of many sizes and shapes, tiny and huge ones too."""
        box = Box.around(self.dynamics)
        sizes = np.geomspace(1e-4, 10, 200) * box.high[:, np.newaxis]
        tilts = np.exp(np.random.default_rng(0).normal(0, 2, sizes.shape)) if len(sizes) > 1 else 1.01
        self.locate(np.hstack([box.sample(400), sizes, sizes * tilts]))
        return self.attractors

    def shares(self, box: Box | None = None, count: int = 10_000) -> list[float]:
        """The share of the box that leads to each attractor. What they lack of 1 is unresolved."""
        found = self.locate((box or Box.around(self.dynamics)).sample(count))
        return [float((found == index).mean()) for index in range(len(self.attractors))]
