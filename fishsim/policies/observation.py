"""What a harvest rule is shown (`Observation`) and what it answers (`Advice`)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from fishsim.errors import FishsimError
from fishsim.models.base import Model, Parameters, weigh
from fishsim.policies.data import Data, latest
from fishsim.spec import Array

INDEX_YEARS = 10

Amount = float | Array | Mapping[str, float | Array]
Yardstick = Literal["absolute", "unfished", "bmsy"]


@dataclass(frozen=True)
class Optimum:
    """The greatest steady yield from one target. Each array has one value, or one for each lane."""

    target: str
    fraction: Array
    catch: Array
    income: Array
    escapement: Array
    """The part of the target that is left after the catch."""
    spawners: Array
    """BMSY: the opening spawning stock."""
    stock: Array
    """The opening stock by class."""


class Knowledge(Protocol):
    """The reference points that the manager works with."""

    @property
    def unfished(self) -> Array:
        """The long-run mean of the spawning stock with no fishing."""

    @property
    def best_target(self) -> str:
        """The target whose greatest steady yield brings most income."""

    @property
    def best_rule(self) -> tuple[Array, Array]:
        """Opening stocks of a one-class model, and the catch at each that is best in the long run."""

    def optimum(self, target: str | None = None) -> Optimum:
        """The greatest steady yield from fishing `target`, by default the whole stock."""


class LimitLevel(Protocol):
    limit: float
    limit_stock: float | None


@dataclass(slots=True)
class Observation:
    """The stock as the manager has estimated or forecast it. Arrays hold a value for each lane."""

    year: int
    model: Model
    reference: Knowledge
    surveys: tuple[Array, ...]
    """The stock by class in recent seasons, the latest last."""
    previous: Array | None = None
    round: int = 0
    """How many times this rule has advised before."""
    has_memory: bool = False
    p: Parameters | None = None
    levels: LimitLevel | None = None
    error: Array | float = 0.0
    """The standard error of the stock's logarithm, as far as the manager knows it."""
    state: Mapping[str, Array] = field(default_factory=dict)
    """What the rule last gave as `Advice.state`."""
    history: Data | None = None
    has_history: bool = False
    next_model: Model | None = None
    """The manager's model of the next season, where its weights and maturity may differ from this one's."""

    @property
    def by_class(self) -> Array:
        return self.surveys[-1]

    @property
    def parameters(self) -> Parameters:
        """The parameters of the manager's model."""
        return self.model.lanes(self.by_class.shape[1]) if self.p is None else self.p

    @property
    def limit(self) -> Array | float:
        """The scenario's limit reference point, Blim."""
        assert self.levels is not None
        levels = self.levels
        return levels.limit * self.reference.unfished if levels.limit_stock is None else levels.limit_stock

    @property
    def data(self) -> Data:
        """The whole history, real and simulated."""
        if not (self.has_history and self.has_memory and self.history):
            raise FishsimError(
                "a rule that reads seen.data must declare `memory = True` and `whole_history = True`."
            )
        return self.history

    def __getitem__(self, target: str) -> Array:
        """The surveyed stock of a class."""
        return self.model.fishable(self.surveys[-1], self.model.target(target))

    @property
    def stock(self) -> Array:
        return self[self.model.whole]

    @property
    def spawners(self) -> Array:
        return weigh(self.surveys[-1], self.model.spawning)

    def status(self, relative_to: Yardstick, target: str | None = None) -> Array:
        """The spawning stock in its own units, or as a share of the unfished stock or of BMSY."""
        if relative_to == "absolute":
            return self.spawners
        return self.spawners / self.yardstick(relative_to, target)

    def yardstick(self, relative_to: Yardstick, target: str | None = None) -> Array | float:
        """What `status` divides the spawning stock by. It is infinite where the reference point is zero."""
        if relative_to == "absolute":
            return 1.0
        level = (
            self.reference.unfished if relative_to == "unfished" else self.reference.optimum(target).spawners
        )
        return np.where(level > 0, level, np.inf)

    @property
    def index(self) -> Array:
        """The last ten seasons of the indices, or else of the surveyed spawning stock, shape (10, lanes)."""
        self._need_memory("index")
        if self.history is not None:
            return latest(self.history.abundance, INDEX_YEARS)
        return np.stack([weigh(survey, self.model.spawning) for survey in self.surveys])

    @property
    def last_advice(self) -> Array:
        """The last quota above zero; before there is one, the history's last quota or catch, or zero."""
        self._need_memory("last_advice")
        return np.zeros(self.surveys[-1].shape[1]) if self.previous is None else self.previous

    def _need_memory(self, name: str) -> None:
        # Regimes are defined differently for rules that remember, so a rule must say that it does.
        if not self.has_memory:
            raise FishsimError(f"a rule that reads seen.{name} must declare `memory = True` in its class.")


@dataclass(slots=True)
class Advice:
    """A fraction of the surveyed stock, or a catch: a number, an array over lanes, or a dict by class."""

    fraction: Amount | None = None
    catch: Amount | None = None
    target: str | None = None
    """The class that a single number applies to; by default the whole stock."""
    state: Mapping[str, Any] | None = None
    """Numbers, or arrays whose last axis runs over lanes, to find in `seen.state` at the next advice."""


@dataclass(slots=True)
class GuardedAdvice(Advice):
    """Advice from a rule that lets caps on change apply only in the lanes that are `capped`.

    ICES's rules lift those caps when the stock is low.
    """

    capped: NDArray[np.bool_] | bool = True
    within: tuple[Array, Array] | None = None
    """The least and greatest catch that the rule's own cap allows."""


@dataclass(slots=True)
class Effort(Advice):
    """Advice to fish at a harvest fraction whatever it lands, instead of to land a quota."""
