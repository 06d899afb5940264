import pandas as pd
import pytest
from matplotlib.contour import ContourSet

import fishsim
from tests.build import cli

PAPER_START = {"initial": {"juveniles": 3.3546, "adults": 0.0965, "predators": 0.01}}


def legend(figure):
    (found,) = figure.legends
    return dict(zip([text.get_text() for text in found.texts], found.legend_handles, strict=True))


def line(panel, **looks):
    (found,) = [
        each for each in panel.lines if all(getattr(each, f"get_{k}")() == v for k, v in looks.items())
    ]
    return found.get_xydata()


def test_several_policies_give_the_maps_of_each_alone():
    names, axes = ["Escapement", "Optimal fraction"], ("a=2:3:2", "v=0:0.3:2")
    both = fishsim.map("optimal-adults", *axes, policy=names)
    for name in names:
        alone = fishsim.map("optimal-adults", *axes, policy=name)
        assert both[both.policy == name].period.tolist() == alone.period.tolist()
        assert "policy" not in alone
    assert both.period.tolist() == [1, 1, 1, 1, 2, 2, 1, 1]
    assert [panel.get_title("left") for panel in fishsim.plot(both).axes] == names
    flags = ["--x", axes[0], "--y", axes[1], "--policy", names[0], "--policy", names[1]]
    shown = cli("map", "optimal-adults", *flags, "--out", "both.csv").stdout
    assert all(f"{name}, 4 cells" in shown for name in names)
    assert (
        pd.read_csv("both.csv")[["policy", "period"]].values.tolist()
        == both[["policy", "period"]].values.tolist()
    )


def test_a_regime_keeps_its_colour_and_basins_mark_their_attractors():
    basins = fishsim.plot(fishsim.map("three-year-cycle", "juveniles=0.1:14:9", "adults=0.1:14:9"))
    regimes = fishsim.plot(fishsim.map("three-year-cycle", "u=0:0.95:6", "r=5:40:4"))
    for name in "steady", "3-year cycle":
        assert legend(basins)[name].get_facecolor() == legend(regimes)[name].get_facecolor()
    dots = {tuple(point) for point in line(basins.axes[0], marker="o").round(2)}
    assert len(dots) == 4
    assert dots > {(12.72, 0.1), (0, 11.46), (0.01, 1.03)}  # the three-year cycle
    assert (regimes.axes[0].get_xlabel(), regimes.axes[0].get_ylabel()) == (
        "Share taken",
        "Reproductive potential (r)",
    )


def test_hatching_covers_the_cells_that_lose_the_predator():
    cells = fishsim.map(fishsim.load("predator-prey", PAPER_START), "r=5:30:2", "v=0.7:0.9:2")
    figure = fishsim.plot(cells)
    (hatched,) = [each for each in figure.axes[0].collections if isinstance(each, ContourSet)]
    covered = hatched.get_paths()[0].contains_points(cells[["r", "v"]].to_numpy())
    assert covered.tolist() == (cells.classes_absent == 1).tolist() == [True, False, True, False]
    assert {"steady", "without predators"} < set(legend(figure))


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
def test_the_basins_of_one_class_are_drawn_with_its_curve():
    figure = fishsim.plot(fishsim.map("cod-collapse", "stock=100:1000:2", policy="No fishing"))
    assert line(figure.axes[0], linestyle="-")[:, 1] == pytest.approx([55.274416, 994.93303])
    assert {"steady", "extinct"} < set(legend(figure))
