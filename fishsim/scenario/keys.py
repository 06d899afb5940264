"""The keys and tables of a scenario file, each checked on its own."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, SerializeAsAny, WrapValidator, field_validator

from fishsim.bounds import MAX_POLICIES, MAX_REPLICATES, MAX_YEARS
from fishsim.catalog import MODELS
from fishsim.caution import OWN, Caution, code_of
from fishsim.kinds import by_kind
from fishsim.models.base import Model
from fishsim.models.forecast import Forecast
from fishsim.policies.base import AnyPolicy
from fishsim.scenario.agency import Agency
from fishsim.scenario.environment import AnyChange
from fishsim.scenario.fit_record import FitRecord
from fishsim.scenario.objectives import Objectives
from fishsim.scenario.observation import ObservationModel
from fishsim.scenario.settings import Economics, History, Management, Opening, Risk, Uncertainty
from fishsim.spec import Name, Spec, Text, Year

FORMAT = 1

AnyModel = Annotated[SerializeAsAny[Model], BeforeValidator(by_kind(Model, MODELS.find))]


class _Coded(Spec):
    code: Name
    text: Text


def _caution(given: Any, checked: Callable[[Any], str]) -> Caution:
    if isinstance(given, dict):
        table = _Coded.model_validate(given)
        return Caution(table.text, table.code)
    return Caution(checked(given), code_of(given))


AnyCaution = Annotated[
    Text,
    WrapValidator(_caution, json_schema_input_type=Text | _Coded),
    PlainSerializer(
        lambda text: str(text) if code_of(text) == OWN else {"code": text.code, "text": str(text)}
    ),
]


class Keys(Spec):
    """A scenario before the checks that span its tables."""

    format: int = FORMAT
    """The version of the file format."""
    name: Name = "Scenario"
    """The title of results; by default the file's name."""
    description: Text = ""
    """What the scenario is about. A play opens with the first paragraph, and ends with any others."""
    basis: Literal["illustrative", "published", "fitted"] | None = None
    """Where the parameters come from."""
    units: Name | None = None
    """The unit of stock and catch, such as "t"."""
    spawning_units: Name | None = None
    """The spawning stock's own unit, such as "eggs"."""
    warnings: list[AnyCaution] = Field(default_factory=list)
    """Cautions shown in every result: text, or tables of `code` and `text`."""
    start_year: Year = 2027
    """The calendar year of the first season."""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 50
    """How many seasons to run."""
    replicates: Annotated[int, Field(ge=1, le=MAX_REPLICATES)] = 1000
    """How many random futures to run."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """Chooses the random years."""
    model: AnyModel
    """The population model."""
    initial: dict[str, Opening] = Field(default_factory=dict)
    """The first opening stock of every class, or `numbers` at age, or `depletion`, a share of the unfished
    stock (default 1)."""
    initial_year: Year | None = None
    """The year that `initial` opens, if before the first season."""
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    observation: ObservationModel = Field(default_factory=ObservationModel)
    management: Management = Field(default_factory=Management)
    forecast: Forecast | None = None
    risk: Risk = Field(default_factory=Risk)
    objectives: Objectives = Field(default_factory=Objectives)
    agency: Agency = Field(default_factory=Agency)
    economics: Economics = Field(default_factory=Economics)
    environment: list[AnyChange] = Field(default_factory=list)
    """Changes in the environment, applied in the order of their years."""
    policy: Annotated[list[AnyPolicy], Field(max_length=MAX_POLICIES)] = Field(default_factory=list)
    """The policies; if none, the optimal fraction, escapement and the ICES rule."""
    history: History = Field(default_factory=History)
    fit: FitRecord | None = None
    """The record that `fishsim fit` leaves for reports."""

    @property
    def catch_lag(self) -> int:
        """The age of the latest reported catch at each advice: as in the history, within the data lag."""
        if self.history.simulated:
            return max(self.management.lag, 1)
        past = self.history.catch
        return min(self.start_year - past.years[-1], self.management.lag + 1) if past else 1

    @field_validator("format")
    @classmethod
    def _known_format(cls, found: int) -> int:
        if found != FORMAT:
            raise ValueError(f"found {found}; this version of fishsim reads format {FORMAT}")
        return found
