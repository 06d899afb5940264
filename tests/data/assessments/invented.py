"""Small invented assessments, written as Stock Synthesis, SAM and ASAP lay theirs out.

Each is simulated here and shares no code with fishsim, so that its totals can judge the readers.
"""

import gzip
import struct
from bisect import bisect_left
from dataclasses import dataclass
from itertools import product

import numpy as np

AGES = np.arange(7)
FITTED, PROJECTED = range(2001, 2013), range(2013, 2015)
R0, M = 5000.0, 0.3
WEIGHT = 2 * (1 - np.exp(-0.4 * (AGES + 0.5))) ** 3
FECUNDITY = WEIGHT * [0, 0, 0.5, 1, 1, 1, 1]
SELECTIVITY = np.array([0, 0.2, 0.6, 1, 1, 1, 1])


def ricker(x):
    return x * np.exp(1.5 * (1 - x))


def _row(*cells):
    return " ".join(
        f"{c:.8g}" if isinstance(c, float) else str(c) for cell in cells for c in np.ravel(cell).tolist()
    )


@dataclass
class Synthesis:
    """One sex, and a fleet in each area. Recruits settle in the last season.

    As in Stock Synthesis, spawners first suffer `timing` times a whole year's mortality.
    """

    code: int = 2
    parameters: tuple = (("SR_Ricker_beta", 1.5),)
    curve: object = ricker
    effort: tuple = ((1.0,),)  # [area][season]
    spawning_season: int = 0
    regime: float = 1.0
    timing: float = 0.0
    steps: int = 1  # of the model's "years" in a real one
    females: float = 1.0  # the share of the spawners that counts

    @property
    def duration(self):
        return 1 / len(self.effort[0]) / self.steps

    def year(self, numbers, level, recruits):
        """The numbers, F, catch and SSB of each season, and the next year's numbers."""
        effort, rows, ssb = np.array(self.effort), [], 0.0
        areas, seasons = effort.shape
        for season in range(seasons):
            f = level * effort[:, [season]] * SELECTIVITY
            spawners = self.females * numbers * np.exp(-self.timing * (f + M))
            spawned = spawners @ FECUNDITY * (season == self.spawning_season)
            ssb += spawned.sum()
            if season == seasons - 1:
                numbers = np.column_stack([np.full(areas, recruits(ssb) / areas), numbers[:, 1:]])
            left = numbers * np.exp(-(f + M) * self.duration)
            rows.append(
                (numbers, level * effort[:, season], (f / (f + M) * (numbers - left)) @ WEIGHT, spawned)
            )
            numbers = left
        return rows, np.column_stack([np.zeros(areas), numbers[:, :-2], numbers[:, -2:].sum(axis=1)])

    def per_recruit(self, level):
        numbers = np.zeros((len(self.effort), len(AGES)))
        for _ in range(60 * self.steps):
            rows, numbers = self.year(numbers, level, lambda ssb: 1.0)
        return sum(row[2].sum() for row in rows), sum(row[3].sum() for row in rows), rows

    def msy(self, s0):
        """The catch, SSB and level of F."""
        x = np.linspace(1e-3, 1, 20_000)
        recruits = self.curve(x) * R0

        def steady(level):
            catch, spawners, _ = self.per_recruit(level)
            ssb = s0 * x[recruits * spawners >= x * s0].max(initial=0)
            return catch * ssb / spawners, ssb, level

        # The yield has one peak, so halving finds the last step of the grid on which it rises.
        levels = np.arange(0.1, 1.2, 0.01)
        peak = bisect_left(
            range(len(levels) - 1), True, key=lambda i: steady(levels[i + 1])[0] <= steady(levels[i])[0]
        )
        return steady(levels[peak])

    def write(self, folder):
        areas, seasons = np.shape(self.effort)
        _, spawners, unfished = self.per_recruit(0.0)
        s0, rng = R0 * spawners, np.random.default_rng(1)
        years = {1999: ("VIRG", [(R0 * n, f, c, R0 * s) for n, f, c, s in unfished])}
        numbers, pairs = R0 * unfished[0][0], []
        for year in [*FITTED, *PROJECTED]:
            level, luck = (rng.uniform(0.1, 0.4), rng.lognormal(0, 0.3)) if year in FITTED else (0.2, 1.0)
            factor = R0 * luck * self.regime
            self.opening = numbers
            rows, numbers = self.year(numbers, level, lambda ssb, k=factor: k * self.curve(ssb / s0))
            years[year] = ("TIME" if year in FITTED else "FORE", rows)
            ssb = sum(row[3].sum() for row in rows)
            pairs.append(_row(year, ssb, R0 * self.curve(ssb / s0) * np.array([1, self.regime])))
        msy, ssb_msy, self.msy_level = self.msy(s0)
        self.years, self.virgin_ssb, fleets = years, s0, range(1, areas + 1)
        series, at_age, selex = [], [], []
        for area, (year, (era, rows)) in ((area, item) for area in range(areas) for item in years.items()):
            for season, (n, f, catch, ssb) in enumerate(rows):
                own = np.outer(np.arange(areas) == area, [catch[area], f[area]])
                spawned = ssb[area] if season == self.spawning_season else "_"
                series.append(_row(area + 1, year, era, season + 1, spawned, own))
                at_age.append(_row(area + 1, 1, 1, 1, year, season + 1, "B", era, n[area]))
        selex.append(_row("Fecund NA 2001", self.spawning_season + 1, 1, 1, FECUNDITY))
        for fleet, season in ((fleet, season + 1) for fleet in fleets for season in range(seasons)):
            selex += [_row("Asel2", fleet, 2001, season, 1, 1, SELECTIVITY)]
            selex += [_row("bodywt", fleet, 2001, season, 1, 1, WEIGHT)]
            for name in ("sel_nums", "dead_nums", "sel*ret_nums", "sel*wt", "dead*wt", "sel*ret*wt"):
                values = SELECTIVITY * (WEIGHT if name.endswith("wt") else 1)
                selex.append(_row(name, fleet, 2013, season, 1, 1, values))
        labelled = [("SR_LN(R0)", np.log(R0)), *self.parameters, ("SR_sigmaR", 0.3), ("FracFemale", 0.5)]
        derived = {"SSB_Virgin": s0, "Recr_Virgin": R0, "SSB_unfished": s0, "Recr_unfished": R0}
        derived |= {"SSB_MSY": ssb_msy, "Dead_Catch_MSY": msy}
        each_season = range(1, seasons + 1)
        sections = [
            ["#V3.30.22.00;_safe;_Stock_Synthesis_by_Richard_Methot"],
            [
                "DEFINITIONS",
                _row("Season_Durations:", np.full(seasons, self.duration)),
                _row("Spawn_timing_in_season:", self.timing),
            ],
            ["PARAMETERS", "Num Label Value Parm_StDev", *(_row(1, *pair, "_") for pair in labelled)],
            ["DERIVED_QUANTITIES", "Label Value StdDev", *(_row(*pair, 0) for pair in derived.items())],
            [
                "TIME_SERIES",
                _row("Area Yr Era Seas SpawnBio", [f"dead(B):_{n} F:_{n}" for n in fleets]),
                *series,
            ],
            [f"SPAWN_RECRUIT Function: {self.code}", "Yr SpawnBio exp_recr with_regime pred_recr", *pairs],
            ["AGE_SELEX", _row("Factor Fleet Yr Seas Sex Morph", AGES), *selex],
            ["NUMBERS_AT_AGE", _row("Area Bio_Pattern Sex Morph Yr Seas Beg/Mid Era", AGES), *at_age],
            [
                "Biology_at_age_in_endyr",
                "Seas Morph Sex int_Age M Wt_Beg",
                *(_row(season, 1, 1, age, M, WEIGHT[age]) for season in each_season for age in AGES),
            ],
        ]
        (folder / "Report.sso").write_text("\n\n".join(map("\n".join, sections)) + "\n\n")
        return folder

    def write_rule(self, folder, policy, buffer, fixed=()):
        """Add a Forecast-report.sso with a limit of F = 0.3 and no ramp, for a model of one area.

        Returns the overfishing limit and the advised catch of 2014. The catches of `fixed` years are inputs.
        """

        def block(loop, level, scale=1.0, years=PROJECTED):
            rows, lines = self.year(self.opening, level, lambda ssb: R0)[0], []
            for year, (season, (_, f, catch, ssb)) in product(years, enumerate(rows, 1)):
                shown = buffer if policy == 1 and loop > 1 and year not in fixed else 1.0
                stock = ssb[0], ssb[0] / self.virgin_ssb
                taken = catch[0] * (1.0 if year in fixed else scale), f[0] * self.duration
                lines.append(_row(1, year, loop, season, shown, stock, taken, "RC"[year in fixed]))
            return lines, scale * sum(row[2].sum() for row in rows)

        start = "pop year ABC_Loop season {} SpawnBio Depletion "
        header = start.format("No_buffer") * (policy == 0) + start.format("Ramp&Buffer")
        header += "dead(B):_1 F:_1 R/C"
        level = 0.3 * (buffer if policy == 1 else 1)
        (limited, limit), (ruled, _) = block(1, 0.3), block(2, level)
        final, advice = block(3, level, buffer if policy == 3 else 1.0)
        lines = [
            "SPR_target 0.45\nFmult 0.3\nFmult 0.35\nFmult 0.5\nAnnual_Forecast_Fmult: 0.3",
            f"OY_Control_Rule Inflection: 0.01 Intercept: 0.001 Scale: 1; Policy ({policy}):",
            *("FORECAST:_With_Constant_F=Fofl", header, *limited),
            *("FORECAST:_With_F=Fabc", header, *ruled, *final),
        ]
        (folder / "Forecast-report.sso").write_text("\n".join(lines) + "\n")
        report = folder / "Report.sso"
        report.write_text(report.read_text().replace("SSB_MSY", f"OFLCatch_2014 {limit} 1\nSSB_MSY"))
        return limit, advice


# R's binary files


class Bytes(bytes):
    """An object that is already serialised."""


def _int(*values):
    return struct.pack(f">{len(values)}i", *values)


def _char(text):
    return _int(0x40009, len(text)) + text.encode()


def _pairlist(members):
    pairs = (_int(0x402, 1) + _char(name) + _item(value) for name, value in members.items())
    return b"".join(pairs) + _int(254)


def _item(value, **attributes):
    """A dict is a list with names, and a pair is an object and its attributes."""
    if isinstance(value, Bytes):
        return value
    if isinstance(value, tuple):
        return _item(value[0], **value[1])
    if isinstance(value, dict):
        kind, body = 19, _int(len(value)) + b"".join(map(_item, value.values()))
        attributes |= {"names": list(value)}
    elif isinstance(value, list):
        kind, body = 16, _int(len(value)) + b"".join(map(_char, value))
    else:
        value = np.asarray(value, ">f8")
        kind, body = 14, _int(value.size) + value.tobytes(order="F")
        attributes |= {"dim": np.array(value.shape)} if value.ndim > 1 else {}
    return _int(kind | 0x200 * bool(attributes)) + body + (_pairlist(attributes) if attributes else b"")


def serialised(value, workspace=False):
    """As saveRDS() writes an object, or as save() writes the members of a dict."""
    head = b"X\n" + _int(2, 0x40300, 0x20300)
    return gzip.compress(b"RDX2\n" + head + _pairlist(value) if workspace else head + _item(value))


def _compiled_function(*constants):
    code = _int(21, 1) + _int(13, 2, 12, 1) + _int(len(constants)) + b"".join(constants)
    return Bytes(_int(0x403, 253, 254) + code)


# What TMB leaves in a fit, such as a compiled function with another among its constants.
_CALL = _int(244, 0, 6, 254, 0, 254, 2, 254, 0, 254, 0, 254)
LUGGAGE = {
    "fn": _compiled_function(_CALL, _int(243, 0), _int(3) + _compiled_function(_CALL)),
    "raw": Bytes(_int(24, 3) + b"abc"),
    "env": Bytes(_int(248, 0, 1) + _char("package:stats")),
    "unbound": Bytes(_int(252)),
}


def sam_fit(tables, shares=(1.0,), years=range(2001, 2013), last_catch=2012):
    """Of the fixture `tables`, with its F shared among fleets. The two oldest ages share a state of F."""
    n, f, m = tables["natage"], tables["fatage"][:, [0, 1, 2, 3, 3]], tables["natmort"]
    count, labels = len(shares), {"year": list(map(str, years)), "age": list("12345")}
    catch = n * f / (f + m) * (1 - np.exp(-f - m))
    observed = [
        (year, fleet, age + 1, share * catch[row, age])
        for fleet, share in enumerate(shares, 1)
        for row, year in enumerate(years)
        for age in range(5)
        if year <= last_catch
    ] + [(year, count + 1, 2, 0.01 * n[row, 1]) for row, year in enumerate(years)]

    def table(values, by_fleet=False):
        values = np.broadcast_to(values, n.shape)
        return np.dstack([values] * count) if by_fleet and count > 1 else values, {"dimnames": labels}

    data = {
        "fleetTypes": np.array([0] * count + [2]),
        "sampleTimes": np.zeros(count + 1),
        "years": np.array(years),
        "aux": np.array(observed)[:, :3],
        "logobs": np.log(np.array(observed)[:, 3]),
        "propMat": table(tables["maturity"]),
        "stockMeanWeight": table(tables["wstock"]),
        "natMor": table(m),
        "propM": table(0.25),
        "propF": table(0.1, True),
        "landFrac": table(1.0, True),
        **{
            name: table(tables["wcatch"], True)
            for name in ("catchMeanWeight", "landMeanWeight", "disMeanWeight")
        },
    }
    conf = {
        "minAge": 1,
        "maxAge": 5,
        "fbarRange": np.array([2, 4]),
        "keyLogFsta": np.array(
            [4 * fleet + np.array([0, 1, 2, 3, 3]) for fleet in range(count)] + [[-1] * 5]
        ),
        "keyVarLogN": np.array([0, 1, 1, 1, 1]),
        "keyBiomassTreat": np.full(count + 1, -1),
    }
    log_f = np.vstack([np.log(share * f[:, :4].T) for share in shares])
    ssb = (n * np.exp(-0.1 * f - 0.25 * m) * tables["maturity"] * tables["wstock"]).sum(axis=1)
    covariance = np.diag(np.append([0.4, 0.3, 0.2, 0.1, 0.1], np.full(len(log_f), 1e-6)) ** 2)
    return {
        "sdrep": {
            "value": (np.log(ssb), {"names": ["logssb"] * len(ssb)}),
            "sd": np.full(len(ssb), 0.15),
            "covY": covariance,
        },
        "pl": {"logN": np.log(n.T), "logF": log_f, "logSdLogN": np.log([0.6, 0.12])},
        "data": (data, {"fleetNames": [*"ABCD"[:count], "IBTS"]}),
        "conf": conf,
        "obj": LUGGAGE,
    }


def _dumped(value):
    if isinstance(value, dict):
        members = "\n, ".join(f"{name} = {_dumped(member)}" for name, member in value.items())
        names = ", ".join(f'"{name}"' for name in value)
        return f"structure(list(\n{members}),\n.Names = c({names}))"
    if np.isscalar(value):
        return str(value)
    shape = f".Dim = c({value.shape[0]},{value.shape[1]})" if value.ndim == 2 else ".Names = NULL"
    return f"structure(c(\n{', '.join(f'{each:.9e}' for each in value.ravel('F'))}),\n{shape})"


def asap_text(tables):
    """Of the fixture `tables`. A quarter of the dead fish are discards, of half the weight."""
    n, f, m, weight = (tables[name] for name in ("natage", "fatage", "natmort", "wcatch"))
    tonnes, shares = (
        (tables["catage"] * weight).sum(axis=1),
        tables["catage"] / tables["catage"].sum(axis=1)[:, None],
    )
    run = {
        "parms": {"styr": 2001, "nfleets": 1},
        "options": {
            "isfecund": 0,
            "frac.yr.spawn": 0.25,
            "Freport.agemin": 2,
            "Freport.agemax": 4,
            "Freport.wtopt": 1,
        },
        "WAA.mats": {
            "WAA.catch.fleet1": weight,
            "WAA.discard.fleet1": weight / 2,
            "WAA.ssb": tables["wstock"],
        },
        "M.age": m,
        "maturity": tables["maturity"],
        "N.age": n,
        "catch.obs": 0.75 * tonnes[None],
        "discard.obs": 0.125 * tonnes[None],
        "catch.comp.mats": {"catch.fleet1.ob": shares, "discard.fleet1.ob": shares},
        "fleet.FAA": {"FAA.directed.fleet1": 0.75 * f, "FAA.discarded.fleet1": 0.25 * f},
        "F.report": f[:, 1:4].mean(axis=1),
        "SSB": (n * np.exp(-0.25 * (f + m)) * tables["maturity"] * tables["wstock"]).sum(axis=1),
    }
    return "### This file written with ADMB2R version 1.15\n\n" + _dumped(run) + "\n"
