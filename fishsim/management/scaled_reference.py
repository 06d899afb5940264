"""The reference points of a stock like the manager's own, but larger or smaller in each lane."""

from dataclasses import dataclass, replace

from fishsim.policies.observation import Knowledge, Optimum
from fishsim.spec import Array


@dataclass(frozen=True)
class ScaledReference:
    usual: Knowledge
    scale: Array

    @property
    def unfished(self) -> Array:
        return self.usual.unfished * self.scale

    @property
    def best_target(self) -> str:
        return self.usual.best_target

    @property
    def best_rule(self) -> tuple[Array, Array]:
        return self.usual.best_rule

    def optimum(self, target: str | None = None) -> Optimum:
        best = self.usual.optimum(target)
        amounts = "catch", "income", "escapement", "spawners", "stock"
        return replace(best, **{name: getattr(best, name) * self.scale for name in amounts})
