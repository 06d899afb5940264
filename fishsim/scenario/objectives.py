"""What a policy must meet, and what those that meet it are ranked by."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from fishsim.scenario.settings import Seasons
from fishsim.spec import Fraction, NonNegative, Spec, Year

SHORT_TERM = 5


def _number_or_false(value: object) -> str:
    """A plain union would take 0 for false."""
    return "[false]" if value is False else "[number]"


Most = Annotated[
    Annotated[NonNegative, Tag("[number]")] | Annotated[Literal[False], Tag("[false]")],
    Discriminator(_number_or_false),
]


class Objectives(Spec):
    """Minimum standards beside the risk limit, and what is ranked. A history brings some by default."""

    rank: Literal["catch_long", "mean_catch", "discounted_income"] = "catch_long"
    """The figure by which the policies that meet the standards are ranked."""
    tie: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """Policies within this share of the best, or within Monte Carlo error of it, tie. The steadiest wins."""
    max_first_pressure: Most | None = None
    """The most that the first catch may take, as a multiple of FMSY: 1 with a history. `false` lifts it."""
    max_long_pressure: Most | None = None
    """The same for the long term: 1 with a history. `false` lifts it."""
    max_swing: Most | None = None
    """The greatest yearly change of catch on average, as a share: 0.4 with a history. `false` lifts it."""
    allow_closure: bool = False
    """Whether a policy may close a fishery in the first season though the stock is clear of its limit."""
    protect_blim: bool = True
    """Where `risk.limit_stock` is given, a first catch must not leave the forecast stock below it."""
    max_collapse_risk: Fraction | None = None
    """The greatest risk that the stock ever collapses."""
    min_kobe_green: Fraction | None = None
    """The least share of seasons with the stock at BMSY or above and pressure at FMSY or below."""
    min_catch: NonNegative | None = None
    """The least long-term catch."""
    short_term: Seasons | None = None
    """The seasons of the short term: 5, or half of a shorter run."""
    long_term_from: Year | None = None
    """The first season of the long term; half way through the run if not given."""

    def periods(self, calendar: range) -> tuple[range, range]:
        """The seasons, from 0, of the short and of the long term.

        The long term leaves out the last tenth of the run, in which a policy could take fish and never pay.
        """
        years = len(calendar)
        stop = max(years - max(years // 10, 1), 1)
        first = years // 2 if self.long_term_from is None else self.long_term_from - calendar.start
        short = self.short_term or min(SHORT_TERM, max(years // 2, 1))
        return range(min(short, years)), range(min(max(first, 0), stop - 1), stop)
