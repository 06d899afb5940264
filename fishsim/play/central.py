"""The central estimate of a fitted stock, as a replicate that can be played."""

from typing import Any

from fishsim.equilibrium.opening import opening_stock
from fishsim.models.age_structured import AgeStructured
from fishsim.scenario.schema import Scenario

_FEWEST = 20  # fewer draws are cases that someone chose, of which none can be spared


def has_central(scenario: Scenario) -> bool:
    """Whether its draws are a sample around its own values."""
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
    if isinstance(model, AgeStructured):
        found["form"] = model.form
        for name in model.life.own.keys() & noise.draws.keys():
            found[name] = model.life.own[name][: len(noise.draws[name][0]), 0].tolist()
    found |= zip(model.classes, opening_stock(scenario)[:, 0].tolist(), strict=True)
    return found | model.parameters()


def centred(scenario: Scenario) -> Scenario:
    """With the central values in place of the first draw. Every other replicate stays as it was."""
    noise, central = scenario.uncertainty, _central_values(scenario)
    draws = {name: [central[name], *values[1:]] for name, values in noise.draws.items()}
    return scenario.model_copy(update={"uncertainty": noise.model_copy(update={"draws": draws})})
