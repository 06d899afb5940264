"""Saving a comparison in a folder and reading it: results.json has it all, results.csv its table."""

import json
from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from fishsim.errors import FishsimError
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.results import FORMAT, QUANTILES, Comparison, Fan, ScenarioResult
from fishsim.evaluation.standards import judged
from fishsim.files.bundled import bundled
from fishsim.files.csv_text import csv_text
from fishsim.files.output import check_output, make_folder, write_files
from fishsim.files.text import read_text
from fishsim.scenario.messages import explain

RESULTS, TABLE = "results.json", "results.csv"
MAX_BYTES = 2_000_000_000


def is_stored(path: Path) -> bool:
    """Whether the path is that of saved results or a saved play, and not of a scenario."""
    try:
        return path.suffix.lower() == ".json" or (path.is_dir() and str(path) not in bundled("scenarios"))
    except OSError:
        return False


def prepare(folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Make the folder, refusing before any work is done one that cannot take the results."""
    make_folder(folder)
    for name in RESULTS, TABLE:
        check_output(folder / name, inputs)


def save_results(comparison: Comparison, folder: Path) -> None:
    whole = comparison.model_dump_json(exclude_none=True)
    write_files({folder / RESULTS: whole, folder / TABLE: csv_text(comparison.table())})


def load_results(path: Path) -> Comparison:
    """Read and check a comparison, from the folder that `compare --out` wrote or from its results.json."""
    if path.is_dir():
        if not (path / RESULTS).exists():
            raise FishsimError(
                f"{path}: holds no {RESULTS}. If a comparison was cut short, run it again to finish."
            )
        path = path / RESULTS
    try:
        table = json.loads(read_text(path, MAX_BYTES))
    except (ValueError, RecursionError) as error:
        raise FishsimError(f"{path}: not valid JSON: {error}.") from None
    if not isinstance(table, dict) or "scenarios" not in table:
        raise FishsimError(f"{path}: not saved results. `fishsim compare --out DIR` writes them.")
    if table.get("format") != FORMAT:
        raise FishsimError(
            f"{path}: format: found {table.get('format')!r}; this version reads format {FORMAT}."
        )
    try:
        comparison = Comparison.model_validate(table)
    except ValidationError as error:
        raise FishsimError(f"{path}: {explain(error)}") from None
    except RecursionError:
        raise FishsimError(f"{path}: nested too deeply.") from None
    for result in comparison.scenarios:
        if not _complete(result):
            raise FishsimError(
                f"{path}: the results of '{result.scenario.name}' do not match its years or policies."
            )
    return comparison.model_copy(update={"scenarios": list(map(_with_standards, comparison.scenarios))})


def _with_standards(result: ScenarioResult) -> ScenarioResult:
    """Judge results of the first release, which stored no standards, on the figures that they have."""
    if all(metrics.meets_standards is not None for metrics in result.metrics):
        return result
    first = FirstSeason(result.scenario)
    policies = [
        each.model_copy(update={"metrics": judged(each.metrics, result.policy(each.metrics.policy), first)})
        for each in result.policies
    ]
    return result.model_copy(update={"policies": policies})


def _complete(result: ScenarioResult) -> bool:
    """Whether every stored series has a value for each year, and belongs to a policy of the scenario."""
    labels = {policy.label for policy in result.scenario.policies()}
    for policy in result.policies:
        outlook, risk = policy.outlook, policy.risk
        fans = [value for _, value in outlook if isinstance(value, Fan)] + list(outlook.groups.values())
        rows = [risk.collapsed, risk.below_limit, risk.recovery, *risk.groups.values()]
        rows += [*policy.regimes.shares.values(), *dict(policy.yearly or {}).values()]
        rows += [row for fan in fans for row in (*fan.quantiles, *fan.runs)]
        if (
            policy.metrics.policy not in labels
            or any(len(fan.quantiles) != len(QUANTILES) for fan in fans)
            or any(len(row) != result.scenario.years for row in rows)
        ):
            return False
    return bool(result.policies) and len(result.warning_codes) in (0, len(result.warnings))
