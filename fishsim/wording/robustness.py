"""What would break each policy, and how soon the data would show it."""

from fishsim.evaluation import doubts, ranking
from fishsim.evaluation.detection import FALSE_ALARMS
from fishsim.evaluation.results import Comparison, DoubtCode, ScenarioResult
from fishsim.evaluation.robustness import Effect, effects, holding, staying_safe, tipping, under_doubts
from fishsim.scenario.schema import Scenario
from fishsim.wording.regimes import switch_words
from fishsim.wording.standards import SHORT_NAMES, missed
from fishsim.wording.verdict import overall_verdict
from fishsim.words import listing, percent, quoted

HEADINGS: dict[DoubtCode, str] = {
    "productivity": "Lower\nproductivity",
    "depensation": "Depen-\nsation",
    "hyperstability": "Hyper-\nstable",
    "unreported": "Unreported\ncatch",
    "lag": "Longer\nlag",
}
LEGEND = (
    "* The doubt tips the policy: it misses a standard that it met, or its regime switches for the worse. "
    "The data show a doubt when the running sum of the manager's one-season forecast errors leaves the range "
    f"that holds {percent(1 - FALSE_ALARMS)} of futures without it."
)


def meaning(scenario: Scenario, doubt: DoubtCode) -> str:
    names, onset = listing(list(doubts.productivity_parameters(scenario).values())), doubts.onset(scenario)
    return {
        "productivity": f"the parameter {names} falls by {percent(doubts.FALL)} for good in {onset}",
        "depensation": f"from {onset} a small stock renews itself poorly, about half as well at 40% of BMSY",
        "hyperstability": "the survey or index follows only the square root of the stock",
        "unreported": f"{percent(doubts.UNREPORTED)} more is caught than is reported",
        "lag": f"the data are {doubts.EXTRA_LAG} seasons older",
    }[doubt]


def tried(comparison: Comparison, base: ScenarioResult) -> list[str]:
    """A line for each doubt: what it is, or why it was skipped."""
    reasons = {
        "no-parameter": "the model has no parameter for it",
        "already": "the scenario has it already",
        "dies-unfished": "the stock dies out even unfished",
    }
    lines = {}
    for code, result in under_doubts(comparison, base).items():
        before, after = (all(m.precautionary for m in each.metrics if m.baseline) for each in (base, result))
        hopeless = ", which breaks the risk limit even with no fishing" if before and not after else ""
        lines[code] = meaning(base.scenario, code) + hopeless
    lines |= {code: f"skipped, as {reasons[why]}" for code, why in (base.skipped_doubts or {}).items()}
    return [
        f"{name[0].upper()}{name[1:]}: {lines[code]}." for code, name in doubts.NAMES.items() if code in lines
    ]


def columns(comparison: Comparison, base: ScenarioResult) -> dict[str, list[str]]:
    """Each policy's Prob3 under each doubt, by heading. A star marks a doubt that tips it."""
    fishing = [m for m in base.metrics if not m.baseline]
    table = {"Prob3 of": [m.policy for m in fishing], "No\ndoubt": [percent(m.prob3) for m in fishing]}
    for metrics in fishing:
        for effect in effects(comparison, base, metrics.policy):
            cell = f"*{percent(effect.prob3)}" if effect.tips else percent(effect.prob3)
            table.setdefault(HEADINGS[effect.doubt], []).append(cell)
    return table


def shown(scenario: Scenario, effect: Effect) -> str:
    """How soon the data would show the doubt."""
    if (found := effect.detection) is None:
        return "A manager would know of that at once."
    if found.year is None:
        only = f"The data would show it by {scenario.calendar[-1]} in only {percent(found.share)} of futures."
        return only if found.share else "The data would not show it."
    if not scenario.random:
        late = ", after the stock has fallen below its limit" if found.too_late else ""
        return f"Exact data would show it in {found.year}{late}."
    said = f"The data would show it by {found.year} in half of futures"
    if found.too_late and effect.prob3 > scenario.risk.acceptable:
        said += f", but of the futures that fall below the limit, {percent(found.too_late)} do so first"
    return f"{said}."


def tipped(comparison: Comparison, base: ScenarioResult, policy: str) -> str:
    """The doubt that does most harm to a policy, what it does, and how soon it would show."""
    name, found = quoted([policy]), tipping(effects(comparison, base, policy))
    if not found:
        fails = f"{name} fails without any doubt, and none makes it miss more."
        return f"No doubt tips {name}." if base[policy].metrics.meets_standards else fails
    worst, *others = found
    result = under_doubts(comparison, base)[worst.doubt]
    newly = result[policy].metrics.model_copy(update={"standards_missed": worst.newly_missed})
    does = missed(result.scenario, newly)
    if worst.switch is not None:
        does.append(f"its regime switches, {switch_words(worst.switch)}, around {worst.switch.year}")
    said = f"{name} is tipped by {doubts.NAMES[worst.doubt]}: {listing(does)}. {shown(base.scenario, worst)}"
    also = [
        f"{doubts.NAMES[e.doubt]} ({', '.join([SHORT_NAMES[c] for c in e.newly_missed] or ['regime'])})"
        for e in others
    ]
    return f"{said} It is also tipped by {listing(also)}." if also else said


def conclusion(comparison: Comparison, base: ScenarioResult) -> str:
    """What tips the best policy, and which is the best that nothing tips."""
    best, holds = ranking.best(base), holding(comparison, base)
    if best is None:
        return ""
    if best in holds:
        return f"{quoted([best.policy])} holds under every doubt tried."
    names = listing([doubts.NAMES[e.doubt] for e in tipping(effects(comparison, base, best.policy))])
    said = f"Of the standard doubts, {quoted([best.policy])} is tipped by {names}"
    if not (others := holds or staying_safe(comparison, base)):
        return f"{said}, and none that meets the standards keeps within the risk limit under every doubt."
    if best in others:
        return f"{said}, though it keeps within the risk limit under every doubt."
    other = ranking.choose(base, others)
    cost = 1 - ranking.score(base.scenario, other) / max(ranking.score(base.scenario, best), 1e-300)
    price = f", at a cost of {percent(cost)}" if cost > 0 else ""
    does = "holds" if holds else "keeps within the risk limit"
    return f"{said}; {quoted([other.policy])} is the best that {does} under every doubt{price}."


def final_verdict(comparison: Comparison) -> str:
    """With the conclusion on the doubts, where one scenario was tried against them."""
    bases = comparison.doubted()
    return (
        f"{overall_verdict(comparison)} {conclusion(comparison, bases[0]) if len(bases) == 1 else ''}".strip()
    )
