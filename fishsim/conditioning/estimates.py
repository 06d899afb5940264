"""Turns a fit's best point and its random draws into the estimates and intervals that are
stored and shown.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning.unknowns import Values
from fishsim.equilibrium.reference import reference_points
from fishsim.policies.observation import Optimum
from fishsim.scenario.fit_record import Estimate
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Series
from fishsim.spec import Array
from fishsim.words import number

_ENDS = (0.025, 0.975)
_MOST_NOISE = 5.0  # that a scenario allows
_VAGUE = 10
"""An interval whose ends are further apart than this factor cannot guide a quota."""


def rounded(values: Iterable[float]) -> list[float]:
    """The values rounded to six significant digits, which keeps a scenario's file readable."""
    return [float(f"{value:.6g}") for value in values]


def band(best: Array, draws: Array) -> tuple[list[float], list[float]]:
    """The central 95 % of the lanes of `draws`, stretched where needed to hold `best`."""
    low, high = np.quantile(draws, _ENDS, axis=-1)
    return rounded(np.minimum(low, best)), rounded(np.maximum(high, best))


def estimate(name: str, meaning: str, best: Array, draws: Array) -> Estimate:
    """An estimate with its 95 % interval, from the single value in `best` and the many in `draws`."""
    (value,), ((low,), (high,)) = rounded(best), band(best, draws[np.newaxis])
    if low == high:
        return Estimate(name=name, meaning=meaning, value=value)
    return Estimate(name=name, meaning=meaning, value=value, low=low, high=high)


def estimates(meanings: Mapping[str, str], best: Values, draws: Values) -> list[Estimate]:
    return [estimate(name, meaning, best[name], draws[name]) for name, meaning in meanings.items()]


def drawn(draws: Values) -> dict[str, list[float]]:
    """The draws as a scenario stores them: rounded, and without any parameter that does not vary."""
    return {name: rounded(lanes) for name, lanes in draws.items() if np.ptp(lanes)}


def mean_over_median(values: Values, births: str, sigma: str) -> Values:
    """Convert a fit's median recruitment to the mean, by multiplying the parameter `births` by exp(σ² / 2).

    Least squares on logarithms finds the median, but a scenario's noise has a mean of 1. The parameter named
    by `sigma` becomes the scenario's `process` noise.
    """
    process = np.minimum(values[sigma], _MOST_NOISE)
    rest = {name: lanes for name, lanes in values.items() if name != sigma}
    return rest | {births: values[births] * np.exp(process**2 / 2), "process": process}


def observed(years: Sequence[int] | np.ndarray, values: Array) -> Series | None:
    """The series without the years that lack a value; None if no year has one."""
    known = np.isfinite(values)
    return (
        Series(years=np.asarray(years)[known].tolist(), values=values[known].tolist())
        if known.any()
        else None
    )


def optimum(scenario: Scenario, values: Values, target: str | None = None) -> Optimum:
    """The greatest steady yield of the scenario's model, with each lane's own parameters."""
    own = {name: values[name] for name in scenario.model.parameters() if name in values}
    p = scenario.model.lanes(len(next(iter(own.values()))), own)
    return reference_points(scenario).varied(p).optimum(target)


def vague(found: Estimate, factor: float = _VAGUE) -> list[str]:
    """A sentence of doubt if the ends of the estimate's interval differ by more than `factor`."""
    if found.low is None or found.high is None or found.high <= factor * found.low:
        return []
    return [sentence("doubt/vague", name=found.name, low=number(found.low, 2), high=number(found.high, 2))]


def undetermined(doubts: Sequence[str], remedies: Iterable[str]) -> list[str]:
    """The warning that the data do not determine the fit, if there are any `doubts`.

    `remedies` are the keys of the sentences on what may help.
    """
    helps = "; ".join(sentence(f"help/{key}") for key in remedies)
    return [caution("not-identifiable", doubts="; ".join(doubts), remedies=helps)] if doubts else []
