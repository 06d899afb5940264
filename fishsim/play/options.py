"""The table of catch options: other catches for the coming season, and what each would cost."""

from dataclasses import dataclass
from typing import Literal

from fishsim.play.changes import amounts_of, kept, resized, with_catch
from fishsim.play.decision import Decision
from fishsim.play.forecast import Collapse, Forecaster
from fishsim.play.perception import intended_pressure, latest_view

_SHARES = (0.5, 0.75, 1.25, 1.5)

Basis = tuple[Literal["advice", "closed", "last", "fmsy"], float]
"""What sets an option's catch, and the multiple of it that is taken."""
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
    """The risk of collapse if this quota is taken once, and the standing policy is followed after it."""
    kept: Risk
    """The risk of collapse if this same quota, as an amount, is taken in every season."""


@dataclass(frozen=True)
class CatchTable:
    options: list[CatchOption]
    too_late: bool
    """Whether no option is likely to prevent a collapse. The risks are then those of never recovering."""
    lost: list[str]
    """The groups that no option is likely to save. They are left out of the risks."""


def _decisions(forecaster: Forecaster, advice: Decision) -> dict[Basis, Decision]:
    """The advice and its alternatives. Each alternative is a quota, so that keeping it means one thing."""
    play, model = forecaster.play, forecaster.om.model
    turn, last = play.trial(advice), play.state.memory.last_quota
    advised = float(turn.season.quota[0])
    # Beside a closure, no catch would be the same quota at a higher risk: any catch that is set reopens.
    quotas: dict[Basis, float] = {("advice", share): advised * share for share in (0, *_SHARES) if advised}
    if last is not None and last[0] and last[0] != advised:
        quotas["last", 1] = float(last[0])
    found: dict[Basis, Decision] = {("closed" if turn.closed else "advice", 1): advice}
    found |= {basis: with_catch(advice, play.year, quota=resized(turn, q)) for basis, q in quotas.items()}
    # A policy that is being adopted may fish another class than the one that stands.
    best = latest_view(play).seen.reference.optimum(intended_pressure(play, turn)[0])
    for share in (1.0,) if advised else (0.25, 0.5, 1.0):
        if u := float(model.scale_fraction(best.fraction, share)[0]):
            fraction = u if best.target == model.whole else {best.target: u}
            fished = play.trial(with_catch(advice, play.year, fraction=fraction))
            found["fmsy", share] = with_catch(advice, play.year, quota=amounts_of(fished, fished.quota))
    return found


def _risk(collapses: Collapses, late: set[str | None], lost: list[str], acceptable: float) -> Risk:
    """The stock's risk or, if it is higher and unacceptable, that of a group that can still be saved."""
    shares = {name: c.at_end if name in late else c.ever for name, c in collapses.items() if name not in lost}
    worst = max(shares, key=lambda name: shares[name])
    return Risk(shares[worst], worst) if shares[worst] > acceptable else Risk(shares[None])


def catch_options(forecaster: Forecaster, pending: Decision) -> CatchTable:
    """The options for the coming season.

    Each keeps the policy and the removals of the `pending` decision, and replaces its catch or closure.
    """
    play, advice = forecaster.play, with_catch(pending, forecaster.play.year)
    rows = []
    for basis, decision in _decisions(forecaster, advice).items():
        once = forecaster.forecast(decision)
        always = forecaster.forecast(kept(decision, play))
        rows.append((basis, decision, once.spawners.median[1], once.collapses, always.collapses))
    every = [each for row in rows for each in row[3:]]
    late = {name for name in every[0] if min(each[name].ever for each in every) >= 0.5}
    lost = [name for name in every[0] if name and min(each[name].at_end for each in every) >= 0.5]

    options = []
    for basis, decision, after, *both in rows:
        turn = play.trial(decision)
        figures = float(turn.season.quota[0]), intended_pressure(play, turn)[1], after
        first, later = (_risk(each, late, lost, play.scenario.risk.acceptable) for each in both)
        options.append(CatchOption(basis, decision, *figures, first, later))
    return CatchTable(options, None in late, lost)
