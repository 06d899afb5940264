"""Whether a stock, or a group within it, is dangerously low."""

from dataclasses import dataclass
from enum import Enum

from fishsim.models.base import Weights, weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.spec import Array


class Low(Enum):
    """The levels that a stock may be below, the worse first."""

    COLLAPSE = "collapse"
    LIMIT = "limit"


@dataclass(frozen=True)
class Shortfall:
    zone: Low
    level: float
    """The collapse level or the limit, whichever is not cleared."""


def zone_of(size: float, levels: Levels) -> Low | None:
    if size < levels.collapse[0]:
        return Low.COLLAPSE
    return Low.LIMIT if size < levels.limit[0] else None


def low(om: OperatingModel, stock: Array, measure: Weights | None = None) -> Low | None:
    """The level that one stock, of shape (classes, 1), is below as it stands; None if it clears both.

    This is no collapse yet, since a collapse is judged on a mean over several seasons.
    """
    return zone_of(weigh(stock, measure or om.model.spawning)[0], Levels.of(om, measure))


def low_groups(om: OperatingModel, stock: Array) -> dict[Low, list[str]]:
    found = {name: low(om, stock, measure) for name, measure in om.model.groups.items()}
    return {zone: names for zone in Low if (names := [name for name in found if found[name] is zone])}
