"""Page one: where the stock is, what carrying on would bring, and what was assumed."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.results import Metrics
from fishsim.evaluation.stock_now import StockNow
from fishsim.models.abilities import HasAges
from fishsim.policies.index_rules import trend
from fishsim.scenario.environment import BadYear, Change, Shift, Trend
from fishsim.scenario.schema import Scenario
from fishsim.scenario.simulated_past import SimulatedPast
from fishsim.wording.catch_options import risk_years, signed
from fishsim.wording.decisions import seasons
from fishsim.wording.optima import how_fished
from fishsim.wording.regimes import sentences
from fishsim.wording.report.commands import without_commands
from fishsim.wording.standards import missed
from fishsim.words import amount, listing, number, percent, quoted

Contrast = Literal["last-catch", "first-policy", "riskiest", "best"]
"""The kind of course that page one sets the advice against."""

WHERE, BEGAN, WHY = "Where the stock is.", "Where the stock began.", "Why this advice."
GOAL, DOUBTS = "The goal.", "What would break it."
ASKED_FOR = "This policy was asked for by name."
MOST_ROBUST = "This policy does best across the scenarios, as page one says."
ASSUMED = "What was assumed"
NO_QUOTA = "The rest of this report shows only what the model does. Set no quota from it."
EVENLY = "Each scenario has a section of its own, with its advice and its warnings."
FORECAST_CAPTION = "What the forecast assumes between the last data and the advice year."
FLEETS_CAPTION = "The same options, by fleet."
_BASIS = {
    "fitted": "The parameters were fitted to data.",
    "published": "The parameters are published values.",
    "illustrative": "The parameters are illustrative: they describe no real stock.",
    None: "The scenario does not say whether its parameters are fitted or illustrative.",
}


def titles(scenarios: Sequence[Scenario], simulated: bool) -> tuple[str, str]:
    first, *others = scenarios
    if others:
        return f"Harvest policies across {len(scenarios)} scenarios", "Simulation of harvest policies"
    if not simulated:
        return first.name, "Advice from an index of the stock"
    runs = f"{first.replicates:,} futures" if first.random else "no noise"
    return first.name, f"Simulation of harvest policies, {first.calendar[0]} to {first.calendar[-1]}, {runs}"


def footing(scenarios: Sequence[Scenario]) -> str:
    bases = dict.fromkeys(_BASIS[scenario.basis] for scenario in scenarios)
    return sentences("These are results of a simulation, and are only as good as its model.", *bases)


def see_warnings(count: int) -> str:
    return {0: "", 1: "Read the warning below."}.get(count, f"Read the {count} warnings below.")


def _side(stock: float, level: float) -> str:
    return "below" if stock < level else "above" if stock > level else "at"


def status(now: StockNow, with_risk: bool) -> str:
    """Where the stock stands against its reference points, and if asked the risk that it is too low."""
    scenario, units = now.scenario, now.scenario.stock_units
    about = "estimated at " if now.drawn else ""
    size = f"In {scenario.start_year} the {scenario.model.stock_name} is {about}{amount(now.stock, units, 4)}"
    if now.bmsy:
        size += f": {percent(now.stock / now.unfished)} of its unfished level, and {now.stock / now.bmsy:.2f}"
        size += " times BMSY"
    derived = derived_points(scenario)
    limit = "derived limit" if "Blim" in derived else "limit"
    trigger = "derived trigger" if "Btrigger" in derived else "trigger"
    side = f"That is {_side(now.stock, now.limit)} the {limit} of {amount(now.limit, units, 4)}"
    if now.below_limit is None:
        side += f", but the limit is judged on a mean of {scenario.risk.limit_window} seasons, not on one"
    elif with_risk and 0 < now.below_limit < 1:
        side += f"; the chance that it is truly below is {percent(now.below_limit)}"
    notes = []
    if now.trigger:
        notes.append(
            f"It is {_side(now.stock, now.trigger)} the {trigger} of {amount(now.trigger, units, 4)}."
        )
    if now.collapse > now.limit:
        notes.append(f"Collapse is counted from {amount(now.collapse, units, 4)}, which is above the limit.")
    return sentences(f"{size}.", f"{side}.", *notes, _last_catch(now))


def _last_catch(now: StockNow) -> str:
    scenario, last = now.scenario, now.scenario.status_quo
    if not now.msy:
        return "The stock gives no lasting catch."
    msy = f"MSY{how_fished(scenario.model, now.target)} is {amount(now.msy, scenario.units, 4)}."
    if last is None:
        return msy
    parts = listing([f"{percent(share)} {name}" for name, share in (scenario.history.split or {}).items()])
    return f"The last catch was {amount(last, scenario.units, 4)}{f' ({parts})' if parts else ''}; {msy}"


def goal(aims: str) -> str:
    return f"Beyond keeping the risk acceptable, this scenario asks for {aims}."


def advice_label(policy: str, advised: bool) -> str:
    return f"the advice, {quoted([policy])}" if advised else quoted([policy])


def contrast_lead(kind: Contrast) -> str:
    return "Carrying on as now." if kind in ("last-catch", "first-policy") else "For comparison."


def contrast_label(kind: Contrast, metrics: Metrics) -> str:
    return "carrying on with the last catch" if kind == "last-catch" else quoted([metrics.policy])


def contrast(scenario: Scenario, kind: Contrast, other: Metrics, own: Metrics) -> str:
    """What would come of the other course, beside the advised one."""
    name, stock, last = quoted([other.policy]), scenario.model.stock_name, scenario.calendar[-1]
    start = {
        "last-catch": "If the last catch is taken every season",
        "first-policy": f"Under {name}, the policy that the scenario starts with",
        "riskiest": f"Under {name}, the riskiest policy",
        "best": f"Under {name}, the best policy",
    }[kind]
    year = None if other.time_to_collapse is None else scenario.start_year + int(other.time_to_collapse)
    if not scenario.random:
        fate = "falls below its limit, but does not collapse" if other.prob3 else "keeps above its limit"
        fate = f"the {stock} {f'collapses in {year}' if other.collapse_risk else fate}"
    else:
        fate = f"the {stock} collapses in {percent(other.collapse_risk)} of futures by {last}"
        fate = fate if other.collapse_risk else f"the {stock} collapses in no future"
        fate += f", half of those by {year}" if other.collapse_risk > scenario.risk.acceptable else ""
        if kind != "last-catch":  # the advice gives that risk beside its own
            fate += f", and Prob3 for {risk_years(scenario)} is {percent(other.prob3)}"
        elif own.collapse_risk > scenario.risk.acceptable:  # the last catch is then not all to blame
            fate += f"; under {quoted([own.policy])} it does so in {percent(own.collapse_risk)}"
    groups = other.collapse_risk_by_group.items()
    lost = [
        f"{percent(risk)} for {quoted([group])}" for group, risk in groups if risk > scenario.risk.acceptable
    ]
    by_group = f"By group, the risk of collapse is {listing(lost)}." if lost else ""
    of_goal = [code for code in other.standards_missed if code in ("stock", "stock-swing")]
    misses = missed(scenario, other.model_copy(update={"standards_missed": of_goal}))
    goal = f"That misses the goal, as {listing(misses)}." if misses else ""
    return sentences(f"{start}, {fate}.", by_group, goal, _catches(scenario, other, own))


def _catches(scenario: Scenario, other: Metrics, own: Metrics) -> str:
    if other.catch_long is None or own.catch_long is None:
        return ""
    if other.catch_long < 1e-3 * own.catch_long:
        return "In the long term next to nothing is caught."
    theirs, ours = amount(other.catch_long, scenario.units), amount(own.catch_long, scenario.units)
    return f"The long-term catch is {theirs} a season, against {ours} under {quoted([own.policy])}."


def caption(now: StockNow, labels: Sequence[str]) -> str:
    scenario = now.scenario
    return sentences(
        f"What comes of {', and of '.join(labels)}.",
        bands([scenario]),
        "As its size is uncertain, each future is set against its own BMSY and FMSY." if now.relative else "",
        "F is the mean over the main ages. Recruits are counted as in the scenario, often in thousands."
        if isinstance(scenario.model, HasAges)
        else "",
    )


def bands(scenarios: Sequence[Scenario]) -> str:
    random = any(scenario.random for scenario in scenarios)
    return "Lines are medians; bands hold 50% and 90% of futures, as far as they fit." if random else ""


def caption_across(scenarios: Sequence[Scenario], shown: int, relative: bool) -> str:
    which = "each scenario" if shown == len(scenarios) else f"the first {shown} scenarios"
    scale = "A stock of uncertain size is set against BMSY." if relative else ""
    return sentences(f"The stock in {which}, under the policy named.", bands(scenarios), scale)


def advice_columns(advice: Sequence[CatchAdvice]) -> dict[str, list[str]]:
    """The table of advice, with a row for each scenario."""
    columns = {
        "Scenario": [each.scenario.name for each in advice],
        "Policy": [each.policy.label if each.policy else "none" for each in advice],
        "Year": [str(each.year) for each in advice],
        "Catch": ["" if a.catch is None else amount(a.catch, a.scenario.units, 4) for a in advice],
        "Change": ["" if each.change is None else signed(each.change) for each in advice],
        "Prob3": ["" if each.prob3 is None else percent(each.prob3) for each in advice],
        "Collapse\nrisk": [percent(each.metrics.collapse_risk) if each.metrics else "" for each in advice],
    }
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def advice_caption(shared: bool) -> str:
    which = "The policy's catch" if shared else "The catch that would be advised"
    return (
        f"{which} if each scenario is the truth, and its change from the last catch. The risks are those of "
        "taking it and then following the policy, over the years of the scenario."
    )


def index_status(indices: dict[str, dict[int, float]]) -> str:
    """Where the stock is, as far as the values of each index by year can tell."""
    said = []
    for index, by_year in list(indices.items())[:4]:
        values, name = np.array(list(by_year.values())), quoted([index])
        level = (
            f"In {max(by_year)} the index {name} stood at {percent(values[-1] / values.max())} of its highest"
        )
        if len(values) >= 5:
            change = float(trend(values)) - 1
            level += (
                f"; its last two values average {percent(abs(change))} {'more' if change > 0 else 'less'}"
            )
            level += " than the three before"
        said.append(f"{level}.")
    return sentences(*said, "With no model, the stock cannot be set against a target or a limit.")


def index_caption(count: int) -> str:
    means = "Orange lines are the means of the last two values and of the three before."
    return sentences(
        "The data that the advice rests on. Nothing is projected, since no model is determined.",
        means if count == 1 else "Each index is divided by its mean.",
    )


def _change(change: Change) -> str:
    if isinstance(change, BadYear):
        when = f"with a chance of {percent(change.chance or 0)} each season"
        when = when if change.year is None else f"for {seasons(change.years or 1)} from {change.year}"
        return f"Bad years multiply the stock's renewal by {change.factor:g}, {when}."
    assert isinstance(change, Shift)
    to = f"{change.factor:g} times what it was" if change.value is None else number(change.value)
    when = f"from {change.year} to {change.until}" if isinstance(change, Trend) else f"in {change.year}"
    return f"The parameter {change.parameter} moves to {to} {when}. The manager is not told."


def assumed(scenario: Scenario, simulated: bool) -> tuple[str, list[str]]:
    """The first paragraph of the description, and a list of all else that is taken for granted."""
    about, *more = (paragraph.strip() for paragraph in scenario.description.split("\n\n"))
    stated = [*filter(None, more), *(scenario.fit.assumptions if scenario.fit else [])]
    return about, [*map(without_commands, stated), *(_simulated(scenario) if simulated else [])]


def _past(past: SimulatedPast, scenario: Scenario) -> str:
    low, high = past.ranges[-1]
    level = f"{low:.3g}" if low == high else f"between {low:.3g} and {high:.3g}, drawn for each future"
    unit = "as a multiple of FMSY " if past.relative_to == "fmsy" else ""
    return (
        f"The past is simulated, from an unfished stock in {past.years[0]}, and the manager has data from "
        f"{past.observed_from}. The fishing pressure of {scenario.start_year - 1} {unit}is {level}. "
        "Figures show the median of these pasts, and the range that holds 90% of them."
    )


def _simulated(scenario: Scenario) -> list[str]:
    """What is random in the simulation, and what the manager sees. Errors are given as shares."""
    noise = scenario.uncertainty
    lines = [_past(scenario.history.simulated, scenario)] if scenario.history.simulated else []
    if noise.process:
        runs = ", in runs of good and bad years" if noise.autocorrelation > 0 else ""
        lines.append(f"The stock's renewal varies by about {percent(noise.process)} a year{runs}.")
    if noise.centre == "median":
        lines.append("Noise has its median, not its mean, on the model's value, so on average it adds to it.")
    if noise.draws or noise.parameters:
        lines.append("What is uncertain about the stock is drawn anew for each future.")
    return [*lines, *_managed(scenario), *map(_change, scenario.environment[:8])]


def _managed(scenario: Scenario) -> list[str]:
    """What the manager sees in the simulation, and how closely the catch follows the quota."""
    noise, management, lines = scenario.uncertainty, scenario.management, []
    age = f"are {seasons(management.lag)} old" if management.lag else "are up to date"
    if management.estimator is None and not scenario.observation.index:
        error = f"to within about {percent(noise.observation)}" if noise.observation else "without noise"
        lines.append(f"The manager surveys the stock {error}, and the data {age}.")
    else:
        kind = quoted([management.estimator.kind if management.estimator else "survey"])
        lines.append(f"The manager judges the stock by the {kind} estimator, from data that {age}.")
    if lengths := scenario.observation.lengths:
        sample = f", from a sample of {lengths.sample_size:,} fish" if lengths.sample_size else ""
        error = f", to within about {percent(lengths.error)}" if lengths.error else ""
        lines.append(
            f"The mean length of caught fish of {lengths.lc:g} or more is measured yearly{sample}{error}."
        )
    if bias := noise.observation_bias:
        lines.append(f"The survey is {percent(abs(bias))} too {'high' if bias > 0 else 'low'} on average.")
    if management.interval > 1:
        lines.append(f"A quota stands for {seasons(management.interval)}.")
    if noise.implementation:
        lines.append(f"Catches miss their quotas by about {percent(noise.implementation)} either way.")
    if extra := noise.unreported:
        lines.append(
            f"On average {percent(abs(extra))} {'more' if extra > 0 else 'less'} is caught than is set."
        )
    return lines
