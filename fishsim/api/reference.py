"""`optimum` and `refpoints`: the reference points of a stock."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishsim.api.caller import inputs
from fishsim.api.scenarios import Source, load, optional_path
from fishsim.api.tables import returns, with_attrs
from fishsim.evaluation.optima import Optima, optima
from fishsim.files.output import check_output, write_files

if TYPE_CHECKING:
    import pandas as pd

    from fishsim.conditioning.ices_points import IcesPoints


def _optima_table(found: Optima) -> "pd.DataFrame":
    import pandas as pd

    document = found.document()
    return with_attrs(pd.json_normalize(document.pop("optima")), document, None)


@returns(_optima_table)
def optimum(scenario: Source) -> Optima:
    """Find the greatest steady yield (MSY) without noise, for each class that can be fished.

    Args:
        scenario: The scenario of the stock.

    Returns:
        A DataFrame with a row for each target. `.attrs` holds the other reference points.

    Example:
        >>> import fishsim
        >>> model = {"kind": "surplus-production", "r": 0.4, "K": 1000}
        >>> round(fishsim.optimum({"model": model})["yield"].item())  # r K / 4
        100
    """
    return optima(load(scenario))


def _points_series(found: "IcesPoints") -> "pd.Series[float]":
    import pandas as pd

    values = pd.Series(found.values(), dtype=float)
    return with_attrs(values, {k: v for k, v in found.document().items() if k not in values}, found)


@returns(_points_series)
def refpoints(
    scenario: Source, *, out: str | Path | None = None, plot: str | Path | None = None, **settings: Any
) -> "IcesPoints":
    """Derive FMSY, Fp05, Blim and the other reference points of an age-based stock, as ICES does.

    Args:
        scenario: The scenario of the stock, usually an imported one.
        out: A .toml file to write the scenario to, with these points and recruitment curves.
        plot: A .png, .pdf or .svg file to draw the curves and the long run in.
        **settings: The flags of `fishsim refpoints`, such as `blim`, `curves`, `replicates` and `seed`. A
            span of years is a pair, as in `recruit_years=(1998, 2016)`.

    Returns:
        A Series of the points by name. `.attrs` holds the rest of the command's JSON.

    Example:
        >>> import fishsim
        >>> points = fishsim.refpoints("flatfish-ages", blim=5000, replicates=20)
        >>> float(points["blim"])
        5000.0
    """
    from fishsim.conditioning.ices_points import Settings, ices_points
    from fishsim.conditioning.ices_scenario import scenario_with
    from fishsim.scenario.writing import scenario_text

    seed, written, drawn = settings.pop("seed", None), optional_path(out), optional_path(plot)
    chosen, loaded = Settings.given(**settings), load(scenario, None if seed is None else {"seed": seed})
    for path, suffixes in (written, [".toml"]), (drawn, [".png", ".pdf", ".svg"]):
        if path is not None:
            check_output(path, inputs(scenario), suffixes)
    found = ices_points(loaded, chosen)
    files: dict[Path, str | bytes] = {} if written is None else {written: scenario_text(scenario_with(found))}
    if drawn is not None:
        from fishsim.reporting.refpoints_figure import refpoints_figure
        from fishsim.reporting.style import picture

        files[drawn] = picture(refpoints_figure(found), drawn.suffix.lower()[1:])
    write_files(files)
    return found
