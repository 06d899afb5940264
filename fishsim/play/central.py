"""How a play of a fitted or imported stock opens: on the central estimate, and under the advised policy."""

from typing import Any

from fishsim.equilibrium.opening import opening_stock
from fishsim.errors import FishsimError
from fishsim.evaluation.advice import advise
from fishsim.models.abilities import DrawsTables
from fishsim.play.beliefs import scenario_with
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.stability.refits import stand_in

_FEWEST = 20  # fewer draws are cases that someone chose, of which none can be spared


def advised_policy(scenario: Scenario) -> Policy | None:
    """The policy that `fishsim advise` would follow for a fitted or imported stock; None for any other.

    It is None too if no advice can be given. Refitting assessments would hold the play up for minutes, so
    the policies are compared with a quick estimator in their place.
    """
    if scenario.basis not in ("fitted", "published"):
        return None
    try:
        chosen = advise(scenario_with(scenario, lambda each: stand_in(scenario, each) or each)).policy
    except FishsimError:
        return None
    return next((own for own in scenario.policies() if chosen and own.label == chosen.label), chosen)


def has_central(scenario: Scenario) -> bool:
    """Whether the scenario's draws are a sample around its own values, the central estimate."""
    return any(len(values) >= _FEWEST for values in scenario.uncertainty.draws.values())


def _central_values(scenario: Scenario) -> dict[str, Any]:
    model, noise = scenario.model, scenario.uncertainty
    found: dict[str, Any] = {
        "process": noise.process,
        "autocorrelation": noise.autocorrelation,
        "last_residual": noise.last_residual or 0.0,
        "numbers": scenario.initial.get("numbers"),
    }
    for index in scenario.indices:
        found |= zip(index.catchability_keys, index.q[:, 0].tolist(), strict=False)
        found[f"sigma_{index.name}"] = index.error
    if isinstance(model, DrawsTables):
        found |= model.own_draws(noise.draws)
    found |= zip(model.classes, opening_stock(scenario)[:, 0].tolist(), strict=True)
    return found | model.parameters()


def centred(scenario: Scenario) -> Scenario:
    """A copy with the central values in place of the first draw. Other replicates stay as they were."""
    noise, central = scenario.uncertainty, _central_values(scenario)
    draws = {name: [central[name], *values[1:]] for name, values in noise.draws.items()}
    return scenario.model_copy(update={"uncertainty": noise.model_copy(update={"draws": draws})})
