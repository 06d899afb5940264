"""The regime of each season of a run, and the switches between regimes.

A jump of under 15 % between regimes of one kind is taken for drift. A moratorium that lasts to the last
season counts as no fishing. A rule with memory stands for the fraction that it took in that season, and so
does any rule but `ices-advice` whose only cap on change is `max_change`.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from statistics import median_low, mode
from typing import get_args

import numpy as np

from fishsim.models.growth import grow
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import InForce, Policy
from fishsim.policies.constant import NoFishing
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import held_at_fractions
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import Season, seasons
from fishsim.stability.regimes.continuation import continues
from fishsim.stability.regimes.long_run import Kind, LongRun, same
from fishsim.stability.regimes.regime import regime_name
from fishsim.stability.regimes.summary import Cause, Effect, RegimeSummary, Transition
from fishsim.stability.regimes.timeline import Timeline, quick
from fishsim.stability.stock_status import StockStatus

_REPLICATES = 200
_BUDGET = 24_000  # classes × seasons × replicates that are classified for one policy
_TRANSITIONS = 12
DYING = "dying out"  # a season in the basin of extinction may still be saved


@dataclass(frozen=True)
class Switch:
    lane: int
    year: int
    """The first season in the new regime."""
    before: str
    after: str
    cause: Cause
    effect: Effect


@dataclass(frozen=True)
class RegimeHistory:
    names: np.ndarray
    """The regime's stored name, shape (seasons, lanes)."""
    switches: list[Switch]
    """The switches of all lanes, in order of year."""

    @property
    def switched(self) -> float:
        """The share of lanes with any switch."""
        return len({switch.lane for switch in self.switches}) / self.names.shape[1]

    @property
    def likeliest(self) -> Switch | None:
        """A switch of the kind that most lanes make first."""
        firsts = list({switch.lane: switch for switch in reversed(self.switches)}.values())
        counts = Counter((switch.after, switch.effect) for switch in firsts)
        return max(firsts, key=lambda switch: counts[switch.after, switch.effect], default=None)


def regime_history(om: OperatingModel, run: list[Season]) -> RegimeHistory:
    """Name the regime of each season and lane of a run, and find the switches between them.

    A season whose regime is unresolved makes no switch: the seasons on either side of it are compared.
    """
    line, lanes = Timeline(om, run), om.lanes
    index = np.arange(len(run) * lanes).reshape(len(run), lanes)
    resolved = (line.long_run.kind != Kind.UNRESOLVED).reshape(index.shape)
    latest = np.maximum.accumulate(np.where(resolved, index, -1), axis=0)
    paired = resolved[1:] & (latest[:-1] >= 0)
    before, after = latest[:-1][paired], index[1:][paired]

    found: list[tuple[int, int, Cause]] = []
    eras = line.era[before // lanes] * len(run) + line.era[after // lanes]
    for pair in np.unique(eras):
        old, new = before[eras == pair], after[eras == pair]
        switched = ~_stays(line, old, new, line.long_run.take(new))
        if switched.any():
            old, new = old[switched], new[switched]
            found += zip(old.tolist(), new.tolist(), _causes(line, old, new), strict=True)
    pairs = [(old, new) for old, new, _ in found]
    names = _names(line, pairs)
    switches = [
        Switch(new % lanes, run[new // lanes].year, names[old], names[new], cause, effect)
        for (old, new, cause), effect in zip(found, _effects(line, pairs), strict=True)
    ]
    return RegimeHistory(
        names.reshape(index.shape), sorted(switches, key=lambda each: (each.year, each.lane))
    )


def _effects(line: Timeline, pairs: list[tuple[int, int]]) -> list[Effect]:
    if not pairs:
        return []
    old, new = np.array(pairs).T
    return (
        StockStatus(line.om).take(new % line.lanes).effects(line.long_run.take(old), line.long_run.take(new))
    )


def _stays(line: Timeline, old: np.ndarray, new: np.ndarray, after: LongRun) -> np.ndarray:
    before = line.long_run.take(old)
    stays = same(before, after)
    changed = np.flatnonzero(~stays & (line.rule_changed(old, new) | line.climate_changed(old, new)))
    if len(changed):
        dynamics = line.dynamics(old[changed]), line.dynamics(new[changed])
        stays[changed] = continues(*dynamics, before.take(changed), after.take(changed))
    return stays


def _causes(line: Timeline, old: np.ndarray, new: np.ndarray) -> list[Cause]:
    """The cause of each switch. If several things happened at once, all but one are left out in turn."""
    scenario, lanes = line.om.scenario, line.lanes
    rule, climate = line.rule_changed(old, new), line.climate_changed(old, new)
    numbers = np.unique(np.concatenate([new // lanes - 1, new // lanes]))
    closed, removed, once = np.zeros((3, line.stock.shape[1]), dtype=bool)
    undisturbed = (
        line.stock.copy()
    )  # each opening stock as it would have been with no noise in the season before
    for number in numbers:
        season, span = line.seasons[number], slice(number * lanes, (number + 1) * lanes)
        closed[span] = season.bound is not None and season.bound == Bound.MORATORIUM
        removed[span], once[span] = season.extra is not None, season.in_force.suspended is not None
        if number + 1 < len(line.seasons):
            left = season.opening * (1 - season.fractions)
            undisturbed[:, span.stop : span.stop + lanes] = grow(season.model, season.opening, left, season.p)
    event = closed[new - lanes] | removed[new - lanes]

    def leaves_basin(chosen: np.ndarray, stock: np.ndarray) -> np.ndarray:
        """Which of the chosen stocks would have left their regime even under the old dynamics."""
        leaves = np.zeros(len(old), dtype=bool)
        if chosen.any():
            long_run = quick(line.dynamics(old[chosen]), stock[:, new[chosen]])
            leaves[chosen] = ~same(line.long_run.take(old[chosen]), long_run) & (
                long_run.kind != Kind.UNRESOLVED
            )
        return leaves

    chance = scenario.random | (undisturbed[:, new] != line.stock[:, new]).any(axis=0)
    causes = np.where(chance, "environment", "policy").astype(object)
    causes[leaves_basin(once[new - lanes], undisturbed)] = "policy"
    causes[leaves_basin(event, undisturbed)] = "event"
    by_change = (rule | climate) & ~leaves_basin(rule | climate, line.stock)
    remembers = line.dynamics(new[:1]).fractions is not None
    causes[by_change] = np.where(rule, "policy", "environment")[by_change]
    if (both := by_change & rule & climate).any():
        # Would the new rule have done it in the old environment?
        unchanged = replace(line.dynamics(new[both]), p=line.dynamics(old[both]).p)
        long_run = quick(unchanged, line.stock[:, new[both]])
        stays = continues(line.dynamics(old[both]), unchanged, line.long_run.take(old[both]), long_run)
        causes[both] = np.where(stays, "environment", "policy")
    if remembers:  # its fractions fall to nothing in a moratorium
        causes[by_change & (closed[new] != closed[new - lanes])] = "event"
    return causes.tolist()


def _names(line: Timeline, pairs: list[tuple[int, int]]) -> np.ndarray:
    """The name of each season's regime. Two of one kind that runs switch between are called high and low."""
    long_run, model = line.long_run, line.om.model
    keys = np.vstack([long_run.kind, long_run.period, long_run.present]).astype(np.int16)
    packed = np.ascontiguousarray(keys.T).view(f"V{2 * len(keys)}").ravel()
    _, first, which = np.unique(packed, return_index=True, return_inverse=True)
    words = [regime_name(model, keys[0, lane], keys[1, lane], keys[2:, lane]) for lane in first]
    words = [DYING if word == Kind.EXTINCT.label else word for word in words]
    names, level = np.array(words, dtype=object)[which], long_run.level
    middles = defaultdict(list)
    for old, new in pairs:
        if which[old] == which[new]:
            middles[which[old]].append((level[old] + level[new]) / 2)
    for kind, values in middles.items():
        names[which == kind] += np.where(
            level[which == kind] > np.median(values), " (high)", " (low)"
        ).astype(object)
    return names


def classified_replicates(scenario: Scenario, policy: Policy) -> int:
    """How many replicates have their regimes classified.

    It is fewer where every season of every replicate has dynamics of its own, since no attractors can then be
    shared.
    """
    noise = scenario.uncertainty
    separate = (
        noise.draws or noise.parameters or any(change.kind == "trend" for change in scenario.environment)
    )
    separate = separate or any(held_at_fractions(policy.in_force(year)) for year in scenario.calendar)
    affordable = _BUDGET // (scenario.years * len(scenario.model.classes) * (4 if separate else 1))
    return max(1, min(distinct_replicates(scenario), _REPLICATES, affordable))


def summarise(
    scenario: Scenario, policy: Policy, oms: dict[int, OperatingModel] | None = None
) -> RegimeSummary:
    """Run a policy and count its regime switches. `oms` caches the scenario's operating models, by their
    size.
    """
    count, oms = classified_replicates(scenario, policy), {} if oms is None else oms
    om = oms[count] = oms.get(count) or OperatingModel(scenario, range(count))
    return summary_of(om, list(seasons(om, policy, weather=om.years)))


def _governed(scenario: Scenario, season: Season) -> Season:
    """The season with the rule that defines its regime. A closure that lasts to the end is no fishing."""
    for_good = season.in_force.closes(range(season.year, scenario.calendar.stop))
    return replace(season, in_force=InForce(NoFishing(), None, ())) if for_good else season


def summary_of(om: OperatingModel, run: list[Season]) -> RegimeSummary:
    count, history = om.lanes, regime_history(om, [_governed(om.scenario, season) for season in run])
    alike = defaultdict(list)
    for switch in history.switches:
        alike[switch.before, switch.after, switch.cause].append(switch)
    causes = Counter(switch.cause for switch in history.switches)
    shares = {
        name: (history.names == name).mean(axis=1) for name, _ in Counter(history.names.flat).most_common()
    }
    return RegimeSummary(
        replicates=count,
        switches=len(history.switches) / count,
        switched=history.switched,
        by_cause={cause: causes[cause] / count for cause in get_args(Cause)},
        transitions=[
            _transition(each, count) for each in sorted(alike.values(), key=len, reverse=True)[:_TRANSITIONS]
        ],
        shares={name: share.tolist() for name, share in shares.items()},
        unresolved=float((history.names == Kind.UNRESOLVED.label).mean()),
    )


def _transition(switches: list[Switch], replicates: int) -> Transition:
    return Transition(
        before=switches[0].before,
        after=switches[0].after,
        cause=switches[0].cause,
        count=len(switches) / replicates,
        year=median_low(switch.year for switch in switches),
        effect=mode(switch.effect for switch in switches),
    )
