"""Arrays are shared between policies, so plug-ins are handed views that cannot be written to."""

from dataclasses import dataclass, replace

from fishsim.models.growth import locked
from fishsim.policies.observation import Knowledge, Observation, Optimum
from fishsim.spec import Array


@dataclass(frozen=True)
class _Knowledge:
    _known: Knowledge

    @property
    def unfished(self) -> Array:
        return locked(self._known.unfished)

    @property
    def best_target(self) -> str:
        return self._known.best_target

    @property
    def best_rule(self) -> tuple[Array, Array]:
        stocks, catches = self._known.best_rule
        return locked(stocks), locked(catches)

    def optimum(self, target: str | None = None) -> Optimum:
        best = self._known.optimum(target)
        return Optimum(best.target, **{k: locked(v) for k, v in vars(best).items() if k != "target"})


def locked_observation(seen: Observation) -> Observation:
    previous = None if seen.previous is None else locked(seen.previous)
    surveys = tuple(map(locked, seen.surveys))
    p = {name: locked(values) for name, values in seen.parameters.items()}
    return replace(seen, reference=_Knowledge(seen.reference), surveys=surveys, previous=previous, p=p)
