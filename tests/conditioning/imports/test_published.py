"""Published answers, reached through `fishsim import` and `fishsim advise` as a user would.

The sources are those of ../shared/data/assessments/README.md. Reference points are given, to save time.
"""

import csv
import json

import pytest

import fishsim
from tests.build import cli
from tests.shared_data import shared


@pytest.fixture
def imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, *flags, out=("--out", "s.toml")):
        points = ["--blim", 1, "--btrigger", 1.4, "--fmsy", 0.2]
        done = cli("import", shared(f"assessments/{name}"), "--json", *points, *flags, *out)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return run


def advised(options, **forecast):
    """The intermediate year, and the rows asked for."""
    flags = [word for key, value in forecast.items() for word in ("--set", f"forecast.{key}={value}")]
    flags += [word for option in options for word in ("--option", option)]
    done = cli(
        "advise", "s.toml", "--json", "--years", 2, "--replicates", 2, "--policy", "ICES advice rule", *flags
    )
    assert done.exit_code == 0, done.stderr
    found = json.loads(done.stdout)
    return found["assumptions"]["years"][0], found["options"][-len(options) :]


def sheet(name):
    with shared(f"assessments/{name}").open() as file:
        return [[float(cell.replace("NA", "nan")) for cell in row[1:]] for row in list(csv.reader(file))[1:]]


def figures(row, *keys):
    return [row[key] for key in keys or ("f", "catch", "ssb", "ssb_next")]


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=1e-12)


def test_every_option_of_turbot(imported):
    assert imported("turbot-north-sea-2018/extracted/flstock.csv", "--fbar", "2-6")["warnings"] == []
    rows = sheet("turbot-north-sea-2018/ShortTermForecast/options - summary - rbp.csv")
    assert len(rows) == 13
    asked = 4 * [("catch", 4)] + 6 * [("f", 3)] + 3 * [("ssb", 6)]  # as each row's rationale says
    options = [f"{kind}={row[at]}" for (kind, at), row in zip(asked, rows, strict=True)]
    before, found = advised(options, intermediate_f=0.32, weight_years=1)
    assert figures(before, "f", "catch", "ssb", "recruits") == close([*rows[0][:3], 4501.57637170438])
    for row, published in zip(found, rows, strict=True):
        assert figures(row) == close(published[3:])


def test_every_option_of_celtic_sea_herring(imported):
    found = imported("herring-celtic-sea-2017")
    assert found["warning_codes"] == ["import-differs"] and found["fbar_ages"] == [2, 5]
    assert "--f-before-spawning 0.5 --m-before-spawning 0.5" in found["warnings"][0]
    rows = sheet("herring-celtic-sea-2017/options - summary.csv")
    assert len(rows) == 15
    options = [f"catch={row[4]}" for row in rows[:6]] + [f"f={row[3]}" for row in rows[6:]]
    unscaled = (0.673 + 3 * 0.952) / 12  # the mean of its selectivity, which the sheet takes for F in 2019
    before, found = advised(options, intermediate_catch=15817, recruits=496445, following_f=unscaled)
    assert figures(before, "f", "catch", "ssb") == close(rows[0][:3])
    for row, published in zip(found, rows, strict=True):
        assert figures(row) == close(published[3:])


def test_every_option_of_north_sea_herring_by_fleet(imported):
    ages = [word for span in ("2-6", "B=0-1", "C=0-1", "D=0-1") for word in ("--fbar", span)]
    assert imported("herring-north-sea-2019-fleets/NSAS_stf_2019.Rdata", *ages)["advice_year"] == 2020
    intermediate, *rows = sheet("herring-north-sea-2019-fleets/NSAS_stf_2019.csv")
    options = [
        f"{kind}=" + ",".join(f"{name}:{value}" for name, value in zip("ABCD", row[at:], strict=False))
        for kind, at in (("f", 0), ("catch", 6))
        for row in rows
    ]
    before, found = advised(options)
    assert len(rows) == 18
    for row, published in zip([before, *found], [intermediate, *rows, *rows], strict=True):
        f, catch = ([row["fleets"][name][key] for name in "ABCD"] for key in ("f", "catch"))
        assert [*f, row["f"], *catch, row["ssb"]] == close([*published[:5], *published[6:11]])
        assert row is before or row["ssb_next"] == close(published[11])


@pytest.mark.parametrize(
    ("name", "flags", "published", "within"),
    [
        ("cod-north-sea-2016-taf", [], {1963: 151903.4, 2015: 151145.8, 2016: 161135.4}, 7e-4),
        ("cod-north-sea-2015-lowestoft", [], {1963: 151881.1, 2003: 57443, 2015: 147242.9}, 1e-5),
        ("herring-celtic-sea-2017", ["--f-before-spawning", 0.5], {1958: 164767, 2016: 46048.2}, 4e-4),
    ],
)
def test_ssb_of_tables(imported, name, flags, published, within):
    found = imported(name, *flags, out=())
    ssb = {int(check["quantity"][4:]): check for check in found["checks"] if check["quantity"][:3] == "SSB"}
    assert list(ssb) == list(range(min(published), max(published) + 1))
    assert {year: ssb[year]["ours"] for year in published} == close(published, within)
    assert max(abs(check["ours"] / check["source"] - 1) for check in ssb.values()) < within
    assert "import-differs" not in found["warning_codes"]


SYNTHESIS = {  # virgin SSB, SSB at MSY and MSY; the first year of the forecast, its catches and its SSB
    "ss3-simple-small": ([54773.8, 13787.7, 4962.01], 2023, [776.524, 1007.02], [9827.27, 11179.8, 12521.9]),
    "ss3-simple-3.24": ([49926.1, 15594.5, 3255.51], 2002, [166.511, 402.753], [5642.77, 6627.43, 7513.52]),
    "ss3-hake-adriatic": ([244759, 36530.6, 14314.0], 2020, [0.0639347, 0.2], [4331.99, 7787.38, 12714.4]),
    "ss3-herring-bothnia": ([1279310, 317951, 134161], 2019, [105641, 98624.8], None),
}


@pytest.mark.parametrize("name", SYNTHESIS)
def test_stock_synthesis(imported, name):
    points, year, catches, stocks = SYNTHESIS[name]
    found = imported(name)
    ours = {check["quantity"]: check["ours"] for check in found["checks"]}
    assert figures(ours, "virgin SSB", "SSB at MSY", "MSY") == close(points, 1e-4)
    assert ours[f"forecast catch {year}"] == close(catches[0], 1e-4) and found["warnings"] == []
    for check in found["checks"]:  # the report of herring does not hold its forecast's spawning output
        within = 1e-4 if stocks or not check["quantity"].startswith("forecast SSB") else 5e-4
        assert check["ours"] == close(check["source"], within)
    if stocks:
        before, [row] = advised([f"catch={catches[1]}"], intermediate_catch=catches[0])
        assert [before["ssb"], row["ssb"], row["ssb_next"]] == close(stocks, 1e-4)


@pytest.mark.parametrize(
    ("name", "msy"), [("settlements", 22.0533), ("two-areas", 31442.1), ("hake-chile", 181753)]
)
def test_pooled_models_and_other_curves_keep_their_history_and_nearly_their_msy(name, msy):
    checks = fishsim.import_assessment(shared(f"assessments/more/{name}")).checks.set_index("quantity")
    assert checks.ours["MSY"] == pytest.approx(msy, rel=0.025)
    assert checks.difference.filter(regex=r"^(virgin SSB|SSB \d|catch \d)").abs().max() < 1e-4
