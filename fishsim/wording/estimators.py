"""How well each policy's estimator did."""

from collections.abc import Sequence

from fishsim.evaluation.results import Metrics

LEGEND = (
    "Bias is how far the latest estimate of the spawning stock lay above the truth, on average. Error is the "
    "standard deviation of the logarithm of their ratio. The shortcut's keys of those names mean the same."
)


def columns(metrics: Sequence[Metrics]) -> dict[str, list[str]]:
    """Empty unless an assessment was refitted, or the policies' estimators differ."""
    rows = [m for m in metrics if m.estimator]
    if not any(m.refits for m in rows) and len({m.estimator for m in rows}) < 2:
        return {}
    return {
        "Policy": [m.policy for m in rows],
        "Estimator": [m.estimator or "" for m in rows],
        "Bias": ["" if m.estimator_bias is None else f"{m.estimator_bias:+.1%}" for m in rows],
        "Error": ["" if m.estimator_error is None else f"{m.estimator_error:.2f}" for m in rows],
        "Refits": [f"{m.refits:,}" if m.refits else "" for m in rows],
        "Failed": [f"{m.refits_failed:,}" if m.refits else "" for m in rows],
    }
