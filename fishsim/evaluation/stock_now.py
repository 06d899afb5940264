"""Where a stock stands as the first season opens, against its reference points."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.fans import outlook_om
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.results import PolicyResult
from fishsim.models.abilities import HasAges
from fishsim.models.fishing import Quota
from fishsim.operating.levels import Levels
from fishsim.scenario.schema import Scenario

_UNCERTAIN = 1.1  # the ratio of the 95th percentile of the unfished stock to the 5th


@dataclass(frozen=True)
class StockNow:
    """The stock and its reference points: central estimates, as `fit`, `optimum` and the options give."""

    scenario: Scenario
    target: str
    stock: float
    unfished: float
    limit: float
    collapse: float
    bmsy: float
    msy: float
    fmsy: float
    """FMSY as a fraction or as F, whichever the model uses. It is the agency's if its rule is given."""
    trigger: float | None
    """The trigger of the agency's rule, if the scenario has one."""
    below_limit: float | None
    """The share of replicates below the limit; None where it is judged on a mean of several seasons."""
    drawn: bool
    """Whether replicates differ in their parameters or opening stock."""
    relative: bool
    """Whether the stock's size is so uncertain that only its ratio to BMSY can be set against one limit."""

    @classmethod
    def of(cls, scenario: Scenario, result: PolicyResult, advice: CatchAdvice | None) -> Self:
        """The stock under the advice, or else under the policy, since fishing before spawning changes it."""
        first, om, risk, outlook = FirstSeason(scenario), outlook_om(scenario), scenario.risk, result.outlook
        forecast, below = advice.options[0] if advice and advice.options else None, result.risk.below_limit
        below = advice.risks.below_limit if advice and advice.risks else below
        target = (forecast and forecast.target) or outlook.target
        stock = forecast.ssb if forecast else None
        if stock is None:
            stock = float(first.outcome(Quota(np.zeros(1)), target).spawners[0])
        best = first.known.optimum(target)
        unfished = float(first.known.baseline(scenario.model.spawning, first.stock)[0])
        low, high = np.quantile(Levels.of(om).unfished, [0.05, 0.95])
        in_tonnes = isinstance(scenario.model, HasAges) or risk.limit_stock is not None
        return cls(
            scenario,
            target,
            stock,
            unfished,
            limit=risk.limit * unfished if risk.limit_stock is None else risk.limit_stock,
            collapse=risk.collapse * unfished,
            bmsy=float(best.spawners[0]),
            msy=float(best.catch[0]),
            fmsy=float(scenario.model.rate(first.fmsy(target))[0]),
            trigger=first.own_rule.trigger if first.own_rule else None,
            below_limit=below[0] if risk.limit_window == 1 else None,
            drawn=bool(om.values or scenario.uncertainty.draws),
            relative=bool(high > _UNCERTAIN * low and best.catch[0] and outlook.stock_ratio)
            and not in_tonnes,
        )
