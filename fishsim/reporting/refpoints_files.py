"""The files that `fishsim refpoints` writes."""

from collections.abc import Sequence
from pathlib import Path

from fishsim.conditioning.ices_points import IcesPoints
from fishsim.conditioning.ices_scenario import scenario_with
from fishsim.files.output import check_output, write_files
from fishsim.scenario.writing import scenario_text


def check_files(out: Path | None, plot: Path | None, inputs: Sequence[Path]) -> None:
    for path, suffixes in ((out, [".toml"]), (plot, [".png", ".pdf", ".svg"])):
        if path is not None:
            check_output(path, inputs, suffixes)


def write_points(points: IcesPoints, out: Path | None, plot: Path | None) -> None:
    files: dict[Path, str | bytes] = {} if out is None else {out: scenario_text(scenario_with(points))}
    if plot is not None:
        from fishsim.reporting.refpoints_figure import refpoints_figure
        from fishsim.reporting.style import picture

        files[plot] = picture(refpoints_figure(points), plot.suffix.lower()[1:])
    write_files(files)
