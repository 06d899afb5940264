"""From a best point and draws to the figures that are stored and shown."""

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
    """To six figures, which keeps a scenario's file readable."""
    return [float(f"{value:.6g}") for value in values]


def band(best: Array, draws: Array) -> tuple[list[float], list[float]]:
    """The central 95 % of the lanes of `draws`, stretched where needed to hold `best`."""
    low, high = np.quantile(draws, _ENDS, axis=-1)
    return rounded(np.minimum(low, best)), rounded(np.maximum(high, best))


def estimate(name: str, meaning: str, best: Array, draws: Array) -> Estimate:
    """`best` has one lane."""
    (value,), ((low,), (high,)) = rounded(best), band(best, draws[np.newaxis])
    if low == high:
        return Estimate(name=name, meaning=meaning, value=value)
    return Estimate(name=name, meaning=meaning, value=value, low=low, high=high)


def estimates(meanings: Mapping[str, str], best: Values, draws: Values) -> list[Estimate]:
    return [estimate(name, meaning, best[name], draws[name]) for name, meaning in meanings.items()]


def drawn(draws: Values) -> dict[str, list[float]]:
    """As a scenario stores them: only what varies."""
    return {name: rounded(lanes) for name, lanes in draws.items() if np.ptp(lanes)}


def mean_over_median(values: Values, births: str, sigma: str) -> Values:
    """Least squares on logarithms finds the median of recruitment, but a scenario's noise averages 1."""
    process = np.minimum(values[sigma], _MOST_NOISE)
    rest = {name: lanes for name, lanes in values.items() if name != sigma}
    return rest | {births: values[births] * np.exp(process**2 / 2), "process": process}


def observed(years: Sequence[int] | np.ndarray, values: Array) -> Series | None:
    """The years that have a value."""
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
    """A doubt, if the estimate's interval is too wide to be of use."""
    if found.low is None or found.high is None or found.high <= factor * found.low:
        return []
    return [sentence("doubt/vague", name=found.name, low=number(found.low, 2), high=number(found.high, 2))]


def undetermined(doubts: Sequence[str], remedies: Iterable[str]) -> list[str]:
    """The loud warning. `remedies` are the keys of what may help."""
    helps = "; ".join(sentence(f"help/{key}") for key in remedies)
    return [caution("not-identifiable", doubts="; ".join(doubts), remedies=helps)] if doubts else []
