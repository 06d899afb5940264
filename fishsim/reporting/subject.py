"""One scenario's results, as the sections of a report need them."""

from dataclasses import dataclass
from functools import cached_property

from fishsim.evaluation.advice import CatchAdvice, advice_from
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.fans import outlook, outlook_om
from fishsim.evaluation.performance import workers_for
from fishsim.evaluation.ranking import best, safest
from fishsim.evaluation.results import Comparison, Metrics, Outlook, PolicyResult, ScenarioResult
from fishsim.evaluation.robustness import Effect
from fishsim.evaluation.stock_now import StockNow
from fishsim.policies.base import Policy
from fishsim.reporting.style import COLOURS, GREY
from fishsim.wording.report.story import Contrast
from fishsim.wording.robustness import Effects, effects_by_policy


@dataclass(frozen=True)
class Alternative:
    """The course that the advice is set against."""

    kind: Contrast
    policy: Policy
    metrics: Metrics
    outlook: Outlook


class Subject:
    """The results of one scenario with its advice, each part of which is computed when first needed.

    Args:
        result: The comparison of the scenario's policies.
        names: The names of all policies in the report, which fix their colours.
        focus: The name of the policy to follow; by default the advice chooses one.
        advice: The advice, if it has been worked out already.
        workers: The number of processes, or None for as many as the work is worth.
        deep: If false, the scenario is shown from its results alone and gets no advice of its own.
        whole: The comparison that `result` is part of, which may hold its doubts.
        first: The report's first subject, whose colours this one shares.
    """

    def __init__(
        self,
        result: ScenarioResult,
        names: list[str],
        focus: str | None = None,
        advice: CatchAdvice | None = None,
        workers: int | None = 1,
        deep: bool = True,
        whole: Comparison | None = None,
        first: "Subject | None" = None,
    ) -> None:
        self.result, self.scenario, self.model = result, result.scenario, result.scenario.model
        self.policies, self.workers, self.deep = result.policies, workers, deep
        self.years, self.units = list(self.scenario.calendar), self.scenario.units
        self.stock_title = self.model.stock_name.capitalize()
        self._names, self._named, self._advice = names, focus, advice
        self._whole, self._first = whole, first or self

    def numbered(self, result: PolicyResult) -> str:
        return f"({[each is result for each in self.policies].index(True) + 1}) {result.metrics.policy}"

    @cached_property
    def _colour_order(self) -> list[str]:
        """The policies in the order of the colours: the one that is followed, its alternative, the rest."""
        leading = (
            [self.followed, *([self.alternative.policy] if self.alternative else [])] if self.deep else []
        )
        return list(dict.fromkeys([*(policy.label for policy in leading), *self._names]))

    def colour_of(self, name: str) -> str:
        """The colour of the policy with this name, which is the same throughout a report."""
        order = self._first._colour_order
        if name not in order:  # a later scenario's fallback rule, or its last catch
            order.append(name)
        return COLOURS[order.index(name) % len(COLOURS)]

    def colour(self, result: PolicyResult) -> str:
        return GREY if result.metrics.baseline else self.colour_of(result.metrics.policy)

    @cached_property
    def advice(self) -> CatchAdvice:
        return self._advice or advice_from(
            self.result, self._named, workers=workers_for(self.scenario, self.workers)
        )

    @cached_property
    def advised(self) -> PolicyResult | None:
        """The advised policy's results; None if the advice is a fallback, or there is no advice."""
        return self.result[metrics.policy] if (metrics := self.advice.as_compared) else None

    @cached_property
    def saved_doubts(self) -> Effects:
        """The effects of the doubts, if the comparison tried them and has the advised policy."""
        if self._whole is None or self.result.skipped_doubts is None or not self.advised:
            return {}
        return effects_by_policy(self._whole, self.result)

    @property
    def doubts(self) -> list[Effect]:
        """The effect of each doubt on the advised policy."""
        return list(self.saved_doubts[self.followed.label]) if self.saved_doubts else self.advice.doubts

    @cached_property
    def focus(self) -> PolicyResult:
        """The compared policy that is shown in depth."""
        if self._named:
            return self.result[self._named]
        return (self.deep and self.advised) or self.result[(best(self.result) or safest(self.result)).policy]

    @cached_property
    def followed(self) -> Policy:
        return (self.advice.course and self.advice.policy) or self.result.policy(self.focus.metrics.policy)

    @property
    def metrics(self) -> Metrics:
        """The metrics of `followed`: those of the comparison, if it was compared."""
        return self.advice.metrics if self.advice.metrics and not self.advised else self.focus.metrics

    @cached_property
    def refits(self) -> bool:
        return bool(costly(self.scenario, [self.followed]))

    @cached_property
    def outlook(self) -> Outlook:
        """The course of the advised catch and then its policy; that of the policy alone if it refits."""
        if self.advice.course is None or (self.advised and self.refits):
            return self.focus.outlook
        return outlook(outlook_om(self.scenario), self.advice.course)

    @cached_property
    def alternative(self) -> Alternative | None:
        advice = self.advice
        if advice.carry_on and advice.carry_on_metrics:
            # The scenario may have the same policy under a name of its own.
            for each in self.policies:
                policy = self.result.policy(each.metrics.policy)
                if policy.model_dump(exclude={"name"}) == advice.carry_on.model_dump(exclude={"name"}):
                    return Alternative("last-catch", policy, each.metrics, each.outlook)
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

    @property
    def kobe_holds(self) -> bool:
        """Whether a Kobe plot would mean anything: no warning says that BMSY or FMSY is a poor guide."""
        return not {"bmsy-above-unfished", "fmsy-collapses"} & set(self.result.warning_codes)
