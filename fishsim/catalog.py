"""The kinds of model, policy and estimator, by the names that scenario files use.

A class is imported only when it is asked for, so that listing the kinds needs neither NumPy nor numba.
"""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from fishsim.errors import FishsimError, choices


@cache
def foreign(cls: type) -> bool:
    """Whether a class is a plug-in, and not one of fishsim's own."""
    return not cls.__module__.startswith("fishsim.")


@dataclass
class Catalog:
    """The built-in and plug-in classes of one family, such as the models, by their kind."""

    noun: str
    package: str
    """The package that holds the built-in classes."""
    base: str
    """The public name of the class that they all derive from."""
    built_in: dict[str, tuple[str, str]]
    """For each built-in kind, its class as "module:Class" and a summary of one line."""

    def __post_init__(self) -> None:
        self.plugged: dict[str, type] = {}

    @property
    def group(self) -> str:
        """The entry-point group of installed plug-ins."""
        return f"fishsim.{self.package.rpartition('.')[2]}"

    def summaries(self) -> dict[str, str]:
        return (
            {kind: summary for kind, (_, summary) in self.built_in.items()}
            | {e.name: f"Installed plug-in ({e.module})" for e in entry_points(group=self.group)}
            | {kind: (cls.__doc__ or "Plug-in").strip().splitlines()[0] for kind, cls in self.plugged.items()}
        )

    def add(self, kind: str, cls: type) -> None:
        if kind in self.built_in:
            raise FishsimError(f"The {self.noun} kind '{kind}' is built in; give the plug-in another.")
        self.plugged[kind] = cls

    def find(self, kind: str) -> type:
        if kind in self.built_in:
            module, name = self.built_in[kind][0].split(":")
            return getattr(import_module(f"{self.package}.{module}"), name)
        if kind in self.plugged:
            return self.plugged[kind]
        for entry in entry_points(group=self.group, name=kind):
            try:
                return entry.load()
            except Exception as error:
                raise FishsimError(
                    f"The plug-in '{kind}' ({entry.value}) failed to load: {error!r}"
                ) from error
        raise FishsimError(
            f"Unknown {self.noun} kind '{kind}'. {choices(kind, self.summaries())} "
            "A kind defined in a .py file needs --plugin FILE."
        )


MODELS = Catalog(
    "model",
    "fishsim.models",
    "Model",
    {
        "fecundity-limited": (
            "fecundity_limited:FecundityLimited",
            "Juveniles and adults; density limits births",
        ),
        "survival-limited": (
            "survival_limited:SurvivalLimited",
            "Juveniles and adults; density limits the survival of juveniles",
        ),
        "surplus-production": (
            "surplus_production:SurplusProduction",
            "One biomass: Schaefer, Fox or Pella-Tomlinson",
        ),
        "predator-prey": ("predator_prey:PredatorPrey", "Prey juveniles and adults, and their predator"),
        "hybrid": ("hybrid:Hybrid", "Three juvenile stages: sudden collapse, as in sturgeon and cod"),
        "spawning-groups": ("spawning_groups:SpawningGroups", "Several spawning groups under one quota"),
        "stock-recruit": ("stock_recruit:StockRecruit", "Ricker, Beverton-Holt or Shepherd, with a hatchery"),
        "age-structured": ("age_structured:AgeStructured", "Biomass at age, with Baranov's catch equation"),
    },
)

POLICIES = Catalog(
    "policy",
    "fishsim.policies",
    "Policy",
    {
        "no-fishing": ("constant:NoFishing", "Take nothing: the baseline"),
        "constant-fraction": ("constant:ConstantFraction", "The same fraction, overall or by class"),
        "constant-catch": ("constant:ConstantCatch", "The same quota, overall or by class"),
        "optimal-fraction": ("constant:OptimalFraction", "The fraction of greatest steady yield"),
        "escapement": ("escapement:Escapement", "Take the surplus above a level"),
        "proportional-escapement": (
            "escapement:ProportionalEscapement",
            "Take a share of the surplus above a level",
        ),
        "hockey-stick": ("hockey_stick:HockeyStick", "A fraction that falls to zero as the stock falls"),
        "ices-msy": ("hockey_stick:IcesMsy", "FMSY, reduced in proportion below a trigger"),
        "forty-ten": ("hockey_stick:FortyTen", "FMSY above 40 % of the unfished stock, nothing below 10 %"),
        "acceptable-catch": (
            "hockey_stick:AcceptableCatch",
            "The catch at a limit F, less a ramp and buffer",
        ),
        "dfo-zones": ("hockey_stick:DfoZones", "From nothing at 0.4 BMSY to FMSY at 0.8 BMSY"),
        "two-over-three": ("index_rules:TwoOverThree", "Last advice × the trend of the survey index"),
        "ices-advice": ("ices_advice:IcesAdvice", "ICES's advice rule, with its forecast and Blim"),
        "rb": ("index_rules:Rb", "ICES category 3: last advice × trend × safeguard × 0.5"),
        "rfb": ("index_rules:Rfb", "ICES category 3: the same with the mean length, × 0.95"),
        "chr": ("index_rules:Chr", "ICES category 3: a constant harvest rate on the index"),
        "best-possible": ("escapement:BestPossible", "The greatest long-run catch of a one-class stock"),
        "schedule": ("schedule:Schedule", "Other rules, changed in given years"),
    },
)

ESTIMATORS = Catalog(
    "estimator",
    "fishsim.management.estimators",
    "Estimator",
    {
        "survey": ("direct:Survey", "The latest survey, in the stock's own units"),
        "index": ("index:FromIndex", "The indices over their estimated catchability"),
        "shortcut": ("direct:Shortcut", "The stock with an assessment's bias and lasting error"),
        "production": ("production:Production", "A surplus-production model, refitted at each advice"),
        "catch-at-age": (
            "catch_at_age:CatchAtAge",
            "A statistical catch-at-age model, refitted at each advice",
        ),
    },
)

CATALOGS = (MODELS, POLICIES, ESTIMATORS)


def register(cls: Any) -> bool:
    """Make a plug-in's class known by its kind. False if it is no plug-in, or has no kind of its own."""
    for catalog in CATALOGS:
        ours = foreign(cls) and issubclass(cls, getattr(import_module("fishsim"), catalog.base))
        if ours and isinstance(kind := cls.model_fields["kind"].default, str):
            catalog.add(kind, cls)
            return True
    return False
