"""The jobs of a comparison in which assessments are refitted. No refit is made twice.

Fans and regimes usually come from runs of their own, which cost little. Here they are taken from the
seasons that are tallied.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.evaluation.estimators import costly
from fishsim.evaluation.fans import outlook_lanes, outlook_of, outlook_series
from fishsim.evaluation.tally import Tally
from fishsim.operating.model import OperatingModel
from fishsim.parallel.checkpoints import Arrays
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season, seasons
from fishsim.spec import Spec
from fishsim.stability.regimes.switches import summary_of


def packed(part: Spec) -> np.ndarray:
    return np.frombuffer(part.model_dump_json().encode(), np.uint8)


def _tallied(om: OperatingModel, policy: Policy, tally: Tally) -> Iterator[Season]:
    for season in seasons(om, policy, weather=om.years):
        tally.add(season)
        yield season


def refit_block(scenario: Scenario, policies: Sequence[Policy], replicates: range) -> Arrays:
    """The totals of `tally_block`, with this block's part of each refitting policy's fans and regimes."""
    om, totals, details = OperatingModel(scenario, replicates), [], Arrays()
    for number, policy in enumerate(policies):
        run: Iterator[Season] = _tallied(om, policy, tally := Tally(om))
        if costly(scenario, [policy]) and replicates.start < outlook_lanes(scenario):
            if not replicates.start:
                details[f"regimes-{number}"] = packed(summary_of(om, kept := list(run)))
                run = iter(kept)
            details[f"series-{number}"] = outlook_series(om, policy, run)
        deque(run, maxlen=0)
        totals.append(tally.sums().totals(om))
    return {key: np.stack([each[key] for each in totals]) for key in totals[0]} | details


class RefitDetails:
    """Collects the fans and regimes that `refit_block` adds to the totals of its blocks."""

    def __init__(self, scenario: Scenario, policies: Sequence[Policy]) -> None:
        self.scenario, self.policies = scenario, policies
        self._parts: dict[str, list[np.ndarray]] = {}

    def without(self, block: Arrays) -> Arrays:
        own = [key for key in block if key.startswith(("series-", "regimes-"))]
        for key in own:
            self._parts.setdefault(key, []).append(block[key])
        return {key: values for key, values in block.items() if key not in own}

    def details(self) -> Arrays:
        """The outlook and regimes of each refitting policy, packed as `compare` expects them."""
        found, lanes = Arrays(), outlook_lanes(self.scenario)
        for number, policy in enumerate(self.policies):
            if (regimes := self._parts.get(f"regimes-{number}")) is not None:
                series = np.concatenate(self._parts[f"series-{number}"], axis=-1)[..., :lanes]
                found[f"outlook-{number}"] = packed(outlook_of(self.scenario, policy, series))
                found[f"regimes-{number}"] = regimes[0]
        return found
