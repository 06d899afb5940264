"""Fitting stock-recruit curves, and their uncertainty for an assessed stock (after Buckland et al. 1997).

A curve is fitted to log recruits by maximum likelihood, so it is a median. `Pairs.squares` states that
problem for `fishsim fit`, `import` and `refpoints` alike. For the last two the pairs are then drawn with
replacement, every curve is fitted to each draw, and the likeliest is kept.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution, caution
from fishsim.conditioning.diagnostics import autocorrelations
from fishsim.conditioning.estimates import rounded
from fishsim.conditioning.least_squares import LeastSquares
from fishsim.conditioning.unknowns import Space, Unknown, Values
from fishsim.errors import FishsimError, choices
from fishsim.models.base import Parameters
from fishsim.models.recruitment import CURVE_PARAMETERS, MIXABLE, CurveModel, recruits, recruits_per_spawner
from fishsim.operating.model import OperatingModel
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History
from fishsim.simulation.noise_free import central_om
from fishsim.spec import Array

USUAL = ("segmented", "ricker", "beverton-holt")
DEPENSATORY = "depensatory"
"""Beverton and Holt's curve times S / (S + depensation)."""
OWN = "scenario"
"""No fit: the scenario's own curve, with its uncertainty."""

_LEAST = 5  # pairs in all, and on each side of a shift
_FEW = 20
_FARTHEST = 10  # a curve must bend within this multiple of the largest stock seen


@dataclass(frozen=True)
class Pairs:
    """Spawning stocks and the recruits that they produced, in the order of their `years`."""

    years: NDArray[np.int_]
    spawners: Array
    recruits: Array

    def __bool__(self) -> bool:
        return bool(len(self.years))

    def unknowns(self, form: str, depensation: bool) -> list[Unknown]:
        """The parameters of a curve, with ranges and vague priors on the scale of these data."""
        size = float(np.exp(np.log(self.spawners).mean()))
        ratio = float(np.exp(np.log(self.recruits).mean())) / size
        known = {
            "a": Unknown(
                "a", "recruits per spawner at low density", ratio / 1e3, ratio * 1e5, (2 * ratio, 1.5)
            ),
            "b": Unknown("b", "density dependence, per spawner", 1e-5 / size, 1e6 / size, (1 / size, 2.0)),
            "k": Unknown(
                "k", "spawners at which recruits per spawner halve", size / 1e6, size * 1e5, (size, 2.0)
            ),
            "c": Unknown("c", "shape: a dome above 1", 0.1, 20, (1.5, 0.7)),
        }
        half = Unknown(
            "depensation", "spawners at which recruitment halves", size / 1e6, size * 10, (size / 10, 2.0)
        )
        return [known[name] for name in CURVE_PARAMETERS[form]] + [half] * depensation

    def squares(self, form: str, unknowns: Sequence[Unknown], counts: Array | None = None) -> LeastSquares:
        """The problem of fitting a curve to these pairs.

        Each row of `counts` is a bootstrap sample, and says how often it holds each pair. There must then be
        one point for each row.
        """

        def residuals(values: Values) -> list[Array]:
            errors = self.errors(form, values)
            if counts is None:
                return [errors]
            return [errors * np.tile(np.sqrt(counts.T), errors.shape[1] // len(counts))]

        return LeastSquares(Space(unknowns), residuals)

    def errors(self, form: str, values: Values) -> Array:
        """ln(recruits / the curve), shape (pairs, lanes). Before any year `shift`, a is `earlier`."""
        if "shift" in values:
            before = self.years[:, np.newaxis] < values["shift"]
            values = values | {"a": np.where(before, values["earlier"], values["a"])}
        return np.log(self.recruits[:, np.newaxis] / recruits(form, self.spawners[:, np.newaxis], values))


def pairs_of(history: History, lag: int, span: Sequence[int] | None = None) -> Pairs:
    """Each year's recruits with the spawning stock of `lag` years before. Zeros count as missing."""
    if history.stock is None or history.recruits is None:
        raise FishsimError(
            "Fitting recruitment needs history.stock and history.recruits. `fishsim import` writes both."
        )
    stock = dict(zip(history.stock.years, history.stock.values, strict=True))
    born = zip(history.recruits.years, history.recruits.values, strict=True)
    found = [(year, stock[year - lag], young) for year, young in born if young and stock.get(year - lag)]
    found = [pair for pair in found if not span or span[0] <= pair[0] <= span[1]]
    if len(found) < _LEAST:
        raise FishsimError(
            f"Fitting recruitment needs at least {_LEAST} years with both recruits and the spawning stock "
            f"that they came from; found {len(found)}."
        )
    years, spawners, young = map(np.array, zip(*found, strict=True))
    return Pairs(years, spawners, young)


@dataclass(frozen=True)
class Curves:
    """The stock-recruit curves fitted to one stock, and the bootstrap draws of them.

    `fits` and `draws` hold form, a, b, depensation, sd, autocorrelation, log_likelihood and `earlier`, which
    is the value of a before any shift.
    """

    pairs: Pairs
    fits: dict[str, Parameters]
    """Each curve fitted to all the pairs, as one lane."""
    draws: Parameters
    winners: list[str]
    """The curve of each draw."""
    shift: int | None
    warnings: list[Caution]

    @property
    def shares(self) -> dict[str, float]:
        wins = Counter(self.winners)
        return {name: wins[name] / len(self.winners) for name in self.fits}

    @property
    def best(self) -> str:
        return max(self.fits, key=self.shares.__getitem__)

    def model_keys(self) -> dict[str, Any]:
        """The curve that won most often, as a scenario's [model] gives it."""
        return {name: values[0] for name, values in self._keys(self.fits[self.best]).items()}

    def uncertainty(self) -> dict[str, Any]:
        """The keys of a scenario's [uncertainty] that concern recruitment."""
        return {
            "process": rounded(self.fits[self.best]["sd"])[0],
            "autocorrelation": round(float(np.median(self.draws["autocorrelation"])), 3),
            "draws": self._keys(self.draws) | {"process": rounded(self.draws["sd"])},
        }

    def _keys(self, p: Parameters) -> dict[str, list[Any]]:
        # A scenario's noise has a mean of 1, so its curve is the mean and not the median.
        keys = {"a": rounded(p["a"] * np.exp(p["sd"] ** 2 / 2)), "b": rounded(p["b"])}
        if DEPENSATORY in self.fits:
            keys["depensation"] = rounded(p["depensation"])
        return {"form": [MIXABLE[int(code)] for code in p["form"]]} | keys


def bootstrap(
    pairs: Pairs,
    curves: Sequence[str] = USUAL,
    draws: int = 1000,
    seed: int = 1,
    breakpoint: float | None = None,
    shift: int | None = None,
) -> Curves:
    """Fit the `curves` to the pairs and to `draws` resamples of them, and keep the likeliest for each
    resample.

    `breakpoint` fixes the breakpoint of the segmented curve. From the year `shift`, `a` takes a new value.
    """
    names, periods = list(dict.fromkeys(curves)), _periods(pairs, shift)
    counts, generator = np.ones((draws + 1, len(pairs.years))), np.random.default_rng(seed)
    for period in periods:
        size = int(period.sum())
        counts[1:, period] = generator.multinomial(size, np.full(size, 1 / size), draws)
    found = [_fit(pairs, name, counts, shift, breakpoint) for name in names]
    # Depensation is one more parameter, and pays for it as in Akaike's criterion.
    scores = [fit["log_likelihood"] - (name == DEPENSATORY) for name, fit in zip(names, found, strict=True)]
    won = np.argmax(scores, axis=0)[1:]
    drawn = {key: np.choose(won, [fit[key][1:] for fit in found]) for key in found[0]}
    fits = {
        name: {key: each[:1] for key, each in fit.items()} for name, fit in zip(names, found, strict=True)
    }
    return Curves(pairs, fits, drawn, [names[n] for n in won], shift, _warnings(pairs, drawn, names, shift))


def own_curves(scenario: Scenario, pairs: Pairs, draws: int) -> Curves:
    """The scenario's own curve and its draws, converted from means to medians to be like fitted curves."""
    model, noise = scenario.model, scenario.uncertainty
    assert isinstance(model, CurveModel)
    if model.form not in MIXABLE:
        raise FishsimError(
            f"The scenario's own curve must be one of {', '.join(MIXABLE)}; it is {model.form}."
        )

    def medians(om: OperatingModel) -> Parameters:
        sd, carried = (
            np.full(om.lanes, getattr(noise, name) if (drawn := om.draws(name)) is None else drawn)
            for name in ("process", "autocorrelation")
        )
        form = om.p.get("form", np.full(om.lanes, float(MIXABLE.index(model.form))))
        curve = {"form": form, "a": om.p["a"] * np.exp(-(sd**2) / 2), "b": om.p["b"]}
        return curve | {
            "depensation": om.p["depensation"],
            "sd": np.maximum(sd, 1e-9),
            "autocorrelation": carried,
        }

    drawn = medians(OperatingModel(scenario, range(draws)))
    return Curves(pairs, {OWN: medians(central_om(scenario))}, drawn, [OWN] * draws, None, [])


def likeliest_shift(pairs: Pairs, curves: Sequence[str] = USUAL) -> tuple[int, float, float]:
    """The first year of a step in productivity, its factor, and the evidence for it.

    The evidence is the fall in Schwarz's criterion, with the number of pairs lowered for the autocorrelation
    that the step leaves unexplained.
    """
    if len(pairs.years) < 2 * _LEAST:
        raise FishsimError(
            f"A shift needs at least {2 * _LEAST} years of recruits; found {len(pairs.years)}."
        )
    once = np.ones((1, len(pairs.years)))

    def best(year: int | None) -> Parameters:
        fits = (_fit(pairs, name, once, year, None, steps=0) for name in curves)
        return max(fits, key=lambda fit: fit["log_likelihood"][0])

    found = {int(year): best(year) for year in pairs.years[_LEAST : len(pairs.years) - _LEAST + 1]}
    year = max(found, key=lambda year: found[year]["log_likelihood"][0])
    fit = {key: float(values[0]) for key, values in found[year].items()}
    independent = (1 - max(fit["autocorrelation"], 0)) / (1 + max(fit["autocorrelation"], 0))
    gain = 2 * (fit["log_likelihood"] - best(None)["log_likelihood"][0]) * independent
    return year, fit["a"] / fit["earlier"], float(gain - 2 * np.log(len(pairs.years)))


def _periods(pairs: Pairs, shift: int | None) -> list[NDArray[np.bool_]]:
    if shift is None:
        return [np.ones(len(pairs.years), dtype=bool)]
    periods = [pairs.years < shift, pairs.years >= shift]
    if min(period.sum() for period in periods) < _LEAST:
        raise FishsimError(
            f"A shift in {shift} needs {_LEAST} years of recruits on each side; they run from "
            f"{pairs.years[0]} to {pairs.years[-1]}."
        )
    return periods


def _grid(pairs: Pairs, name: str, breakpoint: float | None) -> Array:
    """The values of b to try. Outside the stocks seen, all breakpoints fit equally well."""
    low, high = pairs.spawners.min(), pairs.spawners.max()
    if name != "segmented":
        return np.geomspace(1 / (_FARTHEST * high), 20 / high if name == "ricker" else 100 / low, 120)
    if breakpoint is not None:
        return np.array([breakpoint])
    return np.unique([*np.geomspace(low, high, 200), *pairs.spawners])


def _starts(pairs: Pairs, form: str, tried: Values, counts: Array, shift: int | None) -> Values:
    """For each row of `counts`, the best of the `tried` shapes of curve, with the level that goes with it.

    Given the shape, ln a is the mean residual, so all samples and shapes are scored by matrix products.
    """
    errors, periods = pairs.errors(form, tried | {"a": np.ones(1)}), _periods(pairs, shift)
    levels = [(counts * period) @ errors / period.sum() for period in periods]
    sums = counts @ errors**2 - sum(
        own**2 * period.sum() for own, period in zip(levels, periods, strict=True)
    )
    best, rows = (sums <= sums.min(axis=1, keepdims=True) + 1e-9).argmax(axis=1), np.arange(len(counts))
    found = {name: values[best] for name, values in tried.items()}
    return found | {"earlier": np.exp(levels[0][rows, best]), "a": np.exp(levels[-1][rows, best])}


def _fit(
    pairs: Pairs, name: str, counts: Array, shift: int | None, breakpoint: float | None, steps: int = 12
) -> Parameters:
    """One curve fitted to each row of `counts`, which say how often each pair was drawn.

    The search starts from the best point of a grid, because a segmented curve has many local optima.
    """
    if name not in (*USUAL, DEPENSATORY):
        raise FishsimError(f"There is no curve '{name}'. {choices(name, (*USUAL, DEPENSATORY))}")
    form, size = "beverton-holt" if name == DEPENSATORY else name, len(pairs.years)
    grids = {"b": _grid(pairs, name, breakpoint)}
    if name == DEPENSATORY:
        grids["depensation"] = np.geomspace(pairs.spawners.min() / 20, pairs.spawners.max(), 30)
    tried = dict(zip(grids, map(np.ravel, np.meshgrid(*grids.values(), indexing="ij")), strict=True))
    values = _starts(pairs, form, tried, counts, shift)

    level = Unknown("a", "recruits per spawner at low density", 1e-100, 1e100)
    unknowns = [level, *(Unknown(key, key, grid[0], grid[-1]) for key, grid in grids.items())]
    if shift is not None:
        unknowns += [replace(level, name="earlier"), Unknown("shift", "its year", shift, shift, fixed=shift)]
    squares = pairs.squares(form, unknowns, counts)
    points = squares.descend(np.log([values[unknown.name] for unknown in squares.space.free]), steps)
    values = squares.space.values(points)

    errors = pairs.errors(form, values).T
    sd = np.maximum(np.sqrt((counts * errors**2).sum(axis=1) / size), 1e-9)
    return {
        "form": np.full(len(sd), float(MIXABLE.index(form))),
        "a": values["a"],
        "earlier": values.get("earlier", values["a"]),
        "b": values["b"],
        "depensation": values.get("depensation", np.zeros(len(sd))),
        "sd": sd,
        "autocorrelation": autocorrelations(pairs.years, errors),  # over all pairs, not only those drawn
        "last_residual": errors[:, -1],
        "log_likelihood": -size * (np.log(sd) + (1 + np.log(2 * np.pi)) / 2),
    }


def _warnings(pairs: Pairs, drawn: Parameters, names: list[str], shift: int | None) -> list[Caution]:
    found, highest = [], pairs.spawners.max()
    if len(pairs.years) < _FEW:
        found.append(caution("few-recruit-years", count=len(pairs.years)))
    unbent = drawn | {"a": 1.0, "depensation": 0.0}
    straight = (recruits_per_spawner("", highest, unbent) > 0.7).mean()
    if straight > 0.25:
        found.append(caution("recruits-never-level", share=straight))
    if shift is None and len(pairs.years) >= _FEW:
        year, factor, evidence = likeliest_shift(pairs, names)
        if evidence > 6:
            found.append(caution("productivity-shift", year=year, factor=factor))
    return found
