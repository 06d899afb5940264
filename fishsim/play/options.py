"""The table of catch options: other catches for the coming season, and what each would cost."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play.changes import kept, resized, with_catch
from fishsim.play.decision import Decision
from fishsim.play.forecast import Collapse, Forecaster
from fishsim.play.perception import intended_pressure, latest_view

_SHARES = (0.5, 0.75, 1.25, 1.5)
_CLEARLY = 0.2  # more risk than this is no accident of the futures drawn
_PROBE, _PROBES = 0.02, 12

Basis = tuple[Literal["advice", "closed", "last", "fmsy"], float]
"""What sets a catch, and the multiple of it."""
Collapses = dict[str | None, Collapse]


@dataclass(frozen=True)
class Risk:
    share: float
    group: str | None = None
    """The species or spawning group whose risk this is, where that is unacceptable and above the stock's."""


@dataclass(frozen=True)
class CatchOption:
    basis: Basis
    decision: Decision
    quota: float
    pressure: float
    next_spawners: float
    """The median spawning stock in the next season."""
    once: Risk
    """With this catch once, and the standing policy after it."""
    kept: Risk
    """With this quota or fraction in every season."""
    beats_less: bool = False
    """Whether some smaller catch, taken once, is clearly riskier."""
    window: tuple[float, float] | None = None
    """The quotas between which that holds, if they are close together."""


@dataclass(frozen=True)
class CatchTable:
    options: list[CatchOption]
    too_late: bool
    """No option is likely to prevent a collapse, so the risk given is that of not having come out of it."""
    lost: list[str]
    """The groups that no option is likely to save. They are left out of the risks."""


def _decisions(forecaster: Forecaster, advice: Decision) -> dict[Basis, Decision]:
    play, model = forecaster.play, forecaster.om.model
    turn, last = play.trial(advice), play.state.memory.last_quota
    advised = float(turn.season.quota[0])
    # Beside a closure, no catch would be the same quota at a higher risk: any catch that is set reopens.
    quotas: dict[Basis, float] = {("advice", share): advised * share for share in (0, *_SHARES) if advised}
    if last is not None and last[0] and last[0] != advised:
        quotas["last", 1] = float(last[0])
    found: dict[Basis, Decision] = {("closed" if turn.closed else "advice", 1): advice}
    found |= {basis: with_catch(advice, play.year, quota=resized(turn, q)) for basis, q in quotas.items()}
    best = latest_view(play).seen.reference.optimum(forecaster.perception.optimum.target)
    for share in (1.0,) if advised else (0.5, 1.0):
        if u := float(model.scale_fraction(best.fraction, share)[0]):
            fraction = u if best.target == model.whole else {best.target: u}
            found["fmsy", share] = with_catch(advice, play.year, fraction=fraction)
    return found


def _edge(quota: float, step: float, risky: Callable[[float], bool]) -> float | None:
    """The last safe quota in one direction, if that is near."""
    steps = (n for n in range(_PROBES) if risky(quota * (1 + (n + 1) * step)))
    return next((quota * (1 + n * step) for n in steps), None)


def _explained(
    option: CatchOption, options: list[CatchOption], risk_of: Callable[[float], float]
) -> CatchOption:
    def risky(quota: float) -> bool:
        return risk_of(quota) > option.once.share + _CLEARLY

    if not any(o.quota < option.quota and o.once.share > option.once.share + _CLEARLY for o in options):
        return option
    high = _edge(option.quota, _PROBE, risky)
    low = None if high is None else _edge(option.quota, -_PROBE, risky)
    return replace(option, beats_less=True, window=None if low is None or high is None else (low, high))


def catch_options(forecaster: Forecaster, pending: Decision) -> CatchTable:
    """Each keeps the policy and the removals of the `pending` decision, and replaces its closure."""
    play, advice = forecaster.play, with_catch(pending, forecaster.play.year)

    def tried(decision: Decision) -> tuple[float, Collapses]:
        stop_if_cancelled()
        forecast = forecaster.forecast(decision)
        return forecast.spawners.median[1], forecast.collapses

    rows = []
    for basis, decision in _decisions(forecaster, advice).items():
        after, once = tried(decision)
        always = once if decision.own_rule is None else tried(kept(decision, play))[1]
        rows.append((basis, decision, after, once, always))
    every = [each for row in rows for each in row[3:]]
    late = {name for name in every[0] if min(each[name].ever for each in every) >= 0.5}
    lost = [name for name in every[0] if name and min(each[name].at_end for each in every) >= 0.5]

    def risk(collapses: Collapses) -> Risk:
        shares = {
            name: c.at_end if name in late else c.ever for name, c in collapses.items() if name not in lost
        }
        worst = max(shares, key=lambda name: shares[name])
        return (
            Risk(shares[worst], worst)
            if shares[worst] > play.scenario.risk.acceptable
            else Risk(shares[None])
        )

    def risk_of(quota: float) -> float:
        return risk(tried(with_catch(advice, play.year, quota=resized(play.trial(advice), quota)))[1]).share

    options = []
    for basis, decision, after, once, always in rows:
        turn = play.trial(decision)
        figures = float(turn.season.quota[0]), intended_pressure(play, turn)[1], after
        options.append(CatchOption(basis, decision, *figures, risk(once), risk(always)))
    return CatchTable([_explained(each, options, risk_of) for each in options], None in late, lost)
