"""A policy that changes its rule in given years."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_serializer, model_validator

from fishsim.policies.base import AnyPolicy, InForce, Policy
from fishsim.policies.observation import Advice, Observation
from fishsim.spec import Spec, Year


class Step(Spec):
    """A policy with the year it starts in, written as one table: { year = 2030, kind = ..., ... }."""

    year: Year
    """The first season of this step."""
    once: bool = False
    """Marks a one-off decision: its regime is judged under the next step that is not one."""
    policy: AnyPolicy

    @model_validator(mode="before")
    @classmethod
    def _nest(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict) or isinstance(table.get("policy"), Policy):
            return table
        rest = dict(table)
        return {key: rest.pop(key) for key in ("year", "once") if key in rest} | {"policy": rest}

    @model_serializer(mode="wrap")
    def _flatten(self, dump: Any) -> dict[str, Any]:
        table = dump(self)
        return {"year": table["year"], **({"once": True} if self.once else {}), **table["policy"]}


class Schedule(Policy):
    """Follow other policies in turn. A step's events are added to the schedule's; its limits replace them."""

    kind: str = "schedule"
    steps: Annotated[list[Step], Field(min_length=1)]
    """Policies with a `year`, in order, from the first season on. `once = true` marks a step for one
    season."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.stock_year is not None:
            raise ValueError("give stock_year to each step that needs it")
        for before, after in pairwise(self.steps):
            if after.year <= before.year:
                raise ValueError(f"steps must be in order of year; found {after.year} after {before.year}")
            if before.once and after.year != before.year + 1:
                raise ValueError(
                    f"the step of {before.year} is once, so one of {before.year + 1} must follow"
                )
        if self.steps[-1].once:
            raise ValueError(f"the step of {self.steps[-1].year} is once, so another must follow it")
        return self

    def in_force(self, year: int) -> InForce:
        step = next((step for step in reversed(self.steps) if step.year <= year), self.steps[0])
        found = self._under(step, year)
        if step.once:
            lasting = next(later for later in self.steps if later.year > step.year and not later.once)
            found.suspended = self._under(lasting, year).standing
            found.estimator = found.rule.own_estimator or found.suspended.estimator
        return found

    def _under(self, step: Step, year: int) -> InForce:
        inner = step.policy.in_force(year)
        since = step.year if inner.since is None else max(step.year, inner.since)
        limits, events = inner.limits or self.limits, (*self.events, *inner.events)
        estimator = inner.estimator or inner.rule.own_estimator or self.estimator
        return InForce(inner.rule, limits, events, since, inner.suspended, estimator)

    def resumed(self, year: int, advice: float | None = None) -> Self:
        current = next((step for step in reversed(self.steps) if step.year <= year), None)
        steps = [
            step.model_copy(update={"policy": step.policy.resumed(year, advice)}) if step is current else step
            for step in self.steps
        ]
        return self.model_copy(update={"steps": steps})

    def parts(self) -> Iterator[Policy]:
        yield self
        for step in self.steps:
            yield from step.policy.parts()

    def advise(self, seen: Observation) -> Advice:
        return self.in_force(seen.year).rule.advise(seen)
