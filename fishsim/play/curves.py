"""Catch against the size of the stock: what the stock can give for ever, and what the standing rule takes."""

from dataclasses import dataclass, replace

import numpy as np

from fishsim.equilibrium.steady import long_run
from fishsim.management.decision import decide, limited, to_quota
from fishsim.models.base import take, total, weigh
from fishsim.play.changes import with_catch
from fishsim.play.decision import Decision
from fishsim.play.game import Play
from fishsim.play.perception import Perception, stock_read
from fishsim.play.situation import Situation
from fishsim.spec import Array

_POINTS = 120


def yield_curve(situation: Situation) -> tuple[Array, Array]:
    """Long-run means of the stock and the catch under constant fractions, in this season's environment.

    Fractions that wipe the stock out are left out: no steady catch lies between the last survivor and zero.
    """
    scenario, perception = situation.scenario, situation.perception
    model, p = scenario.model, take(situation.season.p, np.zeros(_POINTS, dtype=int))
    # Closer together at small fractions, where the stock changes fastest.
    fractions = model.spread(
        scenario.max_fraction * np.linspace(0, 1, _POINTS) ** 2, perception.optimum.target
    )
    stocks, _ = long_run(model, p, model.typical_stock(p), fractions)
    sizes, catches = weigh(stocks, model.spawning), total(model.landings(stocks, fractions, p))
    return sizes[sizes > 0], catches[sizes > 0]


@dataclass(frozen=True)
class RuleCurve:
    """The harvest control rule of the standing policy, as it stands for the coming season."""

    sizes: Array
    """Spawning stocks with the mix of classes that is estimated now. A rule with memory has none."""
    quotas: Array
    """The quota that the rule and its limits would set for each."""
    estimate: float
    """The spawning stock that this season's advice rests on."""
    quota: float
    """The quota that the decision sets, which is off the curve if the manager overrules the advice."""


def rule_curve(play: Play, decision: Decision) -> RuleCurve:
    """Ask the standing rule what it would advise for stocks from nothing to somewhat above the unfished."""
    advised = play.trial(with_catch(decision, play.year)).season
    standing, seen = advised.in_force.standing, stock_read(play, advised)
    estimate = float(seen.spawners[0])
    top = 1.15 * max(float(Perception.of(play).levels.unfished[0]), estimate)
    sizes = np.linspace(0, top, _POINTS)[1:] if estimate > 0 and not standing.rule.memory else np.empty(0)

    def quota_at(size: float) -> float:
        other = replace(seen, surveys=(seen.by_class * (size / estimate),))
        advice = decide(standing.rule, other)
        last = play.state.memory.last_quota
        return float(limited(to_quota(other, advice), advice, standing.limits, last, other)[0].total[0])

    quotas = np.array([quota_at(size) for size in sizes])
    return RuleCurve(sizes, quotas, estimate, float(play.trial(decision).season.quota[0]))
