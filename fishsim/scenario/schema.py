"""The scenario: a stock, what is uncertain about it, and the policies to try on it."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, field_validator, model_validator

from fishsim.bounds import MAX_POLICIES, MAX_REPLICATES, MAX_YEARS
from fishsim.catalog import MODELS, foreign
from fishsim.errors import FishsimError, choices
from fishsim.kinds import by_kind
from fishsim.models.base import Model
from fishsim.policies.base import AnyPolicy, Policy
from fishsim.policies.escapement import Escapement
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.no_fishing import NoFishing
from fishsim.policies.optimal_fraction import OptimalFraction
from fishsim.scenario.environment import AnyChange, BadYear
from fishsim.scenario.fit_record import FitRecord
from fishsim.scenario.settings import Economics, History, Management, Risk, Uncertainty
from fishsim.spec import Name, NonNegative, Spec, Text, Year

FORMAT = 1

AnyModel = Annotated[SerializeAsAny[Model], BeforeValidator(by_kind(Model, MODELS.find))]


class Scenario(Spec):
    """Everything but the model has a default."""

    format: int = FORMAT
    """The version of the file format."""
    name: Name = "Scenario"
    """The title of results; the file's name if not given."""
    description: Text = ""
    """What the scenario shows."""
    basis: Literal["illustrative", "published", "fitted"] | None = None
    """Where the parameters come from."""
    units: Name | None = None
    """The unit of stock and catch, such as "t"."""
    warnings: list[Text] = Field(default_factory=list)
    """Cautions that follow the scenario into every result."""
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
    initial: dict[str, NonNegative] = Field(default_factory=dict)
    """The first opening stock of every class, or `depletion`, a share of the unfished stock (default 1)."""
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    management: Management = Field(default_factory=Management)
    risk: Risk = Field(default_factory=Risk)
    economics: Economics = Field(default_factory=Economics)
    environment: list[AnyChange] = Field(default_factory=list)
    """Changes in the environment, applied in the order of their years."""
    policy: Annotated[list[AnyPolicy], Field(max_length=MAX_POLICIES)] = Field(default_factory=list)
    """The policies; if none, the optimal fraction, escapement and the ICES rule."""
    history: History = Field(default_factory=History)
    fit: FitRecord | None = None
    """The record that `fishsim fit` leaves for reports."""

    @field_validator("format")
    @classmethod
    def _known_format(cls, found: int) -> int:
        if found != FORMAT:
            raise ValueError(f"found {found}; this version of fishsim reads format {FORMAT}")
        return found

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        from fishsim.scenario.consistency import check

        check(self)
        return self

    @property
    def calendar(self) -> range:
        return range(self.start_year, self.start_year + self.years)

    @property
    def max_fraction(self) -> float:
        return self.management.max_fraction or self.model.max_fraction

    @property
    def prices(self) -> list[float]:
        prices = self.economics.prices
        return [prices[name] if isinstance(prices, dict) else prices for name in self.model.classes]

    @property
    def status_quo(self) -> float | None:
        """The last catch before the first season, if the history has one."""
        return self.history.catch.values[-1] if self.history.catch else None

    @property
    def plugins(self) -> set[type[Model] | type[Policy]]:
        """The classes of its model and policies that are not fishsim's own."""
        parts: list[Model | Policy] = [
            self.model,
            *(part for policy in self.policy for part in policy.parts()),
        ]
        return {type(part) for part in parts if foreign(type(part))}

    @property
    def random(self) -> bool:
        """Whether replicates differ at all."""
        u = self.uncertainty
        chances = [change.chance for change in self.environment if isinstance(change, BadYear)]
        return any([u.process, u.observation, u.implementation, u.draws, *u.parameters.values(), *chances])

    def policies(self, names: Sequence[str] = (), baseline: bool = True) -> list[Policy]:
        """The named policies, or all, followed by no fishing if `baseline` and it is not among them."""
        own = self.policy or [
            OptimalFraction(name="Optimal fraction"),
            Escapement(name="Escapement"),
            IcesMsy(name="ICES MSY rule"),
        ]
        by_label = {policy.label: policy for policy in own}
        unfished = next(filter(is_baseline, own), None)
        if unfished is None:
            unfished = NoFishing(name="No fishing (baseline)" if "No fishing" in by_label else "No fishing")
        by_label.setdefault(unfished.label, unfished)
        for name in names:
            if name not in by_label:
                raise FishsimError(f"{self.name} has no policy '{name}'. {choices(name, by_label)}")
        chosen = [by_label[name] for name in dict.fromkeys(names)] or list(own)
        return [*chosen, unfished] if baseline and not any(map(is_baseline, chosen)) else chosen

    def only(self, names: Sequence[str]) -> Self:
        """A copy with just the named policies; itself if none is named."""
        return self.model_copy(update={"policy": self.policies(names, baseline=False)}) if names else self


def is_baseline(policy: Policy) -> bool:
    return isinstance(policy, NoFishing) and not policy.events and policy.limits is None
