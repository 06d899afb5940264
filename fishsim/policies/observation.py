"""What a rule is shown, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from fishsim.errors import FishsimError
from fishsim.models.base import Model, total, weigh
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
    """What the catch leaves of the target."""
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
        """By default, of the whole stock."""


@dataclass(slots=True)
class Observation:
    """The surveys as the manager has them: late, biased and noisy. Arrays hold a value for each lane."""

    year: int
    model: Model
    reference: Knowledge
    surveys: tuple[Array, ...]
    """Surveyed stock by class, the latest last."""
    previous: Array | None = None
    round: int = 0
    """How many times this rule has advised before."""
    has_memory: bool = False

    def __getitem__(self, target: str) -> Array:
        """The surveyed stock of a class."""
        return self.model.fishable(self.surveys[-1], self.model.target(target))

    @property
    def stock(self) -> Array:
        return total(self.surveys[-1])

    @property
    def spawners(self) -> Array:
        return weigh(self.surveys[-1], self.model.spawning)

    def status(self, relative_to: Yardstick, target: str | None = None) -> Array:
        """The spawning stock in its own units, or as a share of the unfished stock or of BMSY."""
        if relative_to == "absolute":
            return self.spawners
        level = (
            self.reference.unfished if relative_to == "unfished" else self.reference.optimum(target).spawners
        )
        return self.spawners / np.where(level > 0, level, np.inf)

    @property
    def index(self) -> Array:
        """The surveyed spawning stock of the last ten seasons, shape (10, lanes), the latest last."""
        self._need_memory("index")
        return np.stack([weigh(survey, self.model.spawning) for survey in self.surveys])

    @property
    def last_advice(self) -> Array:
        """The last quota above zero; before there is one, the history's last catch, or else zero."""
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
