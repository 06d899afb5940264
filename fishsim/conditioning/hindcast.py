"""A test of a fit: leave out the last years, project with the catches really taken, and compare."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fishsim.assessment.production_filter import DRIFT_CARRIED
from fishsim.caution import caution, coded
from fishsim.conditioning.choices import MAX_FIT_YEARS, PRODUCTION, FitOptions, check_count
from fishsim.conditioning.data import Data
from fishsim.conditioning.estimates import rounded
from fishsim.conditioning.production import Course, Index, Problem
from fishsim.conditioning.production_fit import fit_production
from fishsim.data.series.sources import Sources
from fishsim.errors import FishsimError
from fishsim.models.growth import grow
from fishsim.operating.model import OperatingModel
from fishsim.progress import stage
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 0.8
_FUTURES = 4000
_FEWEST_POSSIBLE = 0.05


@dataclass(frozen=True)
class IndexForecast:
    """One value of an index that the fit did not see."""

    index: str
    year: int
    observed: float
    forecast: float
    """The median."""
    low: float
    high: float
    no_change: float
    """The last value that the fit saw."""
    inside: bool


@dataclass(frozen=True)
class Hindcast:
    """How the forecast did. Intervals are of 80 %, and errors are |ln(forecast / observed)|."""

    data: str
    model: str
    last_fitted_year: int
    forecasts: list[IndexForecast] = field(repr=False)
    warnings: list[str]
    notes: list[str] = field(repr=False)

    @property
    def coverage(self) -> float:
        """The share of values inside their intervals."""
        return float(np.mean([f.inside for f in self.forecasts]))

    @property
    def median_error(self) -> float:
        return float(np.median([abs(np.log(f.forecast / f.observed)) for f in self.forecasts]))

    @property
    def no_change_error(self) -> float:
        """The median error of forecasting that each index stays at its last value."""
        return float(np.median([abs(np.log(f.no_change / f.observed)) for f in self.forecasts]))

    @property
    def summary(self) -> "pd.DataFrame":
        """A row for each value left out."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.forecasts))

    def to_dict(self) -> dict[str, Any]:
        """What `fishsim hindcast --json` prints."""
        scores = {name: getattr(self, name) for name in ("coverage", "median_error", "no_change_error")}
        return asdict(self) | {"level": LEVEL} | scores | coded(self.warnings)


@stage("Fitting the model")
def hindcast(
    sources: Sources,
    model: str = "schaefer",
    *,
    years: int = 5,
    state_space: bool = False,
    fix: Mapping[str, float] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 1,
    **reading: Any,
) -> Hindcast:
    """Test a production model's forecasts: fit it without the last years of the indices, and forecast those.

    Args:
        sources: A CSV file, workbook or DataFrame, or a list of them that are joined by year.
        model: The production model, such as "schaefer" or "fox".
        years: How many of the last years to leave out.
        state_space: Whether to estimate process error as well as observation error.
        fix: Parameters to hold at a value, as in {"B0/K": 1}.
        priors: Lognormal priors as (median, standard deviation of the log), as in {"r": (0.3, 0.5)}.
        seed: Chooses the random draws.
        **reading: How to read the data, as for `read_data`.

    Returns:
        A hindcast, with a `summary` table, the `coverage` of its intervals and its `median_error`.

    Example:
        >>> import fishsim
        >>> fishsim.hindcast("example-data", years=2).summary.year.tolist()
        [2024, 2025]
    """
    options = FitOptions(model, state_space, fix or {}, priors or {}, seed=seed)
    if model not in PRODUCTION:
        raise FishsimError(
            f"--model: a hindcast of {model} is not possible. Allowed: {', '.join(PRODUCTION)}."
        )
    check_count("--years", years, 1, MAX_FIT_YEARS)
    data = Data(sources, reading)
    series = data.catch_index()
    whole = Problem.of(series, options)
    surveyed = whole.surveyed[-1] + 1
    if years >= surveyed:
        raise FishsimError(f"{data.label}: --years {years} leaves nothing of the {surveyed} years to fit.")
    past = whole.before(surveyed - years)
    found, draws = fit_production(past, f"{data.label} without its last {years} years", retrospective=False)
    futures, possible = _project(found.draft, draws, whole.catch[surveyed - years : surveyed], seed)

    rng, seen = np.random.default_rng(seed), {index.name: index for index in past.indices}
    last = past.years[-2]
    warnings = [*found.warnings, *found.draft.warnings, *series.warnings, *data.warnings]
    if possible < 0.5:
        warnings.append(caution("catches-impossible", share=1 - possible))
    forecasts = []
    for index in whole.indices:
        if index.name in seen:
            forecasts += _forecasts(index, seen[index.name], whole.first_year, futures, rng)
        else:
            warnings.append(caution("index-starts-late", name=index.name, year=last))
    if not forecasts:
        raise FishsimError(f"{data.label}: no index has values both before and after the end of {last}.")
    return Hindcast(data.label, model, last, forecasts, warnings, series.notes)


def _project(scenario: Scenario, draws: Course, catches: Array, seed: int) -> tuple[Course, float]:
    """The draws carried on as the scenario would under these catches, and the share that could give them.

    The catches were taken, so the other futures are known to be wrong, and go unless hardly any is left.
    """
    om = OperatingModel(scenario.model_copy(update={"replicates": _FUTURES, "seed": seed}))
    stocks, possible = [om.initial], np.ones(_FUTURES, dtype=bool)
    for catch, weather in zip(catches, om.weather(), strict=False):
        stock = stocks[-1]
        possible &= stock[0] >= catch
        left = np.maximum(stock - catch, 0.0)
        stocks.append(grow(om.model, stock, left, weather.p, weather.shock))
    kept = np.flatnonzero(possible) if possible.mean() >= _FEWEST_POSSIBLE else np.arange(_FUTURES)
    own = kept % draws.biomass.shape[1]  # each replicate's draw
    ahead = np.maximum(np.vstack(stocks), 1e-6 * om.initial)[:, kept]  # an empty sea has no logarithm
    values = {name: lanes[own] for name, lanes in draws.values.items()}
    drift = {}
    for name, past in draws.drift.items():
        rng, course = np.random.default_rng([seed, 1]), list(past[:, own])  # all indices drift alike
        for _ in catches:
            course.append(
                rng.normal(DRIFT_CARRIED * course[-1], np.sqrt(1 - DRIFT_CARRIED**2) * values["drift"])
            )
        drift[name] = np.array(course)
    return Course(values, np.vstack([draws.biomass[:-1, own], ahead]), drift), float(possible.mean())


def _forecasts(
    index: Index, seen: Index, first_year: int, futures: Course, rng: np.random.Generator
) -> list[IndexForecast]:
    later = slice(len(seen.rows), None)
    expected = futures.expected(index)[later]
    errors = np.hypot(futures.values[f"sigma{index.suffix}"], index.errors[later, np.newaxis])
    surveys = rng.normal(expected, errors)
    ends = map(rounded, np.exp(np.quantile(surveys, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=1)).T)
    outcomes, last = rounded(np.exp(index.logs[later])), rounded(np.exp(seen.logs))[-1]
    return [
        IndexForecast(
            index.name, first_year + int(row), outcome, median, low, high, last, low <= outcome <= high
        )
        for row, outcome, (low, median, high) in zip(index.rows[later], outcomes, ends, strict=True)
    ]
