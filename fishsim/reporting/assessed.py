"""`assess` with its files: the scenario and the report."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishsim.conditioning.assess import AssessedStock, assess
from fishsim.conditioning.knowledge import Known
from fishsim.data.series.sources import Sources
from fishsim.evaluation.performance import workers_for
from fishsim.files.output import check_output, write_file
from fishsim.scenario.writing import scenario_text


def assessed(
    sources: Sources,
    known: Known,
    reading: Mapping[str, Any],
    max_rise: float | None,
    seed: int,
    workers: int | None,
    out: Path | None,
    scenario: Path | None,
) -> AssessedStock:
    """A name that cannot be written to is refused before any work is done."""
    named = sources if isinstance(sources, list | tuple) else [sources]
    inputs = [Path(each) for each in named if isinstance(each, str | os.PathLike)]
    if out is not None:
        from fishsim.reporting.build import FORMS, write_report  # matplotlib is slow to import

        check_output(out, inputs, FORMS)
    if scenario is not None:
        check_output(scenario, inputs, [".toml"])
    found = assess(sources, known, reading, max_rise, seed, workers)
    if scenario is not None:
        write_file(scenario, scenario_text(found.advice.scenario))
    if out is not None:
        write_report(found.advice, out, inputs=inputs, workers=workers_for(found.advice.scenario, workers))
    return found
