"""Pooling a stock that is divided into seasons, areas or growth types into one stock with yearly steps.

For each year and age, with N the numbers in a part as a season opens, and sums over the parts:

    M = Σ over seasons of −ln(Σ N exp(−M) / Σ N)
    Z = Σ over seasons of −ln(Σ N exp(−Z) / Σ N)
    F = Z − M, shared among the fleets as the numbers that they kill are

So the yearly survival is the source's. The weight of a caught fish is then set so that Baranov's equation
gives the source's catch, and the output of a spawner so that the SSB is the source's. That is exact at the
source's own F. At another F it is not, and `distortion` measures by how much.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from fishsim.data.assessments.assessment import Array, Pooling

_RECENT = 5  # years, as many as an import takes to stand for the future
_MULTIPLIERS = np.append(0.0, np.geomspace(0.01, 100, 240))


@dataclass(frozen=True)
class Divided:
    """The fish of one sex, in arrays of [year, season, part, age]. Rates are for the length of the season.

    The arrays of the fleets have the fleet as one more axis in front.
    """

    numbers: Array
    m: Array
    stock_weight: Array
    maturity: Array
    fecundity: Array
    """The spawning output of a mature fish."""
    f_before_spawning: Array
    """The share of the spawning season's F."""
    m_before_spawning: Array
    f: Array
    landed: Array
    landings_weight: Array
    discards_weight: Array
    spawning_season: int = 0
    harvest_rates: bool = False
    """Whether each season's catch is taken at once in the middle of it."""

    def killed(self) -> Array:
        """The numbers that each fleet kills."""
        f = self.f.sum(axis=0)
        rate, before = (f, np.exp(-self.m / 2)) if self.harvest_rates else (f + self.m, 1.0)
        return self.f * self.numbers * before * ratio(-np.expm1(-rate), rate, 1.0)

    def caught(self) -> Array:
        """The weight that each fleet kills."""
        return self.killed() * (self.landed * self.landings_weight + (1 - self.landed) * self.discards_weight)

    def spawned(self) -> Array:
        """The spawning output, as [year, part, age]."""
        lost = self.f_before_spawning * self.f.sum(axis=0) + self.m_before_spawning * self.m
        return (self.numbers * np.exp(-lost) * self.maturity * self.fecundity)[:, self.spawning_season]

    def arrays(self) -> dict[str, Array]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: each for name, each in values.items() if isinstance(each, np.ndarray)}

    def undivided(self) -> dict[str, Array]:
        """The arrays of a pooled stock as [year, age], without the axes of its one season and one part."""
        return {name: values[..., 0, 0, :] for name, values in self.arrays().items()}


def ratio(above: Array, below: Array, otherwise: Array | float) -> Array:
    """Divide `above` by `below`, giving `otherwise` wherever `below` is not positive."""
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def _mean(values: Array, weights: Array, axis: int | tuple[int, ...]) -> Array:
    """A weighted mean, or a plain one where all weights are 0."""
    weights = np.where(weights.sum(axis=axis, keepdims=True) > 0, weights, 1.0)
    return (values * weights).sum(axis=axis, keepdims=True) / weights.sum(axis=axis, keepdims=True)


def pooled(stock: Divided) -> Divided:
    """Pool a divided stock into one season and one part with the same yearly survival, catch and SSB."""
    if stock.numbers.shape[1:3] == (1, 1):
        return stock
    numbers, season, both = stock.numbers, slice(stock.spawning_season, stock.spawning_season + 1), (-3, -2)
    total, fished = numbers.sum(axis=2, keepdims=True), stock.f.sum(axis=0)
    # Recruits that arrive in a later season suffer nothing before it.
    present = (np.cumsum(total, axis=1) > 0) | ~total.any(axis=1, keepdims=True)
    m, z = (-np.log(_mean(np.exp(-rate), numbers, 2)) * present for rate in (stock.m, stock.m + fished))
    f = np.where(fished.any(axis=2, keepdims=True), np.maximum(z - m, 0), 0.0)
    opening = _opening(total, m, z)
    yearly_m, yearly_f = m.sum(axis=1, keepdims=True), f.sum(axis=1, keepdims=True)

    def before_spawning(rates: Array, share: Array, otherwise: Array | float) -> Array:
        within = rates[:, season] * _mean(share, numbers, 2)[:, season]
        earlier = rates[:, : season.start].sum(axis=1, keepdims=True)
        return ratio(earlier + within, rates.sum(axis=1, keepdims=True), otherwise).clip(0, 1)

    m_before = before_spawning(m, stock.m_before_spawning, 0.0)
    killed = stock.killed()
    effort = np.where(killed.any(axis=(0, *both), keepdims=True), killed, stock.f)
    first_present = np.broadcast_to(present & (np.cumsum(present, axis=1) == 1), numbers.shape)
    whole = Divided(
        numbers=opening,
        m=yearly_m,
        stock_weight=_mean(stock.stock_weight, (numbers + 1e-300) * first_present, both),
        maturity=_mean(stock.maturity, numbers, 2)[:, season] * present[:, season],
        fecundity=_mean(stock.fecundity, numbers * stock.maturity, 2)[:, season],
        f_before_spawning=before_spawning(
            f, stock.f_before_spawning, m_before * stock.f_before_spawning.any()
        ),
        m_before_spawning=m_before,
        f=yearly_f
        * ratio(effort.sum(axis=both, keepdims=True), effort.sum(axis=(0, *both), keepdims=True), 0),
        landed=_mean(stock.landed, killed, both).clip(0, 1),
        landings_weight=_mean(stock.landings_weight, killed * stock.landed, both),
        discards_weight=_mean(stock.discards_weight, killed * (1 - stock.landed), both),
    )
    heavier = ratio(killed.sum(axis=both, keepdims=True), whole.killed(), 1.0)
    richer = ratio(stock.spawned().sum(axis=1, keepdims=True), whole.spawned(), 1.0)[:, np.newaxis]
    return replace(
        whole,
        fecundity=whole.fecundity * richer,
        landings_weight=whole.landings_weight * heavier,
        discards_weight=whole.discards_weight * heavier,
    )


def _opening(total: Array, m: Array, z: Array) -> Array:
    """The first season's numbers, with the recruits of whichever season they arrive in.

    Recruits that arrive over several seasons are counted as the number at the first that leaves as many.
    """
    opening, youngest = total[:, :1].copy(), int(total.any(axis=(0, 1, 2)).argmax())
    recruits, m, z = (values[:, :, 0, youngest] for values in (total, m, z))
    first = recruits[np.arange(len(recruits)), (recruits > 0).argmax(axis=1)]
    more = recruits[:, -1] > 1.001 * first * np.exp(-m[:, :-1].sum(axis=1))
    opening[:, 0, 0, youngest] = np.where(more, recruits[:, -1] * np.exp(z[:, :-1].sum(axis=1)), first)
    return opening


def distortion(stock: Divided, divisions: tuple[str, ...]) -> Pooling:
    """Yield and spawners per recruit of the divided stock, as shares of the pooled stock's, at a range of F.

    Both have the mean rates and weights of the last years. Fish are taken to stay in the area of their birth.
    """
    recent = {name: values[..., -_RECENT:, :, :, :] for name, values in stock.arrays().items()}
    parts = replace(stock, **recent)  # type: ignore[arg-type]
    whole = pooled(parts)
    (catch, spawners), (pooled_catch, pooled_spawners) = _per_recruit(parts), _per_recruit(whole)
    early = bool(stock.numbers[:, : stock.spawning_season, :, 0].any())
    return Pooling(
        divisions,
        f=np.outer(_MULTIPLIERS, whole.f.sum(axis=0).mean(axis=0)),
        catch=ratio(catch, pooled_catch, 1.0),
        spawners=ratio(spawners, pooled_spawners, 1.0),
        recruit_lag=int(early) if stock.numbers.shape[1] > 1 else None,
    )


def _per_recruit(stock: Divided) -> tuple[Array, Array]:
    """The steady catch and SSB of one recruit a year, at each multiple of the mean F."""
    mean = {name: values.mean(axis=-4, keepdims=True) for name, values in stock.arrays().items()}
    present = np.cumsum(mean["numbers"], axis=1) > 0
    present[..., 1:] = True
    mean["f"] = mean["f"] * _MULTIPLIERS[:, np.newaxis, np.newaxis, np.newaxis]
    z = (mean["f"].sum(axis=0) + mean["m"]) * present
    yearly = z.sum(axis=1, keepdims=True)
    alive = np.exp(-(np.cumsum(yearly, axis=3) - yearly) - (np.cumsum(z, axis=1) - z))
    alive[..., -1] /= np.maximum(-np.expm1(-yearly[..., -1]), 1e-9)
    recruits = mean["numbers"][..., :1].max(axis=1, keepdims=True)
    mean["numbers"] = alive * present * ratio(recruits, recruits.sum(), 1 / recruits.size)
    steady = replace(stock, **mean)
    return steady.caught().sum(axis=(0, 2, 3, 4)), steady.spawned().sum(axis=(1, 2))
