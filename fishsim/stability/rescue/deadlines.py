"""How long a remedy can be put off."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fishsim.solvers import first_passing
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.rescue.futures import Futures
from fishsim.stability.rescue.search import Move
from fishsim.stability.rescue.trial import LOOK_AHEAD, RescueTrial


class Deadlines:
    """Finds how many seasons a remedy can be put off. None stands for a deadline that is not in sight."""

    def __init__(self, trial: RescueTrial) -> None:
        self.trial = trial

    @cached_property
    def _calm(self) -> list[Futures]:
        return self.trial.calm.waiting(self.trial.standing, LOOK_AHEAD)

    @cached_property
    def _noisy(self) -> list[Futures]:
        return self.trial.scoring.waiting(self.trial.standing, LOOK_AHEAD)

    @cached_property
    def closing(self) -> int | None:
        """The longest delay after which closing for good saves a dying stock; -1 if it is too late now."""
        search = self.trial.search
        if search.home.outcome.kind[0] != Kind.EXTINCT:
            return None
        stocks = np.hstack([later.state.stock for later in self._calm])
        atlas = Atlas(replace(search.closed, p=self.trial.calm.om.parameters(self._calm[-1].state.year)))
        saved = atlas.long_run(atlas.locate(stocks), stocks).kind != Kind.EXTINCT
        return None if saved[-1] else int(np.flatnonzero(saved).max(initial=-1))

    def of(self, move: Move) -> int | None:
        """The longest delay after which a move that works now still works, without noise and in most futures.

        It is never longer than the deadline for closing for good. A removal is timed only without noise.
        """
        delay = self._without_noise(move)
        if self.closing is not None:
            delay = max(min(self.closing, LOOK_AHEAD if delay is None else delay), 0)
        if move.windows or not self.trial.scenario.random:
            return delay
        waits = range(LOOK_AHEAD if delay is None else delay + 1)
        late = first_passing(
            waits, lambda wait: self.trial.chance(move, self._noisy[wait], 0.5) < 0.5, strides=2
        )
        return delay if late is None else late - 1

    def _without_noise(self, move: Move) -> int | None:
        trial = self.trial

        def fails(wait: int) -> bool:
            return not trial.chance(move, self._calm[wait])

        if trial.exact or move.windows:
            works = trial.search.still_works(move, LOOK_AHEAD)
            if works[-8:].any() or not works.any():
                return None
            last = int(np.flatnonzero(works)[-1])
            # The right regime is not enough for a stock that has sunk too far to leave collapse in time.
            if trial.lasts(move, self._calm[last])[0] if trial.exact else not fails(last):
                return last
        late = first_passing(range(LOOK_AHEAD), fails, strides=2)
        return None if late is None else late - 1
