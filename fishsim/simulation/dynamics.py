"""The season with no noise and perfect information: the map whose attractors are the regimes."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, cast

import numpy as np

from fishsim.catalog import foreign
from fishsim.equilibrium.reference import Reference, reference_points
from fishsim.errors import FishsimError
from fishsim.management.decision import decide, limited, to_quota
from fishsim.models.abilities import Leaps
from fishsim.models.base import Model, Parameters, pick, take
from fishsim.models.fishing import by_class, fish, proportional
from fishsim.models.growth import grow
from fishsim.policies.base import InForce, Policy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.policies.limits import Limits
from fishsim.policies.observation import Observation
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season
from fishsim.spec import Array


def held_at_fractions(in_force: InForce) -> bool:
    """Whether a season's regime is defined by holding that season's harvest fractions for ever.

    Usually it is defined by the rule itself, without any cap on change. A rule with memory is no function of
    the stock alone, so its fractions are held instead. So are those of any rule but ICES's whose only cap is
    `max_change`, which keeps the results of stored scenarios as they were.
    """
    rule, limits = in_force.rule, in_force.limits
    if rule.memory or limits is None or isinstance(rule, IcesAdvice):
        return rule.memory
    return limits.max_change is not None and limits.max_rise is None


@dataclass(frozen=True)
class Dynamics:
    """A standing rule, or fixed fractions, going on for ever in every lane.

    Events, lag, interval and caps on change play no part. A least or greatest catch, the fleet's ceiling and
    unreported catch do.
    Numeric settings of `rule` may be arrays over lanes: rule.model_copy(update={"u": array}).
    """

    scenario: Scenario
    p: Parameters
    known: Reference
    year: int
    rule: Policy | None = None
    limits: Limits | None = None
    fractions: Array | None = None
    """Harvest fractions of shape (classes, lanes) that are taken exactly, in place of a rule."""

    @classmethod
    def of(cls, scenario: Scenario, in_force: InForce, p: Parameters, year: int) -> "Dynamics":
        if held_at_fractions(in_force):
            raise FishsimError("A rule with memory has no standing dynamics; use one season's fractions.")
        return cls(scenario, p, reference_points(scenario), year, in_force.rule, in_force.limits)

    @classmethod
    def of_season(cls, scenario: Scenario, season: Season, known: Reference | None = None) -> "Dynamics":
        """The dynamics that define a season's regime: its standing rule, or else its harvest fractions.

        `known` are the scenario's reference points, if the caller has them at hand.
        """
        known, standing = known or reference_points(scenario), season.in_force.standing
        if held_at_fractions(standing):
            return cls(scenario, season.p, known, season.year, fractions=season.regular)
        return cls(scenario, season.p, known, season.year, standing.rule, standing.limits)

    @property
    def model(self) -> Model:
        return self.scenario.model

    def take(self, lanes: Any) -> "Dynamics":
        """The dynamics of the lanes in an index array. Repeating an index copies a lane."""
        rule = self.rule and self.rule.model_copy(update=_take_settings(self.rule.settings(), lanes))
        fractions = None if self.fractions is None else pick(self.fractions, lanes)
        return replace(
            self, p=take(self.p, lanes), known=self.known.take(lanes), rule=rule, fractions=fractions
        )

    def taken(self, stock: Array) -> Array:
        """The fraction of each class that is fished from this opening stock."""
        return self._by_rule(stock) if self._constant is None else self._constant

    def step(self, stock: Array) -> Array:
        """The next opening stock."""
        if self._unfished:
            return grow(self.model, stock, stock, self.p)
        kept = 1 - self._by_rule(stock) if self._kept is None else self._kept
        return grow(self.model, stock, stock * kept, self.p)

    def leap(self, stock: Array, seasons: int, times: int) -> Array | None:
        """The stock now and after each of `times` leaps of some `seasons`: (times + 1, classes, lanes).

        It is None if the model or the rule needs the seasons to be taken one `step` at a time.
        """
        if not _leaps(type(self.model)) or self._kept is None:
            return None
        lanes = next(iter(self.p.values())).shape[-1]
        assert self._kept.shape == stock.shape and lanes == stock.shape[1], "kernels check no bounds"
        orbit = np.empty((times + 1, *stock.shape))
        orbit[0] = stock
        cast(Leaps, self.model).leap(orbit, self._kept, self.p, seasons)
        return orbit

    @cached_property
    def _bounds(self) -> Limits | None:
        """The policy's limits if they set a least or greatest catch, and otherwise None."""
        limits = self.limits
        return None if limits is None or (limits.min_catch is None and limits.max_catch is None) else limits

    @cached_property
    def _constant(self) -> Array | None:
        """The harvest fractions by class if they do not depend on the stock, and otherwise None."""
        if self.fractions is not None:
            return self.fractions
        # Under Baranov's equation, a share of extra catch is no fixed share of extra pressure.
        biased = self.scenario.uncertainty.unreported and not proportional(type(self.model))
        if self.rule is not None and self.rule.steady and self._bounds is None and not biased:
            return self._by_rule(self.model.typical_stock(self.p))
        return None

    @cached_property
    def _unfished(self) -> bool:
        return self._constant is not None and not self._constant.any()

    @cached_property
    def _kept(self) -> Array | None:
        return None if self._constant is None else np.ascontiguousarray(1 - self._constant)

    def _by_rule(self, stock: Array) -> Array:
        assert self.rule is not None
        model, ceiling = self.model, self.scenario.max_fraction
        seen = Observation(self.year, model, self.known, (stock,), p=self.p, levels=self.scenario.risk)
        advice = decide(self.rule, seen)
        excess = 1 + self.scenario.uncertainty.unreported
        if advice.in_fractions and self._bounds is None and excess == 1:
            return by_class(model, np.minimum(advice.amounts, ceiling))
        quota, _ = limited(to_quota(seen, advice), advice, self._bounds, None, seen)
        return by_class(model, fish(model, stock, quota, excess, ceiling, self.p).fractions)


@cache
def _leaps(cls: type[Model]) -> bool:
    return issubclass(cls, Leaps) and not foreign(cls)


def _take_settings(value: Any, lanes: Any) -> Any:
    if isinstance(value, dict):
        return {key: _take_settings(item, lanes) for key, item in value.items()}
    return value[lanes] if isinstance(value, np.ndarray) else value
