"""The sentences and labels that go with the table of greatest steady yields."""

from collections.abc import Iterator

from fishsim.evaluation.optima import Optima
from fishsim.models.base import Model
from fishsim.scenario.schema import Scenario
from fishsim.words import amount, number


def how_fished(model: Model, target: str) -> str:
    """An aside to follow MSY or BMSY, where there is more than one way to fish the stock."""
    if len(model.targets) <= 1:
        return ""
    return f", fishing {'all classes alike' if target == model.whole else target},"


def remarks(scenario: Scenario, found: Optima) -> Iterator[str]:
    for best in found.optima:
        if not best.catch:
            yield f"Fishing {best.target} gives no steady yield."
        elif not best.stable:
            yield f"Under the optimal fraction on {best.target} the stock does not stay steady."
        elif not best.reached:
            yield f"From the opening stock, the optimal fraction on {best.target} never leads to that yield."
    if len(found.optima) > 1:
        yield f"At the scenario's prices, fishing {found.best_target} brings most income."
    levels = [
        amount(level, scenario.stock_units, 4) for level in (found.unfished, found.limit, found.collapse)
    ]
    yield "{}: unfished {}, limit {}, collapse below {}.".format(
        scenario.model.stock_name.capitalize(), *levels
    )
    if others := {label: value for label, value in found.benchmarks.items() if label != "MSY"}:
        yield ", ".join(f"{label} {number(value, 4)}" for label, value in others.items()) + "."
