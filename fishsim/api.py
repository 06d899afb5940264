"""The functions of `import fishsim`. Wherever a scenario is wanted, a path or a bundled name will do."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fishsim.bounds import MAX_WORKERS
from fishsim.catalog import foreign, register
from fishsim.caution import coded
from fishsim.equilibrium import reference
from fishsim.errors import FishsimError, FishsimWarning
from fishsim.evaluation import compare as comparing
from fishsim.evaluation.advice import advise as _advise
from fishsim.evaluation.catch_options import Basis
from fishsim.evaluation.estimators import side_by_side
from fishsim.evaluation.optima import optima
from fishsim.evaluation.results import Comparison
from fishsim.evaluation.robustness import compare_with_doubts
from fishsim.evaluation.saved import is_stored, load_results
from fishsim.evaluation.tuning import Measure
from fishsim.evaluation.tuning import tune as _tune
from fishsim.evaluation.warnings import cautions
from fishsim.files.output import check_output, write_file
from fishsim.play import Play as _Game
from fishsim.play import is_play_file, load_play, save_play
from fishsim.plugins import load_plugin
from fishsim.policies.base import Policy
from fishsim.scenario import loading
from fishsim.scenario.overrides import plain
from fishsim.scenario.schema import Scenario
from fishsim.scenario.sweep import sweep as _sweep
from fishsim.scenario.writing import scenario_text
from fishsim.simulation import trajectories
from fishsim.stability.diagnosis import diagnose, misleading
from fishsim.stability.rescue import remedies
from fishsim.wording.advice import document as advice_document
from fishsim.wording.diagnosis import diagnosis_tables
from fishsim.wording.remedies import rescue_document
from fishsim.wording.robustness import document as doubts_document
from fishsim.wording.robustness import final_verdict
from fishsim.wording.tuning import tuning_verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fishsim.data.series.sources import Sources

Source = Scenario | str | Path | Mapping[str, Any]
Names = str | Sequence[str]


def load(
    source: Source,
    changes: Mapping[str, Any] | None = None,
    *,
    policies: str | Path | Sequence[Policy | Mapping[str, Any]] | None = None,
    plugins: Iterable[str | Path] = (),
) -> Scenario:
    """A scenario from a file, a bundled name, a dict laid out like the file, or another scenario.

    `changes` sets keys, as in {"model.r": 30}. `policies` replaces its own: a policy set, or a list.
    """
    for plugin in [plugins] if isinstance(plugins, str | Path) else plugins:
        load_plugin(plugin)
    changes = dict(changes or {})
    if policies is not None:
        listed = loading.policy_set(policies) if isinstance(policies, str | Path) else list(policies)
        changes = {"policy": listed} | changes
        _register([part for each in listed if isinstance(each, Policy) for part in each.parts()])
    if isinstance(source, Mapping):
        _register([source.get("model")])
        _register(own if isinstance(own := source.get("policy"), list) else [])
    if isinstance(source, str | Path):
        loaded = loading.load(source, changes)
    elif isinstance(source, Scenario | Mapping):
        made = source if isinstance(source, Scenario) else loading.from_table(plain(source))
        loaded = loading.changed(made, changes)
    else:
        raise FishsimError(
            f"Found {type(source).__name__}; give a scenario, a path, a bundled name or a dict."
        )
    if foreign(type(loaded.model)):
        reference.forget()
    return loaded


def _register(given: Iterable[object]) -> None:
    """The caller's own classes become known by their kind, so that a scenario holding them can be copied."""
    for each in given:
        register(type(each))


def save(scenario: Source, path: str | Path) -> None:
    """Write a scenario file."""
    check_output(Path(path), suffixes=[".toml"])
    write_file(Path(path), scenario_text(load(scenario)))


def _names(policy: Names) -> Sequence[str]:
    names = [policy] if isinstance(policy, str) else policy or ()
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise FishsimError(
            "policy: give a name or a list of names. For new policies, use load(policies=...)."
        )
    return names


def _first(scenario: Scenario, policy: str | None) -> Policy:
    return scenario.policies(_names(policy or ()), baseline=False)[0]


def _warn(cautioned: list[str], depth: int = 3) -> None:
    for text in cautioned:
        warnings.warn(text, FishsimWarning, stacklevel=depth)


def _frame(table: pd.DataFrame, cautioned: list[str], **notes: Any) -> pd.DataFrame:
    _warn(cautioned, 4)
    table.attrs.update(notes | coded(cautioned))
    return table


def run(scenario: Source, policy: Names = (), *, detail: bool = False) -> pd.DataFrame:
    """Every replicate, season and class, as `fishsim run --out` writes them."""
    loaded = load(scenario)
    chosen = loaded.policies(_names(policy), baseline=not policy)
    parts = [trajectories.table(loaded, *piece, detail) for piece in trajectories.pieces(loaded, chosen)]
    return _frame(pd.concat(parts, ignore_index=True), cautions(loaded, chosen))


def _compared(
    scenarios: Sequence[Source],
    policy: Names,
    sweep: Mapping[str, Sequence[Any]] | None,
    workers: int,
    robustness: bool = False,
    estimator: Names = (),
) -> Comparison:
    if not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise FishsimError(f"workers: found {workers!r}; give a whole number from 1 to {MAX_WORKERS}.")
    if len(scenarios) == 1 and isinstance(scenarios[0], str | Path) and is_stored(Path(scenarios[0])):
        if policy or sweep or robustness or estimator:
            raise FishsimError(f"{scenarios[0]}: saved results are read as they are; give nothing else.")
        return load_results(Path(scenarios[0]))
    grid = {}
    for key, values in (sweep or {}).items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise FishsimError(f"The sweep of {key} needs a list of values; found {values!r}.")
        grid[key] = plain(list(values))
    swept = _sweep([load(each) for each in scenarios], grid, _names(policy))
    return (compare_with_doubts if robustness else comparing.compare)(
        [side_by_side(each, _names(estimator)) for each in swept], workers=workers
    )


def compare(
    *scenarios: Source,
    policy: Names = (),
    sweep: Mapping[str, Sequence[Any]] | None = None,
    workers: int = 1,
    robustness: bool = False,
    estimator: Names = (),
) -> pd.DataFrame:
    """A row of metrics for each scenario and policy, or those of saved results. See `.attrs["verdict"]`.

    `robustness` adds the standard doubts as scenarios, and `.attrs["robustness"]` says what each does.
    `estimator` runs each policy under each of these kinds, as in ["shortcut", "production"].
    """
    found = _compared(scenarios, policy, sweep, workers, robustness, estimator)
    return _frame(found.table(), found.warnings, verdict=final_verdict(found), **doubts_document(found))


def advise(
    scenario: Source, policy: Names = (), *, options: Names | Mapping[str, float] = ()
) -> pd.DataFrame:
    """The catch options, the advice first. `.attrs` has `policy`, `catch`, `prob3` and the rest of the JSON.

    `options` asks for more rows, as in ["f=0.36", "catch=4952"] or {"ssb": 2974}.
    """
    if isinstance(options, Mapping):
        options = [f"{key}={value}" for key, value in options.items()]
    asked = [Basis.asked(str(each)) for each in np.ravel(np.array(options, dtype=object))]
    found = advice_document(_advise(load(scenario), _names(policy), asked))
    return _frame(pd.DataFrame(found.pop("options")), found.pop("warnings"), **found)


def assess(
    data: "Sources",
    *,
    out: str | Path | None = None,
    scenario: str | Path | None = None,
    resilience: str | None = None,
    depletion: float | None = None,
    index_is_biomass: bool = False,
    max_rise: float | None = None,
    fix: Mapping[str, float] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 1,
    **reading: Any,
) -> pd.DataFrame:
    """From data to what `advise` gives, with `method` and `assumptions` in `.attrs`.

    `out` gets the report and `scenario` the scenario. Other keywords say how to read the data, as for `fit`.
    """
    from fishsim.conditioning.knowledge import Known
    from fishsim.reporting.assessed import assessed
    from fishsim.wording.assessment import document

    known = Known(resilience, depletion, index_is_biomass, fix or {}, priors or {})
    report, written = (None if path is None else Path(path) for path in (out, scenario))
    found = document(assessed(data, known, reading, max_rise, seed, 1, report, written))
    return _frame(pd.DataFrame(found.pop("options")), found.pop("warnings"), **found)


def optimum(scenario: Source) -> pd.DataFrame:
    """The greatest steady yield of each target. `.attrs` has the other reference points."""
    found = optima(load(scenario)).document()
    return _frame(pd.json_normalize(found.pop("optima")), found.pop("warnings"), **found)


def refpoints(
    scenario: Source, *, out: str | Path | None = None, plot: str | Path | None = None, **settings: Any
) -> "pd.Series[float]":
    """ICES's reference points. The keywords are the flags of `fishsim refpoints`, with years as pairs.

    `.attrs` has the rest of that command's JSON.
    """
    from fishsim.conditioning.ices_points import Settings, ices_points
    from fishsim.reporting.refpoints_files import check_files, write_points

    seed, files = settings.pop("seed", None), [None if path is None else Path(path) for path in (out, plot)]
    chosen, loaded = Settings.given(**settings), load(scenario, None if seed is None else {"seed": seed})
    check_files(files[0], files[1], [Path(scenario)] if isinstance(scenario, str | Path) else [])
    found = ices_points(loaded, chosen)
    write_points(found, files[0], files[1])
    _warn(list(found.warnings), 4)
    values = pd.Series(found.values(), dtype=float)
    values.attrs.update({key: value for key, value in found.document().items() if key not in values})
    return values


@dataclass(frozen=True)
class Regimes:
    """The tables of `fishsim regimes --json`."""

    attractors: pd.DataFrame
    equilibria: pd.DataFrame
    tipping_points: pd.DataFrame
    margins: pd.DataFrame


def regimes(
    scenario: Source, policy: Names = (), *, year: int | None = None, along: str | None = None
) -> Regimes:
    """Attractors, equilibria, tipping points and margins under each policy."""
    loaded = load(scenario)
    chosen = loaded.policies(_names(policy), baseline=not policy)
    found = [diagnose(loaded, each, year, along) for each in chosen]
    tables = {name: pd.json_normalize(rows) for name, rows in diagnosis_tables(found).items()}
    _frame(tables["attractors"], cautions(loaded, chosen) + misleading(found))
    return Regimes(**tables)


def rescue(scenario: Source, policy: str | None = None, *, year: int | None = None) -> pd.DataFrame:
    """A row for each remedy. `.attrs` has `doing_nothing`, and a `sentence` that sums them up."""
    loaded = load(scenario)
    found = rescue_document(remedies.rescue(loaded, _first(loaded, policy), year))
    return _frame(pd.DataFrame(found.pop("remedies")), cautions(loaded), **found)


def tune(
    scenario: Source,
    policy: str | None = None,
    *,
    setting: str | None = None,
    between: tuple[float, float] | None = None,
    measure: Measure = "prob3",
    risk: float | None = None,
) -> pd.DataFrame:
    """Every value tried, with its catch and risk. `.attrs` has `best`, `confirmation` and `verdict`."""
    if between is not None and np.shape(between) != (2,):
        raise FishsimError(f"between: found {between!r}; give the two ends, as in (0, 0.5).")
    loaded = load(scenario)
    tuned = _tune(loaded, policy, setting, between, measure, risk)
    found = tuned.document() | {"verdict": tuning_verdict(loaded, tuned)}
    return _frame(pd.DataFrame(found.pop("trials")), found.pop("warnings"), **found)


class Play:
    """The first replicate of a scenario, a season at a time; or a saved play, resumed."""

    def __init__(self, scenario: Source, policy: str | None = None) -> None:
        resumed = isinstance(scenario, str | Path) and is_play_file(scenario)
        if resumed and policy is not None:
            raise FishsimError(f"{scenario}: a saved play keeps its policy.")
        self._game = load_play(Path(str(scenario))) if resumed else _Game(load(scenario), policy)
        _warn(cautions(self._game.scenario))

    @property
    def year(self) -> int:
        """The season to be decided."""
        return self._game.year

    @property
    def finished(self) -> bool:
        return self._game.finished

    def step(self, **decision: Any) -> pd.DataFrame:
        """Play one season, on the advice or with fraction, quota, moratorium, events or policy."""
        season = self._game.step(**decision)
        label = self._game.policy.label
        return trajectories.Trajectories.of(self._game.om, [season]).table(self._game.om, label, detail=True)

    def undo(self) -> None:
        self._game.undo()

    def table(self) -> pd.DataFrame:
        """The seasons played."""
        return self._game.table()

    def save(self, path: str | Path) -> None:
        """To a .json file that `fishsim play` and `fishsim report` open."""
        check_output(Path(path), suffixes=[".json"])
        save_play(self._game, Path(path))


def report(*sources: Source | Play, out: str | Path | None = None, policy: Names = ()) -> dict[str, "Figure"]:
    """The figures of the report on scenarios, saved results or a play. `out` gets a PDF, PNG or HTML."""
    from fishsim.reporting.build import assemble, write_report

    subject: Comparison | _Game
    plays = [each for each in sources if isinstance(each, Play)]
    if plays and (len(sources) > 1 or policy):
        raise FishsimError("A play is reported alone, and whole.")
    subject = (
        plays[0]._game
        if plays
        else _compared([s for s in sources if not isinstance(s, Play)], policy, None, 1)
    )
    follow = names[0] if len(set(names := _names(policy))) == 1 else None
    if out is None:
        return assemble(subject, follow).figures
    return write_report(subject, Path(out), follow=follow).figures
