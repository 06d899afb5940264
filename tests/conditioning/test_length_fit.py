"""LBSPR and ICES's length indicators against published values, and lengths as people save them."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import fishsim
from benchmarks.length_fit import L50, L95, LINF, sample
from fishsim.assessment.lbspr import Fishing, Growth, LengthModel
from fishsim.conditioning.length_fit import fit_lengths_beside_catches
from fishsim.question import Question
from tests.build import cli
from tests.shared_data import shared

GROWTH = {"linf": LINF, "l50": L50, "l95": L95}
FLAGS = ["--model", "lbspr", "--linf", LINF, "--l50", L50, "--l95", L95]


def fit(data, **keywords):
    return fishsim.fit(data, "lbspr", **GROWTH | keywords)


@pytest.fixture(scope="module")
def fish():
    """One fish a row, from a lightly fished year and a heavily fished one, with the true SPR of each."""
    rng = np.random.default_rng(3)
    (light, spr_light), (heavy, spr_heavy) = (sample(f, 45, 0, rng, 3000) for f in (0.4, 2.0))
    table = pd.DataFrame({"year": np.repeat([2020, 2021], 3000), "length": np.r_[light, heavy]})
    table.attrs["spr"] = [spr_light, spr_heavy]
    return table


@pytest.fixture(scope="module")
def counts(fish):
    return pd.crosstab(fish.length // 4 * 4 + 2, fish.year)


@pytest.mark.parametrize(
    ("linf", "m_over_k", "sl50", "sl95", "spr"),
    [(100, 1.5, 50, 65, 0.27), (100, 0.5, 50, 65, 0.36), (120, 1.5, 10, 15, 0.13), (120, 1.5, 80, 85, 0.57)],
)
def test_spr_at_f_equal_to_m_is_that_of_the_lbspr_package(linf, m_over_k, sl50, sl95, spr):
    model = LengthModel(Growth(linf, m_over_k, 66, 70), np.arange(0, 155, 5.0))
    assert model.spr(Fishing(sl50, sl95, 1.0)) == pytest.approx(spr, abs=0.005)


def test_the_published_fits_are_reproduced():
    found = fit(shared("methods/lbspr/lengths.csv"), l50=66, l95=70).summary
    published = pd.read_csv(shared("methods/lbspr/published_fits.csv"), index_col="year")
    for name, tolerance in {"sl50": 0.03, "sl95": 0.03, "f_over_m": 0.01, "spr": 0.003}.items():
        assert found[name].to_dict() == pytest.approx(published[name].to_dict(), abs=tolerance)


def test_pouting_is_reproduced_but_for_the_year_that_was_published_at_a_poorer_optimum():
    growth = {"linf": 46.7, "mk": 1.761846, "l50": 19.2, "l95": 21.43}
    found = fit(shared("methods/lbspr/pouting_lengths.csv"), **growth).summary.drop(2006)
    published = pd.read_csv(shared("methods/lbspr/pouting_published.csv"), index_col="year").drop(2006)
    for name, tolerance in {"sl50": 0.03, "sl95": 0.03, "f_over_m": 0.02, "spr": 0.008}.items():
        assert found[name].to_dict() == pytest.approx(published[name].to_dict(), abs=tolerance)


def test_the_indicators_of_pollack_and_plaice_are_reproduced():
    folder = shared("methods/length-indicators")
    growth = {"linf": 98.2, "mk": 1.648352, "l50": 42.3, "l95": None}
    pollack = fit(folder / "pollack_lengths.csv", class_width=4, **growth).indicators
    published = pd.read_csv(folder / "pollack_published.csv", index_col="year")
    np.testing.assert_allclose(pollack[published.columns], published, atol=0.0051)
    growth = {"linf": 585, "l50": 280, "l95": None}
    published = pd.read_csv(folder / "plaice_published.csv")
    assert fit(folder / "plaice_lengths.csv", **growth).indicators.lc.tolist() == published.lc.tolist()
    means = fit(folder / "plaice_lengths.csv", lc=260, **growth).indicators.mean_length
    np.testing.assert_allclose(means, published.mean_length, atol=1e-4)


def test_indicators_by_arithmetic():
    table = pd.DataFrame({"length": [20, 30, 40, 50, 60, 70, 80], "n": [10, 20, 40, 20, 6, 2, 2]})
    found = fit(table).indicators.iloc[0]
    assert (found.lc, found.l25_lmat, found.pmega) == pytest.approx((30, 30 / L50, 0.02))
    assert found.mean_length == pytest.approx(3860 / 90)
    assert found.lmax5_linf == pytest.approx((2 * 80 + 2 * 70 + 60) / 5 / LINF)
    assert found.lmean_lfm == pytest.approx(3860 / 90 / (0.75 * 30 + 0.25 * LINF))


def test_the_spr_of_a_stock_simulated_by_age_is_found(fish):
    found = fit(fish)
    assert found.spr.values == pytest.approx(fish.attrs["spr"], rel=0.12)
    assert found.f_over_m.high[0] < 1 < found.f_over_m.low[1]
    assert found.sensitivity["linf"][0] < found.spr.values[-1] < found.sensitivity["linf"][1]


def test_counts_raised_to_the_catch_are_no_more_precise(counts):
    raised, shares = fit(counts * 1e5).summary, fit(counts / counts.sum()).summary
    np.testing.assert_allclose(raised, shares, rtol=1e-3)
    assert (raised.spr_high / raised.spr_low > 1.05).all()


def _ranges(counts, inclusive):
    return counts.rename(lambda middle: f"{middle - 2:g}-{middle + 2 - inclusive:g}")


LAYOUTS = {
    "years across": lambda counts: counts.to_csv(),
    "R's names": lambda counts: counts.add_prefix("X").to_csv(),
    "blank corner": lambda counts: counts.rename_axis(None).to_csv(),
    "lengths across": lambda counts: counts.T.to_csv(),
    "classes across": lambda counts: _ranges(counts, 0).T.to_csv(sep=";"),
    "ranges": lambda counts: _ranges(counts, 0).to_csv(),
    "inclusive ranges": lambda counts: _ranges(counts, 1).to_csv(),
    "lower edges": lambda counts: counts.rename(lambda x: x - 2).rename_axis("Length from").to_csv(),
    "with totals": lambda counts: counts.assign(Total=counts.sum(axis=1)).to_csv() + "Total,3000,3000,6000\n",
    "lower and upper": lambda counts: (
        counts.reset_index(drop=True).set_index([counts.index - 2, counts.index + 2])
    ).to_csv(index_label=["Lower", "Upper"]),
    "an unknown word": lambda counts: counts.rename_axis("Klasse").to_csv(),
    "R's cut": lambda counts: counts.rename(lambda x: f"({x - 2:g},{x + 2:g}]").rename_axis("bin").to_csv(),
    "dates": lambda counts: pd.concat(
        [(counts // 2).add_prefix("15/03/"), (counts - counts // 2).add_prefix("X15.09.")], axis=1
    ).to_csv(),
    "lengths last": lambda counts: counts.reset_index()[[2021, 2020, "length"]].to_csv(index=False),
    "months": lambda counts: counts.set_axis(["Dec-20", "Jan-21"], axis=1).to_csv(),
    "Stock Synthesis": lambda counts: counts.rename(lambda x: f"f{x - 2:g}").T.assign(Nsamp=50).to_csv(),
    "long": lambda counts: counts.stack().rename("Number of fish").to_csv(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_counts_are_read_in_each_layout(layout, counts, tmp_path):
    (path := tmp_path / "lengths.csv").write_text(LAYOUTS[layout](counts))
    read = fishsim.read_data(path, "lbspr")
    assert (read.index.tolist(), read.columns.tolist()) == (counts.index.tolist(), ["2020", "2021"])
    np.testing.assert_array_equal(read, counts)
    assert not any("no header row" in note for note in read.attrs["notes"])


def test_single_fish_are_read_in_each_layout(fish, tmp_path):
    expected = pd.crosstab(fish.length, fish.year)
    by_year = pd.DataFrame({year: each.length.to_numpy() for year, each in fish.groupby("year")})
    dated = pd.DataFrame(
        {"Number": fish.index + 1, "Date": fish.year.map("{}-05-17".format), "TL (cm)": fish.length}
    ).assign(weight=fish.length**3)
    numbered = fish.sort_values(["year", "length"]).assign(N=np.tile(np.arange(1, 3001), 2))
    for table in fish, by_year, dated, numbered.reset_index(drop=True):
        table.to_csv(path := tmp_path / "fish.csv", index=False)
        np.testing.assert_array_equal(fishsim.read_data(path, "lbspr"), expected)
        np.testing.assert_array_equal(fishsim.read_data(table, "lbspr"), expected)


def test_sheets_are_joined_and_may_be_named_by_year(fish, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "fish.xlsx") as book:
        for year, each in fish[::30].groupby("year"):
            each[["length"]].to_excel(book, sheet_name=str(year), index=False)
    read = fishsim.read_data(path, "lbspr", sheet="2020+2021")
    assert read.columns.tolist() == ["2020", "2021"]
    np.testing.assert_array_equal(read, pd.crosstab(fish[::30].length, fish[::30].year))
    with pytest.raises(fishsim.FishsimError, match="--sheet is for the file of catches"):
        fit_lengths_beside_catches(path, GROWTH)


def test_the_one_sheet_named_for_lengths_is_read(counts, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "fishery.xlsx") as book:
        pd.DataFrame({"year": range(2000, 2020), "catch": 50}).to_excel(book, sheet_name="Catch", index=False)
        counts.to_excel(book, sheet_name="Length data")
    np.testing.assert_array_equal(fishsim.read_data(path, "lbspr"), counts)


def test_a_length_that_no_fish_reaches_is_left_out_with_a_warning(fish):
    clean = fish[3000:]
    found = fit(pd.concat([clean, clean[:20].assign(length=999)], ignore_index=True))
    pd.testing.assert_frame_equal(found.indicators, fit(clean).indicators)
    assert "999 and more were left out" in found.warnings[0]


def test_one_year_in_other_units_is_named(fish):
    with pytest.raises(fishsim.FishsimError, match=r"in 2020, but .* in 2021"):
        fit(fish.assign(length=fish.length * np.where(fish.year == 2020, 10, 1)))


def test_very_short_fish_are_fitted_once_the_header_names_their_unit(fish):
    short = fish[:3000].assign(length=fish.length / 2.54)
    assert fit(short.rename(columns={"length": "length (cm)"})).spr.values[0] < 0.05


DOUBTS = {
    "inches for cm": lambda fish, counts: fish.assign(length=fish.length / 2.54),
    "'Common name' names": lambda fish, counts: fish.assign(**{"Common name": ["cod", "ling"] * 3000}),
    "same units": lambda fish, counts: counts.rename(lambda cm: 10 * cm).reset_index(),
    "longer than --linf": lambda fish, counts: counts.rename(lambda cm: 1.4 * cm).reset_index(),
    "counts the fish": lambda fish, counts: counts.stack().rename("LF").reset_index(),
    "names 2 stocks": lambda fish, counts: fish.assign(species=np.resize(["cod", "ling"], len(fish))),
    "may hold the lengths": lambda fish, counts: fish.assign(**{"fork length": fish.length - 1}),
    "which column holds": lambda fish, counts: fish.rename(columns={"length": "LT"}),
    "differ in width": lambda fish, counts: pd.crosstab(
        fish.length.where(fish.length < 60, fish.length // 2 * 2 + 1), fish.year
    ).reset_index(),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_is_a_question_whose_flags_work(doubt, fish, counts, tmp_path, monkeypatch):
    unread = {"linf": (0, 1), "mk": (0, 1)}  # in place of four more fits
    monkeypatch.setattr("fishsim.conditioning.length_fit._sensitivity", lambda *_: unread)
    DOUBTS[doubt](fish, counts).to_csv(path := tmp_path / "lengths.csv", index=False)
    with pytest.raises(Question, match=doubt) as asked:
        fit(path)
    result = cli("fit", path, *FLAGS, *shlex.split(str(asked.value.answers[0])), "--json")
    assert result.exit_code == 0, result.stderr
    light, heavy = json.loads(result.stdout)["spr"]["values"]
    assert light > 0.4 > heavy


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"linf": None}, "Give --linf"),
        ({"l50": 550}, "same units"),
        ({"l95": 50}, "above --l50"),
        ({"mk": -1}, "above 0"),
        ({"class_width": 6}, "multiple"),
        ({"period": "1990-1999"}, "none of the years"),
        ({"catch": "x"}, "no option 'catch'"),
    ],
)
def test_bad_input_is_named(keywords, message, counts):
    with pytest.raises(fishsim.FishsimError, match=message):
        fit(counts, **keywords)


def test_a_row_of_counts_is_not_taken_for_the_header(tmp_path):
    rows = [f"{length},{length + 3},7" for length in range(32, 60, 2)]
    (path := tmp_path / "lengths.csv").write_text("\n".join(["Length,2020,2021", "about 30,92,12", *rows]))
    with pytest.raises(fishsim.FishsimError, match="about 30"):
        fishsim.read_data(path, "lbspr")


def test_an_open_class_is_refused(counts):
    with pytest.raises(fishsim.FishsimError, match="open class"):
        fit(counts.rename(lambda length: "90+" if length == 90 else length))


def test_the_bias_of_wide_classes_is_warned_of(fish):
    assert fit(fish).warnings == []
    wide = fit(fish, class_width=10)
    assert wide.spr.values[-1] > 1.3 * fish.attrs["spr"][-1]
    assert wide.to_dict()["warning_codes"] == ["wide-classes"]


def test_few_fish_are_warned_of(fish):
    assert "few-fish" in fit(fish[::50]).to_dict()["warning_codes"]


def test_the_command_gives_the_answer_first_and_draws_the_fit(counts, tmp_path):
    counts.to_csv(path := tmp_path / "lengths.csv")
    result = cli("fit", path, *FLAGS, "--out", tmp_path / "fit.png")
    assert result.stdout.startswith("In 2021 the spawning potential ratio")
    assert "below the usual limit" in result.stdout
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
