"""Joining an assessment's tables by year and age, and making up for those that are absent."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.caution import Caution, caution
from fishsim.data.assessments.assessment import Array, Assessment, Fleet, Given
from fishsim.data.assessments.divided_tables import pooled_tables
from fishsim.data.assessments.quantities import Tables, usual_names
from fishsim.errors import FishsimError

_MOST = {"m": 20, "f": 50, "maturity": 1, "landed": 1, "f_before_spawning": 1, "m_before_spawning": 1}
_WEIGHED_BY = {"landings_weight": "landings_numbers", "discards_weight": "discards_numbers"}
_STEADY_M = 0.005  # rounding in printed tables moves it about a third as much
_MANY_GAPS = 0.25
_FLAGS = ("m", "maturity", "f_before_spawning", "m_before_spawning")


def aligned(tables: Tables, given: Given, estimates: bool) -> Assessment:
    """Join the tables into one assessment.

    With `estimates`, N and F must be there, and they set the years and ages. Otherwise the catch does.
    """
    tables = pooled_tables(tables, given)
    grid = _Grid(tables, given, estimates)
    stock_weight = grid.weights("stock_weight", "catch_weight", "landings_weight")
    summary = {name: series.reindex(grid.years).to_numpy(float) for name, series in tables.summary.items()}
    whole = Assessment(
        name=tables.name,
        format=tables.format,
        files=tuple(dict.fromkeys(tables.files)),
        years=grid.years,
        last_year=grid.last_year,
        ages=grid.ages,
        stock_weight=stock_weight,
        m=grid.biology("m"),
        maturity=grid.biology("maturity"),
        f_before_spawning=grid.biology("f_before_spawning"),
        m_before_spawning=grid.biology("m_before_spawning"),
        fleets=(grid.fleet(),),
        surveys=tuple(tables.surveys),
        numbers=grid.numbers() if estimates else None,
        fbar_ages=given.fbar or tables.fbar_ages,
        summary={name: values for name, values in summary.items() if np.isfinite(values).any()},
        notes=tuple(dict.fromkeys(grid.notes)),
        warnings=tuple(dict.fromkeys(grid.warnings)),
        pooling=tables.pooling,
        given_until=grid.given_until,
        last_year_is_given=given.last_year is not None,
    )
    later = range(grid.last_year + 1, grid.years.stop)
    source = whole.during(range(grid.years.start, grid.last_estimate + 1))
    return replace(source, forecast=whole.during(later) if estimates and later else None)


class _Grid:
    def __init__(self, tables: Tables, given: Given, estimates: bool) -> None:
        self.name, self.given, self.estimates, self.notes = tables.name, given, estimates, list(tables.notes)
        self.frames = {key: frame for key, frame in tables.at_age.items() if frame.notna().any(axis=None)}
        self.weightless = tables.weightless
        self.warnings: list[Caution] = []
        if "maturity" in self.frames and 90 <= np.nanmax(self.frames["maturity"].to_numpy(float)) <= 100:
            self.frames["maturity"] = self.frames["maturity"] / 100
            self.notes.append(caution("maturity-in-percent"))
        self._check_ranges()
        self._complete_catch()
        if estimates and given.m is None and "m" not in self.frames:
            self._infer_m()
        self._require()
        leading = self.frames["numbers" if estimates else "catch_numbers"].dropna(how="all")
        if estimates:
            leading = leading.dropna(how="all", axis=1)
        self.ages = self._ages(leading)
        self.last_year = self._last_year(tables, leading)
        if (first := max(int(leading.index[0]), given.first_year or 0)) > self.last_year:
            raise FishsimError(f"--period: it starts in {first}, but the catches end in {self.last_year}.")
        latest = (
            int(leading.index[-1]) if estimates else max((s.years[-1] for s in tables.surveys), default=0)
        )
        self.last_estimate = self.last_year + (latest > self.last_year)
        self.given_until = self._given_until()
        end = max(self.last_estimate, *self.given_until.values()) if estimates else self.last_estimate
        self.years = range(first, end + 1)
        if latest > self.last_year + 1 and estimates:
            self.notes.append(caution("forecast-years-dropped", last=self.last_year, latest=latest))

    def _ages(self, leading: pd.DataFrame) -> range:
        """The ages of the leading table (the numbers, or else the catch), up to any plus group given."""
        given, estimates = self.given, self.estimates
        youngest, oldest = int(leading.columns[0]), int(leading.columns[-1])
        if given.plus_group is not None and (estimates or not youngest < given.plus_group <= oldest):
            allowed = "the estimates fix it" if estimates else f"the catch has ages {youngest} to {oldest}"
            raise FishsimError(f"--plus-group: found {given.plus_group}, but {allowed}.")
        ages = range(youngest, (given.plus_group or oldest) + 1)
        if len(ages) < 2:
            raise FishsimError(f"{self.name}: there is one age only. An age-based assessment needs several.")
        return ages

    def _given_until(self) -> dict[str, int]:
        """The last year of each table that the files give by year and no flag replaces."""
        quantities = ("numbers", "f", "stock_weight", "landings_weight", "catch_weight", "m", "maturity")
        return {
            quantity.replace("landings", "catch"): int(self.frames[quantity].dropna(how="all").index[-1])
            for quantity in quantities
            if quantity in self.frames
            and getattr(self.given, quantity, None) is None
            and self.frames[quantity].index[-1]
        }

    def _check_ranges(self) -> None:
        for quantity, most in _MOST.items():
            if quantity in self.frames and (over := self.frames[quantity] > most * 1.001).any(axis=None):
                row, column = np.argwhere(over)[0]
                frame = self.frames[quantity]
                raise FishsimError(
                    f"{self.name}: {_label(quantity)} is {frame.iloc[row, column]:g} in {frame.index[row]} "
                    "at age "
                    f"{frame.columns[column]}. It must be from 0 to {most}."
                )

    def _complete_catch(self) -> None:
        frames = self.frames
        landings, discards = frames.get("landings_numbers"), frames.get("discards_numbers")
        if landings is not None:
            both = landings if discards is None else landings + discards.reindex_like(landings).fillna(0)
            catch = frames.setdefault("catch_numbers", both)
            frames.setdefault("landed", (landings / catch.where(catch > 0)).clip(upper=1))
        elif discards is not None and "catch_numbers" in frames:
            catch = frames["catch_numbers"]
            frames.setdefault("landed", (1 - discards / catch.where(catch > 0)).clip(lower=0))

    def _infer_m(self) -> None:
        """Infer M as the decline of cohorts that F leaves unexplained, if that is the same in all years."""
        if not {"numbers", "f"} <= set(self.frames):
            return
        numbers = self.frames["numbers"].where(self.frames["numbers"] > 0).dropna(how="all", axis=1)
        older = numbers.reindex(index=numbers.index + 1).shift(-1, axis=1).set_axis(numbers.index)
        f = self.frames["f"].reindex_like(numbers)
        f.loc[:, f.notna().any().cumsum() == 0] = 0.0
        implied = ((numbers / older).apply(np.log) - f).iloc[:, :-2]  # the last two flow into the plus group
        m, spread = implied.median(), implied.quantile(0.9) - implied.quantile(0.1)
        if len(m) and (implied.count() >= 5).all() and (spread < _STEADY_M).all() and (m > 0).all():
            m = m.round(3).reindex(numbers.columns).ffill()
            self.frames["m"] = pd.DataFrame([m], index=[0])
            self.notes.append(caution("m-inferred", values=[f"{value:g}" for value in m]))

    def _require(self) -> None:
        needed = ["numbers", "f"] if self.estimates else ["catch_numbers"]
        needed += [name for name in ("m", "maturity") if getattr(self.given, name) is None]
        if not {"catch_weight", "landings_weight"} & set(self.frames):
            needed.append("stock_weight")
        missing = [quantity for quantity in needed if quantity not in self.frames]
        if not missing:
            return
        lines = [f"{self.name}: the assessment lacks"]
        for quantity in missing:
            flag = f", or give --{quantity} with one value or one for each age" if quantity in _FLAGS else ""
            lines.append(f"  {_label(quantity)}: add {usual_names(quantity)}{flag}")
        lines.append(f"Found: {', '.join(map(_label, self.frames)) or 'no table of years by ages'}.")
        if "numbers" in missing and "catch_numbers" in self.frames:
            lines.append("To estimate N and F from data, run: fishsim fit FOLDER --model catch-at-age")
        raise FishsimError("\n".join(lines))

    def _last_year(self, tables: Tables, leading: pd.DataFrame) -> int:
        """The last year of data. Later years, which have estimates but no catch, are a forecast."""
        known = leading.index
        if self.estimates:
            known = known.intersection(self.frames["f"].dropna(how="all").index)
        if known.empty:
            raise FishsimError(f"{self.name}: the numbers and the fishing mortality have no year in common.")
        if (last := self.given.last_year) is not None:
            if last not in known:
                raise FishsimError(f"--last-year: found {last}; must be from {known[0]} to {known[-1]}.")
            return last
        at_age = self.frames["catch_numbers"].sum(axis=1) if "catch_numbers" in self.frames else None
        totals = [at_age, tables.summary.get("catch"), tables.summary.get("landings")]
        for total in totals:
            if total is not None and len(caught := known.intersection(total.index[total > 0])):
                # A closed fishery has a catch of nothing, and no F either.
                later = self.frames["f"].reindex(known[known > caught[-1]]) if self.estimates else None
                closed = later is not None and len(later) and not (later > 0).any(axis=None)
                return int(known[-1] if closed else caught[-1])
        return int(known[-1])

    def _on_grid(self, quantity: str) -> pd.DataFrame:
        """One table on the common years and ages, with the ages beyond the plus group pooled in it."""
        frame, oldest = self.frames[quantity].copy(), self.ages[-1]
        if list(frame.index) == [0]:
            frame = pd.DataFrame(np.tile(frame, (len(self.years), 1)), self.years, frame.columns)
        older = frame.loc[:, oldest:]
        if older.shape[1] > 1 and quantity.endswith("_numbers"):
            frame[oldest] = older.sum(axis=1, min_count=1)
            self.notes.append(caution("ages-pooled", oldest=oldest))
        elif (
            older.shape[1] > 1 and quantity.endswith(("_weight", "landed")) and "catch_numbers" in self.frames
        ):
            counts = self.frames.get(_WEIGHED_BY.get(quantity, ""), self.frames["catch_numbers"])
            counts = counts.reindex_like(older).where(older.notna())
            mean = (older * counts).sum(axis=1) / counts.sum(axis=1).replace(0, np.nan)
            frame[oldest] = mean.fillna(older.iloc[:, 0])
        return frame.reindex(index=self.years, columns=self.ages)

    def _filled(self, frame: pd.DataFrame, quantity: str | None = None) -> Array:
        """The table with each gap filled from the nearest year or, failing that, the nearest age."""
        if frame.isna().all(axis=None):
            raise FishsimError(
                f"{self.name}: {_label(quantity or 'a table')} has no value for ages {self.ages[0]} to "
                f"{self.ages[-1]} in {self.years[0]} to {self.years[-1]}."
            )
        if quantity and (gaps := int(frame.loc[: self.last_year].isna().sum().sum())):
            many = quantity in ("stock_weight", "m", "maturity") and gaps > _MANY_GAPS * frame.size
            (self.warnings if many else self.notes).append(
                caution("gaps-filled", quantity=_label(quantity), gaps=gaps)
            )
        return frame.ffill().bfill().ffill(axis=1).bfill(axis=1).to_numpy(float)

    def biology(self, quantity: str) -> Array:
        shape, flag = (len(self.years), len(self.ages)), "--" + quantity.replace("_", "-")
        if (supplied := getattr(self.given, quantity)) is not None:
            values = np.atleast_1d(np.array(supplied, dtype=float))
            if (
                len(values) not in (1, len(self.ages))
                or not ((values >= 0) & (values <= _MOST[quantity])).all()
            ):
                raise FishsimError(
                    f"{flag}: give one value from 0 to {_MOST[quantity]}, or one for each of the "
                    f"{len(self.ages)} ages from {self.ages[0]} to {self.ages[-1]}."
                )
            return np.broadcast_to(values, shape).copy()
        if quantity not in self.frames:
            self.notes.append(caution("spawning-time-assumed", flag=flag, rate=quantity[0].upper()))
            return np.zeros(shape)
        frame = self._on_grid(quantity)
        if quantity == "maturity":  # ages too young to be in the table
            frame.loc[:, frame.notna().any().cumsum() == 0] = 0.0
        return np.minimum(self._filled(frame, quantity), _MOST[quantity])

    def weights(self, *quantities: str, caught: Array | float = 0.0) -> Array:
        """The weights at age from the first of `quantities` that the files have, with gaps filled.

        A catch weight of 0 counts as a gap.
        The user is told of gaps in the years and ages where `caught` is above 0, as only those matter.
        """
        found = next(quantity for quantity in quantities if quantity in self.frames)
        if found != quantities[0] and "stock_weight" in (found, quantities[0]):
            self.notes.append(caution("weights-borrowed", wanted=_label(quantities[0]), found=_label(found)))
        frame = self._on_grid(found)
        if found == "stock_weight":  # a zero here is kept, since the source's own SSB rests on it
            return self._filled(frame, found)
        frame = frame if self.weightless else frame.where(frame > 0)
        needed = (frame.isna() & (caught > 0)).loc[: self.last_year]
        frame = frame.ffill().bfill()
        others = [q for q in quantities[quantities.index(found) + 1 :] if q in self.frames]
        for other in others:
            frame = frame.fillna(self._on_grid(other).where(lambda weights: weights > 0))
        if ages := [str(age) for age in self.ages if needed[age].any() and frame[age].isna().all()]:
            self.warnings.append(caution("weights-of-another-age", quantity=_label(found), ages=ages))
        elif gaps := int(needed.sum().sum()):
            self.notes.append(caution("weights-filled", quantity=_label(found), gaps=gaps))
        return self._filled(frame)

    def numbers(self) -> Array:
        numbers = self._on_grid("numbers")
        # An assessment may leave the last recruits out, but nothing before them.
        self._refuse_gaps(numbers.loc[: self.last_year].iloc[:, 1:], "numbers")
        self._refuse_gaps(numbers.loc[: self.last_year - 1], "numbers")
        return numbers.to_numpy(float)

    def _refuse_gaps(self, frame: pd.DataFrame, quantity: str) -> None:
        for row, column in np.argwhere(frame.isna())[:1]:
            raise FishsimError(
                f"{self.name}: {_label(quantity)} has no value in {frame.index[row]} at age "
                f"{frame.columns[column]}."
            )

    def fleet(self) -> Fleet:
        empty = pd.DataFrame(np.nan, index=self.years, columns=self.ages)
        catch = self._on_grid("catch_numbers") if "catch_numbers" in self.frames else empty
        landed = self._on_grid("landed") if "landed" in self.frames else empty
        share = np.minimum(landed.ffill().bfill().fillna(1).to_numpy(float), 1)
        f = self._f()
        caught = catch.to_numpy(float) if f is None else f
        if (share < 1).any():
            landings = self.weights("landings_weight", "catch_weight", "stock_weight", caught=caught * share)
            discards = self.weights("discards_weight", "catch_weight", "landings_weight", "stock_weight")
            if "catch_weight" in self.frames and not {"landings_weight", "discards_weight"} <= set(
                self.frames
            ):
                landings, discards = self._balanced(share, landings, discards)
        else:
            landings = discards = self.weights(
                "catch_weight", "landings_weight", "stock_weight", caught=caught
            )
        return Fleet("all", catch.to_numpy(float), share, landings, discards, f)

    def _balanced(self, share: Array, landings: Array, discards: Array) -> tuple[Array, Array]:
        """The weights of landings and discards, where one is absent and follows from the catch weight."""
        catch = self.weights("catch_weight")
        has_landings = "landings_weight" in self.frames
        known, part = (landings, share) if has_landings else (discards, 1 - share)
        rest = np.divide(catch - part * known, 1 - part, out=catch.copy(), where=part < 0.999)
        known, rest = np.where(rest > 0, known, catch), np.where(rest > 0, rest, catch)
        return (known, rest) if has_landings else (rest, known)

    def _f(self) -> Array | None:
        if not self.estimates:
            return None
        f = self._on_grid("f")
        f.loc[:, f.notna().any().cumsum() == 0] = 0.0  # ages too young to be caught
        if (absent := f.isna().all()).any():
            self.notes.append(caution("oldest-f-repeated", age=self.ages[int(absent.argmax())] - 1))
            f.loc[:, absent] = f.ffill(axis=1).loc[:, absent]
        self._refuse_gaps(f.loc[: self.last_year], "f")
        return f.to_numpy(float)


def _label(quantity: str) -> str:
    special = {"numbers": "stock numbers (N)", "f": "fishing mortality (F)", "m": "natural mortality (M)"}
    return special.get(quantity, quantity.replace("_", " "))
