"""Whether a stock, or a group within it, is dangerously low."""

from enum import StrEnum

from fishsim.analysis.levels import Levels
from fishsim.engine.world import World
from fishsim.models.base import Weights, weigh
from fishsim.spec import Array


class Low(StrEnum):
    """The worse first."""

    COLLAPSE = "below the collapse level"
    LIMIT = "below the limit"


def zone_of(size: float, levels: Levels) -> Low | None:
    if size < levels.collapse[0]:
        return Low.COLLAPSE
    return Low.LIMIT if size < levels.limit[0] else None


def low(world: World, stock: Array, measure: Weights | None = None) -> Low | None:
    """Of one stock (classes, 1) as it stands. A collapse proper is judged by a mean over seasons."""
    return zone_of(weigh(stock, measure or world.model.spawning)[0], Levels.of(world, measure))


def low_groups(world: World, stock: Array) -> dict[Low, list[str]]:
    found = {name: low(world, stock, measure) for name, measure in world.model.groups.items()}
    return {zone: names for zone in Low if (names := [name for name in found if found[name] is zone])}
