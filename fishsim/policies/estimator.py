"""The base class of estimators, which turn data into an estimate of the stock."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, SerializeAsAny

from fishsim.catalog import ESTIMATORS
from fishsim.kinds import by_kind
from fishsim.models.base import Model, Parameters
from fishsim.policies.data import Data
from fishsim.policies.observation import Knowledge
from fishsim.spec import Array, Spec


@dataclass(slots=True)
class Estimate:
    """The stock at the opening of `year`. The last axis of every array runs over lanes."""

    year: int
    stock: Array
    """The estimated stock by class, of shape (classes, lanes)."""
    parameters: Mapping[str, Array] = field(default_factory=dict)
    """Any parameters of the model that were estimated. Reference points and the forecast follow them."""
    error: Array | float = 0.0
    """The standard error of the stock's logarithm."""
    failed: NDArray[np.bool_] | None = None
    """The lanes without a usable answer. They keep their last quota."""
    course: Array | None = None
    """The spawning stock in the years up to `year`, shape (years, lanes), where that was estimated too.

    NaN in the lanes that failed.
    """
    state: Mapping[str, Any] = field(default_factory=dict)
    """Whatever the next estimate should start from."""
    given: bool = False
    """Whether this is the scenario's own assessment, which rests on all the real data."""
    scale: Array | None = None
    """Each lane's BMSY and MSY as a multiple of the manager's usual ones. It is used
    instead of `parameters`.
    """


class Beliefs(Protocol):
    """What a manager takes to be true before any simulated data: the scenario's central values."""

    model: Model
    reference: Knowledge
    start_year: int
    survey_error: float
    catch_sample_size: int | None

    @property
    def opening(self) -> Array:
        """The stock that [initial] gives, shape (classes, 1)."""

    @property
    def first_stock(self) -> Array:
        """The opening stock of the first season, shape (classes, 1)."""

    def parameters(self, lanes: int, estimated: Mapping[str, Array] | None = None) -> Parameters: ...

    def advance(self, data: Data, stock: Array, year: int, p: Parameters) -> tuple[Array, Array]:
        """What the catch of `year` leaves of an opening stock, and the next opening stock."""


class Estimator(Spec):
    """Turns data into an estimate of the stock. A subclass declares `kind`, its settings, and `estimate`."""

    kind: str

    whole_history: ClassVar[bool] = True
    """Whether it reads simulated data from before the latest season. If not, those are not kept."""
    costly: ClassVar[bool] = False
    """Whether it is slow. It is then run only when advice is due from a rule that reads the stock."""
    after_assessment: ClassVar[bool] = False
    """Whether the scenario's own assessment, if it has one, stands until there are simulated data."""
    reads_ages: ClassVar[bool] = False
    """Whether it reads the catch at age, which is otherwise collected only if the scenario describes it."""

    @abstractmethod
    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        """Estimate the stock in every lane at once. `last` is the previous estimate, perhaps another
        estimator's.

        `data` has the advice `year`, all the `years`, the number of `lanes` and the `lag`. Its series have a
        row for each of `years`, with NaN where there is no value yet. They are `index(name)`, `abundance`
        (all indices as one, in the stock's units), `catch`, `catch_at_age`, `mean_length`, and
        `catch_at_length`, whose classes begin at `length_classes`.

        `beliefs` has the manager's `model`, `reference` points and `opening` stock.

        Besides its year and stock, the `Estimate` may give `parameters` by lane, which the reference points
        then follow. It may also give the lanes that `failed`, which keep their last quota, the standard
        `error` of the log stock, and a `state` for the next estimate.
        """

    def check(self, scenario: Any) -> None:
        """Raise FishsimError if the scenario lacks what this estimator needs."""


AnyEstimator = Annotated[SerializeAsAny[Estimator], BeforeValidator(by_kind(Estimator, ESTIMATORS.find))]
