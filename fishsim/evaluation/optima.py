"""The most that a scenario can yield, in a steady state or under the best rule with perfect information."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fishsim.caution import caution, coded
from fishsim.equilibrium import steady
from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.metrics import YARDSTICK
from fishsim.evaluation.tally import tally_block
from fishsim.evaluation.warnings import cautions
from fishsim.models.abilities import HasBenchmarks
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.policies.escapement import BestPossible
from fishsim.scenario.schema import Scenario
from fishsim.simulation.noise_free import central_om
from fishsim.simulation.replicates import distinct_replicates


@dataclass(frozen=True)
class TargetOptimum:
    target: str
    fraction: float
    pressure: float
    """FMSY as the model quotes it."""
    escapement: float
    catch: float
    income: float
    spawners: float
    stock: dict[str, float]
    stable: bool
    reached: bool
    """Whether holding the fraction leads there from the scenario's opening stock."""

    def row(self) -> dict[str, Any]:
        return {{"catch": "yield"}.get(key, key): value for key, value in asdict(self).items()}


@dataclass(frozen=True)
class Optima:
    optima: list[TargetOptimum]
    best_target: str
    unfished: float
    limit: float
    collapse: float
    benchmarks: dict[str, float]
    warnings: list[str]

    def document(self) -> dict[str, Any]:
        return asdict(self) | {"optima": [optimum.row() for optimum in self.optima]} | coded(self.warnings)


def optima(scenario: Scenario) -> Optima:
    model, known, om = scenario.model, reference_points(scenario), central_om(scenario)
    found, warnings = [], cautions(scenario)
    for target in model.targets:
        best = known.optimum(target)
        stable = bool(best.catch[0] > 0) and known.stable(target)
        _, end = steady.long_run(model, known.p, om.initial, model.spread(best.fraction, target))
        found.append(
            TargetOptimum(
                target=target,
                fraction=float(best.fraction[0]),
                pressure=float(model.rate(best.fraction)[0]),
                escapement=float(best.escapement[0]),
                catch=float(best.catch[0]),
                income=float(best.income[0]),
                spawners=float(best.spawners[0]),
                stock=dict(zip(model.classes, best.stock[:, 0].tolist(), strict=True)),
                stable=stable,
                reached=stable and np.allclose(end, best.stock, rtol=0.01, atol=0),
            )
        )
        if best.fraction[0] > scenario.max_fraction:
            warnings.append(caution("optimum-above-ceiling", target=target))
        for name, measure in model.groups.items() if best.catch[0] else ():
            if (
                weigh(best.stock, measure)[0]
                < scenario.risk.collapse * weigh(known.unfished_mean, measure)[0]
            ):
                warnings.append(caution("optimum-loses-group", target=target, group=name))
    if scenario.environment:
        warnings.append(caution("optimum-before-change"))
    levels = Levels.of(om)
    return Optima(
        optima=found,
        best_target=known.best_target,
        unfished=float(known.unfished[0]),
        limit=float(levels.limit[0]),
        collapse=float(levels.collapse[0]),
        benchmarks=model.benchmarks() if isinstance(model, HasBenchmarks) else {},
        warnings=warnings,
    )


def has_attainable(scenario: Scenario) -> bool:
    """Whether the best possible rule can be solved, which needs one class and an unchanging environment."""
    return len(scenario.model.classes) == 1 and not scenario.environment


def attainable_catch(scenario: Scenario) -> float:
    """The best possible rule's mean catch a season, over the first replicates."""
    perfect = scenario.with_perfect_information()
    replicates = range(min(distinct_replicates(scenario), YARDSTICK))
    return float(tally_block(perfect, [BestPossible(stock_year="data")], replicates)["catches"].mean())
