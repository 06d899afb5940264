"""Inputs of release bb9c4b1 and, through the public interface alone, the numbers that they give.

`python tests/release/cases.py`, run with that release, wrote numbers.json. It is never rewritten.
"""

import json
import warnings
from functools import partial
from pathlib import Path

import fishsim

HERE = Path(__file__).parent
FORMATS = HERE.parent / "formats"
SMALL = {"replicates": 24}
FIGURES = [
    "mean_catch", "catch_p05", "catch_variability", "discounted_income", "mean_spawners", "final_depletion",
    "collapse_risk", "prob1", "prob2", "prob3", "kobe_green", "closed_years", "quota_missed",
    "regime_switches",
]  # fmt: skip
MANAGED = {
    "management.lag": 2,
    "management.interval": 2,
    "uncertainty.observation_bias": 0.1,
    "uncertainty.unreported": 0.05,
    "uncertainty.autocorrelation": 0.5,
}
RULES = [
    {"kind": "two-over-three", "buffer": True, "events": [{"kind": "moratorium", "year": 2027, "years": 2}]},
    {"kind": "forty-ten", "limits": {"max_change": 0.15}},
    {"kind": "proportional-escapement", "events": [{"kind": "removal", "year": 2031, "fraction": 0.2}]},
    {"kind": "dfo-zones", "events": [{"kind": "moratorium", "below": 0.6, "relative_to": "bmsy"}]},
    {"kind": "smooth"},
]


def compared(path, changes=(), **keys):
    table = fishsim.compare(fishsim.load(path, SMALL | dict(changes), **keys))
    return {row["policy"]: [row[name] for name in FIGURES] for _, row in table.iterrows()}


def with_rules(name, changes=()):
    plugins = [HERE / "smooth-rule.py", HERE / "hassell-model.py"]
    keys = MANAGED | {"start_year": 2027, "years": 25} | dict(changes)
    return compared(HERE / "scenarios" / f"{name}.toml", keys, policies=RULES, plugins=plugins)


def played(path):
    play = fishsim.Play(path)
    for orders in {}, {"quota": 0.0}, {}:
        if not play.finished:
            play.step(**orders)
    table = play.table()
    return {name: table[name].tolist() for name in ("stock", "catch", "observed", "advised", "quota")}


def stored(path):
    return {row["policy"]: [row[name] for name in FIGURES] for _, row in fishsim.compare(path).iterrows()}


CASES = {path.stem: partial(compared, path) for path in sorted((HERE / "scenarios").glob("*.toml"))} | {
    "format-sample": partial(compared, FORMATS / "scenario-1.toml"),
    "rules-one-class": partial(with_rules, "shelf-stock"),
    "rules-two-classes": partial(with_rules, "three-year-cycle"),
    "rules-ages": partial(with_rules, "flatfish-ages"),
    "plug-in-model": partial(with_rules, "shelf-stock", {"model": {"kind": "hassell"}, "initial": {}}),
    "play": partial(played, FORMATS / "play-1.json"),
    "realistic-play": partial(played, FORMATS / "play-1-realistic.json"),
    "results": partial(stored, FORMATS / "results-1.json"),
}

# Chaos magnifies the last bit, which differs between processors. Only 25 years of these can be held.
CHAOTIC = {"cod-collapse": "Creep to 22.5 %", "sturgeon-moratorium": "Only ease back"}
CASES |= {f"{name}-25-years": partial(CASES[name], {"years": 25}) for name in CHAOTIC}


def numbers(name):
    with warnings.catch_warnings(action="ignore", category=fishsim.FishsimWarning):
        return CASES[name]()


if __name__ == "__main__":
    lines = [f" {json.dumps(name)}: {json.dumps(numbers(name))}" for name in CASES]
    (HERE / "numbers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
