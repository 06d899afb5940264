"""Checks that a plug-in behaves as the season loop needs it to. This is the work of `fishsim check`."""

import pickle
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError, NotInModel
from fishsim.management.decision import decide
from fishsim.management.manager import Manager
from fishsim.models.base import Model, take
from fishsim.models.growth import grow
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantFraction
from fishsim.policies.estimator import Estimator
from fishsim.policies.observation import INDEX_YEARS
from fishsim.scenario.consistency import check_policy
from fishsim.scenario.loading import from_table
from fishsim.scenario.messages import explain
from fishsim.scenario.schema import Scenario
from fishsim.simulation.trajectories import simulate
from fishsim.spec import Array

_SIZES = np.array([0.0, 1e-200, 1e-6, 0.05, 0.3, 0.7, 1.0, 2.0, 1e3])
_NOISE = {"process": 0.2, "observation": 0.2, "implementation": 0.1}
_TRIAL_MODELS = (
    {"kind": "surplus-production", "r": 0.4, "K": 1000},
    {"kind": "survival-limited", "a": 1.8, "rho": 0.5, "v": 0.2},
)


def check_class(cls: type[Model] | type[Policy] | type[Estimator], settings: Mapping[str, Any]) -> None:
    try:
        plugin = cls.model_validate(dict(settings))
    except ValidationError as error:
        raise FishsimError(f"{cls.__name__}: {explain(error)} Give a value with --set KEY=VALUE.") from None
    check(plugin)


def check(plugin: Model | Policy | Estimator, scenario: Scenario | None = None) -> None:
    """Test a plug-in, and raise a FishsimError that names the fault if it breaks the contract.

    Args:
        plugin: A model, policy or estimator: the object, not its class.
        scenario: The scenario to try a policy or estimator on. Without one it is tried on a one-class and a
            two-class stock, and must suit one of them.

    Example:
        >>> import fishsim
        >>> scenario = fishsim.load("shelf-stock")
        >>> fishsim.check(scenario.policy[0], scenario)  # silent, as the policy keeps the contract
    """
    if not isinstance(plugin, Model | Policy | Estimator):
        raise FishsimError(
            f"Found {plugin!r}; give a model, policy or estimator itself, as in check(MyPolicy())."
        )
    try:
        _check_storable(plugin)
        with np.errstate(all="ignore"):
            if isinstance(plugin, Model):
                _check_model(plugin)
            else:
                _check_on_any(plugin, [scenario] if scenario else [_trial(m) for m in _TRIAL_MODELS])
    except FishsimError as error:
        raise FishsimError(f"'{plugin.kind}' breaks the contract: {error}") from error


def _trial(model: Any) -> Scenario:
    return from_table({"model": model, "years": 20, "replicates": 8, "uncertainty": _NOISE})


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise FishsimError(fault)


def _same(one: Array, other: Array) -> bool:
    return one.shape == other.shape and bool(np.allclose(one, other, rtol=1e-7, atol=0))


def _check_storable(plugin: Model | Policy | Estimator) -> None:
    try:
        copies = [
            pickle.loads(pickle.dumps(plugin)),
            plugin.model_validate(plugin.model_dump(exclude_none=True)),
        ]
        plugin.model_dump_json()
    except Exception as error:
        raise FishsimError(f"it cannot be saved or sent to a worker: {error}") from error
    _require(all(copy.model_dump() == plugin.model_dump() for copy in copies), "it changes when saved.")


def _check_lanes(call: Callable[[Any], Array], method: str) -> Array:
    """Check that `call`, which evaluates the lanes it is given, is repeatable and keeps its lanes apart."""
    lanes = np.arange(len(_SIZES))
    together = call(lanes)
    _require(
        _same(call(lanes), together),
        f"{method} answers the same question differently; keep no state and draw no random numbers.",
    )
    alone = np.concatenate([call(lanes[[lane]]) for lane in lanes], axis=-1)
    _require(_same(alone, together), f"in {method}, one lane's answer depends on the others.")
    return together


def _check_model(model: Model) -> None:
    _require(model.parameters(), "it has no parameter of type float.")
    p = model.lanes(len(_SIZES))
    opening = model.typical_stock(p) * _SIZES
    shock = np.full((model.shocks, len(_SIZES)), 1.0)

    def grown_from(lanes: Any, shock: Array = shock) -> Array:
        given = take(
            {"opening": opening, "left": 0.9 * opening, "shock": shock} | {f"p.{k}": v for k, v in p.items()},
            lanes,
        )
        own = {name: given[f"p.{name}"] for name in p}
        grown = grow(model, given["opening"], given["left"], own, given["shock"])
        if len(wrong := np.argwhere(~(np.isfinite(grown) & (grown >= 0)))):
            row, lane = wrong[0]
            raise FishsimError(
                f"grow gives {grown[row, lane]:g} from the stock {given['opening'][:, lane].tolist()}."
            )
        return grown

    plain, lanes = _check_lanes(grown_from, "grow"), np.arange(len(_SIZES))
    _require(
        not _same(grown_from(lanes, shock=0.5 * shock), plain),
        "grow ignores shock, so process noise would do nothing.",
    )
    for name in model.parameters():
        _require(reads_by_lane(model, name), f"grow must read p['{name}'], not self.{name}.")
    start = dict(zip(model.classes, opening[:, -3].tolist(), strict=True))
    simulate(_trial(model).model_copy(update={"initial": start}), ConstantFraction(u=0.05))


def reads_by_lane(model: Model, name: str) -> bool:
    """Whether changing a parameter in `p` has the same effect on `grow` as changing the model's own key."""
    value, lanes = 0.95 * model.parameters()[name], len(_SIZES)
    try:
        other = model.with_values({name: value})
    except ValidationError:
        return True
    stock = model.typical_stock(model.lanes(lanes)) * _SIZES
    with np.errstate(all="ignore"):
        by_lane = grow(model, stock, 0.9 * stock, model.lanes(lanes, {name: value}))
        by_key = grow(other, stock, 0.9 * stock, other.lanes(lanes))
    return bool(np.allclose(by_lane, by_key, rtol=1e-7, atol=0, equal_nan=True))


def _check_on_any(plugin: Policy | Estimator, scenarios: list[Scenario]) -> None:
    faults = []
    for scenario in scenarios:
        try:
            if isinstance(plugin, Policy) and not plugin.whole_history:
                _check_policy(plugin, scenario)
            else:
                _check_in_the_loop(plugin, scenario)
        except FishsimError as error:
            faults.append(error)
    if len(faults) == len(scenarios):
        raise next((fault for fault in faults if not _suits_another_model(fault)), faults[0])


def _suits_another_model(fault: BaseException | None) -> bool:
    return fault is not None and (isinstance(fault, NotInModel) or _suits_another_model(fault.__cause__))


def _check_in_the_loop(plugin: Policy | Estimator, scenario: Scenario) -> None:
    """Check a plug-in that reads the whole history of data, by running it in a simulation."""
    policy = plugin if isinstance(plugin, Policy) else ConstantFraction(u=0.05, estimator=plugin)
    check_policy(scenario, policy)

    def quotas(lanes: Any) -> Array:
        return simulate(scenario, policy, range(lanes[0], lanes[-1] + 1)).quota

    _check_lanes(quotas, "advise" if plugin is policy else "estimate")


def _check_policy(policy: Policy, scenario: Scenario) -> None:
    known, year = reference_points(scenario), scenario.start_year
    stocks = known.unfished_mean * _SIZES
    rule, manager = policy.in_force(year).rule, Manager(scenario)

    def advise(lanes: Any, rule: Policy = rule) -> Array:
        surveys = tuple(np.ascontiguousarray(stocks[:, lanes]) for _ in range(INDEX_YEARS))
        seen = manager.observation(year, surveys, rule)
        seen.previous = 0.1 * surveys[0][-1]
        return decide(rule, seen).amounts

    plain = _check_lanes(advise, "advise")
    _require(
        not rule.steady or (plain == plain[..., :1]).all(), "it says it is steady, but its advice varies."
    )
    arrays = {key: np.full(len(_SIZES), v) for key, v in rule.settings().items() if isinstance(v, float)}
    try:
        varied = advise(np.arange(len(_SIZES)), rule.model_copy(update=arrays))
    except FishsimError as error:
        raise FishsimError(f"maps put arrays in place of its settings, and then: {error}") from error
    _require(_same(varied, plain), "its advice changes when its settings are arrays.")
    simulate(scenario, policy, range(min(scenario.replicates, 8)))
