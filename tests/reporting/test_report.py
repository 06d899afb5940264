import csv
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.spatial.distance import pdist

from fishsim.evaluation.advice import advice_from, advise
from fishsim.evaluation.compare import compare
from fishsim.evaluation.robustness import compare_with_doubts
from fishsim.reporting import fonts
from fishsim.reporting.build import assemble, write_report
from fishsim.reporting.document import Document
from fishsim.reporting.dots import label_places
from fishsim.reporting.fonts import lacking
from fishsim.reporting.story_figures import ADVISED
from fishsim.reporting.style import canvas, picture
from fishsim.scenario.loading import from_table, load
from fishsim.simulation.trajectories import simulate
from fishsim.wording.report.commands import without_commands
from fishsim.wording.verdict import overall_verdict
from fishsim.words import number, percent
from tests.build import cli, fraction, quota, scenario
from tests.shared_data import shared

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


def pages(path):
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


@pytest.mark.usefixtures("no_tipping_points")
def test_the_text_agrees_with_the_results_and_the_scenario_is_attached():
    flags = ("shelf-stock", "--replicates", 200, "--set", 'warnings=["Made up."]')
    shown = json.loads(cli("compare", *flags, "--json").stdout)
    assert cli("report", *flags, "--figures", "figures").exit_code == 0
    first, *rest = pages("reports/shelf-stock.pdf")
    best = next(row for row in shown["results"] if f"of these “{row['policy']}”" in shown["verdict"])
    advised = json.loads(cli("advise", *flags, "--json").stdout)
    for text in (
        f"“{best['policy']}” gives",
        f"is {percent(advised['prob3'])} in the worst year",
        "What would break it.",
        shown["verdict"],
        "Made up.",
        "simulation",
        "illustrative",
    ):
        assert squeezed(text) in first
    for row in shown["results"]:
        figures = [number(row["catch_short"]), number(row["catch_long"]), percent(row["catch_variability"])]
        figures += [percent(row[key]) for key in ("prob3_short", "prob3_long", "prob3", "collapse_risk")]
        assert "".join(figures) in "".join(rest)
        assert squeezed(f"{row['policy']} {number(row['mean_catch'])}") in "".join(rest)
        assert number(row["first_catch"], 4) + number(row["median_catch"]) in "".join(rest)
    with open("figures/policies.csv", encoding="utf-8") as file:
        assert [float(row["prob3"]) for row in csv.DictReader(file)] == [
            row["prob3"] for row in shown["results"]
        ]
    assert {"summary", "trade-off", "risk", "spawning-stock", "catch"} <= {
        p.stem for p in Path("figures").glob("*.png")
    }
    attached = PdfReader("reports/shelf-stock.pdf").attachments["scenario-1.toml"][0].decode()
    assert from_table(tomllib.loads(attached)) == load(
        "shelf-stock", {"replicates": 200, "warnings": ["Made up."]}
    )


def test_names_print_as_typed_for_a_stock_that_dies_at_once():
    name = r"=_a #b $c^2$ \d [e *f* Треска"
    made = scenario(quota(1e6, name=name), name=name, years=5, initial={"stock": 0})
    document = write_report(compare([made]), Path("a.pdf"), Path("out"))
    first = pages("a.pdf")[0]
    assert squeezed(name) in first
    assert "Nopolicymeets" in first
    title = document.figures["catch"].axes[0]._left_title
    assert (name in title.get_text(), title.get_parse_math()) == (True, False)
    assert f"'{name}" in Path("out/policies.csv").read_text("utf-8")


def test_a_label_stays_text_in_the_pdf_whatever_it_holds():
    document = Document("Title", "")
    figure, (panel,) = canvas(1, 1, 1.0)
    panel.set(xlabel="<a> & b", ylabel="c\uffffd")
    document.figure("labels", figure, "Caption.")
    Path("a.pdf").write_bytes(document.typeset("pdf"))
    assert "<a>&b" in pages("a.pdf")[0]


def test_saved_results_of_several_scenarios_and_a_saved_play():
    assert cli("report", FORMATS / "results-1.json", "--out", "a.png").exit_code == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert cli("report", FORMATS / "play-1.json", "--out", "b.pdf").exit_code == 0
    assert "From2027to2029thedecisionscaught" in "".join(pages("b.pdf"))
    assert "Theplayisnotover" in pages("b.pdf")[0]
    refused = cli("report", FORMATS / "results-1.json", "--years", 3)
    assert (refused.exit_code, "as it is" in refused.stderr) == (2, True)


def test_northern_cod_gets_an_index_rule_with_its_data_and_no_projection():
    fitted = cli("fit", shared("northern_cod_catch_survey.csv"), "--out", "cod.toml", "--json")
    made = load("cod.toml")
    advice = advise(made)
    figures = write_report(advice, Path("cod.pdf")).figures
    text = pages("cod.pdf")
    for warning in json.loads(fitted.stdout)["warnings"]:
        assert squeezed(without_commands(warning)) in text[0] + text[1]
    assert "Noriskcanbestated" in text[0]
    assert {"summary", "fit"} <= figures.keys() <= {"summary", "fit", "retrospective"}
    index, catch = figures["summary"].axes
    assert list(index.lines[0].get_ydata()) == made.observation.index[0].values
    assert [bar.get_height() for bar in catch.patches] == [*made.history.catch.values, advice.catch]


def test_page_one_of_cod_collapse_shows_the_collapse():
    comparison = compare([load("cod-collapse", {"replicates": 40})], ["Creep to 22.5 %", "Stay at 12 %"])
    creep = comparison.scenarios[0].policies[0]
    document = write_report(comparison, Path("a.png"))
    assert f"collapses in {percent(creep.metrics.collapse_risk)} of futures" in str(document.blocks)
    drawn = [list(line.get_ydata()) for line in document.figures["summary"].axes[0].lines]
    assert creep.outlook.spawners.median in drawn


def test_a_stock_of_uncertain_size_has_one_msy_and_nothing_is_drawn_that_says_nothing(monkeypatch):
    draws = {"K": [500, 1000, 4000, 4000], "stock": [400, 800, 3200, 3200]}
    record = {
        "model": "schaefer",
        "method": "",
        "data": "",
        "errors": "observation",
        "assumptions": ["A guess."],
    }
    keys = {"uncertainty": {"draws": draws}, "initial": {"stock": 800}, "replicates": 4, "fit": record}
    advice = advice_from(compare([scenario(fraction(0.1), fraction(0.15), **keys)]).scenarios[0])
    for again in "fishsim.reporting.build.compare", "fishsim.reporting.subject.advice_from":
        monkeypatch.setattr(again, None)
    document = write_report(advice, Path("a.pdf"))
    first, second, *rest = pages("a.pdf")
    assert "Provisionaladvice" in first
    assert "Aguess." in second
    # r K / 4 at the central K; the median draw would give 250.
    assert re.findall(r"(?<![BF])MSY(?:is)?(\d+\.\d)", "".join([first, second, *rest])) == ["100.0", "100.0"]
    for panel in document.figures["summary"].axes[0], document.figures["spawning-stock"].axes[0]:
        assert 1.6 in [pytest.approx(line.get_ydata()[0]) for line in panel.lines]
        assert panel.get_ylim()[1] < 5
    assert not {"regimes", "bifurcation", "risk"} & document.figures.keys()
    assert "[model]" not in "".join(rest)
    for term in "BMSY", "Prob3", "Kobegreen":
        page = next(page for page in (first, second, *rest) if term in page)
        assert f"{term}.The" in page


def test_several_scenarios_get_the_same_sections():
    made = [scenario(fraction(0.1), quota(150), name=name, initial={"stock": 600}) for name in "AB"]
    document = assemble(compare(made))
    for names in document.figures.keys() - {"summary"}, document.tables.keys() - {"advice", "worst-cases"}:
        second = {name for name in names if name.startswith("scenario-2-")}
        assert {f"scenario-2-{name}" for name in names - second} == second != set()
    assert len(document.figures["summary"].axes) == 2


@pytest.mark.usefixtures("no_tipping_points")
def test_the_doubts_are_those_of_compare_and_saved_ones_are_not_tried_again(monkeypatch):
    made = scenario(fraction(0.12), quota(80), uncertainty={"process": 0.1}, replicates=50)
    doubted = compare_with_doubts([made])
    tried = assemble(compare([made]))
    for again in "fishsim.reporting.robustness.try_doubts", "fishsim.evaluation.advice.try_doubts":
        monkeypatch.setattr(again, None)
    expected = {(r.doubt.code, m.policy): m.prob3 for r in doubted.scenarios[1:] for m in r.metrics[:2]}
    for document in tried, assemble(doubted):
        found = {(row.doubt, row.policy): row.prob3 for row in document.tables["robustness"].itertuples()}
        assert found.items() <= expected.items()
        assert len(found) >= 5
    assert found == expected
    assert any(expected.values())


@pytest.mark.parametrize(
    ("name", "advised"), [("lag", "a catch of 11,250 t"), ("below-blim", "a catch of 0 t")]
)
def test_page_one_gives_the_advice_of_advise(name, advised):
    flags = Path(__file__).parents[1] / "cases" / f"{name}.toml", "--replicates", 100
    shown = json.loads(cli("advise", *flags, "--json").stdout)
    document = write_report(compare([load(flags[0], {"replicates": 100})]), Path("a.png"))
    page = " ".join(f"{block['lead']} {block['text']}" for block in document.blocks)
    assert advised in page
    assert all(said in page for said in shown["advice"].split(". ")[1:])
    drawn = [line for line in document.figures["summary"].axes[1].lines if line.get_color() == ADVISED]
    assert [line.get_ydata()[0] for line in drawn] == [pytest.approx(shown["catch"], rel=0.02)]


@pytest.mark.usefixtures("no_tipping_points")
def test_a_fit_that_the_data_do_not_determine_gets_no_advice():
    record = {"model": "schaefer", "method": "", "data": "", "determined": False}
    comparison = compare([scenario(fraction(0.1), fit=record)])
    assert overall_verdict(comparison).startswith("No advice can be given")
    write_report(comparison, Path("a.pdf"))
    assert "Noadvicecanbegiven" in pages("a.pdf")[0]
    assert "givesacatch" not in pages("a.pdf")[0]


def test_thai_bengali_and_devanagari_names_get_a_system_font_where_there_is_one():
    name = "ปลาทู ইলিশ रोहू"
    assert (bool(lacking(name)), lacking("Треска − “é”")) == (True, set())
    families = {fonts._family(point) for point in lacking(name)}
    document = write_report(compare([scenario(fraction(0.1, name=name), name=name, years=3)]), Path("a.png"))
    (label,) = (text for text in document.figures["summary"].legends[0].texts if name in text.get_text())
    assert set(label.get_fontfamily()) == {"DejaVu Sans"} | families - {None}
    if None not in families:
        Path("a.pdf").write_bytes(document.typeset("pdf"))
        used = PdfReader("a.pdf").pages[0]["/Resources"]["/Font"].values()
        assert any(not re.search("Libertinus|DejaVu", font["/BaseFont"]) for font in used)


def test_a_unit_in_arabic_does_not_draw_the_next_number_in_front_of_it():
    document = Document("Stock", "")
    document.add("text", "It is 123 طن: 456 more.")
    Path("a.pdf").write_bytes(document.typeset("pdf"))
    assert re.search(r"123 \w+: 456", PdfReader("a.pdf").pages[0].extract_text(extraction_mode="layout"))


def test_a_font_that_has_no_bold_is_used_without_complaint(caplog):
    figure, (panel,) = canvas(1, 1, 1.0)
    panel.set_title("Title", fontfamily="cmr10", fontweight="bold")
    picture(figure, "svg")
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Blim is 1.5 t; --blim sets it. Try --state-space.", "Blim is 1.5 t."),
        (
            "With no --first-depletion given, it rises (--max-rise).",
            "With no first depletion given, it rises.",
        ),
        ("Years 1990--1995 -- or so.", "Years 1990--1995 -- or so."),
    ],
)
def test_a_report_leaves_out_which_flag_to_give(text, left):
    assert without_commands(text) == left


def test_twenty_labels_of_one_dot_keep_apart():
    places = label_places(np.full((20, 2), 0.9))
    assert pdist(np.vstack([places, [0.9, 0.9]]), "chebyshev").min() > 0.049


def test_an_age_structured_stock_is_drawn_in_f_and_numbers():
    made = load("flatfish-ages", {"replicates": 1, "years": 8, "uncertainty.implementation": 0})
    comparison = compare([made], [made.policy[0].label])
    document = write_report(comparison, Path("a.png"), follow=made.policy[0].label)
    *_, f, recruits = (
        next(line.get_ydata()[0] for line in panel.lines if line.get_color() == ADVISED)
        for panel in document.figures["summary"].axes
    )
    opening = simulate(made, made.policy[0]).stock[0, 0, 0]
    assert recruits == pytest.approx(opening / made.model.stock_weight[0])
    assert f == pytest.approx(advise(made, [made.policy[0].label]).options[0].f, rel=1e-3)
