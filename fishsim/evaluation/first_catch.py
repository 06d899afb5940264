"""The policy by which the risk of a single year's catch is simulated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np

from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.fishing import Quota
from fishsim.policies.base import InForce, Policy
from fishsim.policies.constant import ConstantCatch
from fishsim.policies.limits import Limits
from fishsim.policies.observation import Advice, Observation


class FirstCatch(Policy):
    """A policy that takes a fixed catch in the first year and then follows another policy.

    Advice uses it to simulate the risk of the advised catch. It cannot be named in a scenario file.
    """

    kind: str = "first-catch"
    year: int
    catch: float | dict[str, float]
    """The catch, overall or by class. An overall catch is split between classes as `then` would split it."""
    then: Policy

    @classmethod
    def of(cls, first: FirstSeason, quota: Quota, then: Policy) -> Self:
        classes, amount = first.model.classes, float(quota.total[0])
        catch: float | dict[str, float] = amount
        own = first.quota(then)
        if amount and len(classes) > 1 and (own.by_class is not None or quota.by_class is not None):
            split = first.landings(quota) if quota.by_class is None else quota.by_class
            usual = None if own.by_class is None or not own.total[0] else own.by_class / own.total
            if usual is None or first.removes(then) or not np.allclose(usual, split / amount):
                catch = {name: part for name, part in zip(classes, split[:, 0].tolist(), strict=True) if part}
        return cls(name=then.label, year=first.scenario.start_year, catch=catch or 0.0, then=then)

    def in_force(self, year: int) -> InForce:
        usual = self.then.in_force(year)
        if year != self.year:
            return usual
        if isinstance(self.catch, dict):
            estimator = usual.estimator or usual.rule.own_estimator
            return InForce(ConstantCatch(catch=self.catch), None, (), year - 1, usual.standing, estimator)
        # The rule is asked as ever, so that its memory and the interval to its next advice start now.
        return replace(usual, limits=Limits(min_catch=self.catch, max_catch=self.catch), events=())

    def parts(self) -> Iterator[Policy]:
        return self.then.parts()

    def advise(self, seen: Observation) -> Advice:
        return self.in_force(seen.year).rule.advise(seen)
