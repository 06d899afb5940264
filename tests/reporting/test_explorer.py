"""The HTML report, opened from its file in headless Chromium and worked as a reader would work it."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from fishsim.evaluation.compare import compare
from fishsim.evaluation.saved import load_results
from fishsim.reporting.build import write_report
from fishsim.simulation.trajectories import simulate
from fishsim.words import number, percent
from tests.build import NOISE, fraction, quota, scenario

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")

NAMES = ["</script><script>alert(1)</script>", '<img src=x onerror="alert(1)"><!-- $data {to}']
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --dump-dom"""
WATCH = """<script>
const faults = [];
window.alert = () => faults.push("alert");
addEventListener("error", (event) => faults.push(event.message));
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
</script>"""
READER = """<script>
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const click = (name, value) => document.querySelector(`input[name=${name}][value="${value}"]`).click();
function pickYears(from, to) {
  for (const [name, year] of Object.entries({ from, to })) {
    Object.assign(form[name], { value: year }).dispatchEvent(new Event("change", { bubbles: true }));
  }
}
const look = () => all("#results section").map((section) => ({
  heading: section.querySelector("h2").textContent,
  text: section.textContent,
  rows: all("tbody tr", section).map((row) => [...row.cells].map((cell) => cell.textContent)),
  charts: all("canvas", section).map((canvas) => Chart.getChart(canvas).data.datasets.map((set) => set.data)),
}));
const seen = {};
STEPS
Object.assign(seen, { faults, title: document.title, images: document.images.length });
document.body.replaceChildren(make("output", {}, JSON.stringify(seen)));
</script>"""


def explore(comparison, folder, steps):
    page = folder / "page.html"
    write_report(comparison, page)
    text = page.read_text("utf-8").replace("<body>", f"<body>{WATCH}")
    page.write_text(text + READER.replace("STEPS", steps), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    seen = json.loads(html.unescape(re.search("<output>(.*)</output>", shown)[1]))
    assert (seen["faults"], seen["images"]) == ([], 0)
    return seen


def points(values):
    return [point["y"] for point in values]


def test_every_figure_follows_the_choices_and_names_stay_text(tmp_path):
    policies = fraction(0.15, name=NAMES[0]), quota(105, name=NAMES[1])
    keys = {"uncertainty": NOISE, "replicates": 200, "initial": {"stock": 400}}
    first = scenario(*policies, name="</title><b>A", **keys)
    second = scenario(*policies, name="B", years=5, **keys)
    comparison = compare([first, second])
    shares, amounts = [0.125, 0.0625, 0.0005, 0.9995, 0.05, 0.995], [1234.5, 0.5, 1225.0, 999.6, 3e-7, 2e13]
    steps = f"""
        seen.whole = look();
        click("period", "long"); seen.long = look();
        pickYears(2033, 2040); seen.both = look();
        click("scenarios", 1); click("policies", 0); click("quantity", "catch"); seen.own = look();
        click("measures", "further"); seen.further = look();
        seen.written = [...{shares}.map(percent), ...{amounts}.map(number)];
        seen.arabic = escape(make("p", {{}}, "12 طن: 34").textContent);
    """
    seen = explore(comparison, tmp_path, steps)
    assert "%u200E%3A%2034" in seen["arabic"]  # the mark keeps ": 34" after the unit
    assert seen["written"] == [*map(percent, shares), *map(number, amounts)]

    worst, whole, _ = seen["whole"]
    assert whole["heading"] == "</title><b>A, 2027 to 2046"
    for place, m in enumerate(comparison.scenarios[0].metrics):
        risks = map(percent, (m.prob3, m.prob1, m.collapse_risk, m.kobe_green))
        assert whole["rows"][place][:6] == [f"({place + 1}) {m.policy}", number(m.mean_catch), *risks]
        assert seen["long"][1]["rows"][place][1:3] == [number(m.catch_long), percent(m.prob3_long)]
    riskier = max((result.metrics[1] for result in comparison.scenarios), key=lambda m: m.prob3)
    assert worst["rows"][1][1:3] == [riskier.scenario, percent(riskier.prob3)]
    assert "none of the years" in seen["both"][-1]["text"]

    (own,), run = seen["own"], simulate(first, first.policy[1])
    catch, stock = run.total_catch[6:14], run.spawners[6:14]
    below, green = (stock < 200).mean(axis=1), ((stock >= 499.5) & (catch <= 0.2002 * stock)).mean()
    assert number(catch.mean()) != number(np.median(catch, axis=1).mean())
    assert [row[0] for row in own["rows"]] == [f"(2) {NAMES[1]}", "(3) No fishing"]
    assert own["rows"][0][1:3] == [number(catch.mean()), percent(below.max())]
    assert own["rows"][0][5] == percent(green)
    assert number(comparison.scenarios[0].metrics[1].median_spawners) in seen["further"][0]["rows"][0]
    assert "Median\nstock" in seen["further"][0]["text"]
    trade_off, kobe, fan, _ = own["charts"]
    assert trade_off[0][0] == pytest.approx({"x": below.max(), "y": catch.mean()})
    assert kobe[0][0]["x"] == pytest.approx(np.median(stock, axis=1).mean() / 500)
    assert [point["x"] for point in fan[2]] == list(range(2033, 2041))
    assert points(fan[0]) == pytest.approx(np.quantile(catch, 0.05, axis=1), rel=1e-3)


def test_results_of_the_first_release_give_only_what_they_hold(tmp_path):
    comparison = load_results(Path(__file__).parents[1] / "formats" / "results-1.json")
    result = comparison.scenarios[0]
    years, policy = result.scenario.calendar, result.policies[0]
    steps = f"seen.whole = look(); pickYears({years[1]}, {years[2]}); seen.own = look();"
    seen = explore(comparison, tmp_path, steps)
    whole, own = (
        next(s for s in seen[key] if result.scenario.name in s["heading"]) for key in ("whole", "own")
    )
    assert whole["rows"][0][1] == number(policy.metrics.mean_catch)
    assert (own["rows"][0][1], own["rows"][0][4]) == ("–", percent(policy.risk.collapsed[2]))
    assert "saved without yearly means" in own["text"]
