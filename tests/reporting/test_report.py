import csv
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.spatial.distance import pdist

from fishsim.evaluation.compare import compare
from fishsim.reporting.build import write_report
from fishsim.reporting.dots import label_places
from fishsim.scenario.loading import from_table, load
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
        shown["verdict"],
        "Made up.",
        "simulation",
        "illustrative",
    ):
        assert squeezed(text) in first
    for row in shown["results"]:
        assert squeezed(
            f"{row['policy']} {number(row['mean_catch'])} {percent(row['catch_variability'])}"
        ) in "".join(rest)
    with open("figures/policies.csv", encoding="utf-8") as file:
        assert [float(row["prob3"]) for row in csv.DictReader(file)] == [
            row["prob3"] for row in shown["results"]
        ]
    assert {"summary", "trade-off", "risk", "regimes", "bifurcation"} <= {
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


def test_saved_results_of_several_scenarios_and_a_saved_play():
    assert cli("report", FORMATS / "results-1.json", "--out", "a.png").exit_code == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert cli("report", FORMATS / "play-1.json", "--out", "b.pdf").exit_code == 0
    assert "From2027to2029thedecisionscaught" in "".join(pages("b.pdf"))
    refused = cli("report", FORMATS / "results-1.json", "--years", 3)
    assert (refused.exit_code, "as it is" in refused.stderr) == (2, True)


def test_northern_cod_goes_from_file_to_report_with_its_warning():
    warnings = json.loads(
        cli("fit", shared("northern_cod_catch_survey.csv"), "--out", "cod.toml", "--json").stdout
    )["warnings"]
    assert (
        cli(
            "report", "cod.toml", "--out", "cod.pdf", "--replicates", 100, "--years", 10, "--policy", "FMSY"
        ).exit_code
        == 0
    )
    text = pages("cod.pdf")
    assert all(squeezed(warning) in text[0] + text[1] for warning in warnings)
    assert "Logresiduals" in "".join(text) or "logresiduals" in "".join(text)


@pytest.mark.parametrize(
    ("name", "advised"), [("lag", "a catch of 11,250 t"), ("below-blim", "a catch of 0 t")]
)
def test_page_one_gives_the_advice_of_advise(name, advised):
    flags = Path(__file__).parents[1] / "cases" / f"{name}.toml", "--replicates", 100
    shown = json.loads(cli("advise", *flags, "--json").stdout)
    assert cli("report", *flags, "--out", "a.pdf").exit_code == 0
    assert squeezed(advised) in pages("a.pdf")[0]
    assert squeezed(shown["advice"].partition(". ")[2]) in pages("a.pdf")[0]


def test_a_fit_that_the_data_do_not_determine_gets_no_advice():
    record = {"model": "schaefer", "method": "", "data": "", "determined": False}
    comparison = compare([scenario(fraction(0.1), fit=record)])
    assert overall_verdict(comparison).startswith("No advice can be given")
    write_report(comparison, Path("a.pdf"))
    assert "Noadvicecanbegiven" in pages("a.pdf")[0]
    assert "givesacatch" not in pages("a.pdf")[0]


def test_twenty_labels_of_one_dot_keep_apart():
    places = label_places(np.full((20, 2), 0.9))
    assert pdist(np.vstack([places, [0.9, 0.9]]), "chebyshev").min() > 0.049
