"""The table of catch options: other catches for the coming season, and what each would cost."""

from collections.abc import Iterator
from dataclasses import dataclass

from fishsim.play.changes import kept, resized, with_catch
from fishsim.play.decision import Decision
from fishsim.play.forecast import Forecast, Forecaster

_SHARES = (0.5, 0.75, 1.25, 1.5)


@dataclass(frozen=True)
class CatchOption:
    label: str
    decision: Decision
    quota: float
    next_spawners: float
    """The median spawning stock at the next opening."""
    collapse: float
    """With this catch once, and the standing policy after it."""
    collapse_if_kept: float
    """With this quota or fraction in every season."""
    group_at_risk: bool
    """Whether a species or spawning group runs a risk that is unacceptable, and above `collapse`."""
    group_at_risk_if_kept: bool


def _group_at_risk(forecast: Forecast, acceptable: float) -> bool:
    return any(risk > max(forecast.collapse, acceptable) for risk in forecast.groups.values())


def _decisions(forecaster: Forecaster, advice: Decision) -> dict[str, Decision]:
    play, model = forecaster.play, forecaster.om.model
    turn, last = play.trial(advice), play.state.memory.last_quota
    advised = float(turn.season.quota[0])
    # Beside a closure, "No catch" would be the same quota at a higher risk: any catch that is set reopens.
    shares = {"No catch": 0.0} | {f"Advice {share - 1:+.0%}": share for share in _SHARES}
    quotas = {name: advised * share for name, share in shares.items() if advised}
    if last is not None and last[0]:
        quotas["Last quota"] = float(last[0])
    found = {"Stay closed" if turn.closed else "Advice": advice} | {
        name: with_catch(advice, play.year, quota=resized(turn, q)) for name, q in quotas.items()
    }
    best = forecaster.om.known.optimum(forecaster.perception.optimum.target)
    for name, share in ([] if advised else [("Half FMSY", 0.5)]) + [("FMSY", 1.0)]:
        if u := float(model.scale_fraction(best.fraction, share)[0]):
            fraction = u if best.target == model.whole else {best.target: u}
            found[name] = with_catch(advice, play.year, fraction=fraction)
    return found


def catch_options(forecaster: Forecaster, pending: Decision) -> Iterator[CatchOption]:
    """Each keeps the policy and the removals of the `pending` decision, and replaces its closure."""
    for label, decision in _decisions(forecaster, with_catch(pending, forecaster.play.year)).items():
        once = forecaster.forecast(decision)
        always = once if decision.own_rule is None else forecaster.forecast(kept(decision, forecaster.play))
        figures = once.quota, once.spawners.median[1], once.collapse, always.collapse
        acceptable = forecaster.play.scenario.risk.acceptable
        yield CatchOption(
            label, decision, *figures, _group_at_risk(once, acceptable), _group_at_risk(always, acceptable)
        )
