"""Abilities that a model may add to the few members that it must supply.

Each ability is a protocol: a model has it if it defines all of the protocol's members, with no need to
inherit from it. A caller asks `isinstance(model, HasAges)` and does without the ability if the answer is no,
so it never needs to know which model it has.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, runtime_checkable

from fishsim.models.base import Haul, Model, Parameters
from fishsim.models.forecast import Forecast
from fishsim.models.lengths import LengthsAtAge
from fishsim.spec import Array


@runtime_checkable
class HasAges(Protocol):
    """The model's classes are ages. Results then show numbers at age, and the ages live or die out as one."""

    @property
    def ages(self) -> range:
        """The ages of one sex, from that of the recruits to the plus group."""

    @property
    def plus_groups(self) -> range:
        """The rows of a stock that hold the oldest age and all older fish, one for each sex."""

    def numbers(self, stock: Array) -> Array:
        """The number of fish in each of the model's `fish_classes`, in the unit of the recruits."""


@runtime_checkable
class KnowsOptimum(Protocol):
    """The model can find its own MSY. For any other model, steady states are searched numerically."""

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array] | None:
        """The harvest fraction on `target` that gives the greatest steady yield, and the opening stock then.

        It returns None for parameters that its formula does not cover.
        """


@runtime_checkable
class Leaps(Protocol):
    """The model can run many seasons in one compiled call, which makes regimes and their maps faster.

    Only built-in models are asked, since a plug-in may inherit this and yet grow in a way of its own.
    """

    def leap(self, orbit: Array, kept: Array, p: Parameters, seasons: int) -> None:
        """Fill each row of `orbit` after the first with the stock `seasons` later than in the row before.

        The orbit has shape (rows, classes, lanes), and `kept` is the share of each class that every catch
        leaves. There is no noise, and every digit is the same as from `grow`.
        """


Growth = Callable[[Array, Array, Any, float, Array, int], None]
"""An inlined `grow` of lane i, whose arguments are `opening`, `left`, `p`, the lane's shock, `out` and i.

It reads parameter k as `p[k][i]`, and must work if `out` is `opening` itself.
"""


@runtime_checkable
class GrowsInline(Protocol):
    """The model's growth can be built into other kernels, which makes large comparisons faster.

    Only built-in models that keep the defaults for fishing and spawning have this.
    """

    @property
    def growth(self) -> Growth:
        """The function that `grow` compiles."""

    @property
    def growth_parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order in which `growth` reads them."""


@runtime_checkable
class HasBenchmarks(Protocol):
    """The model has reference points of its own beside MSY, such as F0.1 and Fcrash."""

    def benchmarks(self) -> dict[str, float]:
        """The model's own reference points, by the labels under which they are shown."""


@runtime_checkable
class ResamplesBiology(Protocol):
    """The model's biology can vary at random from year to year, as weights drawn from past years do."""

    @property
    def resamples(self) -> bool:
        """Whether the model's keys ask for any such variation."""

    def resampled(self, p: Parameters, uniform: Callable[[int], Array]) -> Parameters:
        """The parameters of one season. `uniform(n)` gives the season's n-th uniform draw for each lane."""


@runtime_checkable
class DrawsTables(Protocol):
    """A scenario may draw more of the model than single numbers, such as its weights at age or its curve."""

    def own_draws(self, draws: Mapping[str, list[Any]]) -> dict[str, Any]:
        """The model's own value of each such key, written as one of its `draws` would be."""


@runtime_checkable
class Discards(Protocol):
    """The model's fleets may throw back a part of their catch."""

    def landings_and_discards(self, haul: Haul) -> tuple[float, float] | None:
        """What a haul of one lane lands, and its discards that die; None if no fleet discards any."""


@runtime_checkable
class TakesForecastAssumptions(Protocol):
    """The model can follow a scenario's [forecast] table, with fixed recruitment and recent mean weights."""

    def forecast_model(self, forecast: Forecast) -> Model:
        """A copy of the model that makes those assumptions, for the manager to forecast with."""

    def with_recruits(self, stock: Array, recruits: float) -> Array:
        """A copy of an opening stock in which the number `recruits` replaces its own recruits."""


@runtime_checkable
class HasLengths(Protocol):
    """The model's fish can have lengths, so that the observation model can measure those of the catch."""

    def lengths_at_age(self) -> LengthsAtAge | None:
        """The lengths of caught fish in each of the `fish_classes`; None if the model's keys give none."""


def lengths_of(model: Model) -> LengthsAtAge | None:
    """The lengths of any model's fish, or None if it has none."""
    return model.lengths_at_age() if isinstance(model, HasLengths) else None


@runtime_checkable
class TakesKnownYears(Protocol):
    """The model can take a single year's own values by age, as `[[forecast.known]]` gives them."""

    def known_parameters(self, p: Parameters, at_age: Mapping[str, list[float]]) -> Parameters:
        """The true parameters `p` with these values in place of the model's own."""

    def known_forecast_model(self, forecast: Forecast, at_age: Mapping[str, list[float]]) -> Model:
        """The manager's forecast model with these values in place of the means that it assumes."""

    def check_known(self, at_age: Mapping[str, list[float]]) -> None:
        """Raise FishsimError if the model has no such keys, or cannot take these values."""
