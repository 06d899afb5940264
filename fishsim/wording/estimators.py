"""The table of how well each policy's estimator did."""

from collections.abc import Sequence

from fishsim.evaluation.metric_table import Metrics, keys_of, legend, metric_columns

LEGEND = f"{legend(['estimator_bias', 'estimator_error'])} The shortcut's keys of those names mean the same."


def columns(metrics: Sequence[Metrics]) -> dict[str, list[str]]:
    """The columns by heading. There are none unless an assessment was refitted or the estimators differ."""
    rows = [m for m in metrics if m.estimator]
    if not any(m.refits for m in rows) and len({m.estimator for m in rows}) < 2:
        return {}
    names = {"Policy": [m.policy for m in rows], "Estimator": [m.estimator or "" for m in rows]}
    return names | metric_columns(keys_of("estimator"), rows)
