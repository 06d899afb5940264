"""Diagnostics of a fit: tests of its residuals, its retrospective bias, and a ranking of rival models."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.polynomial.polynomial import polyval

from fishsim.caution import caution, sentence
from fishsim.conditioning.normal import ndtr, ndtri
from fishsim.scenario.fit_record import Candidate, Diagnostic
from fishsim.spec import Array
from fishsim.words import number

_LEVEL = 0.05
_FEWEST = 8
_SIDE = 4  # the fewest years on either side of a shift


def runs_test(series: str, residuals: Array) -> Diagnostic:
    """Test whether residuals come in streaks, by the exact chance of so few runs of one sign (Wald and
    Wolfowitz 1940).
    """
    above = residuals > residuals.mean()
    ups, downs = int(above.sum()), int((~above).sum())
    runs = 1 + int((above[1:] != above[:-1]).sum())

    def orders(up_runs: int, down_runs: int) -> int:
        return math.comb(ups - 1, up_runs - 1) * math.comb(downs - 1, down_runs - 1)

    ways = sum(orders(k // 2, (k + 1) // 2) + orders((k + 1) // 2, k // 2) for k in range(2, runs + 1))
    p = ways / math.comb(ups + downs, ups)
    detail = sentence("test/runs", runs=runs, expected=1 + 2 * ups * downs / (ups + downs))
    return Diagnostic(test="runs", series=series, p_value=p, passed=p >= _LEVEL, detail=detail)


def _shapiro_wilk(values: Array) -> float:
    """The p-value of Shapiro and Wilk's W for six values or more, by the approximations of Royston (1992).

    W is the squared correlation of the sorted values with weights that are close to their expected normal
    scores, and a transform of 1 - W is normal. SciPy has this test too, but takes a second to import.
    """
    n = len(values)
    scores = ndtri((np.arange(1, n + 1, dtype=float) - 0.375) / (n + 0.25))
    next_to_last = polyval(n**-0.5, [0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633])
    last = polyval(n**-0.5, [0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056])
    ends = scores[-2:] / np.linalg.norm(scores) + [next_to_last, last]
    middle = scores[2:-2] / np.linalg.norm(scores[2:-2]) * math.sqrt(1 - 2 * ends @ ends)
    w = np.corrcoef(np.concatenate([-ends[::-1], middle, ends]), np.sort(values))[0, 1] ** 2
    misfit = math.log(max(1 - w, 1e-300))
    if n < 12:
        misfit = -math.log(0.459 * n - 2.273 - misfit)
        mean = polyval(n, [0.544, -0.39978, 0.025054, -0.0006714])
        log_deviation = polyval(n, [1.3822, -0.77857, 0.062767, -0.0020322])
    else:
        mean = polyval(math.log(n), [-1.5861, -0.31082, -0.083751, 0.0038915])
        log_deviation = polyval(math.log(n), [-0.4803, -0.082676, 0.0030302])
    return float(ndtr((mean - misfit) / math.exp(log_deviation)))


def normality_test(series: str, residuals: Array) -> Diagnostic:
    """Test whether residuals are normal (Shapiro and Wilk 1965)."""
    p = _shapiro_wilk(residuals)
    detail = sentence("test/normality", size=np.abs(residuals).max() / _size(residuals))
    return Diagnostic(test="normality", series=series, p_value=p, passed=p >= _LEVEL, detail=detail)


def _size(residuals: Array) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def testable(residuals: Array) -> bool:
    return len(residuals) >= _FEWEST and residuals.std() > 1e-4


def residual_tests(residuals: Mapping[str, Array]) -> list[Diagnostic]:
    tested = {name: values for name, values in residuals.items() if testable(values)}
    return [test(name, values) for name, values in tested.items() for test in (runs_test, normality_test)]


def failed(tests: list[Diagnostic], name: str) -> list[Diagnostic]:
    return [test for test in tests if test.test == name and not test.passed]


def autocorrelations(years: np.ndarray, residuals: Array) -> Array:
    """The correlation of residuals between successive years, for each row of `residuals`.

    The plain estimate r is too low in a series of n years, so (1 + 3 r) / n is added to it (Marriott and
    Pope 1954). A series that is too short or does not vary gets 0.
    """
    centred, successive = residuals - residuals.mean(axis=1, keepdims=True), np.diff(years) == 1
    if successive.sum() < _FEWEST - 1:
        return np.zeros(len(residuals))
    variance = np.mean(centred**2, axis=1)
    plain = (centred[:, 1:] * centred[:, :-1])[:, successive].mean(axis=1) / np.maximum(variance, 1e-8)
    return np.clip(plain + (1 + 3 * plain) / len(years), -0.9, 0.9) * (variance > 1e-8)


def autocorrelation(years: np.ndarray, residuals: Array) -> float:
    """The correlation of one series of residuals between successive years, as `autocorrelations` finds it."""
    return float(autocorrelations(years, residuals[np.newaxis])[0])


def shift_test(years: np.ndarray, residuals: Array, rng: np.random.Generator) -> Diagnostic:
    """Test whether productivity stepped up or down in some year.

    The statistic is the share of the residuals' variance that the best single step explains. Its p-value
    comes from 2,000 simulated series that have the same autocorrelation and no step.
    """
    carried, count = autocorrelation(years, residuals), len(residuals)
    series = rng.standard_normal((count, 2000))
    for row, gap in enumerate(np.diff(years), 1):
        series[row] = carried**gap * series[row - 1] + np.sqrt(1 - carried ** (2 * gap)) * series[row]
    series[:, 0] = residuals
    series -= series.mean(axis=0)
    before = np.arange(_SIDE, count - _SIDE + 1)
    sums = np.cumsum(series, axis=0)[before - 1]
    explained = sums**2 * (count / (before * (count - before)))[:, np.newaxis] / (series**2).sum(axis=0)
    p = float(np.mean(explained.max(axis=0) >= explained[:, 0].max()))
    split = before[explained[:, 0].argmax()]
    ratio = np.exp(residuals[split:].mean() - residuals[:split].mean())
    detail = sentence("test/shift", year=years[split], ratio=number(ratio, 2))
    return Diagnostic(test="shift", series="recruits", p_value=p, passed=p >= _LEVEL, detail=detail)


def mohns_rho(full: Array, peels: list[Array]) -> float:
    """Mohn's (1999) rho: the mean over the peels of (a peel's last estimate / the full fit's for that year) -
    1.
    """
    return float(np.mean([peel[-1] / full[len(peel) - 1] - 1 for peel in peels]))


def retrospective_warnings(rho: float) -> list[str]:
    """A warning if Mohn's rho is outside -0.22 to 0.30, the wider range of Hurtado-Ferro et al. (2015)."""
    if -0.22 <= rho <= 0.30:
        return []
    key = "retrospective/higher" if rho > 0 else "retrospective/lower"
    return [caution(key, rho=number(rho, 2), size=abs(rho))]


def ranking(fits: Mapping[str, tuple[float, int]], values: int) -> list[Candidate]:
    """Rank models by AICc = -2 ln L + 2 k n / (n - k - 1), the best first (Burnham and Anderson 2002).

    `fits` gives each model's ln L and number of parameters k, and `values` is n. A model with too many
    parameters for the data is left out.
    """
    scores = {
        model: -2 * log_likelihood + 2 * k * values / (values - k - 1)
        for model, (log_likelihood, k) in fits.items()
        if values > k + 1 and math.isfinite(log_likelihood)
    }
    support = {model: math.exp((min(scores.values()) - score) / 2) for model, score in scores.items()}
    return [
        Candidate(model=m, parameters=fits[m][1], aicc=scores[m], weight=support[m] / sum(support.values()))
        for m in sorted(scores, key=scores.__getitem__)
    ]


def ranking_warnings(candidates: list[Candidate], chosen: str) -> list[str]:
    """A warning if another model beats the chosen one by at least 4 in AICc."""
    own = next((candidate for candidate in candidates if candidate.model == chosen), None)
    if own is None or own.aicc - candidates[0].aicc < 4:
        return []
    best = candidates[0]
    return [caution("better-model", best=best.model, chosen=chosen, gap=own.aicc - best.aicc)]
