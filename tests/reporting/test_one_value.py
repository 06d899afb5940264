"""A number that has one name has one value, wherever in a report it stands."""

import re
from collections import defaultdict
from pathlib import Path

import pytest

import fishsim
from fishsim.evaluation.compare import compare
from fishsim.reporting.build import assemble
from fishsim.scenario.loading import load

FORMATS = Path(__file__).parents[1] / "formats"
FEW = {"replicates": 60, "years": 14}
N = r"([<>]?\d[\d,]*(?:\.\d+)?%?)"

# The phrases with which prose names a number
PROSE = {
    "advised catch": rf"gives a catch of {N}",
    "last catch": rf"(?:the last catch \(|The last catch was ){N}",
    "stock now": rf"(?:In \d+ the [a-z ]+ is (?:estimated at )?|central estimates, with a [a-z ]+ of ){N}",
    "MSY": rf"\bMSY is {N}",
    "Limit": rf"(?:above|below) the (?:derived )?limit of {N}(?![\d%])",
    "Trigger": rf"(?:above|below) the (?:derived )?trigger of {N}",
    "advice: next year": rf"opens, and {N} in \d+ after this catch",
    "advice: Prob3": rf"then followed, the risk of being below the limit is {N}",
    "last catch: Prob3": rf"kept instead, these risks are {N}",
    "last catch: collapse": rf"(?:these risks are \S+ and |taken every season, \D+ collapses in ){N}",
}
PROSE_OF_A_POLICY = {
    "Prob3": rf"“([^”]+)” (?:falls short: its Prob3 is |misses the risk limit even in the base case \(){N}",
    "Catch, long": rf"of these “([^”]+)” is best\. It catches .*? in the long term, {N}",
}
OPTIONS = {
    ("Advice", "Catch"): "advised catch",
    ("Advice", "Risk"): "advice: next year",
    ("Advice", "Prob3, once"): "advice: Prob3",
    ("Status quo (the last catch)", "Catch"): "last catch",
    ("Status quo (the last catch)", "Prob3, if kept"): "last catch: Prob3",
}
SAME_AS = {"Base case": "Prob3"}


def in_tables(block):
    headings = [re.sub(r" \d{4}$", "", " ".join(each.split())) for each in block["headers"]]
    for row in block["rows"]:
        if headings[0] == "Quantity":
            yield from ((name.removesuffix(" (derived)"), value) for name, value in (row[:2], row[2:]))
        if headings[0] == "Estimate":
            yield row[0], row[2]
        for heading, cell in list(zip(headings, row, strict=True))[1:]:
            if headings[0] == "Basis":
                yield from (
                    (OPTIONS[key], cell)
                    for name in re.sub(r" on the \d+ stock", "", row[0]).split(" = ")
                    if (key := (name, heading)) in OPTIONS
                )
            elif row[0].startswith("The advice:") and heading == "Prob3":
                yield "advice: Prob3", cell
            elif headings[0] in ("Policy", "Prob3 of") and "Switch" not in headings:
                yield (re.sub(r"^\(\d+\) ", "", row[0]), SAME_AS.get(heading, heading)), cell


def named_numbers(document):
    found = defaultdict(list)
    for block in document.blocks:
        text = " ".join([block["lead"], block["text"], *block.get("items", ())])
        for name, pattern in PROSE.items():
            found[name] += re.findall(pattern, text)
        for name, pattern in PROSE_OF_A_POLICY.items():
            for policy, value in re.findall(pattern, text):
                found[policy, name].append(value)
        for value, policy in re.findall(rf"a season, against {N}\D*? under “([^”]+)”", text):
            found[policy, "Catch, long"].append(value)
        for name, value in in_tables(block) if block["type"] == "table" else ():
            found[name] += re.findall(f"^{N}$", value)
    # Trailing zeros and commas are no difference.
    return {
        name: [v if "%" in v else float(v.replace(",", "")) for v in each] for name, each in found.items()
    }


def bundled():
    return compare([load("shelf-stock", FEW)])


def fitted():
    return fishsim.assess.result("example-data").advice


def imported():
    return compare([load(str(FORMATS / "scenario-1-fleets.toml"), FEW)])


def played():
    play = fishsim.Play(load("shelf-stock", FEW | {"years": 5}))
    while not play.finished:
        play.step(quota=30_000)
    return play._game


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
@pytest.mark.parametrize("subject", [bundled, fitted, imported, played])
def test_a_number_with_one_name_has_one_value(subject, few_futures):
    document = assemble(subject())
    repeated = {name: values for name, values in named_numbers(document).items() if len(values) > 1}
    assert len(repeated) >= 6
    assert subject is played or {"advised catch", "stock now", "MSY"} <= repeated.keys()
    assert {name: values for name, values in repeated.items() if len(set(values)) > 1} == {}
    shown = str([block for block in document.blocks if block["type"] != "attachment"])
    assert not re.findall(r"Prob[12]|(?<!\w)--[a-z][\w-]+|Lyapunov|[Ee]igenvalue", shown)


@pytest.mark.usefixtures("no_tipping_points")
def test_a_policy_has_one_colour_on_every_page():
    comparison = bundled()
    figures, result = assemble(comparison).figures, comparison.scenarios[0]
    colours = {}
    for panel in figures["catch"].axes:
        colours[panel.get_title("left").partition(" ")[2]] = panel.lines[-1].get_color()
    legend = figures["summary"].legends[0]
    (advised, own), (_, other) = list(zip(legend.texts, legend.legend_handles, strict=True))[:2]
    assert own.get_color() == colours[re.search("“(.*)”", advised.get_text())[1]]
    assert other.get_color() == colours["Hold the catch"]
    assert len(set(colours.values())) == len(result.policies) - 1


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
def test_a_play_is_diagnosed_where_it_was_left():
    play = fishsim.Play(load("cod-collapse", FEW | {"years": 4}), "Stay at 18 %")
    play.step()
    play.step(moratorium=True)
    (said,) = [b for b in assemble(play._game).blocks if b.get("lead", "").startswith("Where the play left")]
    assert said["lead"].endswith("in 2029.")
    assert "You take nothing" in said["text"]


def test_a_report_without_kobe_green_does_not_mention_it():
    document = assemble(compare([load("predator-prey", FEW | {"years": 5})]))
    shown = str([block for block in document.blocks if block["type"] != "attachment"])
    assert "is above the unfished level" in shown
    assert "Kobe" not in shown
