"""One scenario's results, as the sections of a report need them."""

from dataclasses import dataclass
from functools import cached_property

from fishsim.evaluation.advice import CatchAdvice, advice_from
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.fans import outlook, outlook_om
from fishsim.evaluation.performance import workers_for
from fishsim.evaluation.ranking import best, safest
from fishsim.evaluation.results import Metrics, Outlook, PolicyResult, ScenarioResult
from fishsim.evaluation.stock_now import StockNow
from fishsim.policies.base import Policy
from fishsim.reporting.style import COLOURS, GREY
from fishsim.wording.report.story import Contrast


@dataclass(frozen=True)
class Alternative:
    """The course that the advice is set against."""

    kind: Contrast
    policy: Policy
    metrics: Metrics
    outlook: Outlook


class Subject:
    """`focus` names the policy to follow; by default the advice chooses. `advice` may be given ready.

    One that is not `deep` is shown from its results alone, and gets no advice of its own.
    """

    def __init__(
        self,
        result: ScenarioResult,
        names: list[str],
        focus: str | None = None,
        advice: CatchAdvice | None = None,
        workers: int | None = 1,
        deep: bool = True,
    ) -> None:
        self.result, self.scenario, self.model = result, result.scenario, result.scenario.model
        self.policies, self.workers, self.deep = result.policies, workers, deep
        self.years, self.units = list(self.scenario.calendar), self.scenario.units
        self.stock_title = self.model.stock_name.capitalize()
        self._names, self._named, self._advice = names, focus, advice

    def numbered(self, result: PolicyResult) -> str:
        return f"({[each is result for each in self.policies].index(True) + 1}) {result.metrics.policy}"

    def colour(self, result: PolicyResult) -> str:
        """The same for a policy throughout the report."""
        metrics = result.metrics
        return GREY if metrics.baseline else COLOURS[self._names.index(metrics.policy) % len(COLOURS)]

    @cached_property
    def advice(self) -> CatchAdvice:
        return self._advice or advice_from(
            self.result, self._named, workers=workers_for(self.scenario, self.workers)
        )

    @cached_property
    def advised(self) -> PolicyResult | None:
        """None where the advice falls back on a rule that was not compared, or there is none."""
        named = self.advice.method in ("agency", "standards", "named") and self.advice.policy
        return self.result[named.label] if named else None

    @cached_property
    def focus(self) -> PolicyResult:
        """Of the policies compared, the one to show in depth."""
        if self._named:
            return self.result[self._named]
        return (self.deep and self.advised) or self.result[(best(self.result) or safest(self.result)).policy]

    @cached_property
    def followed(self) -> Policy:
        return (self.advice.course and self.advice.policy) or self.result.policy(self.focus.metrics.policy)

    @property
    def metrics(self) -> Metrics:
        """Of `followed`, as the table of policies has them if it does."""
        return self.advice.metrics if self.advice.metrics and not self.advised else self.focus.metrics

    @cached_property
    def refits(self) -> bool:
        return bool(costly(self.scenario, [self.followed]))

    @cached_property
    def outlook(self) -> Outlook:
        """Of exactly the advised catch and then its policy, unless that would mean refitting again."""
        if self.advice.course is None or (self.advised and self.refits):
            return self.focus.outlook
        return outlook(outlook_om(self.scenario), self.advice.course)

    @cached_property
    def alternative(self) -> Alternative | None:
        advice = self.advice
        if advice.carry_on and advice.carry_on_metrics:
            carried = outlook(outlook_om(self.scenario), advice.carry_on)
            return Alternative("last-catch", advice.carry_on, advice.carry_on_metrics, carried)
        riskiest = max(self.result.metrics, key=lambda m: (m.collapse_risk, m.prob3))
        candidates: dict[Contrast, Metrics | None] = {
            "best": best(self.result) if self._named else None,
            "first-policy": self.result.metrics[0],
            "riskiest": None if riskiest.precautionary else riskiest,
        }
        for kind, metrics in candidates.items():
            if metrics and not metrics.baseline and metrics.policy != self.followed.label:
                name = metrics.policy
                return Alternative(kind, self.result.policy(name), metrics, self.result[name].outlook)
        return None

    @cached_property
    def now(self) -> StockNow:
        return StockNow.of(self.scenario, self.focus, self.advice if self.deep else None)

    def unit(self, title: str) -> str:
        title = title.replace("pawning stock", "pawning\nstock")
        return f"{title}\n({self.units[:16]})" if self.units else title
