"""The terms of the trade, which a report defines on the page where each first appears."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fishsim.evaluation.agency import derived_points
from fishsim.scenario.schema import Scenario
from fishsim.wording import standards
from fishsim.wording.regimes import GLOSSARY
from fishsim.words import percent

_FIXED = {
    "MSY": "The greatest catch that can be taken year after year.",
    "BMSY": "The stock that gives the greatest lasting catch.",
    "FMSY": "The fishing pressure that gives the greatest lasting catch.",
    "F": "Fishing mortality, a yearly rate: F = 0.2 alone would kill 18% of the fish.",
    "Blim": "The limit, as a size of the spawning stock.",
    "ICES": "The International Council for the Exploration of the Sea.",
    "Prob1": "The risk of being below the limit in an average year.",
    "AICc": "A score for fit that penalises parameters; lower is better.",
    "Kobe green": "The share of seasons with the stock at BMSY or above, and pressure at FMSY or below.",
    "Monte Carlo error": "The chance error of simulating only so many futures.",
    "Mohn's rho": "The mean share by which past estimates of the stock lay above today's.",
    "biomass": "The weight of all the fish that can be caught.",
    "spawning stock": "The mature fish.",
    "recruits": "The young fish that join the stock in a year.",
    "index": "A survey or catch rate that rises and falls with the stock.",
    "trigger": "The level below which a rule eases fishing.",
    "status quo": "As in the last year.",
    "catch swing": "The average change of catch from one year to the next.",
    "residual": "How far an observation lies from the fit.",
    "estimator": "How the manager turns data into an estimate of the stock.",
    "depensation": "Poor renewal of a stock once it is small.",
    "hyperstable": "Of an index, falling less than the stock does.",
}
_PATTERNS = {
    "F": r"\bF\b(?!/)",
    "limit": r"\b(?<!risk )limit\b",
    "collapse": r"\bcollaps",
    "futures": r"\b(future|replicate)s\b",
    "long term": r"\b(long|short)[- ]term\b",
    "standards": r"\bstandards\b",
    "recruits": r"\brecruit",
    "hyperstable": r"\bhyper-? ?stable",
    "switch": r"\bswitch(es)?\b",
}


@dataclass(frozen=True)
class Term:
    name: str
    meaning: str

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    def appears_in(self, text: str) -> bool:
        pattern = _PATTERNS.get(self.name, rf"\b{re.escape(self.name)}s?\b")
        return bool(re.search(pattern, " ".join(text.split()), 0 if self.name.isupper() else re.IGNORECASE))


def needed(terms: Sequence[Term], text: str) -> list[Term]:
    """The terms that appear in a text, followed by those that their definitions use."""
    found = [term for term in terms if term.appears_in(text)]
    rest = [term for term in terms if term not in found]
    return found + (needed(rest, "|".join(term.meaning for term in found)) if found else [])


def _limit(scenario: Scenario) -> str:
    risk = scenario.risk
    level = f": {percent(risk.limit)} of the unfished stock" if risk.limit_stock is None else " (Blim)"
    level += ", which fishsim derived" if "Blim" in derived_points(scenario) else ""
    mean = f", judged on a mean of {risk.limit_window} seasons" if risk.limit_window > 1 else ""
    return f"The level below which the stock is in danger{level}{mean}."


def _collapse(scenario: Scenario) -> str:
    risk = scenario.risk
    mean = f", on a mean of {risk.window} seasons" if risk.window > 1 else ""
    return f"A fall below {percent(risk.collapse)} of the unfished stock{mean}."


def _prob3(scenario: Scenario) -> str:
    return (
        f"The risk of being below the limit in the worst year{standards.since(scenario)}; "
        f"{percent(scenario.risk.acceptable)} is the most that is accepted."
    )


def terms(scenarios: Sequence[Scenario]) -> list[Term]:
    def own(meaning: Callable[[Scenario], str], in_general: str) -> str:
        first, *others = dict.fromkeys(map(meaning, scenarios))
        return f"{in_general}, as each scenario sets it." if others else first

    meanings = {
        "limit": own(_limit, "The level below which the stock is in danger"),
        "Prob3": own(_prob3, "The risk of being below the limit in the worst year of a period"),
        "collapse": own(_collapse, "A fall below a small share of the unfished stock"),
        "futures": "Or replicates: runs of the simulation, each with its own luck. Risks are shares of them.",
        "standards": own(
            lambda scenario: standards.listed(scenario).partition(": ")[2], "What a policy must at least do"
        ),
        "long term": own(standards.periods, "The later part of the run"),
    }
    return [Term(*each) for each in (meanings | _FIXED | GLOSSARY).items()]
