"""The saved play: the scenario and every decision, from which the seasons are worked out again."""

import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from fishsim.bounds import MAX_BRANCHES, MAX_YEARS
from fishsim.caution import Caution, caution
from fishsim.errors import FishsimError
from fishsim.files.output import write_file
from fishsim.files.text import read_text
from fishsim.models.base import weigh
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.game import Branch, Play
from fishsim.policies.base import AnyPolicy
from fishsim.scenario.loading import from_table, to_table
from fishsim.scenario.messages import explain
from fishsim.spec import Name, NonNegative, Spec
from fishsim.version import __version__

FORMAT = 1
SUFFIX = ".json"


class _SavedBranch(Spec):
    name: Name
    seasons: Annotated[int, Field(ge=0, le=MAX_YEARS)]
    """How many seasons have been played."""
    undone: Annotated[int, Field(ge=0, le=MAX_YEARS)] = 0
    """How many seasons have been undone, and would be played again by redo."""
    decisions: dict[str, Decision] = Field(default_factory=dict)
    """The decisions by year. In the other years the advice was accepted."""
    spawners: list[NonNegative] = Field(default_factory=list)
    """The spawning stock after each season played, to tell whether the seasons still come out the same."""


class _SavedPlay(Spec):
    kind: Literal["fishsim-play"]
    format: int
    version: Name
    realistic: bool
    central: bool = False
    """Whether the central estimate is played, rather than the first of the scenario's draws."""
    policy: AnyPolicy
    """The first standing policy."""
    branch: Name
    pending: Decision = ADVICE
    """The decision that is prepared for the coming season of that branch, and not yet played."""
    branches: Annotated[list[_SavedBranch], Field(min_length=1, max_length=MAX_BRANCHES)]
    scenario: dict[str, Any]


def _spawners(branch: Branch) -> list[float]:
    seasons = [turn.season for turn in branch.turns]
    return [float(weigh(season.following.stock, season.model.spawning)[0]) for season in seasons]


def _table(decision: Decision) -> dict[str, Any]:
    return {key: value for key, value in decision.model_dump(exclude_none=True).items() if value != []}


def _saved_branch(branch: Branch, first_year: int) -> dict[str, Any]:
    decisions = [*(turn.decision for turn in branch.turns), *branch.undone]
    return {
        "name": branch.name,
        "seasons": len(branch.turns),
        "undone": len(branch.undone),
        "decisions": {
            str(year): _table(each) for year, each in enumerate(decisions, first_year) if each != ADVICE
        },
        "spawners": _spawners(branch),
    }


def save_play(play: Play, path: str | Path) -> None:
    document = {
        "kind": "fishsim-play",
        "format": FORMAT,
        "version": __version__,
        "realistic": play.realistic,
        **({"central": True} if play.central else {}),
        "policy": play.first_policy.model_dump(exclude_none=True),
        "branch": play.branch.name,
        "pending": _table(play.pending),
        "branches": [_saved_branch(branch, play.scenario.start_year) for branch in play.branches],
        "scenario": to_table(play.given),
    }
    write_file(Path(path), json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def is_play_file(path: str | Path) -> bool:
    """Whether this file is meant as a saved play, whole or damaged. No TOML file starts with a brace."""
    path = Path(path)
    try:
        if not path.is_file():  # reading from a pipe would take its start away
            return False
        with path.open("rb") as file:
            return path.suffix.lower() == SUFFIX or file.read(200).lstrip().startswith(b"{")
    except (OSError, ValueError):
        return False


def _read(path: Path) -> _SavedPlay:
    try:
        document = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise FishsimError(f"{path}: the saved play is damaged: it is not valid JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("kind") != "fishsim-play":
        raise FishsimError(f'{path}: not a saved play: it lacks "kind": "fishsim-play".')
    if document.get("format") != FORMAT:
        found = document.get("format")
        raise FishsimError(f"{path}: format: found {found!r}; this version of fishsim reads format {FORMAT}.")
    try:
        return _SavedPlay.model_validate(document)
    except ValidationError as error:
        raise FishsimError(f"{path}: {explain(error)}") from None


def _replay(blank: Play, saved: _SavedBranch) -> Branch:
    play = blank.on(Branch(saved.name))
    years = play.scenario.calendar[: saved.seasons + saved.undone]
    if len(years) < saved.seasons + saved.undone:
        raise FishsimError(f"found {saved.seasons + saved.undone} seasons; the scenario has {len(years)}.")
    if stray := saved.decisions.keys() - set(map(str, years)):
        raise FishsimError(f"found a decision for {min(stray)!r}, which is not one of its seasons.")
    decisions = [saved.decisions.get(str(year), ADVICE) for year in years]
    for decision in decisions[: saved.seasons]:
        play.step(decision)
    return Branch(saved.name, play.turns, tuple(decisions[saved.seasons :]))


def _departures(branch: Branch, saved: _SavedBranch, version: str) -> list[Caution]:
    """A warning if the seasons, worked out again, differ from those that were saved."""
    for turn, now, then in zip(branch.turns, _spawners(branch), saved.spawners, strict=False):
        if not math.isclose(now, then, rel_tol=1e-3):
            when = {"year": turn.season.year, "stock": turn.season.model.stock_name}
            was, found = (float(f"{each:.4g}") for each in (then, now))
            return [
                caution("replay-differs", branch=branch.name, version=version, then=was, now=found, **when)
            ]
    return []


def load_play(path: str | Path) -> Play:
    path = Path(path)
    saved = _read(path)
    scenario = from_table(saved.scenario, f"{path}: scenario", path.parent)
    if len({branch.name for branch in saved.branches}) < len(saved.branches):
        raise FishsimError(f"{path}: branches: two have the same name.")
    where = "policy"
    try:
        play, branches = Play(scenario, saved.policy, saved.realistic, saved.central), []
        for place, branch in enumerate(saved.branches, 1):
            where = f"branches[{place}]"
            branches.append(_replay(play, branch))
        where, play.branches = "branch", tuple(branches)
        play.switch(saved.branch)
        if saved.pending != ADVICE:
            where = "pending"
            play.prepare(saved.pending)
    except FishsimError as error:
        raise FishsimError(f"{path}: {where}: {error}") from None
    pairs = zip(play.branches, saved.branches, strict=True)
    if changed := [text for pair in pairs for text in _departures(*pair, saved.version)]:
        warned = {"warnings": [*scenario.warnings, changed[0]]}
        play.given, play.scenario = (
            scenario.model_copy(update=warned),
            play.scenario.model_copy(update=warned),
        )
    return play
