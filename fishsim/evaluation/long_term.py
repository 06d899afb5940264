"""Where an age-structured stock settles under each F: the simulation behind ICES's reference points.

Managers here control F itself. There is no assessment, lag or quota; two errors stand in for all of them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fishsim.models.age_structured import AgeStructured
from fishsim.models.base import Parameters, pick, take
from fishsim.operating.model import OperatingModel
from fishsim.operating.noise import Source, Stream
from fishsim.operating.weather import Weather
from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Effort, Observation
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Management, Uncertainty
from fishsim.simulation.season import start, step
from fishsim.spec import Array

YEARS, COUNTED = 200, 50
_CLIP = 3  # recruitment residuals, in standard deviations
_FIRST_F = np.geomspace(0.012, 3, 15).tolist()
_LANES = 3000
_VALUES = 10_000_000  # of catch and of spawning stock, kept at once


class _TargetF(Policy):
    kind: str = "target-f"
    f: float
    trigger: float

    def advise(self, seen: Observation) -> Advice:
        model, f = seen.model, np.full(seen.by_class.shape[1], self.f)
        if self.trigger:
            left = model.fished(seen.by_class, model.fraction(f), seen.parameters).left
            f *= np.minimum(model.spawners(seen.by_class, left, seen.parameters) / self.trigger, 1)
        return Effort(fraction=model.fraction(f))


@dataclass(frozen=True)
class LongTerm:
    """The long-term landings, spawning stock and risk at each target F, over the last years of all runs."""

    f: Array
    landings: Array
    """The 5th, 50th and 95th percentiles of the landings at each F, of shape (F, 3)."""
    spawners: Array
    """The same percentiles of the spawning stock."""
    risk: Array
    """The share of years with the spawning stock at or below the limit."""

    def joined(self, other: "LongTerm") -> "LongTerm":
        order = np.unique([*self.f, *other.f], return_index=True)[1]
        both = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        return LongTerm(*(np.concatenate(pair)[order] for pair in both))

    def at(self, f: float, values: Array) -> float:
        return float(np.interp(f, self.f, values))

    def f_at_risk(self, risk: float) -> float | None:
        """The least F with this risk. It is 0 if the unfished stock runs that risk, and None if no F does."""
        if not len(over := np.flatnonzero(self.risk >= risk)):
            return None
        span = slice(max(over[0] - 1, 0), over[0] + 1)
        return float(np.interp(risk, self.risk[span], self.f[span]))

    @property
    def fmsy(self) -> float:
        """The F of the greatest median landings. Their top is flat, so chance is smoothed out of it."""
        median = self.landings[:, 1]
        if (best := int(median.argmax())) in (0, len(self.f) - 1):
            return float(self.f[best])
        top = median >= 0.97 * median[best]
        if top.sum() < 6:  # a sharp peak, as at the breakpoint of a segmented curve
            return float(self.f[best])
        logs = np.log(self.f[top])
        curve = np.polynomial.Polynomial.fit(logs, median[top], 4)
        tried = np.linspace(logs[0], logs[-1], 2001)
        return float(np.exp(tried[curve(tried).argmax()]))

    def fmsy_range(self) -> tuple[float, float]:
        """The lowest and highest F whose median landings are at least 95 % of the greatest."""
        median = self.landings[:, 1]
        best, level = int(median.argmax()), 0.95 * median.max()

        def end(rows: np.ndarray) -> float:
            outside = np.flatnonzero(median[rows] < level)
            if not len(outside):
                return float(self.f[rows[-1]])
            pair = rows[[outside[0], outside[0] - 1]]
            return float(np.interp(level, median[pair], self.f[pair]))

        return end(np.arange(best, -1, -1)), end(np.arange(best, len(median)))


@dataclass(frozen=True)
class LongTermTrial:
    """A long simulation at fixed values of F, with one replicate for each recruitment curve in `curves`.

    Each curve gives the median recruitment, and has an `sd` and an `autocorrelation` for its noise.
    """

    model: AgeStructured
    curves: Parameters
    recruits: float
    """The recruitment that sets the steady age structure from which each F starts."""
    limit: float
    seed: int
    f_error: float = 0.0
    """The standard deviation of each year's new error in log F."""
    f_autocorrelation: float = 0.0
    trigger: float = 0.0
    ssb_error: float = 0.0

    def scan(self, wanted: Callable[[LongTerm], Sequence[float | None]], least: float = 0.0) -> LongTerm:
        """Simulate F = 0 and coarse steps from `least` to 3, then finer ones near the values of `wanted`."""
        found = self.run([0.0, *(f for f in _FIRST_F if f > least)])
        for _ in range(4):
            above = {int(np.searchsorted(found.f, f)) for f in wanted(found) if f and f < found.f[-1]}
            gaps = [found.f[row - 1 : row + 1] for row in above if found.f[row] > 1.06 * found.f[row - 1]]
            if not gaps:
                break
            found = found.joined(
                self.run([f for low, high in gaps for f in np.linspace(low, high, 4)[1:3].tolist()])
            )
        return found

    def run(self, targets: Sequence[float]) -> LongTerm:
        """Simulate each target F, all in the same random years."""
        lanes = len(self.curves["a"])
        if len(targets) > (most := max(_VALUES // (COUNTED * lanes), 1)):
            return self.run(targets[:most]).joined(self.run(targets[most:]))
        # A few F share a step, side by side, and all such groups share each year's weather.
        groups = math.ceil(len(targets) / max(_LANES // lanes, 1))
        fs = np.resize(targets, (groups, math.ceil(len(targets) / groups)))
        copies = np.tile(np.arange(lanes), fs.shape[1])
        om, rule = self._operating_model(take(self.curves, copies)), _TargetF(f=0.0, trigger=self.trigger)
        rules = [rule.model_copy(update={"f": np.repeat(group, lanes)}) for group in fs]
        steady = self.model.per_recruit(om.p)
        states = [
            replace(start(om, only=rule), stock=steady.biomass(np.array(each.f)) * self.recruits)
            for each in rules
        ]
        kept = np.empty((2, *fs.shape, COUNTED, lanes))
        for year, weather in zip(range(COUNTED - YEARS, COUNTED), self._weather(om.p, copies), strict=False):
            for group, each in enumerate(rules):
                season = step(om, each, states[group], weather)
                states[group] = season.following
                if year >= 0:
                    kept[:, group, :, year] = np.reshape(
                        [season.total_catch, season.spawners], (2, -1, lanes)
                    )
        pooled = kept.reshape(2, fs.size, -1)[:, : len(targets)]
        risk = (pooled[1] <= self.limit).mean(axis=1)
        landings, spawners = np.percentile(pooled, [5, 50, 95], axis=2, overwrite_input=True).transpose(
            1, 2, 0
        )
        return LongTerm(np.array(targets), landings, spawners, risk)

    def _operating_model(self, curves: Parameters) -> OperatingModel:
        noise = {"process": curves["sd"].tolist(), "autocorrelation": curves["autocorrelation"].tolist()}
        scenario = Scenario(
            model=self.model,
            initial=dict.fromkeys(self.model.classes, 0.0),
            years=YEARS,
            replicates=len(curves["a"]),
            seed=self.seed,
            uncertainty=Uncertainty.model_validate({"draws": noise}),
            management=Management(max_fraction=1.0),
        )
        return OperatingModel(
            scenario, values={name: curves[name] for name in ("form", "a", "b", "depensation")}
        )

    def _weather(self, p: Parameters, copies: np.ndarray) -> Iterator[Weather]:
        """The replicates' years, copied to the lanes of `p`. Errors have a median of 1, not a mean."""
        om = self._operating_model(self.curves)
        of_f, of_ssb = (
            Stream(self.seed, (0, source, 0), om.replicates)
            for source in (Source.IMPLEMENTATION, Source.OBSERVATION)
        )
        error = of_f.normal() * self.f_error / np.sqrt(1 - self.f_autocorrelation**2)
        for weather in om.weather():
            assert weather.deviation is not None
            shock = np.exp(self.curves["sd"] * np.clip(weather.deviation, -_CLIP, _CLIP))
            survey, excess = np.exp(self.ssb_error * of_ssb.normal()), np.exp(error)
            changed = {name: each for name, each in weather.biology.items() if each is not om.p.get(name)}
            yield Weather(
                p, pick(shock, copies), survey[copies], excess[copies], resampled=p | take(changed, copies)
            )
            error = self.f_autocorrelation * error + self.f_error * of_f.normal()
