"""What a policy must meet, and what those that meet it are ranked by."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag

from fishsim.scenario.settings import Seasons
from fishsim.spec import Fraction, NonNegative, Spec, Year

SHORT_TERM = 5


def _number_or_false(value: object) -> str:
    """Tells a number from `false` in a file. A plain union of the two would take 0 for false."""
    return "[false]" if value is False else "[number]"


Most = Annotated[
    Annotated[NonNegative, Tag("[number]")] | Annotated[Literal[False], Tag("[false]")],
    Discriminator(_number_or_false),
]


GoalCode = Literal["swing", "collapse", "groups", "catch", "stock", "stock-swing"]


class Aim(NamedTuple):
    """One part of a scenario's goal: a metric, named by its key, that must stay on one side of a limit."""

    code: GoalCode
    figure: str
    limit: float
    least: bool
    """Whether the limit is the least that will do, and not the most."""

    def met_by(self, value: float) -> bool:
        return value >= self.limit if self.least else value <= self.limit


class Objectives(Spec):
    """The standards that a policy must meet besides the risk limit, and what policies are ranked by.

    A scenario with a history has some standards by default.
    """

    rank: Literal["catch_long", "mean_catch", "discounted_income"] = "catch_long"
    """The figure by which policies are ranked."""
    tie: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """Policies tie if they are within this share of the best."""
    max_first_pressure: Most | None = None
    """The first catch's greatest pressure, as a multiple of FMSY."""
    max_long_pressure: Most | None = None
    """The greatest long-term pressure, as a multiple of FMSY."""
    max_swing: Most | None = None
    """The greatest mean yearly change of catch, as a share."""
    allow_closure: bool = False
    """Whether the standard `closure` is lifted."""
    protect_blim: bool = True
    """Whether the standard `blim` applies."""
    max_collapse_risk: Fraction | None = None
    """The greatest risk that the stock ever collapses."""
    min_kobe_green: Fraction | None = None
    """The least value of the metric `kobe_green`."""
    min_catch: NonNegative | None = None
    """The least long-term catch."""
    min_stock: NonNegative | None = None
    """The least long-term mean of the spawning stock."""
    max_stock_swing: NonNegative | None = None
    """The greatest mean yearly change of that stock, as a share."""
    keep_groups: bool = False
    """Whether the collapse risk of each species or spawning group must be within `risk.acceptable`."""
    short_term: Seasons | None = None
    """The seasons of the short term: 5, or half of a shorter run."""
    long_term_from: Year | None = None
    """The first season of the long term; by default half way."""

    @property
    def stock_figures(self) -> list[str]:
        """The keys of the metrics of the stock that the goal is about. They are computed only if it is."""
        return [aim.figure for aim in self.goal(0.0) if aim.code in ("stock", "stock-swing")]

    def goal(self, acceptable: float) -> list[Aim]:
        """The scenario's own goal, as the standards that comparisons, debriefs and remedies all score.

        `acceptable` is the scenario's acceptable risk.
        """
        aims: list[tuple[GoalCode, str, float | Literal[False] | None, bool]] = [
            ("swing", "catch_variability", self.max_swing, False),
            ("collapse", "collapse_risk", self.max_collapse_risk, False),
            ("groups", "group_collapse_risk", acceptable if self.keep_groups else None, False),
            ("catch", "catch_long", self.min_catch, True),
            ("stock", "stock_long", self.min_stock, True),
            ("stock-swing", "stock_variability", self.max_stock_swing, False),
        ]
        return [Aim(code, key, limit, least) for code, key, limit, least in aims if isinstance(limit, float)]

    def periods(self, calendar: range) -> tuple[range, range]:
        """The seasons, from 0, of the short and of the long term.

        The long term leaves out the last tenth of the run, in which a policy could take fish and never pay.
        """
        years = len(calendar)
        stop = max(years - max(years // 10, 1), 1)
        first = years // 2 if self.long_term_from is None else self.long_term_from - calendar.start
        short = self.short_term or min(SHORT_TERM, max(years // 2, 1))
        return range(min(short, years)), range(min(max(first, 0), stop - 1), stop)
