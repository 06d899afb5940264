"""The random and environmental influences on one season."""

from dataclasses import dataclass

from fishsim.models.base import Parameters
from fishsim.operating.noise import Chance
from fishsim.spec import Array


@dataclass(frozen=True, slots=True)
class Weather:
    """The random draws and environmental changes of one season. Every policy meets the same ones."""

    p: Parameters
    """The true parameters. It is the same object as last season's, unless the environment has changed one."""
    shock: Array
    """The model's `shocks` and, if the scenario has noise in survival, a row more for each class of fish."""
    survey: Array | float
    """What the survey multiplies the stock by."""
    excess: Array | float
    """What the fleet multiplies the quota by."""
    deviation: Array | None = None
    """The standardised process noise, which the next season's is correlated with."""
    chance: Chance | None = None
    """The source of this season's other errors in the data. Without it, those data are exact."""
    resampled: Parameters | None = None

    @property
    def biology(self) -> Parameters:
        """`p` with this season's own weights and selectivity, in a model that resamples them."""
        return self.resampled or self.p
