"""The scenario: a stock, what is uncertain about it, and the policies to try on it."""

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

from fishsim.catalog import foreign
from fishsim.errors import FishsimError, choices
from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.escapement import Escapement
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.no_fishing import NoFishing
from fishsim.policies.optimal_fraction import OptimalFraction
from fishsim.scenario.consistency import check
from fishsim.scenario.environment import BadYear
from fishsim.scenario.keys import Keys


class Scenario(Keys):
    """Everything but the model has a default."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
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
