"""What a manager is told before the first decision: the story, the stock, the goal and what is known."""

from fishsim.play.beliefs import believed
from fishsim.play.game import Play
from fishsim.play.perception import Perception
from fishsim.scenario.schema import Scenario
from fishsim.stability.rescue.futures import uncertain
from fishsim.stability.zones import zone_of
from fishsim.wording.decisions import policy_name, seasons
from fishsim.wording.regimes import BELOW, sentences
from fishsim.wording.standards import goal_words
from fishsim.words import amount, percent, quoted


def story(scenario: Scenario, hidden: bool) -> str:
    """The first paragraph of a description. If it is the only one, a realistic play keeps it back."""
    first, _, rest = scenario.description.strip().partition("\n\n")
    return "" if hidden and not rest else first


def lesson(scenario: Scenario) -> str:
    """The later paragraphs of a description. Those of a fitted or imported stock are notes, not a lesson."""
    if scenario.basis in ("fitted", "published"):
        return ""
    return scenario.description.strip().partition("\n\n")[2].strip()


def _stock(seen: Perception) -> str:
    scenario, now, bmsy = seen.om.scenario, seen.spawners[-1], seen.optimum.spawners[0]
    verb = "is put at" if seen.hidden else "is"
    said = f"In {seen.years[-1]} the {scenario.model.stock_name} {verb} {amount(now, scenario.stock_units)}"
    if bmsy > 0 and seen.optimum.catch[0] > 0:
        said += f", {percent(now / bmsy)} of the size that gives the greatest lasting catch (BMSY)"
    if (zone := zone_of(now, seen.levels)) is not None:
        said += f", and {BELOW[zone]}"
        said += ", though one low season is no collapse" if scenario.risk.limit_window > 1 else ""
    last = seen.history.catch.values[-1] if seen.history.catch else None
    return sentences(
        f"{said}.", "" if last is None else f"The last catch was {amount(last, scenario.units)}."
    )


def _goal(seen: Perception) -> str:
    scenario, levels = seen.om.scenario, seen.levels
    risk, groups = scenario.risk, list(scenario.model.groups)
    limit, collapse = (amount(level[0], scenario.stock_units) for level in (levels.limit, levels.collapse))
    mean = f", on average over {risk.limit_window} seasons" if risk.limit_window > 1 else ""
    since = f", from {risk.from_year} on" if risk.from_year else ""
    return sentences(
        f"Catch what you can in {seasons(scenario.years)}, and keep the {scenario.model.stock_name} above "
        f"its limit, {limit}{mean}{since}.",
        f"The goal also asks for {goal_words(scenario)}." if goal_words(scenario) else "",
        f"Below {collapse} for {seasons(risk.window)}, it has collapsed.",
        f"The same goes for {quoted(groups)}, each by itself." if 0 < len(groups) <= 4 else "",
        "At the end your decisions are replayed in other futures, to tell luck from judgement."
        if scenario.random
        else "",
    )


def knowledge(play: Play) -> str:
    """Which stock is played, and how much of it is shown."""
    drawn = uncertain(play.scenario)
    if play.realistic:
        return sentences(
            "Until the end you see only surveys and estimates, which may be wrong.",
            "The true stock is one draw from those that fit what is known: it may be much larger or smaller."
            if drawn
            else "",
        )
    if play.central:
        since = play.scenario.opening_year
        carried = (
            f" of {since}, carried on with the luck of the years since,"
            if since < play.scenario.start_year
            else ""
        )
        return (
            f"You play the central estimate{carried} as if it were true, and so do the previews. "
            "Tab 4 and the replay at the end cover its uncertainty; --realistic plays a hidden draw."
        )
    if drawn:
        return "This stock is one draw of the scenario's uncertain values. You see it; the policy does not."
    noisy = believed(play.scenario).uncertainty.observation or play.scenario.management.lag
    return "You see the true stock. The advice rests on surveys, which are not so exact." if noisy else ""


def briefing(play: Play) -> dict[str, str]:
    """Paragraphs by their headings; the story has none."""
    seen, scenario = Perception.of(play.after(0), play.hidden), play.scenario
    policy = quoted([policy_name(play.first_policy, scenario)])
    parts = {
        "": story(scenario, play.hidden),
        "The stock": sentences(_stock(seen), knowledge(play)),
        "Your goal": _goal(seen),
        "To play": f"Each season the policy {policy} advises a catch. Space plays it. First you may set your "
        "own with f or c, or change the policy with p; a preview shows what that may bring. u undoes.",
    }
    return {heading: text for heading, text in parts.items() if text}
