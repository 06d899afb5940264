"""Writes out the equations of an age-structured model for the method section of a report."""

from fishsim.models.age_keys import AgeKeys
from fishsim.models.lengths import Lengths
from fishsim.models.life_history import LifeHistory


def equations(model: AgeKeys, life: LifeHistory) -> list[str]:
    """The equations as lines of plain text, with only the terms that the model's keys switch on."""
    first, last = model.ages[0], model.ages[-1]
    fbar = [model.ages[row % len(model.ages)] for row in life.fbar_rows]
    late = life.own["f_before_spawning"].any() or life.own["m_before_spawning"].any()
    output = "stock weight" if model.fecundity is None else "fecundity"
    when = "× exp(−the F and M before spawning)" if late else "when the season opens"
    of = {0: " of the same season", 1: ""}.get(model.lag, f" of {model.lag} seasons before")
    kept = "catch weight × N" if model.discards_in_catch else "landings weight × N"
    part = "F" if model.discards_in_catch else "F of landings"
    fishery = [
        f"N'[age + 1] = N[age] exp(−Z[age]); age {last} is a plus group",
        "Z = m × m_scale + F of landings + F of discards, each F in proportion to its selectivity",
        f"catch = Σ {kept} × ({part} / Z) × (1 − exp(−Z))",
        f"N: numbers at age; F is the mean at ages {fbar[0]}–{fbar[-1]}; a fraction u is 1 − exp(−F)",
    ]
    if life.pope:
        fishery = [
            f"N'[age + 1] = N[age] exp(−M[age]) (1 − H[age]); age {last} is a plus group",
            "M = m × m_scale; H, the share killed in mid-season, is in proportion to selectivity",
            f"catch = Σ {kept} × exp(−M/2) × {part.replace('F', 'H')}",
            f"N: numbers at age; a fraction u is the mean H at ages {fbar[0]}–{fbar[-1]}",
        ]
    return [
        f"N'[{first}] = R(S{of}), with S = Σ maturity × {output} × N {when}",
        model.curve_in_words(),
        *fishery,
        *([_lengths(model.lengths)] if model.lengths else []),
    ]


def _lengths(lengths: Lengths) -> str:
    spread = f"; normal within an age, with a CV of {lengths.cv:g}" if lengths.cv else ""
    if not lengths.k:
        return f"length in the catch = (landings weight / {lengths.a:g})^(1 / {lengths.b:g}){spread}"
    curve = f"{lengths.linf:g} (1 − exp(−{lengths.k:g} (age + {0.5 - lengths.t0:g})))"
    return f"length in the catch = {curve}{spread}"
