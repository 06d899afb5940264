"""What is true in a range of replicates: parameters, opening stock and the years to come."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice

import numpy as np
from pydantic import ValidationError

from fishsim.errors import FishsimError
from fishsim.models.base import Model, Parameters
from fishsim.models.growth import lognormal, no_shock
from fishsim.operating.noise import Source, Stream
from fishsim.policies.base import Policy
from fishsim.refpoints.reference import Reference, reference_points
from fishsim.scenario.environment import BadYear, Shift
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array


@dataclass(frozen=True, slots=True)
class Weather:
    """All that chance and the environment do in one season. Every policy meets the same."""

    p: Parameters
    """The same object as last season's unless the environment has changed a parameter."""
    shock: Array
    survey: Array | float
    """What the survey multiplies the stock by."""
    excess: Array | float
    """What the fleet multiplies the quota by."""
    deviation: Array | None = None
    """The standardised process noise, which the next season's is correlated with."""


class OperatingModel:
    """`replicates` counts from 0. `stream` 0 holds the scenario's years; any other gives fresh ones.

    `values` fixes model parameters for all lanes, in place of the scenario's uncertainty about them.
    """

    def __init__(
        self,
        scenario: Scenario,
        replicates: range | None = None,
        stream: int = 0,
        values: dict[str, Array] | None = None,
    ) -> None:
        self.scenario = scenario
        self.model = scenario.model
        self.replicates = range(scenario.replicates) if replicates is None else replicates
        self.lanes = len(self.replicates)
        self.stream = stream
        self.known: Reference = reference_points(scenario)
        self.values = self._drawn_parameters() if values is None else values
        """The parameters that differ from the scenario's own, before any change of environment."""
        self.p = self.model.lanes(self.lanes, self.values)
        self._fished: tuple[Policy, str] | None = None

    @cached_property
    def truth(self) -> Reference:
        """Each replicate's own reference points."""
        return self.known.varied(self.p) if self.values else self.known

    def fished(self, rule: Policy) -> str:
        """The rule's target, remembered while the same rule is asked about."""
        last = self._fished
        if last is None or last[0] is not rule:
            last = self._fished = rule, rule.fished(self.model, self.known)
        return last[1]

    def _stream(self, source: Source, number: int = 0) -> Stream:
        return Stream(self.scenario.seed, (self.stream, source, number), self.replicates)

    def _draws(self, name: str) -> Array | None:
        values = self.scenario.uncertainty.draws.get(name)
        return (
            None
            if values is None
            else np.array(values)[np.arange(self.replicates.start, self.replicates.stop) % len(values)]
        )

    def _drawn_parameters(self) -> dict[str, Array]:
        values = {}
        for name, value in self.model.parameters().items():
            if (drawn := self._draws(name)) is not None:
                values[name] = drawn
            elif sd := self.scenario.uncertainty.parameters.get(name):
                deviations = self._stream(Source.PARAMETER, zlib.crc32(name.encode())).normal()
                values[name] = _held_valid(self.model, name, value * lognormal(deviations, sd))
        return values

    @cached_property
    def initial(self) -> Array:
        stock = np.empty((len(self.model.classes), self.lanes))
        stock[:] = opening_stock(self.scenario, self.truth)
        for row, name in enumerate(self.model.classes):
            if (drawn := self._draws(name)) is not None:
                stock[row] = drawn
        return stock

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
        """Season after season without end. A forecast gives its first year and the last deviation."""
        noise, shocks = self.scenario.uncertainty, self.model.shocks
        drawn = self._draws("process")
        sd = noise.process if drawn is None else drawn
        process = [self._stream(Source.PROCESS, row) for row in range(shocks)] if np.any(sd) else []
        survey = self._errors(Source.OBSERVATION, noise.observation, noise.observation_bias)
        excess = self._errors(Source.IMPLEMENTATION, noise.implementation, noise.unreported)
        bad_years = [change for change in self.scenario.environment if isinstance(change, BadYear)]
        luck = [self._stream(Source.BAD_YEAR, number) for number in range(len(bad_years))]
        p, progress = self.p, [0.0] * len(self._shifts)
        for year in count(self.scenario.start_year if first_year is None else first_year):
            if progress != (progress := [shift.progress(year) for shift in self._shifts]):
                p = self.parameters(year)
            shock = no_shock(shocks, self.lanes)
            if process:
                rows, carried = [stream.normal() for stream in process], noise.autocorrelation
                fresh = np.stack(rows) if shocks > 1 else rows[0][np.newaxis]
                if deviation is not None and carried:
                    fresh = carried * deviation + np.sqrt(1 - carried**2) * fresh
                deviation = fresh
                shock = lognormal(deviation, sd)
            for bad, stream in zip(bad_years, luck, strict=True):
                if bad.year is None:
                    shock = shock * np.where(stream.uniform() < (bad.chance or 0.0), bad.factor, 1.0)
                elif year in bad.seasons:
                    shock = shock * bad.factor
            yield Weather(p, shock, next(survey), next(excess), deviation)

    @cached_property
    def years(self) -> list[Weather]:
        """All the scenario's seasons, kept for several policies to share. For worlds of few lanes."""
        return list(islice(self.weather(), self.scenario.years))

    def _errors(self, source: Source, sd: float, bias: float) -> Iterator[Array | float]:
        stream = self._stream(source)
        while True:
            errors = lognormal(stream.normal(), sd) if sd else 1.0
            yield errors * (1 + bias) if bias else errors


def opening_stock(scenario: Scenario, reference: Reference | None = None) -> Array:
    """The stock that [initial] gives, shape (classes, 1) unless `reference` varies between lanes."""
    if scenario.initial and "depletion" not in scenario.initial:
        return np.array([[scenario.initial[name]] for name in scenario.model.classes])
    known = reference_points(scenario)
    if not known.unfished_stock.any():
        raise FishsimError(
            f"{scenario.name}: with these parameters the stock dies out even unfished, so there is no "
            f"unfished stock to start from. Give [initial] a value for {', '.join(scenario.model.classes)}."
        )
    return (reference or known).unfished_stock * scenario.initial.get("depletion", 1.0)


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
            inside, outside = model.parameters()[name], end
            for _ in range(50):
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if valid(middle) else (inside, middle)
            end = inside
        ends.append(end)
    return np.clip(values, ends[0], ends[1])
