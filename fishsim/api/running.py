"""`run` and `Play`: a stock season by season."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishsim.api.scenarios import Names, Source, load, names_of
from fishsim.api.tables import returns, warn, with_attrs
from fishsim.caution import coded
from fishsim.errors import FishsimError
from fishsim.evaluation.warnings import cautions
from fishsim.files.output import check_output
from fishsim.play import Play as Game
from fishsim.play import is_play_file, load_play, save_play
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation import trajectories

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """What to simulate. A whole run may not fit in memory, so each view simulates the part that it shows."""

    scenario: Scenario
    policies: list[Policy]
    detail: bool
    warnings: list[str]
    totals: bool = False


def _run_table(found: Run) -> "pd.DataFrame":
    import pandas as pd

    if found.totals:
        return with_attrs(
            trajectories.yearly_totals(found.scenario, found.policies), coded(found.warnings), found
        )
    pieces = trajectories.pieces(found.scenario, found.policies)
    parts = [trajectories.table(found.scenario, *piece, found.detail) for piece in pieces]
    return with_attrs(pd.concat(parts, ignore_index=True), coded(found.warnings), found)


@returns(_run_table)
def run(scenario: Source, policy: Names = (), *, detail: bool = False, totals: bool = False) -> Run:
    """Simulate a scenario, and give a row for every policy, replicate, year and class.

    Args:
        scenario: The scenario to simulate.
        policy: The name of a policy, or a list of names. By default all run, and no fishing as well.
        detail: Whether to add columns for what the manager observed, estimated and advised.
        totals: Whether to give one row a year in place of one for each class, with the columns `spawners`,
            `catch`, `quota` and `pressure`. The years of a simulated past then come first.

    Returns:
        A DataFrame of opening stocks and catches, as `fishsim run --out F.csv` writes it.

    Example:
        >>> import fishsim
        >>> runs = fishsim.run(fishsim.load("shelf-stock", {"years": 5, "replicates": 10}), "FMSY")
        >>> len(runs), list(runs.columns)
        (50, ['policy', 'replicate', 'year', 'class', 'stock', 'catch'])
    """
    if detail and totals:
        raise FishsimError("detail goes by class and totals do not; ask for one of the two.")
    loaded = load(scenario)
    chosen = loaded.policies(names_of(policy), baseline=not policy)
    return Run(loaded, chosen, detail, cautions(loaded, chosen), totals)


class Play:
    """Manage the first replicate of a scenario, one season at a time.

    Args:
        scenario: The scenario to play, or the .json file of a saved play to resume.
        policy: The name of the policy that advises each season; by default the scenario's first.

    Example:
        >>> import fishsim
        >>> play = fishsim.Play("shelf-stock")
        >>> first = play.year
        >>> play.step(quota=15_000).quota.item()
        15000.0
        >>> play.year - first
        1
    """

    def __init__(self, scenario: Source, policy: str | None = None) -> None:
        resumed = isinstance(scenario, str | Path) and is_play_file(scenario)
        if resumed and policy is not None:
            raise FishsimError(f"{scenario}: a saved play keeps its policy.")
        self._game = load_play(Path(str(scenario))) if resumed else Game(load(scenario), policy)
        warn(cautions(self._game.scenario), depth=1)

    def __repr__(self) -> str:
        state = "finished" if self.finished else f"deciding {self.year}"
        return f"<Play of {self._game.scenario.name!r}: {state}>"

    @property
    def year(self) -> int:
        """The season to be decided."""
        return self._game.year

    @property
    def finished(self) -> bool:
        """Whether the last season has been played."""
        return self._game.finished

    def step(self, **decision: Any) -> "pd.DataFrame":
        """Play one season, and give its rows.

        Args:
            **decision: Nothing, to follow the advice; or any of `fraction`, `quota`, `moratorium`, `events`
                and `policy`.
        """
        season = self._game.step(**decision)
        label = self._game.policy.label
        return trajectories.Trajectories.of(self._game.om, [season]).table(self._game.om, label, detail=True)

    def undo(self) -> None:
        """Take back the last season."""
        self._game.undo()

    def table(self) -> "pd.DataFrame":
        """The seasons played, in the columns of `run` with `detail`."""
        return self._game.table()

    def save(self, path: str | Path) -> None:
        """Write the play to a .json file, which `fishsim play` and `fishsim report` open."""
        check_output(Path(path), suffixes=[".json"])
        save_play(self._game, Path(path))
