"""What would break each policy, and how soon the data would show it."""

from collections.abc import Mapping, Sequence

from fishsim.evaluation import doubts, ranking
from fishsim.evaluation.results import Comparison, DoubtCode, Judged, ScenarioResult, SkipReason
from fishsim.evaluation.robustness import GRAVE, Effect, breaking, effects, tipping
from fishsim.scenario.schema import Scenario
from fishsim.wording.regimes import sentences, switch_words
from fishsim.wording.standards import missed
from fishsim.wording.verdict import overall_verdict
from fishsim.words import listing, percent, quoted

Effects = Mapping[str, Sequence[Effect]]
"""The effect of each doubt, by the name of the policy."""

HEADINGS: dict[DoubtCode, str] = {
    "productivity": "Lower\nproductivity",
    "depensation": "Depen-\nsation",
    "hyperstability": "Hyper-\nstable",
    "unreported": "Unreported\ncatch",
    "lag": "Longer\nlag",
}
LEGEND = (
    "* The doubt takes the risk above the limit, or further above it. "
    f"** It does so by {100 * GRAVE:.0f} percentage points or more."
)
_SKIPPED: dict[SkipReason, str] = {
    "no-parameter": "the model has no parameter for it",
    "already": "the scenario has it already",
    "dies-unfished": "the stock dies out even unfished",
}


def meaning(scenario: Scenario, doubt: DoubtCode) -> str:
    onset = doubts.onset(scenario)
    return {
        "productivity": f"the stock's rate of renewal falls by {percent(doubts.FALL)} for good in {onset}",
        "depensation": f"from {onset} a small stock renews itself poorly, about half as well at 40% of BMSY",
        "hyperstability": "the survey or index follows only the square root of the stock",
        "unreported": f"{percent(doubts.UNREPORTED)} more is caught than is reported",
        "lag": f"the data are {doubts.EXTRA_LAG} seasons older",
    }[doubt]


def effects_by_policy(comparison: Comparison, base: ScenarioResult) -> Effects:
    return {m.policy: effects(comparison, base, m.policy) for m in base.metrics}


def doubt_lines(scenario: Scenario, found: Effects, skipped: Mapping[DoubtCode, SkipReason]) -> list[str]:
    """A line for each doubt: what it is, or why it was skipped."""
    every = [effect for each in found.values() for effect in each]
    hopeless = {e.doubt for e in every if e.usual.baseline and "risk" in e.newly_missed}
    lines = {e.doubt: meaning(scenario, e.doubt) for e in every}
    lines |= {code: f"{lines[code]}, which breaks the risk limit even with no fishing" for code in hopeless}
    lines |= {code: f"skipped, as {_SKIPPED[why]}" for code, why in skipped.items()}
    return [
        f"{name[0].upper()}{name[1:]}: {lines[code]}." for code, name in doubts.NAMES.items() if code in lines
    ]


def tried(comparison: Comparison, base: ScenarioResult) -> list[str]:
    return doubt_lines(base.scenario, effects_by_policy(comparison, base), base.skipped_doubts or {})


def doubt_columns(found: Effects) -> dict[str, list[str]]:
    """Each policy's Prob3 under each doubt, by heading, with more stars for more harm."""
    rows = {name: each for name, each in found.items() if each and not each[0].usual.baseline}
    table = {"Prob3 of": list(rows), "Base\ncase": [percent(each[0].usual.prob3) for each in rows.values()]}
    for effect in (effect for each in rows.values() for effect in each):
        table.setdefault(HEADINGS[effect.doubt], []).append("*" * effect.harm + percent(effect.prob3))
    return table


def columns(comparison: Comparison, base: ScenarioResult) -> dict[str, list[str]]:
    return doubt_columns(effects_by_policy(comparison, base))


def shown(scenario: Scenario, effect: Effect) -> str:
    """How soon the data would show the doubt."""
    if (found := effect.detection) is None:
        return ""
    name = doubts.NAMES[effect.doubt]
    if found.year is None:
        only = f"by {scenario.calendar[-1]} in only {percent(found.share)} of futures"
        return f"The data would show {name} {only}." if found.share else f"The data would not show {name}."
    if not scenario.random:
        late = ", after the stock has fallen below its limit" if found.too_late else ""
        return f"Exact data would show {name} in {found.year}{late}."
    said = f"The data would show {name} by {found.year} in half of futures"
    if found.too_late and effect.prob3 > scenario.risk.acceptable:
        said += f", but of the futures that fall below the limit, {percent(found.too_late)} do so first"
    return f"{said}."


def _risk(effect: Effect) -> str:
    """Prob3 under a doubt, beside that of no fishing if the doubt breaks that too."""
    said, unfished = f"{percent(effect.prob3)} with {doubts.NAMES[effect.doubt]}", effect.unfished or 0.0
    if effect.harm and not effect.usual.baseline and unfished > effect.scenario.risk.acceptable:
        said += f" ({percent(unfished)} even with no fishing)"
    return said


def _risks(broken: Sequence[Effect]) -> str:
    return listing([_risk(effect) for effect in broken])


def _spoils_goal(effect: Effect) -> bool:
    """Whether the doubt makes the policy miss a goal of the scenario's own, such as keeping every species."""
    goal = effect.scenario.objectives.goal(effect.scenario.risk.acceptable)
    return any(aim.code in effect.newly_missed for aim in goal)


def what_breaks(found: Sequence[Effect]) -> str:
    """Which doubts take a policy's risk above the limit or defeat the goal; nothing if none was tried."""
    spoiling = [_lesser_harm(e) for e in tipping(found) if not e.harm and _spoils_goal(e)]
    lead = "" if breaking(found) or not spoiling else "But it can miss the goal."
    return sentences(_risk_under_doubts(found), lead, *spoiling)


def _risk_under_doubts(found: Sequence[Effect]) -> str:
    if not found:
        return ""
    usual, broken = found[0].usual, breaking(found)
    name = quoted([usual.policy])
    if not usual.precautionary:
        rises = f"Its Prob3 rises to {_risks(broken)}." if broken else "No doubt makes that much worse."
        return f"{name} misses the risk limit even in the base case ({percent(usual.prob3)}). {rises}"
    if broken:
        return f"{name} breaks the risk limit if the scenario is wrong: its Prob3 is {_risks(broken)}."
    worst = max(found, key=lambda effect: effect.prob3)
    highest = f"; at worst its Prob3 is {_risks([worst])}" if worst.prob3 > usual.prob3 else ""
    return f"{name} keeps within the risk limit under every doubt tried{highest}."


def _lesser_harm(effect: Effect) -> str:
    """The other standards that a doubt makes a policy miss, and any switch of regime that it brings."""
    does = missed(
        effect.scenario, effect.metrics.model_copy(update={"standards_missed": effect.newly_missed})
    )
    if effect.switch is not None:
        does.append(f"its regime switches, {switch_words(effect.switch)}, around {effect.switch.year}")
    return f"With {doubts.NAMES[effect.doubt]} {listing(does)}."


def harms(found: Sequence[Effect]) -> str:
    """All that the doubts do to a policy, the gravest first, and how soon the data would show the gravest."""
    seen = [shown(effect.scenario, effect) for effect in breaking(found)[:1]]
    others = [_lesser_harm(e) for e in tipping(found) if not e.harm and not _spoils_goal(e)]
    return sentences(what_breaks(found), *seen, *others)


def tipped(comparison: Comparison, base: ScenarioResult, policy: str) -> str:
    return harms(effects(comparison, base, policy))


def safer_choice(result: Judged, found: Effects, policy: str) -> str:
    """If a doubt breaks `policy`, the best that none breaks. `found` needs all that meet the standards."""
    passing = ranking.passing(result)
    if not passing or not breaking(found[policy]) or not all(m.policy in found for m in passing):
        return ""
    if not (safe := [m for m in passing if not breaking(found[m.policy])]):
        return "No policy that meets the standards keeps within the risk limit under every doubt."
    other = ranking.choose(result, safe)
    own = ranking.score(result.scenario, found[policy][0].usual)
    cost = 1 - ranking.score(result.scenario, other) / max(own, 1e-300)
    price = f", at a cost of {percent(cost)} of the catch" if cost > 0 else ""
    return f"{quoted([other.policy])} is the best that keeps within the risk limit under every doubt{price}."


def conclusion(comparison: Comparison, base: ScenarioResult) -> str:
    """Which doubts break the best policy, and which is the best that none breaks."""
    if (best := ranking.best(base)) is None:
        return ""
    found = effects_by_policy(comparison, base)
    return sentences(what_breaks(found[best.policy]), safer_choice(base, found, best.policy))


def final_verdict(comparison: Comparison) -> str:
    """The verdict, followed by the conclusion on the doubts where one scenario was tried against them."""
    bases = comparison.doubted()
    return (
        f"{overall_verdict(comparison)} {conclusion(comparison, bases[0]) if len(bases) == 1 else ''}".strip()
    )
