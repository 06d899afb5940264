"""The models that can be fitted, and the user's options for a fit.

This module imports no NumPy, so that --help stays quick.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real

from fishsim.caution import sentence
from fishsim.errors import FishsimError, choices

PRODUCTION = ("schaefer", "fox", "pella-tomlinson")
RECRUITMENT = ("ricker", "beverton-holt", "shepherd")
TWO_CLASS = ("fecundity-limited", "survival-limited", "survival-limited-exponential")
AT_AGE = "catch-at-age"
AT_LENGTH = "lbspr"
MODELS = (*PRODUCTION, *RECRUITMENT, *TWO_CLASS, AT_AGE, AT_LENGTH)
AT_AGE_KEYS = (
    "fbar", "plus_group", "selectivity", "m", "maturity", "f_before_spawning", "m_before_spawning", "weights",
    "last_year", "absolute", "blim", "btrigger", "fmsy",
)  # fmt: skip
"""The keywords of `fit`, and so the flags, that are for that model alone."""
AT_LENGTH_KEYS = ("linf", "mk", "l50", "l95", "linf_cv", "lc", "class_width", "length_column", "count_column")
"""The keywords and flags that are for lengths alone."""

MAX_FIT_YEARS = 500
MAX_INDICES = 20
MAX_LAG = 100
MAX_VALUE = 1e20


def printable(name: str) -> str:
    """A name from a user's file, cut short and cleared of control characters so that a
    scenario can hold it.
    """
    return "".join(letter if letter.isprintable() else " " for letter in name).strip()[:400]


def title(model: str) -> str:
    return model.capitalize() if model in TWO_CLASS else model.title()


@dataclass(frozen=True)
class FitOptions:
    """The user's options for a fit. Each field is a flag of the same name, and `priors` is --prior."""

    model: str = "schaefer"
    state_space: bool = False
    fix: Mapping[str, float] = field(default_factory=dict)
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # median and spread
    lag: int | None = None
    depensation: bool = False
    seed: int = 1

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise FishsimError(f"--model: cannot fit '{self.model}'. {choices(str(self.model), MODELS)}")
        for flag, given, family in (
            ("--state-space", self.state_space, PRODUCTION),
            ("--lag", self.lag is not None, RECRUITMENT),
            ("--depensation", self.depensation, RECRUITMENT),
        ):
            if given and self.model not in family:
                raise FishsimError(f"{flag} has no effect on {self.model}; it is for {', '.join(family)}.")
        if self.model in (AT_AGE, AT_LENGTH) and (self.fix or self.priors):
            raise FishsimError(f"--fix and --prior have no effect on {self.model}.")
        check_count("--lag", 0 if self.lag is None else self.lag, 0, MAX_LAG)
        check_count("--seed", self.seed, 0, 2**63 - 1)
        for name, value in self.fix.items():
            if not _is_number(value):
                raise FishsimError(f"--fix {name}: found {value!r}; give a finite number.")
            if name in self.priors:
                raise FishsimError(f"{name} is under both --fix and --prior; keep one.")
        for name, prior in self.priors.items():
            pair = isinstance(prior, tuple | list) and len(prior) == 2 and all(map(_is_number, prior))
            if not pair:
                raise FishsimError(
                    f"--prior {name}: found {prior!r}; give two numbers, a median and a spread."
                )

    def described(self, method: str) -> str:
        """The sentences that describe the method with this key, and any values or priors
        that the user set.
        """
        said = [sentence(f"method/{method}")]
        if self.fix:
            said.append(sentence("method/fixed", values=[f"{name} = {v:g}" for name, v in self.fix.items()]))
        if priors := [
            sentence("method/prior", name=n, median=m, spread=s) for n, (m, s) in self.priors.items()
        ]:
            said.append(sentence("method/priors", priors=priors))
        return " ".join(said)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_count(flag: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise FishsimError(f"{flag}: found {value!r}; give a whole number from {least} to {most:,}.")
