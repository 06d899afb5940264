"""The table of performance metrics, which the terminal, JSON, CSV, PDF, terminal UI and HTML page all read.

Each field of `Metrics` is a key in JSON and a column in CSV. A field that is annotated with a `Metric` is
also shown to people, under that heading and in that format. docs/architecture.md says how to add one.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from fishsim.spec import Fraction, Spec
from fishsim.words import number, percent

MISSING = "–"
"""Stands for a figure that a result lacks, as one saved before the metric existed does."""

NonNegative = Annotated[float, Field(ge=0)]
StandardCode = Literal[
    "risk", "blim", "first-pressure", "long-pressure", "swing", "closure", "collapse", "kobe-green", "catch",
    "groups", "stock", "stock-swing",
]  # fmt: skip
Better = Literal["more", "less", "acceptable", "neither"]
Topic = Literal["performance", "collapse", "estimator", "goal"]


@dataclass(frozen=True)
class Metric:
    """How one metric is shown."""

    heading: str
    """The heading of its column, with a line break where a narrow column should have one."""
    meaning: str
    """A definition that can follow the heading and a colon."""
    format: Callable[[float], str]
    better: Better = "neither"
    """Which way is better. A risk is "acceptable": it is good up to the scenario's risk limit."""
    in_units: bool = False
    """Whether it is a quantity of fish, in the units of the scenario."""
    topic: Topic = "performance"
    """Every view shows every metric of performance. The other topics have tables of their own."""
    technical: bool = False
    """Whether it is for specialists only, and so is left out of the PDF."""

    @property
    def name(self) -> str:
        return self.heading.replace("\n", " ")

    def cell(self, value: float | None) -> str:
        return MISSING if value is None else self.format(value)


def _fish(heading: str, meaning: str, better: Better = "more", digits: int = 3) -> Metric:
    return Metric(heading, meaning, partial(number, digits=digits), better, in_units=True)


def _risk(heading: str, meaning: str, technical: bool = False) -> Metric:
    return Metric(heading, meaning, percent, "acceptable", technical=technical)


class Metrics(Spec):
    """The figures of one policy in one scenario. docs/metrics.md defines each exactly.

    A metric that some release lacked must default to None, so that the results which it saved still open.
    """

    scenario: str
    policy: str
    baseline: bool
    replicates: Annotated[int, Field(ge=1)]
    mean_catch: Annotated[NonNegative, _fish("Mean\ncatch", "the yearly catch, averaged over all years")]
    mean_catch_error: NonNegative
    catch_p05: NonNegative
    catch_p50: NonNegative
    catch_p95: NonNegative
    catch_by_fleet: dict[str, NonNegative] = Field(default_factory=dict)
    attainable_share: NonNegative | None = None
    catch_variability: Annotated[
        NonNegative, Metric("Catch\nswing", "the mean change of the catch between years", percent, "less")
    ]
    discounted_income: Annotated[
        NonNegative, Metric("Income", "the value of all catches, with later ones discounted", number, "more")
    ]
    mean_spawners: NonNegative
    final_spawners: NonNegative
    final_depletion: NonNegative
    collapse_risk: Annotated[Fraction, _risk("Collapse\nrisk", "the chance that the stock ever collapses")]
    collapse_risk_low: Fraction
    collapse_risk_high: Fraction
    collapse_risk_by_group: dict[str, Fraction]
    time_to_collapse: Annotated[
        NonNegative | None,
        Metric(
            "Seasons to\ncollapse", "the median, of futures that collapse", "{:g}".format, topic="collapse"
        ),
    ] = None
    recovered_share: Annotated[
        Fraction | None,
        Metric("Share that\nrecovers", "of futures that collapse", percent, topic="collapse"),
    ] = None
    time_to_recovery: Annotated[
        NonNegative | None,
        Metric(
            "Seasons to\nrecovery", "the median, of futures that recover", "{:g}".format, topic="collapse"
        ),
    ] = None
    prob1: Annotated[
        Fraction, _risk("Prob1", "the chance of being below the limit in an average year", technical=True)
    ]
    prob2: Annotated[Fraction, _risk("Prob2", "the chance of ever being below the limit", technical=True)]
    prob3: Annotated[Fraction, _risk("Prob3", "the chance of being below the limit in the worst year")]
    closing_risk: Fraction
    precautionary: bool
    kobe_green: Annotated[
        Fraction,
        Metric("Kobe\ngreen", "the share of years with stock ≥ BMSY and pressure ≤ FMSY", percent, "more"),
    ]
    closed_years: Annotated[
        NonNegative, Metric("Closed\nyears", "the years with a quota of zero", "{:.1f}".format, "less")
    ]
    quota_missed: Fraction
    limits_bound: dict[str, Fraction]
    catch_short: Annotated[
        NonNegative | None, _fish("Catch,\nshort", "the mean yearly catch in the short term")
    ] = None
    catch_long: Annotated[
        NonNegative | None, _fish("Catch,\nlong", "the mean yearly catch in the long term")
    ] = None
    prob3_short: Annotated[Fraction | None, _risk("Prob3,\nshort", "Prob3 within the short term")] = None
    prob3_long: Annotated[Fraction | None, _risk("Prob3,\nlong", "Prob3 within the long term")] = None
    pressure_long: NonNegative | None = None

    # Only a policy with an estimator has these.
    estimator: str | None = None
    estimator_bias: Annotated[
        float | None,
        Metric(
            "Bias",
            "how far the latest estimate of the spawning stock lay above the truth, on average",
            "{:+.1%}".format,
            topic="estimator",
        ),
    ] = None
    estimator_error: Annotated[
        NonNegative | None,
        Metric("Error", "the standard deviation of ln(estimate / truth)", "{:.2f}".format, topic="estimator"),
    ] = None
    refits: Annotated[
        int | None, Field(ge=0), Metric("Refits", "the assessments made", "{:,}".format, topic="estimator")
    ] = None
    refits_failed: Annotated[
        int | None, Field(ge=0), Metric("Failed", "the refits that failed", "{:,}".format, topic="estimator")
    ] = None

    # `standards.judged` adds these.
    first_catch: Annotated[
        NonNegative | None, _fish("First\ncatch", "the catch set for the first year", "neither", digits=4)
    ] = None
    first_leaves: NonNegative | None = None
    pressure_first: NonNegative | None = None
    meets_standards: bool | None = None
    standards_missed: list[StandardCode] = Field(default_factory=list)

    # `fans.pooled_metrics` adds these.
    median_catch: Annotated[
        NonNegative | None, _fish("Median\ncatch", "the median catch, over all years and futures")
    ] = None
    median_spawners: Annotated[
        NonNegative | None, _fish("Median\nstock", "the median stock, over all years and futures")
    ] = None

    # Only a scenario whose goal is about the size or the steadiness of the stock has these.
    stock_long: Annotated[
        NonNegative | None,
        Metric(
            "Stock,\nlong", "the mean stock in the long term", number, "more", in_units=True, topic="goal"
        ),
    ] = None
    stock_variability: Annotated[
        NonNegative | None,
        Metric(
            "Stock\nswing",
            "the mean yearly change of the stock in the long term",
            percent,
            "less",
            topic="goal",
        ),
    ] = None

    @property
    def group_collapse_risk(self) -> float:
        """The collapse risk of the species or spawning group that is in most danger; 0 if there are none."""
        return max(self.collapse_risk_by_group.values(), default=0.0)


METRICS: dict[str, Metric] = {
    key: entry
    for key, field in Metrics.model_fields.items()
    for entry in field.metadata
    if isinstance(entry, Metric)
}


def keys_of(topic: Topic = "performance", besides: Iterable[str] = ()) -> list[str]:
    """The keys of a topic's metrics. A view names those that it leads with, and gets the rest from here."""
    shown = set(besides)
    return [key for key, metric in METRICS.items() if metric.topic == topic and key not in shown]


def goal_keys(metrics: Metrics) -> list[str]:
    """The keys of the metrics that were computed only because the scenario's goal is about them."""
    return [key for key in keys_of("goal") if getattr(metrics, key) is not None]


def values_of(key: str, rows: Sequence[object]) -> list[float | None]:
    return [getattr(row, key) for row in rows]


def metric_columns(keys: Iterable[str], rows: Sequence[object]) -> dict[str, list[str]]:
    """Columns of text by heading. A row is a `Metrics`, or anything else with these keys as attributes."""
    return {METRICS[key].heading: list(map(METRICS[key].cell, values_of(key, rows))) for key in keys}


def legend(keys: Iterable[str]) -> str:
    """A sentence that defines each of these metrics."""
    return " ".join(f"{METRICS[key].name}: {METRICS[key].meaning}." for key in keys)


def leading_catch(metrics: Metrics) -> str:
    """The key of the catch that a table leads with. Results of the first release have no long term."""
    return "mean_catch" if metrics.catch_long is None else "catch_long"
