"""A test of a fit: leave out the last years, project with the catches really taken, and compare."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fishsim.engine import stages
from fishsim.engine.world import World
from fishsim.errors import FishsimError
from fishsim.fitting.choices import MAX_FIT_YEARS, PRODUCTION, FitOptions, check_count
from fishsim.fitting.data import Data
from fishsim.fitting.estimates import rounded
from fishsim.fitting.production import Index, Problem
from fishsim.fitting.production_fit import fit_production
from fishsim.fitting.reading.sources import Sources
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array
from fishsim.words import percent

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 0.8
_FUTURES = 4000
_FEWEST_POSSIBLE = 0.05


@dataclass(frozen=True)
class Forecast:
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
    forecasts: list[Forecast]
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
        return asdict(self) | {"level": LEVEL} | scores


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
    """Fit as `fit` would without the last `years` of the indices, and forecast those years."""
    options = FitOptions(model, state_space, fix or {}, priors or {}, seed=seed)
    if model not in PRODUCTION:
        raise FishsimError(
            f"--model: a hindcast of {model} is not possible. Allowed: {', '.join(PRODUCTION)}."
        )
    check_count("--years", years, 1, MAX_FIT_YEARS)
    data = Data(sources, reading)
    series = data.catch_index()
    whole = Problem.of(series, options)
    whole = whole.without_last(whole.silent_years)
    if years >= len(whole.catch):
        raise FishsimError(
            f"{data.label}: --years {years} leaves nothing of the {len(whole.catch)} years to fit."
        )
    past = whole.without_last(years)
    found, draws = fit_production(past, f"{data.label} without its last {years} years", retrospective=False)
    biomass, possible = _project(found.draft, whole.catch[-years:], seed)

    rng, seen = np.random.default_rng(seed), {index.name: index for index in past.indices}
    warnings = [*found.warnings, *found.draft.warnings, *series.warnings, *data.warnings]
    if possible.mean() < _FEWEST_POSSIBLE:
        warnings.append(
            f"In {percent(1 - possible.mean())} of futures the stock could not give the catches taken."
        )
        possible[:] = True
    lanes = np.flatnonzero(possible)
    # An empty sea has no logarithm; a millionth of the opening stock stands for it.
    course = np.log(
        np.vstack(
            [
                draws.biomass[:-1, lanes % draws.biomass.shape[1]],
                np.maximum(biomass, 1e-6 * biomass[0])[:, lanes],
            ]
        )
    )
    values = {name: lanes_[lanes % len(lanes_)] for name, lanes_ in draws.values.items()}
    forecasts = []
    for index in whole.indices:
        if index.name in seen:
            forecasts += _forecasts(index, seen[index.name], whole.first_year, course, values, rng)
        else:
            warnings.append(
                f"The index {index.name} starts after {past.years[-2]}, so it cannot be forecast."
            )
    if not forecasts:
        raise FishsimError(
            f"{data.label}: no index has values both before and after the end of {past.years[-2]}."
        )
    return Hindcast(data.label, model, past.years[-2], forecasts, warnings, series.notes)


def _project(scenario: Scenario, catches: Array, seed: int) -> tuple[Array, np.ndarray]:
    """The scenario's biomass under these catches, and the futures in which it could give them all."""
    world = World(scenario.model_copy(update={"replicates": _FUTURES, "seed": seed}))
    stocks, possible = [world.initial], np.ones(_FUTURES, dtype=bool)
    for catch, weather in zip(catches, world.weather(), strict=False):
        stock = stocks[-1]
        possible &= stock[0] >= catch
        stocks.append(
            stages.grow(world.model, stock, np.maximum(stock - catch, 0.0), weather.p, weather.shock)
        )
    return np.vstack(stocks), possible


def _forecasts(
    index: Index,
    seen: Index,
    first_year: int,
    log_biomass: Array,
    values: Mapping[str, Array],
    rng: np.random.Generator,
) -> list[Forecast]:
    later = slice(len(seen.rows), None)
    expected = np.log(values[f"q{index.suffix}"]) + index.biomass(log_biomass)[later]
    futures = rng.normal(expected, values[f"sigma{index.suffix}"])
    ends = np.exp(np.quantile(futures, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=1)).T.tolist()
    outcomes, last = rounded(np.exp(index.logs[later])), rounded(np.exp(seen.logs))[-1]
    return [
        Forecast(index.name, first_year + int(row), outcome, median, low, high, last, low <= outcome <= high)
        for row, outcome, (low, median, high) in zip(index.rows[later], outcomes, ends, strict=True)
    ]
