"""What a manager orders in one season."""

from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from fishsim.errors import FishsimError, choices
from fishsim.policies.base import AnyPolicy, Policy
from fishsim.policies.constant import ConstantCatch, ConstantFraction
from fishsim.policies.events import AnyEvent
from fishsim.scenario.messages import explain
from fishsim.spec import AmountByClass, FractionByClass, Spec

Amounts = float | dict[str, float]


class Decision(Spec):
    """The orders for one season. An empty decision accepts the standing policy's advice."""

    policy: AnyPolicy | None = None
    """The standing policy from this season on."""
    fraction: FractionByClass | None = None
    """The fraction of the surveyed stock to take in this season only, overall or by class."""
    quota: AmountByClass | None = None
    """The catch to take in this season only, overall or by class."""
    moratorium: bool | None = None
    """True closes the fishery until further notice. False lifts any moratorium, the policy's own too."""
    events: list[AnyEvent] = Field(default_factory=list)
    """Removals and dated moratoria, in this season or later ones."""

    @model_validator(mode="after")
    def _one_catch(self) -> Self:
        if self.fraction is not None and self.quota is not None:
            raise ValueError("give either fraction or quota")
        if self.moratorium and self.own_rule is not None:
            raise ValueError("a moratorium allows no catch; leave out the fraction or quota")
        if any(event.year is None for event in self.events):
            raise ValueError("events need a year; a triggered moratorium belongs in a policy")
        return self

    @classmethod
    def of(cls, **orders: Any) -> "Decision":
        """Make a decision from its keys, and raise an error that the user can read if one is wrong."""
        for key in orders:
            if key not in cls.model_fields:
                raise FishsimError(f"A decision has no '{key}'. {choices(key, cls.model_fields)}")
        try:
            return cls(**orders)
        except ValidationError as error:
            raise FishsimError(explain(error)) from None

    def but(self, **orders: Any) -> "Decision":
        """A copy of this decision with some of its keys changed."""
        return self.of(**dict(self) | orders)

    @property
    def own_rule(self) -> Policy | None:
        """The rule that takes the place of the standing policy in this season."""
        if self.fraction is not None:
            return ConstantFraction(u=self.fraction)
        return None if self.quota is None else ConstantCatch(catch=self.quota)

    @property
    def no_catch(self) -> bool:
        """Whether its own fraction or quota is zero."""
        own = self.quota if self.fraction is None else self.fraction
        return not any(own.values()) if isinstance(own, dict) else own == 0


ADVICE = Decision()
