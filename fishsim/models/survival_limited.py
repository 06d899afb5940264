"""Juveniles and adults, with the survival of juveniles limited by density (Revutskaya)."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from fishsim.models.abilities import Growth
from fishsim.models.base import Parameters
from fishsim.models.growth import grown, in_order
from fishsim.models.kernel import exp, inline, kernel
from fishsim.models.two_class import TwoClassModel, many_seasons, one_season
from fishsim.spec import Array, NonNegative, Positive


@inline
def _linear(x: float, y: float, p: tuple[Array, ...], i: int) -> tuple[float, float]:
    a, alpha, beta, v = p[0][i], p[1][i], p[2][i], p[3][i]
    return a * y, max(0.0, 1 - alpha * x - beta * y) * x + v * y


@inline
def _exponential(x: float, y: float, p: tuple[Array, ...], i: int) -> tuple[float, float]:
    a, alpha, beta, v = p[0][i], p[1][i], p[2][i], p[3][i]
    return a * y, exp(-alpha * x - beta * y) * x + v * y


@inline
def _linear_growth(
    opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int
) -> None:
    one_season(_linear, left, p, shock, out, i)


@inline
def _exponential_growth(
    opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int
) -> None:
    one_season(_exponential, left, p, shock, out, i)


@kernel
def _leap(orbit: Array, kept: Array, p: tuple[Array, ...], linear: bool, seasons: int) -> None:
    if linear:
        many_seasons(_linear, orbit, kept, p, seasons)
    else:
        many_seasons(_exponential, orbit, kept, p, seasons)


class SurvivalLimited(TwoClassModel):
    """x' = a y, y' = s x + v y, where s falls with alpha x + beta y. Scaled, alpha = 1 and beta = rho."""

    kind: str = "survival-limited"
    survival: Literal["linear", "exponential"] = "linear"
    """How the survival of juveniles falls with density."""
    a: Positive
    """Juveniles per adult."""
    rho: NonNegative | None = None
    """How much adults limit survival, relative to juveniles: beta / alpha (scaled units)."""
    alpha: Positive | None = None
    """Limitation of survival per juvenile (real units)."""
    beta: NonNegative | None = None
    """Limitation of survival per adult (real units)."""
    v: Annotated[float, Field(ge=0, lt=1)]
    """Survival of adults."""

    scaled_names: ClassVar = ("rho",)
    real_names: ClassVar = ("alpha", "beta")
    growth_parameters: ClassVar = ("a", "alpha", "beta", "v")

    def derive(self, p: Parameters) -> Parameters:
        return p | {"alpha": np.ones_like(p["a"]), "beta": p["rho"]} if self.scaled else p

    @property
    def growth(self) -> Growth:
        return _linear_growth if self.survival == "linear" else _exponential_growth

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return grown(self, opening, left, p, shock)

    def leap(self, orbit: Array, kept: Array, p: Parameters, seasons: int) -> None:
        _leap(orbit, kept, in_order(self, p), self.survival == "linear", seasons)

    def typical_stock(self, p: Parameters) -> Array:
        adults = 0.4 / (p["a"] * p["alpha"] + p["beta"])
        return np.stack([p["a"] * adults, adults])

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array] | None:
        """MSY in closed form for fishing the adults, or the juveniles if survival is linear.

        The formulas come from setting the derivative of the steady catch to zero in scaled units.
        """
        a, v, rho = p["a"], p["v"], p["beta"] / p["alpha"]
        viable = a + v > 1
        a = np.where(viable, a, 2.0)  # keeps the formulas real where the answer is "nothing"
        big_a = a + rho
        if target == "adults":
            if self.survival == "linear":
                u, left = (a + v - 1) / (a + v + 1), (a + v - 1) / (2 * a * big_a)
            else:
                from scipy.special import lambertw

                z = 1 - lambertw(np.e * (1 - v) / a).real  # solves a (1 - z) = (1 - v) e^z
                u, left = 1 - (1 - z) / (1 - v * z), z / big_a
            opening = [a * left, left / (1 - u)]
        elif target == "juveniles" and self.survival == "linear":
            m = np.sqrt(a * big_a * (1 - v) * (1 + rho - v))
            u = (a * big_a - m) / (a * (1 + big_a - v))
            # (M - A(1-v)) / (rho A), rationalised so that it holds at rho = 0 too.
            left = (1 - v) * (a + v - 1) / (m + big_a * (1 - v))
            opening = [left / (1 - u), left / (a * (1 - u))]
        else:
            return None
        return u * viable, np.stack(opening) * viable / p["alpha"]

    def equations(self) -> list[str]:
        density = "x − rho y" if self.scaled else "alpha x − beta y"
        return [
            "x' = a y",
            "y' = s x + v y",
            f"s = max(0, 1 − {density})" if self.survival == "linear" else f"s = exp(−{density})",
            "x: juveniles, y: adults, left after the catch; x', y': the next opening stock",
        ]
