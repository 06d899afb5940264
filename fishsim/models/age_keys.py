"""The scenario keys of the age-structured model, and the checks that they agree with each other."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, TypeAdapter, ValidationError, ValidationInfo, model_validator

from fishsim.bounds import MAX_CLASSES
from fishsim.data.tables.table import read_tables
from fishsim.errors import FishsimError, choices
from fishsim.models.lengths import Lengths
from fishsim.models.recruitment import CurveModel
from fishsim.question import Question
from fishsim.spec import Fraction, Name, Positive, Spec, Year

Mortality = Annotated[float, Field(ge=0, le=20)]
Amount = Annotated[float, Field(ge=0, le=1e30)]
Span = Annotated[list[int], Field(min_length=2, max_length=2)]

# Messages leave these two tags out of the key that they name.
_ONE, _EACH = Tag("[number]"), Tag("[table]")
_WHICH = Discriminator(lambda value: _EACH.tag if isinstance(value, list) else _ONE.tag)
MortalityAtAge = Annotated[Annotated[Mortality, _ONE] | Annotated[list[Mortality], _EACH], _WHICH]
ShareAtAge = Annotated[Annotated[Fraction, _ONE] | Annotated[list[Fraction], _EACH], _WHICH]
SelectivityAtAge = Annotated[Annotated[Amount, _ONE] | Annotated[list[Amount], _EACH], _WHICH]

CURVE_KEYS = ("form", "a", "b", "k", "c", "steepness", "r0", "flat_top", "depensation")
SELECTIVITIES = ("landings_selectivity", "discards_selectivity")
OF_FLEET = (*SELECTIVITIES, "landings_weight", "discards_weight")
BY_YEAR = ("stock_weight", "m", "maturity", "fecundity", *OF_FLEET)
AT_AGE = (*BY_YEAR, "f_before_spawning", "m_before_spawning")
"""The keys that go by age. A fleet's own are known as FLEET.KEY."""


class FleetPast(Spec):
    """A fleet in the years of `[model.past]`. Each key holds a list by age for every year."""

    landings_selectivity: list[list[Amount]] | None = None
    """F at age from landings."""
    discards_selectivity: list[list[Amount]] | None = None
    """F at age from dead discards."""
    landings_weight: list[list[Amount]] | None = None
    """The weight of a landed fish."""
    discards_weight: list[list[Amount]] | None = None
    """The weight of a discarded fish."""


class Past(FleetPast):
    """Life history and selectivity in past years. Each key by age holds a list for every year."""

    years: Annotated[list[Year], Field(min_length=1, max_length=1000)]
    """The past years, in rising order."""
    stock_weight: list[list[Amount]] | None = None
    """The weight of a fish in the stock."""
    m: list[list[Mortality]] | None = None
    """Natural mortality."""
    maturity: list[list[Fraction]] | None = None
    """The share that spawns."""
    fecundity: list[list[Amount]] | None = None
    """The spawning output of a mature fish."""
    biology_years: Span | None = None
    """The first and last year from which seasons draw their weights, maturity and m."""
    selectivity_years: Span | None = None
    """The first and last year from which seasons draw their selectivity."""

    def within(self, span: list[int]) -> list[int]:
        """The positions in `years` of those from the first year of `span` to its last."""
        return [place for place, year in enumerate(self.years) if span[0] <= year <= span[1]]

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if any(after <= before for before, after in pairwise(self.years)):
            raise ValueError("years must rise, with none repeated")
        for name in ("biology_years", "selectivity_years"):
            if (span := getattr(self, name)) and not (span[0] <= span[1] and {*span} <= {*self.years}):
                raise ValueError(
                    f"{name}: found {span}; must be two years in order, among {self.years[0]} to "
                    f"{self.years[-1]}"
                )
        return self


class Fleet(Spec):
    """One of several fleets. Their selectivities are on one scale, such as each one's F at age."""

    name: Name
    """The fleet's name in results."""
    landings_selectivity: SelectivityAtAge
    """The fleet's fishing mortality from landings."""
    discards_selectivity: SelectivityAtAge = 0.0
    """The fleet's fishing mortality from dead discards."""
    landings_weight: list[Amount] | None = None
    """The weight of a landed fish; by default the model's."""
    discards_weight: list[Amount] | None = None
    """The weight of a discarded fish; by default the model's."""
    fbar_ages: Span | None = None
    """The ages over which its own F is averaged."""
    share: Fraction | None = None
    """The fleet's share of every quota. If no fleet has one, their F rise and fall together."""
    past: FleetPast | None = None
    """The fleet's selectivity and weights in the years of `[model.past]`."""


class AgeKeys(CurveModel):
    kind: str = "age-structured"
    a: Positive | None = None  # type: ignore[assignment]
    """Recruits per spawner at low density, before any depensation."""
    steepness: Annotated[float, Field(gt=0.2, le=100)] | None = None
    """The share of `r0` that a fifth of the unfished spawners gives. The two keys replace `a` and `b`."""
    r0: Positive | None = None
    """The recruits of the unfished stock, at `m_scale` = 1 and before any depensation."""
    flat_top: bool = False
    """With `steepness`: whether more spawners than the unfished stock has give no more than `r0` recruits."""
    table: str | None = None
    """A table with a column `age` and any keys that go by age. A key given here replaces its column."""
    first_age: Annotated[int, Field(ge=0, le=100)] = 1
    """The age of recruits, with which every list by age begins. The last age is a plus group."""
    recruit_lag: Annotated[int, Field(ge=0, le=100)] | None = None
    """The years from a spawning stock to its recruits; `first_age` if not given."""
    female_share: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The share of recruits that are female. With it, a list gives the females' ages and then the males'."""
    stock_weight: Annotated[list[Amount], Field(min_length=2, max_length=MAX_CLASSES)] | None = None
    """Weight at each age when the season opens. With kg, and recruits in thousands, stocks are in tonnes."""
    landings_weight: list[Amount] | None = None
    """The weight of a landed fish; by default the stock weight."""
    discards_weight: list[Amount] | None = None
    """The weight of a discarded fish; by default that of a landed one."""
    m: MortalityAtAge
    """Natural mortality."""
    maturity: ShareAtAge | None = None
    """The share that spawns."""
    fecundity: list[Amount] | None = None
    """What a mature fish adds to the spawning stock; by default its weight."""
    f_before_spawning: ShareAtAge = 0.0
    """The share of fishing mortality before spawning."""
    m_before_spawning: ShareAtAge = 0.0
    """The share of natural mortality before spawning."""
    landings_selectivity: SelectivityAtAge | None = None
    """Relative fishing mortality from landings. Required unless there are fleets."""
    discards_selectivity: SelectivityAtAge = 0.0
    """Fishing mortality from dead discards, on the same scale."""
    discards_in_catch: bool = False
    """Whether catches and quotas include dead discards. They count in F either way."""
    fbar_ages: Span | None = None
    """The first and last age of Fbar; by default the most selected age."""
    catch_equation: Literal["baranov", "pope"] = "baranov"
    """Whether fishing lasts all season (Baranov) or comes in its middle (Pope)."""
    m_scale: Annotated[float, Field(ge=1e-3, le=1e3)] = 1.0
    """Multiplies natural mortality at every age: the parameter for a trend or uncertainty in it."""
    lengths: Lengths | None = None
    """Lengths at age. They can supply `stock_weight`, `maturity` and the selectivity, which are otherwise
    required."""
    fleet: Annotated[list[Fleet], Field(min_length=1, max_length=100)] | None = None
    """Several fleets, in place of the model's own selectivities."""
    past: Past | None = None
    """Past years, which seasons may be resampled from and forecasts average."""

    @property
    def sexes(self) -> int:
        return 1 if self.female_share is None else 2

    @property
    def _from_lengths(self) -> dict[str, list[float]]:
        return self.lengths.lists_by_age(self.first_age, self.sexes) if self.lengths else {}

    @property
    def rows(self) -> int:
        """The number of ages, counted for each sex."""
        last = self.lengths and self.lengths.last_age
        return self.sexes * (last + 1 - self.first_age) if last else len(self.stock_weight or ())

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + self.rows // self.sexes)

    @property
    def lag(self) -> int:
        return self.first_age if self.recruit_lag is None else self.recruit_lag

    def at_age(self) -> Iterator[tuple[str, Any]]:
        """The name and value of every key by age that is given, including the fleets' keys."""
        yield from (self._from_lengths | dict(_given(self, AT_AGE))).items()
        for fleet in self.fleet or ():
            yield from _given(fleet, OF_FLEET, f"{fleet.name}.")

    def by_year(self) -> Iterator[tuple[str, list[list[float]]]]:
        """The name and values of every key that is given for past years, including the fleets' keys."""
        yield from _given(self.past, BY_YEAR)
        for fleet in self.fleet or ():
            yield from _given(fleet.past, OF_FLEET, f"{fleet.name}.")

    def check_length(self, name: str, values: Any) -> None:
        ages, rows = len(self.ages), self.rows
        if isinstance(values, list) and len(values) not in (ages, rows):
            each = " for each of two sexes" if self.sexes == 2 else ""
            raise ValueError(f"{name} has {len(values)} values, but stock_weight has {ages} ages{each}")

    def check_draws(self, name: str, draws: list[Any]) -> None:
        """Raise ValueError unless every draw is a value that the key `name` could itself have."""
        field = AgeKeys.model_fields[name.rpartition(".")[2]]
        allowed: TypeAdapter[Any] = TypeAdapter(field.rebuild_annotation())
        for number, values in enumerate(draws, 1):
            try:
                self.check_length(f"draw {number}", allowed.validate_python(values, strict=True))
            except ValidationError as error:
                fault = error.errors()[0]
                raise ValueError(f"draw {number}: found {fault['input']!r}. {fault['msg']}") from None

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, keys: Any, info: ValidationInfo) -> Any:
        if not isinstance(keys, dict) or not isinstance(keys.get("table"), str):
            return keys
        context = info.context or {}
        path = Path(context.get("folder", ""), keys["table"])
        context.get("inputs", []).append(path)
        # Assessments list the weight of discards, gaps and all, even where it counts in no result.
        unused = () if keys.get("discards_in_catch") else ("discards_weight",)
        try:
            columns = read_life_table(path, AT_AGE, unused)
        except Question as question:  # the commands that read scenarios have no flags to answer it with
            raise FishsimError(f"{question.doubt} Save it as CSV with commas and decimal points.") from None
        if keys.get("first_age", first := columns["first_age"]) != first:
            raise ValueError(f"first_age is {keys['first_age']}, but the ages of {path} start at {first}")
        return columns | keys | {"table": None}

    def _check_curve(self) -> None:
        if self.steepness is None and self.r0 is None:
            if self.flat_top:
                raise ValueError("flat_top needs steepness and r0")
            return super()._check_curve()
        if self.steepness is None or self.r0 is None or any((self.a, self.b, self.k)):
            raise ValueError("give steepness and r0 together, in place of a and b")
        if (self.form == "shepherd") != (self.c is not None):
            raise ValueError('beside steepness and r0, form = "shepherd" takes c, and no other form does')
        if self.form == "beverton-holt" and self.steepness > 1:
            raise ValueError(f"steepness: found {self.steepness:g}; Beverton and Holt's is at most 1")
        if self.c is not None and self.steepness >= (most := 0.2 ** (1 - self.c)):
            raise ValueError(f"steepness: found {self.steepness:g}; with this c it must be below {most:g}")
        return None

    @model_validator(mode="after")
    def _lists_are_given(self) -> Self:
        lengths, given = self.lengths, dict(self.at_age())
        if lengths and lengths.last_age and lengths.last_age <= self.first_age:
            raise ValueError(f"lengths.last_age must be above first_age ({self.first_age})")
        for name in "stock_weight", "maturity":
            if name not in given:
                raise ValueError(f"{name} is required, unless it follows from [model.lengths]")
        return self

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        if self.sexes == 2 and (self.rows % 2 or len(self.ages) < 2):
            raise ValueError(
                f"stock_weight has {self.rows} values; with female_share it needs at least two "
                "ages of females, and then as many of males"
            )
        for name, values in self.at_age():
            self.check_length(name, values)
        years = self.past.years if self.past else []
        for name, rows in self.by_year():
            if len(rows) != len(years):
                raise ValueError(f"past.{name} has {len(rows)} lists, but past.years has {len(years)} years")
            for year, values in zip(years, rows, strict=True):
                self.check_length(f"past.{name} of {year}", values)
        first, last = self.ages[0], self.ages[-1]
        for owner in (self, *(self.fleet or ())):
            if (span := owner.fbar_ages) and not first <= span[0] <= span[1] <= last:
                raise ValueError(
                    f"fbar_ages: found {span}; must be two ages in order, from {first} to {last}"
                )
        return self

    @model_validator(mode="after")
    def _fleets_agree(self) -> Self:
        selects = "landings_selectivity" in dict(self.at_age())
        if not self.fleet:
            if not selects:
                raise ValueError("landings_selectivity is required, unless there are [[model.fleet]] tables")
            return self
        stray = [name for name, _ in _given(self.past, SELECTIVITIES)]
        if stray or selects or self.discards_selectivity != 0:
            raise ValueError(
                "with [[model.fleet]], selectivities belong to the fleets; remove the model's own"
            )
        if len({fleet.name for fleet in self.fleet}) < len(self.fleet):
            raise ValueError("fleet: each needs a name of its own")
        shares = [fleet.share for fleet in self.fleet if fleet.share is not None]
        if shares and len(shares) < len(self.fleet):
            raise ValueError("fleet: give every fleet a share, or none")
        if shares and abs(sum(shares) - 1) > 1e-3:
            raise ValueError(f"fleet: the shares must add up to 1; found {sum(shares):g}")
        return self


def _given(owner: Spec | None, names: tuple[str, ...], prefix: str = "") -> Iterator[tuple[str, Any]]:
    return ((prefix + name, values) for name in names if (values := getattr(owner, name, None)) is not None)


def read_life_table(path: Path, keys: tuple[str, ...], unused: tuple[str, ...] = ()) -> dict[str, Any]:
    """Read a table with a column `age` and any of `keys`, as keys of the age-structured model.

    Columns in `unused` may have gaps and are left out. The result also holds `first_age`. The header of a
    weight may end in _kg.
    """
    table, allowed = read_tables(path)[0], ("age", *keys)
    columns: dict[str, list[float]] = {}
    for header in table.headers:
        key = header.strip().lower().replace(" ", "_").replace("weight_kg", "weight")
        if key not in allowed:
            raise FishsimError(f"{path}: unknown column '{header}'. {choices(key, allowed)}")
        if key in columns:
            raise FishsimError(f"{path}: two columns give {key}; keep one.")
        values = table.numbers(header)
        if key not in unused and len(faulty := np.flatnonzero(~(values >= 0))):
            found = "no value" if np.isnan(values[faulty[0]]) else f"{values[faulty[0]]:g}"
            raise FishsimError(f"{table.where(faulty[0], header)}: found {found}; must be 0 or more.")
        if key == "age" and len(faulty := np.flatnonzero(values != np.arange(len(values)) + values[:1] // 1)):
            raise FishsimError(
                f"{table.where(faulty[0], header)}: found {values[faulty[0]]:g}; ages must run in whole "
                "years from the first, with none left out."
            )
        columns[key] = values.tolist()
    if not (ages := columns.pop("age", None)):
        raise FishsimError(f"{path}: there is no column 'age'.")
    return {key: values for key, values in columns.items() if key not in unused} | {"first_age": int(ages[0])}
