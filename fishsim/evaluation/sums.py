"""What a policy's seasons add up to in one block of replicates, and the totals that follow from that."""

from dataclasses import dataclass, field

import numpy as np

from fishsim.evaluation.estimators import SAMPLE
from fishsim.evaluation.first_season import MOST
from fishsim.models.kernel import inline
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.parallel.checkpoints import Arrays
from fishsim.policies.limits import Bound
from fishsim.spec import Array

KOBE_TOLERANCE = 1e-3
"""A stock that nears BMSY from below under FMSY must come to count as green."""


def sampled_lanes(om: OperatingModel) -> int:
    """How many of a block's first lanes have their long-term pressure followed."""
    return min(om.lanes, max(SAMPLE - om.replicates.start, 0))


def green_zone(om: OperatingModel, target: str) -> tuple[Array, Array, Array]:
    """The least stock and the greatest fraction that are green, and the FMSY of the sampled lanes."""
    best = om.truth.optimum(target)
    least = np.where(best.catch > 0, best.spawners * (1 - KOBE_TOLERANCE), np.inf)
    fmsy = np.maximum(om.model.rate(best.fraction[: sampled_lanes(om)]), 1 / MOST)
    return least, best.fraction * (1 + KOBE_TOLERANCE), fmsy


@inline
def is_green(spawners: float, fraction: float, least: float, most: float) -> bool:
    return (spawners >= least) & (fraction <= most)


@inline
def falls_short(landed: float, quota: float, excess: float) -> bool:
    """Whether the fleet landed less than it tried to."""
    return landed < quota * excess * (1 - 1e-6)


@dataclass
class Sums:
    """The sums over all seasons in each lane, and over all lanes in each season."""

    caught: Array
    changes: Array
    """The changes in each lane's catch from one season to the next."""
    later: Array
    """Each lane's catch in the long term."""
    held: Array
    moved: Array
    """Each lane's spawning stock and its change from the season before, in the long term."""
    pressures: Array
    """The long term's pressures over FMSY, in the sampled lanes."""
    spawned: Array
    """The spawning stocks of all seasons. Lanes may share an entry."""
    spawners: Array
    """Each lane's spawning stock in the last season."""
    collapsed: np.ndarray
    """The season in which each lane collapsed, or -1: a row for the stock, and then one for each group."""
    recovered: np.ndarray
    ever_below: np.ndarray
    closing: int
    """How many lanes are below the limit with the stock that the last season leaves."""

    below: np.ndarray
    """How many lanes are below the limit in each season."""
    states: Array
    """For each season, how many lanes are green, closed, and short of their quota."""
    yearly: Array
    """The catch of each season."""
    income: Array

    fleets: Array = field(default_factory=lambda: np.zeros(0))
    estimates: Array = field(default_factory=lambda: np.zeros(6))
    bounds: np.ndarray = field(default_factory=lambda: np.zeros(len(Bound), dtype=np.int64))

    def totals(self, om: OperatingModel) -> Arrays:
        """Arrays by name. All but `catches`, `catches_long` and `pressures_long` add up across blocks."""
        scenario, years, collapsed = om.scenario, om.scenario.years, self.collapsed[0]
        short, long = scenario.objectives.periods(scenario.calendar)
        unfished = Levels.of(om).unfished
        discounts = (1 + scenario.economics.discount) ** -np.arange(years)

        def histogram(seasons: np.ndarray) -> np.ndarray:
            return np.bincount(seasons[seasons >= 0].astype(int), minlength=years)

        return {
            "stock_long": self.held.sum() / len(long),
            "stock_variability": (self.moved / np.maximum(self.held, 1e-300)).sum(),
            "catches": self.caught / years,
            "catch": (self.caught / years).sum(),
            "fleets": self.fleets / years,
            "catches_long": self.later / len(long),
            "catch_long": (self.later / len(long)).sum(),
            "catch_short": self.yearly[short].sum() / len(short),
            "pressures_long": self.pressures / len(long),
            "estimates": self.estimates,
            "variability": (self.changes / np.maximum(self.caught, 1e-300)).sum(),
            "income": (self.income * discounts).sum(),
            "spawners": (self.spawned / years).sum(),
            "final_spawners": self.spawners.sum(),
            "final_depletion": (self.spawners / unfished).sum(),
            "collapsed": histogram(collapsed),
            "recovery": histogram(np.where(self.recovered >= 0, self.recovered - collapsed, -1)),
            "groups": np.array([histogram(group) for group in self.collapsed[1:]]).reshape(-1, years),
            "below": self.below,
            "ever_below": self.ever_below.sum(),
            "closing": np.array(self.closing),
            "states": self.states,
            "yearly": self.yearly,
            "bounds": self.bounds,
        }
