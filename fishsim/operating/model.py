"""The operating model: the true parameters, opening stock and random years of a range of replicates."""

import zlib
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import count, islice
from typing import Any

import numpy as np
from pydantic import ValidationError

from fishsim.equilibrium.opening import before_the_start, opening_stock, past_fractions, unfished_start
from fishsim.equilibrium.reference import Reference, reference_points
from fishsim.models.abilities import ResamplesBiology, TakesKnownYears
from fishsim.models.base import Model, Parameters, pick
from fishsim.models.growth import lognormal, no_shock
from fishsim.operating.fleet import Fishing
from fishsim.operating.noise import Chance, Source, Stream
from fishsim.operating.past import PastSeason, PastTotals, fished_seasons
from fishsim.operating.weather import Weather
from fishsim.policies.base import Policy
from fishsim.scenario.environment import BadYear, Shift
from fishsim.scenario.schema import Scenario
from fishsim.solvers import bisect
from fishsim.spec import Array


class OperatingModel:
    """The simulated truth of a scenario, with one lane for each of `replicates`, which count from 0.

    `stream` chooses the random numbers: 0 gives the scenario's own years, and any other number gives fresh
    ones. `values` fixes model parameters, in place of the scenario's uncertainty about them. If `exact`, the
    data have no sampling error and the biology is not resampled.
    """

    def __init__(
        self,
        scenario: Scenario,
        replicates: range | None = None,
        stream: int = 0,
        values: dict[str, Array] | None = None,
        exact: bool = False,
    ) -> None:
        self.exact = exact
        self.scenario = scenario
        self.model = scenario.model
        self.replicates = range(scenario.replicates) if replicates is None else replicates
        self.lanes = len(self.replicates)
        self.stream = stream
        self._draws: dict[str, Array] = {}
        self.known: Reference = reference_points(scenario)
        self.values = self._drawn_parameters() if values is None else values
        """The parameters that differ from the scenario's own, before any change of environment."""
        self.p = self.model.lanes(self.lanes, self.values)
        self._fished: tuple[Policy, str] | None = None
        self.companions: Any = None
        """Kept here by the season loop, so that they are made once."""

    @cached_property
    def truth(self) -> Reference:
        """Each replicate's own reference points."""
        return self.known.varied(self.p) if self.values else self.known

    def fished(self, rule: Policy) -> str:
        """The target that a rule fishes. The last answer is cached, as it is asked for every season."""
        last = self._fished
        if last is None or last[0] is not rule:
            last = self._fished = rule, rule.fished(self.model, self.known)
        return last[1]

    def _stream(self, source: Source, number: int = 0, past: bool = False) -> Stream:
        """A simulated past has streams of its own, so that the years to come do not depend on its length."""
        key = (Source.PAST, source, number) if past else (source, number)
        return Stream(self.scenario.seed, (self.stream, *key), self.replicates)

    def _lognormal(self, deviations: Array, sd: Array | float) -> Array:
        return lognormal(deviations, sd, self.scenario.uncertainty.centre)

    def draws(self, name: str) -> Array | None:
        """Each replicate's value of `name` in the scenario's `uncertainty.draws`, or None
        if it is not drawn.
        """
        if name not in self._draws and (values := self.scenario.uncertainty.draws.get(name)) is not None:
            numbers = np.arange(self.replicates.start, self.replicates.stop)
            each = self.model.drawn(name, values) if name in self.model.drawable else np.array(values).T
            self._draws[name] = pick(each, numbers % len(values))
        return self._draws.get(name)

    def _drawn_parameters(self) -> dict[str, Array]:
        values = {name: drawn for name in self.model.drawable if (drawn := self.draws(name)) is not None}
        for name, value in self.model.parameters().items():
            if (drawn := self.draws(name)) is not None:
                values[name] = drawn
            elif sd := self.scenario.uncertainty.parameters.get(name):
                deviations = self._stream(Source.PARAMETER, zlib.crc32(name.encode())).normal()
                values[name] = _held_valid(self.model, name, value * self._lognormal(deviations, sd))
        return values

    def past_seasons(self) -> Iterator[PastSeason]:
        """The seasons of the scenario's simulated past, from the unfished stock. Each call gives the same."""
        scenario, past = self.scenario, self.scenario.history.simulated
        assert past is not None
        stock = np.empty((len(self.model.classes), self.lanes))
        stock[:] = unfished_start(scenario, self.truth)
        uniform = np.full((len(past.years), self.lanes), 0.5)
        if past.drawn:
            stream = self._stream(Source.PAST, past=True)
            uniform = np.stack([stream.uniform() for _ in past.years])
        fractions, weather = (
            past_fractions(scenario, self.truth, uniform),
            self._weather(past.years[0], None, True),
        )
        return fished_seasons(self.model, stock, past.years[0], fractions, weather)

    @cached_property
    def past(self) -> PastTotals | None:
        """The course of each replicate's simulated past, if the scenario has one."""
        return PastTotals.of(self.model, self.past_seasons()) if self.scenario.history.simulated else None

    def intended(self, fishing: Fishing) -> Array:
        """The quota that a catch of the simulated past stands for: the catch without its unreported part."""
        return fishing.total_catch / (1 + self.scenario.uncertainty.unreported)

    @cached_property
    def assessed(self) -> Array:
        """The true stock in the year that [initial] is of, or at the end of a simulated past."""
        if self.past:
            return self.past.last.following
        stock = np.empty((len(self.model.classes), self.lanes))
        stock[:] = opening_stock(self.scenario, self.truth)
        if (numbers := self.draws("numbers")) is not None:
            stock[:] = self.model.opening(self.scenario.initial | {"numbers": numbers})
        for row, name in enumerate(self.model.classes):
            if (drawn := self.draws(name)) is not None:
                stock[row] = drawn
        return stock

    @cached_property
    def _start(self) -> tuple[Array, Array | None]:
        """The first season's opening stock, and the process noise of the season before it."""
        scenario, stock, deviation = self.scenario, self.assessed, None
        if self.past:
            return stock, self.past.last.weather.deviation
        drawn, sd = self.draws("last_residual"), self._process
        if (last := scenario.uncertainty.last_residual if drawn is None else drawn) is not None and np.any(
            sd
        ):
            deviation = np.broadcast_to(last / np.maximum(sd, 1e-9), (self.model.shocks, self.lanes))
        for year in range(scenario.opening_year, scenario.start_year):
            shock = None
            if np.any(sd):
                chance = Chance(scenario.seed, self.stream, year, self.replicates)
                deviation = self._after(deviation, chance.normal(Source.INTERMEDIATE, 0, self.model.shocks))
                shock = self._with_survival(self._lognormal(deviation, sd), chance)
            stock = before_the_start(
                scenario, self.model, stock, year, self._known(year, self.p) or self.p, shock
            )[1]
        return stock, deviation

    @property
    def initial(self) -> Array:
        """The true stock as the first season opens."""
        return self._start[0]

    @cached_property
    def _process(self) -> Array | float:
        drawn = self.draws("process")
        return self.scenario.uncertainty.process if drawn is None else drawn

    def _after(self, deviation: Array | None, fresh: Array) -> Array:
        """The next standardised process deviation: ρ × the last + √(1 - ρ²) × a fresh normal draw."""
        drawn = self.draws("autocorrelation")
        carried = self.scenario.uncertainty.autocorrelation if drawn is None else drawn
        if deviation is None or (drawn is None and not carried):
            return fresh
        return carried * deviation + np.sqrt(1 - carried**2) * fresh

    def _with_survival(self, shock: Array, chance: Chance) -> Array:
        """Add the noise in survival, which as in SAM has a median of 1 and is independent between ages."""
        if not (sd := self.scenario.uncertainty.survival):
            return shock
        rows = len(self.model.fish_classes)
        deviations = chance.normal(Source.SURVIVAL, 0, rows)
        return np.vstack([shock, np.exp(np.resize(sd, rows)[:, np.newaxis] * deviations)])

    def _known(self, year: int, p: Parameters) -> Parameters | None:
        """`p` with the year's own biology and selectivity, if the scenario gives them."""
        if (at_age := self.scenario.known_years.get(year)) and isinstance(self.model, TakesKnownYears):
            return self.model.known_parameters(p, at_age)
        return None

    def chance(self, year: int) -> Chance | None:
        return None if self.exact else Chance(self.scenario.seed, self.stream, year, self.replicates)

    def parameters(self, year: int) -> Parameters:
        """The parameters as the environment has them in a year."""
        values: dict[str, Array] = {}
        for shift in self._shifts:
            if shift.progress(year):
                values[shift.parameter] = shift.apply(
                    values.get(shift.parameter, self.p[shift.parameter]), year
                )
        values = {name: _held_valid(self.model, name, lanes) for name, lanes in values.items()}
        return self.model.lanes(self.lanes, self.values | values) if values else self.p

    @cached_property
    def _shifts(self) -> list[Shift]:
        return sorted((c for c in self.scenario.environment if isinstance(c, Shift)), key=lambda c: c.year)

    def weather(self, first_year: int | None = None, deviation: Array | None = None) -> Iterator[Weather]:
        """The `Weather` of one season after another, without end.

        To start part of the way through a run, give the `first_year` and the process `deviation` of the
        season before.
        """
        if deviation is None and first_year in (None, self.scenario.start_year):
            deviation = self._start[1]
        return self._weather(self.scenario.start_year if first_year is None else first_year, deviation, False)

    def _weather(self, first_year: int, deviation: Array | None, past: bool) -> Iterator[Weather]:
        noise, shocks, sd = self.scenario.uncertainty, self.model.shocks, self._process
        process = [self._stream(Source.PROCESS, row, past) for row in range(shocks)] if np.any(sd) else []
        survey = self._errors(
            self._stream(Source.OBSERVATION, 0, past), noise.observation, noise.observation_bias
        )
        excess = self._errors(
            self._stream(Source.IMPLEMENTATION, 0, past), noise.implementation, noise.unreported
        )
        bad_years = [change for change in self.scenario.environment if isinstance(change, BadYear)]
        luck = [self._stream(Source.BAD_YEAR, number, past) for number in range(len(bad_years))]
        varying = self.model if isinstance(self.model, ResamplesBiology) else None
        p, progress = self.p, [0.0] * len(self._shifts)
        for year in count(first_year):
            if progress != (progress := [shift.progress(year) for shift in self._shifts]):
                p = self.parameters(year)
            shock = no_shock(shocks, self.lanes)
            if process:
                rows = [stream.normal() for stream in process]
                deviation = self._after(deviation, np.stack(rows) if shocks > 1 else rows[0][np.newaxis])
                shock = self._lognormal(deviation, sd)
            for bad, stream in zip(bad_years, luck, strict=True):
                shock = shock * _bad_year_factor(bad, stream, year)
            if process and noise.survival:
                shock = self._with_survival(
                    shock, Chance(self.scenario.seed, self.stream, year, self.replicates)
                )
            chance, own = self.chance(year), self._known(year, p)
            if chance and not own:
                own = varying.resampled(p, partial(_biology, chance)) if varying else p
            yield Weather(p, shock, next(survey), next(excess), deviation, chance, own)

    @cached_property
    def years(self) -> list[Weather]:
        """The weather of all the scenario's seasons, kept for policies to share. Use it
        only with few lanes.
        """
        return list(islice(self.weather(), self.scenario.years))

    def _errors(self, stream: Stream, sd: float, bias: float) -> Iterator[Array | float]:
        while True:
            errors = self._lognormal(stream.normal(), sd) if sd else 1.0
            yield errors * (1 + bias) if bias else errors


def _bad_year_factor(bad: BadYear, luck: Stream, year: int) -> Array | float:
    """What a bad year multiplies the process noise by: its factor where it strikes, and otherwise 1."""
    if bad.year is None:
        return np.where(luck.uniform() < (bad.chance or 0.0), bad.factor, 1.0)
    return bad.factor if year in bad.seasons else 1.0


def _biology(chance: Chance, number: int) -> Array:
    return chance.uniform(Source.BIOLOGY, number, 1)[0]


def _held_valid(model: Model, name: str, values: Array) -> Array:
    """Values held to the range that the model allows, such as a survival below 1."""

    def valid(value: float) -> bool:
        try:
            model.with_values({name: value})
        except ValidationError:
            return False
        return True

    ends = []
    for end in (float(values.min()), float(values.max())):
        if not valid(end):
            end = float(bisect(lambda value: valid(float(value)), model.parameters()[name], end, 50))
        ends.append(end)
    return np.clip(values, ends[0], ends[1])
