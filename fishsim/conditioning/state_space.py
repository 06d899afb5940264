"""Surplus production with error in both the index and the stock's growth.

    B[t+1] = (B[t] + P(B[t]) - C[t]) × exp(e[t] - process² / 2)
    index  = q × B × exp(observation error), whose variance is sigma² plus any that came with the data

The shocks e have standard deviation `process` and are autocorrelated, just as a scenario projects them.
A Gaussian filter on (ln B, e) gives the likelihood of each lane's parameters; the biomass is then drawn
backwards through the filter's states (Carter and Kohn 1994).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from fishsim.assessment.priors import AUTOCORRELATION, PROCESS
from fishsim.conditioning import sampling
from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.production import OPENING, Course, Index, Problem, Solution, too_steep
from fishsim.conditioning.unknowns import Space, Unknown, Values, check_names
from fishsim.models.base import Parameters
from fishsim.spec import Array

NOISE = (
    Unknown("process", "process error of biomass", 0.005, 1.5, prior=PROCESS),
    Unknown(
        "autocorrelation",
        "of process error from year to year",
        -0.5,
        0.95,
        prior=AUTOCORRELATION,
        origin=None,
    ),
)
DEPLETION = Unknown("B/K", "present biomass as a share of K", 1e-4, 10)
_TINY = 1e-12
_Observation = tuple[Index, Array, Array, float]  # with the ln biomass that it shows, its variance and timing


@dataclass(slots=True)
class _Belief:
    """A normal distribution of x = ln B and this year's shock e, in each lane."""

    x: Array
    e: Array
    xx: Array
    xe: Array
    ee: Array

    def given(
        self, on_x: Array | float, on_e: Array | float, surprise: Array, noise: Array | float
    ) -> tuple["_Belief", Array]:
        """After on_x × x + on_e × e, seen with variance `noise`, was `surprise` above its mean.

        Also the variance that the surprise had.
        """
        with_x, with_e = on_x * self.xx + on_e * self.xe, on_x * self.xe + on_e * self.ee
        variance = on_x * with_x + on_e * with_e + noise
        gain_x, gain_e = with_x / variance, with_e / variance
        return _Belief(
            self.x + gain_x * surprise,
            self.e + gain_e * surprise,
            np.maximum(self.xx - gain_x * with_x, _TINY),
            self.xe - gain_x * with_e,
            self.ee - gain_e * with_e,
        ), variance

    def above(self, floor: float) -> tuple["_Belief", Array | float]:
        """Knowing that x is above `floor`, and the log probability that it was."""
        spread = np.sqrt(self.xx)
        margin = (self.x - floor) / spread
        near = margin < 4
        if not near.any():
            return self, 0.0
        log_chance, pull = np.zeros((2, len(margin)))
        log_chance[near] = log_ndtr(margin[near])
        pull[near] = np.exp(-(margin[near] ** 2) / 2 - log_chance[near]) / np.sqrt(2 * np.pi)
        shrink = np.clip(pull * (pull + margin), _TINY, 1 - 1e-6)
        # The observation that would give the truncated distribution's mean and variance.
        return self.given(1.0, 0.0, spread * pull / shrink, self.xx * (1 / shrink - 1))[0], log_chance

    def draw(self, rng: np.random.Generator) -> tuple[Array, Array]:
        x = np.sqrt(self.xx) * rng.standard_normal(len(self.x))
        rest = np.sqrt(np.maximum(self.ee - self.xe**2 / self.xx, 0.0))
        return self.x + x, self.e + self.xe / self.xx * x + rest * rng.standard_normal(len(x))


class _Filter:
    """One pass through the years, in every lane."""

    def __init__(self, problem: Problem, values: Values) -> None:
        self.problem, self.values = problem, values
        p = problem.lanes(values)
        self._doubled: Parameters = {name: np.tile(lanes, 2) for name, lanes in p.items()}
        self.shock_variance, self.carried = values["process"] ** 2, values["autocorrelation"]
        self.fresh_variance = self.shock_variance * (1 - self.carried**2)
        self.log_likelihood = np.where(too_steep(p), -np.inf, 0.0)
        self.years: list[tuple[_Belief, Array, Array]] = []
        """What was believed once each year's index was seen, and the line that led to the next year."""
        self.surprises: dict[str, list[Array]] = {index.name: [] for index in problem.indices}
        self.last = self._run()

    def _run(self) -> _Belief:
        problem, values = self.problem, self.values
        seen: list[list[_Observation]] = [[] for _ in problem.years]
        for index in problem.indices:
            log_q, noise = np.log(_catchability(index, values)), values[f"sigma{index.suffix}"] ** 2
            for row, value, timing, error in zip(
                index.rows, index.logs, index.timing, index.errors, strict=True
            ):
                seen[row].append((index, value - log_q, noise + error**2, timing))

        opening, zero = OPENING.told(problem.options), np.zeros_like(self.carried)
        median, spread = (opening.fixed, 0.0) if opening.fixed else opening.prior or (1.0, 0.0)
        belief = _Belief(
            np.log(median * values["K"]), zero, zero + spread**2 + _TINY, zero, self.shock_variance
        )
        for catch, observations in zip(problem.catch, seen[:-1], strict=True):
            belief = self._observe(belief, observations, catch)
            if catch:  # the catch was taken, so the stock was at least as large
                belief, log_chance = belief.above(np.log(catch))
                self.log_likelihood += log_chance
            following, slope = self._line(belief, catch)
            self.years.append((belief, following, slope))
            with_e = slope * belief.xe + belief.ee
            belief = _Belief(
                following + belief.e,
                self.carried * belief.e,
                slope * (slope * belief.xx + belief.xe) + with_e,
                self.carried * with_e,
                self.carried**2 * belief.ee + self.fresh_variance,
            )
        belief = self._observe(belief, seen[-1], 0.0)  # at the opening of a year, its catch plays no part
        told = DEPLETION.told(problem.options)
        if known := (told.fixed, 0.01) if told.fixed else told.prior:
            surprise = np.log(known[0] * values["K"]) - belief.x
            belief, variance = belief.given(1.0, 0.0, surprise, known[1] ** 2)
            self.log_likelihood -= (surprise**2 / variance + np.log(2 * np.pi * variance)) / 2
        return belief

    def _observe(self, belief: _Belief, observations: list[_Observation], catch: float) -> _Belief:
        for index, log_biomass, noise, timing in observations:
            on_x: Array | float = 1.0
            expected = belief.x
            if timing:
                following, slope = self._line(belief, catch)
                on_x = 1 + timing * (slope - 1)
                expected = expected + timing * (following + belief.e - expected)
            surprise = log_biomass - expected
            belief, variance = belief.given(on_x, timing, surprise, noise)
            standard = surprise / np.sqrt(variance)
            self.surprises[index.name].append(standard)
            self.log_likelihood -= (standard**2 + np.log(2 * np.pi * variance)) / 2
        return belief

    def _line(self, belief: _Belief, catch: float) -> tuple[Array, Array]:
        """Next year's x before the shock, and its slope in x, from a standard deviation to either side."""
        spread = np.sqrt(belief.xx)
        biomass = np.exp(np.concatenate([belief.x - spread, belief.x + spread]))
        grown = np.maximum(self.problem.advance(biomass, catch, self._doubled), 1e-3 * biomass)
        below, above = np.log(grown).reshape(2, -1)
        return (above + below - self.shock_variance) / 2, (above - below) / (2 * spread)

    def course(self, rng: np.random.Generator) -> Course:
        x, e = self.last.draw(rng)
        path, shocks = [x], []
        for belief, following, slope in reversed(self.years):
            known, _ = belief.given(slope, 1.0, x - following - belief.e, _TINY)
            known, _ = known.given(0.0, self.carried, e - self.carried * known.e, self.fresh_variance)
            x, e = known.draw(rng)
            path.append(x)
            shocks.append(e)
        biomass, values = np.exp(path[::-1]), self.values
        found = {f"q{index.suffix}": _catchability(index, values) for index in self.problem.indices}
        found |= {"B0/K": biomass[0] / values["K"], "last_residual": shocks[0]}
        return Course(values | found, biomass)


def _level(index: Index) -> Unknown:
    """Stands in for q, whose plausible range depends on K."""
    return Unknown(f"level{index.suffix}", "biomass at the index's mean, as a share of K", 1e-3, 5)


def _catchability(index: Index, values: Values) -> Array:
    if (given := values.get(f"q{index.suffix}")) is not None:
        return given
    return index.typical / (values[f"level{index.suffix}"] * values["K"])


def _log_likelihood(problem: Problem, values: Values) -> Array:
    return _Filter(problem, values).log_likelihood


def _for_every_index(problem: Problem) -> FitOptions:
    """What is said of plain `sigma` holds for each index that has nothing said of its own."""
    options = problem.options
    unnamed = [index.noise.name for index in problem.indices]
    unnamed = [name for name in unnamed if name == "sigma" or name not in {*options.fix, *options.priors}]

    def spread(said: Mapping[str, Any]) -> dict[str, Any]:
        return {
            each: value for name, value in said.items() for each in (unnamed if name == "sigma" else [name])
        }

    return replace(options, fix=spread(options.fix), priors=spread(options.priors))


def solve(problem: Problem, peels: list[Problem], rng: np.random.Generator) -> Solution:
    options = _for_every_index(problem)
    unknowns = [*problem.curve_unknowns(), *NOISE, *(index.noise for index in problem.indices)]
    scales = [index.catchability(problem.catch.max()) for index in problem.indices]
    check_names(options, (unknown.name for unknown in (*unknowns, OPENING, DEPLETION, *scales)))
    for index, scale in zip(problem.indices, scales, strict=True):
        unknowns.append(_level(index) if scale.told(options) == scale else scale)
    space = Space([unknown.told(options) for unknown in unknowns])
    density = sampling.posterior(space, partial(_log_likelihood, problem))
    points = sampling.sample(space, density, rng)
    run = _Filter(problem, space.values(points))
    draws = run.course(rng)

    earlier, typical = [], {index.name: index.typical for index in problem.indices}
    earlier_options = replace(  # what is known of the present says nothing of a peel's last year
        options,
        fix={name: value for name, value in options.fix.items() if name != DEPLETION.name},
        priors={name: prior for name, prior in options.priors.items() if name != DEPLETION.name},
    )
    for shorter in peels:
        # The draws are carried over from the longer fit, so each level must keep its meaning.
        shorter = replace(
            shorter,
            options=earlier_options,
            indices=[replace(i, typical=typical[i.name]) for i in shorter.indices],
        )
        longer, density = density, sampling.posterior(space, partial(_log_likelihood, shorter))
        points = sampling.carry(points, longer, density, rng)
        earlier.append(np.median(_Filter(shorter, space.values(points)).course(rng).biomass, axis=1))

    return Solution(
        method="state-space",
        space=space,
        estimate=draws.median(),
        draws=draws,
        residuals={name: np.median(values, axis=1) for name, values in run.surprises.items()},
        doubts=[],
        peels=earlier,
    )
