"""Published bounds of stability, to draw over maps. Each is the zero contour of a function of the cell."""

import numpy as np

from fishsim.policies.constant import OptimalFraction
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array


def boundaries(dynamics: Dynamics, stock: Array) -> dict[str, Array]:
    """A function of the cell for each published bound that applies, by the name of its bifurcation.

    It is negative on the side where the equilibrium is stable, and NaN where the bound does not apply. For
    the fecundity-limited model under a fraction u, put w = 1 - u, m = 1 - v w, D = rho m + w and L = ln(r w²
    / m). The stock dies out at L = 0, the period doubles at L = 2 v w D / (m (rho + rho v w - w)), and slow
    swings start at L = (1 + m) D / (m w (1 - rho v)) (Neverova, Abakumov and Frisman 2016). For the linear
    survival-limited model under the optimal fraction of adults, the period doubles at v = (1 - a)(a - rho) /
    (5 a + 3 rho) (Revutskaya).
    """
    model, p, rule = dynamics.model, dynamics.p, dynamics.rule
    if dynamics.limits is not None or not (rule is None or rule.steady):
        return {}
    if model.kind == "fecundity-limited":  # Neverova, Abakumov and Frisman (2016)
        fractions = dynamics.taken(stock)
        if (fractions[0] != fractions[1]).any():
            return {}
        r, rho, v, w = p["a0"] * p["s"], p["alpha"] / (p["s"] * p["beta"]), p["v"], 1 - fractions[0]
        m = 1 - v * w
        d, growth = rho * m + w, np.log(np.maximum(r * w * w / m, 1e-300))
        doubling = growth * m * (rho + rho * v * w - w) - 2 * v * w * d
        torus = growth * m * w * (1 - rho * v) - (1 + m) * d
        return {
            "extinction": -growth,
            "period doubling": np.where((torus < 0) & (growth > 0), doubling, np.nan),
            "Neimark-Sacker": np.where((doubling < 0) & (growth > 0), torus, np.nan),
        }
    exact = (
        isinstance(rule, OptimalFraction)
        and np.all(rule.multiple == 1)
        and not dynamics.scenario.uncertainty.unreported
    )
    if model.kind == "survival-limited" and rule is not None and exact:  # Revutskaya
        a, rho, v = p["a"], p["beta"] / p["alpha"], p["v"]
        bounds = {"extinction": 1 - a - v}
        if getattr(model, "survival", "") == "linear" and rule.fished(model, dynamics.known) == "adults":
            bounds["period doubling"] = np.where(
                a + v > 1, (1 - a) * (a - rho) / (5 * a + 3 * rho) - v, np.nan
            )
        return bounds
    return {}
