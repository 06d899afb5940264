"""One scenario's results, as the sections of a report need them."""

from functools import cached_property

import numpy as np

from fishsim.evaluation.advice import CatchAdvice, advice_from
from fishsim.evaluation.fans import REPLICATES
from fishsim.evaluation.ranking import best, safest
from fishsim.evaluation.results import PolicyResult, ScenarioResult
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.reporting.style import COLOURS, GREY
from fishsim.simulation.replicates import distinct_replicates
from fishsim.spec import Array


class Subject:
    """`focus` names the policy to show in depth; by default the advised one, or else the least risky."""

    def __init__(self, result: ScenarioResult, names: list[str], focus: str | None = None) -> None:
        self.result, self.scenario, self.model = result, result.scenario, result.scenario.model
        self.policies = result.policies
        self.years, self.units = list(self.scenario.calendar), self.scenario.units
        self.focus: PolicyResult = result[focus or (best(result) or safest(result)).policy]
        self._named = focus
        self.stock_name = self.model.stock_name
        self.stock_title = self.stock_name.capitalize()
        self._names = names

    def policy(self, result: PolicyResult) -> Policy:
        return self.scenario.policies([result.metrics.policy], baseline=False)[0]

    def numbered(self, result: PolicyResult) -> str:
        return f"({[each is result for each in self.policies].index(True) + 1}) {result.metrics.policy}"

    def colour(self, result: PolicyResult) -> str:
        """The same for a policy throughout the report."""
        metrics = result.metrics
        return GREY if metrics.baseline else COLOURS[self._names.index(metrics.policy) % len(COLOURS)]

    @cached_property
    def advice(self) -> CatchAdvice:
        return advice_from(self.result, self._named)

    @cached_property
    def om(self) -> OperatingModel:
        return OperatingModel(self.scenario, range(min(distinct_replicates(self.scenario), REPLICATES)))

    @property
    def spawners(self) -> Array:
        """At the first opening, in each replicate."""
        return weigh(self.om.initial, self.model.spawning)

    @property
    def target(self) -> str:
        return self.om.fished(self.policy(self.focus).in_force(self.scenario.start_year).rule)

    @cached_property
    def levels(self) -> dict[str, float]:
        """Reference points; their medians, where they differ between replicates."""
        om = self.om
        levels, optimum = Levels.of(om), om.truth.optimum(self.target)
        found = {"unfished": levels.unfished, "limit": levels.limit, "collapse": levels.collapse}
        found |= {"BMSY": optimum.spawners, "MSY": optimum.catch, "FMSY": self.model.rate(optimum.fraction)}
        return {name: float(np.median(values)) for name, values in found.items()}

    @property
    def pressure_name(self) -> str:
        return "F" if self.model.instantaneous else "Fraction"

    def unit(self, title: str) -> str:
        title = title.replace("pawning stock", "pawning\nstock")
        return f"{title}\n({self.units[:16]})" if self.units else title
