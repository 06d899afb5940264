"""What a comparison found. The terminal, JSON, CSV, terminal UI and report all render these objects."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from fishsim.caution import Caution
from fishsim.evaluation.metric_table import Metrics, NonNegative
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.spec import Fraction, Spec
from fishsim.stability.regimes.summary import RegimeSummary
from fishsim.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

DoubtCode = Literal["productivity", "depensation", "hyperstability", "unreported", "lag"]
SkipReason = Literal["no-parameter", "already", "dies-unfished"]
TieRisks = dict[str, dict[DoubtCode, float]]
"""The Prob3 under each doubt of the policies that tie for the best catch, by the policy's name."""


class Fan(Spec):
    """One quantity over the seasons."""

    quantiles: list[list[NonNegative]]
    """A row for each of QUANTILES."""
    runs: list[list[NonNegative]]
    """The first few replicates, whole."""

    @property
    def median(self) -> list[float]:
        return self.quantiles[QUANTILES.index(0.5)]


class Outlook(Spec):
    """The course of one policy season by season, from the first `replicates` replicates."""

    replicates: Annotated[int, Field(ge=1)]
    target: str
    """The target of the first season's rule, which `pressure` and the two ratios refer to."""
    spawners: Fan
    catch: Fan
    pressure: Fan
    """The fishing pressure, as a fraction or as F, whichever the model uses."""
    recruits: Fan | None = None
    groups: dict[str, Fan] = Field(default_factory=dict)
    fleets: dict[str, Fan] = Field(default_factory=dict)
    """The catch of each fleet."""
    stock_ratio: Fan | None = None
    """Spawning stock / BMSY; None where some replicate has no steady yield."""
    pressure_ratio: Fan | None = None
    """Pressure / FMSY."""
    pooled: dict[str, float] = Field(default_factory=dict)
    """The metrics that need whole runs, by key. Those of `Metrics` are copied from here."""


class RiskOverTime(Spec):
    """Shares of all replicates, a value for each season."""

    collapsed: list[Fraction]
    """The share that has collapsed by that season."""
    groups: dict[str, list[Fraction]]
    """The share in which each species or spawning group has collapsed by that season."""
    below_limit: list[Fraction]
    recovery: list[Fraction]
    """The share that recovered this many seasons after its collapse."""


class Yearly(Spec):
    """Means over all replicates, a value for each season, from which those of any period follow."""

    catch: list[NonNegative]
    kobe_green: list[Fraction]
    closed: list[Fraction]


class PolicyResult(Spec):
    """All that was found for one policy in one scenario."""

    metrics: Metrics
    risk: RiskOverTime
    yearly: Yearly | None = None
    """Results saved by the first release have no yearly means."""
    outlook: Outlook
    regimes: RegimeSummary

    def row(self) -> dict[str, Any]:
        return self.metrics.model_dump() | {
            "regime_switches": self.regimes.switches,
            "regime_replicates": self.regimes.replicates,
            "regime_switches_by_cause": self.regimes.by_cause,
            "regime_transitions": [each.model_dump() for each in self.regimes.transitions],
        }


@dataclass(frozen=True)
class Performance:
    """The metrics and ties that policies are ranked by, without time courses or regimes."""

    scenario: Scenario
    metrics: list[Metrics]
    ties: list[list[str]]
    ties_long: list[list[str]]
    cautions: list[str]
    tie_risks: TieRisks = field(default_factory=dict)


class Detection(Spec):
    """How soon the data would show a doubt to be true, under one policy."""

    year: int | None = None
    """The year by which the data have raised an alarm in half of the replicates."""
    share: Fraction
    """The share of replicates in which they have raised one by the last year."""
    too_late: Fraction | None = None
    """The share of the replicates that fall below the limit which do so before the data raise the alarm."""


class Doubt(Spec):
    """Marks a scenario that was made by adding one of the standard doubts to another."""

    code: DoubtCode
    of: str
    """The name of the scenario that the doubt was added to."""
    detection: dict[str, Detection]
    """How soon the data would show the doubt, by the name of the policy."""


class ScenarioResult(Spec):
    """All that was found for the policies of one scenario. Indexing by a policy's name gives its result."""

    scenario: Scenario
    policies: list[PolicyResult]
    ties: list[list[str]]
    """Pairs of policies whose mean catches differ by less than Monte Carlo error."""
    ties_long: list[list[str]] = Field(default_factory=list)
    """Pairs of policies whose long-term catches differ by less than Monte Carlo error."""
    tie_risks: TieRisks = Field(default_factory=dict)
    """Empty where no policies tie, and in results that were saved before the doubts broke ties."""
    warnings: list[str]
    warning_codes: list[str] = Field(default_factory=list)
    """The code of each warning. Results that were saved before warnings had codes have none."""
    doubt: Doubt | None = None
    skipped_doubts: dict[DoubtCode, SkipReason] | None = None
    """The doubts that this scenario cannot bear, with the reasons; None if no doubts were asked for."""

    @property
    def cautions(self) -> list[Caution]:
        codes = self.warning_codes or ["unknown"] * len(self.warnings)
        return [Caution(text, code) for text, code in zip(self.warnings, codes, strict=True)]

    def __getitem__(self, policy: str) -> PolicyResult:
        return {result.metrics.policy: result for result in self.policies}[policy]

    @property
    def metrics(self) -> list[Metrics]:
        return [result.metrics for result in self.policies]

    def policy(self, label: str) -> Policy:
        return self.scenario.policies([label], baseline=False)[0]


Judged = Performance | ScenarioResult


class Comparison(Spec):
    """The results of every policy in every scenario, as `compare` computes and saves them."""

    format: int = FORMAT
    version: str = __version__
    """The version of fishsim that computed the results."""
    scenarios: list[ScenarioResult] = Field(min_length=1)

    def rows(self) -> list[dict[str, Any]]:
        doubted = any(each.doubt for each in self.scenarios)
        return [
            result.row() | ({"doubt": each.doubt and each.doubt.code} if doubted else {})
            for each in self.scenarios
            for result in each.policies
        ]

    def without_doubts(self) -> "Comparison":
        """The comparison without the scenarios that were added as doubts."""
        return self.model_copy(update={"scenarios": [each for each in self.scenarios if not each.doubt]})

    def doubted(self) -> list[ScenarioResult]:
        """The scenarios that were tried against the standard doubts."""
        return [each for each in self.scenarios if each.skipped_doubts is not None]

    def table(self) -> "pd.DataFrame":
        """A row for each scenario and policy. Newer metrics come last, so that older columns never move."""
        import pandas as pd

        table = pd.json_normalize(self.rows()).drop(columns="regime_transitions")
        names = list(Metrics.model_fields)
        newer = names[names.index("standards_missed") + 1 :]
        table = table[sorted(table.columns, key=lambda name: name in newer)]
        return table.assign(standards_missed=table["standards_missed"].str.join(" "))

    @property
    def warnings(self) -> list[str]:
        """The warnings of the scenarios that were given. Their doubts would only repeat them."""
        given = self.without_doubts().scenarios
        return [w.about(s.scenario.name) if len(given) > 1 else w for s in given for w in s.cautions]
