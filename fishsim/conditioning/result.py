"""What a fit returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fishsim.caution import coded
from fishsim.conditioning.projection import completed
from fishsim.scenario.fit_record import FitRecord
from fishsim.scenario.schema import Scenario

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Fit:
    """A model fitted to a stock's data."""

    parameters: dict[str, float]
    """The estimates, by name."""
    msy: float
    """The greatest steady yield at those estimates."""
    warnings: list[str]
    """Reasons to distrust the fit. They follow its scenario into every result."""
    record: FitRecord = field(repr=False)
    """Intervals, fitted values and diagnostics."""
    draft: Scenario = field(repr=False)
    """The stock alone, without policies. Its warnings are what a projection must assume."""
    notes: list[str] = field(default_factory=list, repr=False)
    """Which columns were taken for what."""

    @property
    def determined(self) -> bool:
        """Whether the data determine the answer."""
        return self.record.determined

    @property
    def summary(self) -> "pd.DataFrame":
        """A row for each parameter and reference point: value, low, high (95 %) and meaning."""
        import pandas as pd

        rows = [estimate.model_dump() for estimate in self.record.estimates]
        return pd.DataFrame(rows).set_index("name")[["value", "low", "high", "meaning"]]

    def to_dict(self) -> dict[str, Any]:
        """What `fishsim fit --json` prints."""
        own = {"parameters": self.parameters, "msy": self.msy, "notes": self.notes} | coded(self.warnings)
        return own | self.record.model_dump()

    def scenario(self) -> Scenario:
        """The stock from the year after the data end, with its history, uncertainty and policies."""
        changes = {"warnings": [*self.warnings, *self.draft.warnings], "fit": self.record}
        return completed(self.draft.model_copy(update=changes))
