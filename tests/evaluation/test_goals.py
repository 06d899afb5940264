"""A scenario's stated goal is scored, in comparisons and remedies alike."""

from pathlib import Path

import pytest

from fishsim.evaluation.performance import performance
from fishsim.scenario.loading import changed, load
from fishsim.stability.rescue.remedies import rescue
from tests.build import CYCLING, fraction, scenario


@pytest.mark.parametrize(
    ("name", "passing", "code"),
    [
        ("three-year-cycle", ["10 % and a 60 % cull"], "stock-swing"),
        ("optimal-adults", ["Escapement"], "swing"),
        ("optimal-juveniles", ["Escapement"], "swing"),
        ("sturgeon-moratorium", ["Timely moratorium"], "stock"),
        ("cod-collapse", ["Stay at 12 %", "Stay at 18 %", "Leave 820"], "collapse"),
        ("predator-prey", ["30 % of juveniles", "30 % of predators"], "groups"),
        ("hidden-spawning-group", ["Quota 60", "120 from the large group"], "groups"),
    ],
)
def test_only_the_policies_that_the_papers_favour_meet_the_goal(name, passing, code):
    fishing = [m for m in performance(changed(load(name), {"replicates": 40})).metrics if not m.baseline]
    assert [m.policy for m in fishing if m.meets_standards] == passing
    assert all(code in m.standards_missed for m in fishing if not m.meets_standards)


def test_the_stock_s_level_and_swing_are_those_of_the_published_cycle():
    low, high, middle = 0.1036132, 11.461206, 1.031667
    made = scenario(
        fraction(0.1),
        model=CYCLING,
        initial={"juveniles": 12.724312, "adults": low},
        years=60,
        objectives={"min_stock": 1, "max_stock_swing": 0.3},
    )
    found, whole = performance(made).metrics[0], low + high + middle
    assert (found.stock_long, found.stock_variability) == pytest.approx((whole / 3, 2 * (high - low) / whole))
    missed = rescue(made, made.policy[0]).nothing.goal_missed
    assert missed == {"stock-swing": pytest.approx(found.stock_variability, rel=0.05)}


@pytest.mark.parametrize(
    ("name", "kind"),
    [("three-year-cycle", "removal"), ("optimal-adults", "escapement"), ("optimal-juveniles", "escapement")],
)
def test_a_missed_goal_needs_the_remedy_that_the_paper_gives(name, kind):
    made = load(name)
    found = rescue(made, made.policy[0], futures=100)
    assert (found.need, found.recommended.move.kind, found.recommended.score.goal_missed) == (
        "goal",
        kind,
        {},
    )


def test_a_goal_for_the_stock_s_level_sets_the_depth_of_the_cut():
    # The stock settles at K (1 - u/r), which is 700 at u = 0.12.
    made = scenario(fraction(0.2), initial={"stock": 700}, objectives={"min_stock": 700})
    assert rescue(made, made.policy[0]).recommended.move.pressure == pytest.approx(0.12, abs=0.0015)


def test_the_keys_of_a_goal_are_read_from_a_stored_scenario():
    made = load(Path(__file__).parents[1] / "formats" / "scenario-1-goal.toml")
    aims = {aim.code: aim.limit for aim in made.objectives.goal(made.risk.acceptable)}
    assert aims == {"groups": 0.05, "stock": 0.4, "stock-swing": 0.3}
