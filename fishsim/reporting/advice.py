"""Page one, which stands alone, and the catch options."""

from dataclasses import asdict

import numpy as np

from fishsim.evaluation.catch_options import Basis
from fishsim.evaluation.results import Comparison
from fishsim.models.base import weigh
from fishsim.refpoints.opening import opening_stock
from fishsim.reporting.document import Document
from fishsim.reporting.run_figures import standard_panels
from fishsim.reporting.subject import Subject
from fishsim.wording.catch_options import basis_name
from fishsim.wording.optima import how_fished
from fishsim.wording.standards import risk_limit
from fishsim.wording.verdict import overall_verdict, withheld
from fishsim.words import amount, listing, number, percent, quoted

_BASIS = {
    "fitted": "The parameters were fitted to data.",
    "published": "The parameters are published values.",
    "illustrative": "The parameters are illustrative: they describe no real stock.",
    None: "The scenario does not say whether its parameters are fitted or illustrative.",
}
WARNINGS = 12


def collapse_words(subject: Subject) -> str:
    metrics, last = subject.focus.metrics, subject.years[-1]
    if not subject.scenario.random:
        outcome = "collapses" if metrics.collapse_risk else "does not collapse"
        return f"with no noise, the stock {outcome} by {last}"
    interval = f"{percent(metrics.collapse_risk_low)} to {percent(metrics.collapse_risk_high)}"
    return f"the risk of collapse by {last} is {percent(metrics.collapse_risk)} (95% interval {interval})"


def _advice(subject: Subject) -> str:
    options, model = subject.options, subject.model
    first = options.option(Basis("policy"), options.advice(subject.policy(subject.focus)))
    of = f" ({first.of})" * (first.of != model.whole)
    catch = f"a catch of {amount(first.quota, subject.units)}{of} in {subject.years[0]}"
    groups = subject.focus.metrics.collapse_risk_by_group.items()
    lost = [
        f"{percent(risk)} for {quoted([name])}"
        for name, risk in groups
        if risk > subject.scenario.risk.acceptable
    ]
    danger = f" By group, the risk is {listing(lost)}." if lost else ""
    return f"{quoted([subject.focus.metrics.policy])} gives {catch}, and {collapse_words(subject)}.{danger}"


def _status(subject: Subject) -> str:
    now, levels = float(np.median(subject.options.spawners)), subject.levels
    text = f"In {subject.years[0]} the {subject.stock_name} is {amount(now, subject.units)} before the catch"
    if levels["BMSY"]:
        text += f": {percent(now / levels['unfished'])} of its unfished level"
        text += f" and {now / levels['BMSY']:.2f} times BMSY"
    below, limit = subject.options.below_limit, amount(levels["limit"], subject.units)
    if below in (0, 1):
        text += f". That is {'below' if below else 'not below'} the limit of {limit}."
    else:
        text += f". The probability that it is below the limit (about {limit}) is {percent(below)}."
    if (window := subject.scenario.risk.limit_window) > 1:
        text += f" (The risk limit is judged on a mean of {window} seasons, not on one.)"
    if (last := subject.scenario.status_quo) is not None and levels["MSY"]:
        split, target = subject.scenario.history.split or {}, subject.options.target
        parts = listing([f"{percent(share)} {name}" for name, share in split.items()])
        text += f" The last catch was {amount(last, subject.units)}" + f" ({parts})" * bool(split)
        text += f"; MSY{how_fished(subject.model, target)} is {amount(levels['MSY'], subject.units)}."
    if subject.options.om.values:
        text += " These are medians over the uncertain parameters."
        central = weigh(opening_stock(subject.scenario), subject.model.spawning)[0]
        if abs(central - now) > 0.01 * now:
            text += f" A policy sets its catch from the central estimate, {amount(central, subject.units)}."
    return text


def front_page(
    document: Document, comparison: Comparison, subject: Subject, advised: bool, played: bool
) -> None:
    several, metrics = len(comparison.scenarios) > 1, subject.focus.metrics
    where = f"In {quoted([subject.scenario.name])}, " if several else ""
    document.add("heading", "Advice")
    if (refusal := withheld([result.scenario for result in comparison.scenarios])) is not None:
        document.add("advice", refusal)
        document.add("text", "The rest of this report shows only what the model does. Set no quota from it.")
    elif played:
        meets = "meets" if metrics.precautionary else "does not meet"
        document.add(
            "advice",
            f"Repeated in every replicate, {_advice(subject)} That {meets} {risk_limit(subject.scenario)}.",
        )
        document.add("text", overall_verdict(comparison))
    elif advised:
        document.add("advice", where + _advice(subject))
        document.add("text", overall_verdict(comparison))
    else:
        document.add("advice", overall_verdict(comparison))
        document.add("text", f"No catch is advised. For comparison: {where}{_advice(subject)}")
    warnings = dict.fromkeys(warning for result in comparison.scenarios for warning in result.warnings)
    common = [w for w in warnings if all(w in result.warnings for result in comparison.scenarios)]
    shown = common + [w for w in comparison.warnings if not any(w.endswith(each) for each in common)]
    more = [f"There are {len(shown) - WARNINGS} more; the method section lists all."] * (
        len(shown) > WARNINGS
    )
    if shown:
        document.add("warning", items=shown[:WARNINGS] + more)
    document.add("text", f"{subject.scenario.name}. " * several + _status(subject))
    bands = (
        " Lines are medians; bands hold 50% and 90% of replicates, as far as they fit."
        * subject.scenario.random
    )
    document.figure(
        "summary", standard_panels(subject), f"The stock under {quoted([metrics.policy])}.{bands}"
    )
    bases = dict.fromkeys(_BASIS[result.scenario.basis] for result in comparison.scenarios)
    document.add(
        "note", " ".join(["These are results of a simulation, and are only as good as its model.", *bases])
    )


def _change(change: float | None) -> str:
    if change is None:
        return ""
    if abs(change) < 0.005:
        return "0%"
    return f"{change:+.0%}" if change < 9 else f"× {number(1 + change, 2)}"


def catch_options(document: Document, subject: Subject) -> None:
    year = subject.years[0]
    options = subject.options.table([subject.policy(each) for each in subject.policies])
    document.add("heading", f"Catch options for {year}")
    caption = f"One season of each option. The {subject.stock_name} of {year + 1} is that at its opening."
    if subject.scenario.random:
        caption += f" Each catch is set in all {subject.options.om.lanes:,} replicates; outcomes are medians."
    if (usual := subject.options.target) != subject.model.whole:
        caption += f" Catches are of {usual}, unless the row says otherwise."
    if subject.model.recruit_row is not None:
        caption += f" The effect on recruitment reaches the spawning stock only after {year + 1}."
    document.table(
        "catch-options",
        {
            "Basis": [
                basis_name(o.basis, year) + (f" ({o.of})" if o.of != usual and o.quota else "")
                for o in options
            ],
            subject.unit(f"Catch\n{year}"): [number(o.quota) for o in options],
            subject.pressure_name: [f"{o.pressure:.3f}" for o in options],
            subject.unit(f"{subject.stock_title} {year + 1}"): [number(o.next_spawners) for o in options],
            "Change": [_change(o.change) for o in options],
            "Risk below\nthe limit": [percent(o.risk) for o in options],
        },
        [asdict(option) | {"basis": basis_name(option.basis, year)} for option in options],
        caption,
    )
