"""Page one, which stands alone, and the catch options."""

import numpy as np

from fishsim.evaluation.results import Comparison
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.refpoints.opening import opening_stock
from fishsim.reporting.document import Document
from fishsim.reporting.run_figures import standard_panels
from fishsim.reporting.subject import Subject
from fishsim.wording import advice as words
from fishsim.wording import catch_options as options
from fishsim.wording.optima import how_fished
from fishsim.wording.verdict import overall_verdict, withheld
from fishsim.words import amount, listing, percent, quoted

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


def _status(subject: Subject) -> str:
    now, levels = float(np.median(subject.spawners)), subject.levels
    text = f"In {subject.years[0]} the {subject.stock_name} is {amount(now, subject.units)} before the catch"
    if levels["BMSY"]:
        text += f": {percent(now / levels['unfished'])} of its unfished level"
        text += f" and {now / levels['BMSY']:.2f} times BMSY"
    below, limit = (
        float((subject.spawners < Levels.of(subject.om).limit).mean()),
        amount(levels["limit"], subject.units),
    )
    if below in (0, 1):
        text += f". That is {'below' if below else 'not below'} the limit of {limit}."
    else:
        text += f". The probability that it is below the limit (about {limit}) is {percent(below)}."
    if (window := subject.scenario.risk.limit_window) > 1:
        text += f" (The risk limit is judged on a mean of {window} seasons, not on one.)"
    if (last := subject.scenario.status_quo) is not None and levels["MSY"]:
        split, target = subject.scenario.history.split or {}, subject.target
        parts = listing([f"{percent(share)} {name}" for name, share in split.items()])
        text += f" The last catch was {amount(last, subject.units)}" + f" ({parts})" * bool(split)
        text += f"; MSY{how_fished(subject.model, target)} is {amount(levels['MSY'], subject.units)}."
    if subject.om.values:
        text += " These are medians over the uncertain parameters."
        central = weigh(opening_stock(subject.scenario), subject.model.spawning)[0]
        if abs(central - now) > 0.01 * now:
            text += f" A policy sets its catch from the central estimate, {amount(central, subject.units)}."
    return text


def front_page(
    document: Document, comparison: Comparison, subject: Subject, advised: bool, played: bool
) -> None:
    several, metrics = len(comparison.scenarios) > 1, subject.focus.metrics
    advice = subject.advice
    where = f"In {quoted([subject.scenario.name])}, " if several else ""
    document.add("heading", words.heading(advice))
    if advice.method == "none" or (several and not advised):
        document.add(
            "advice",
            withheld([each.scenario for each in comparison.scenarios]) or overall_verdict(comparison),
        )
    else:
        start = "Repeated in every replicate, " if played else where
        document.add("advice", f"{start}{words.headline(advice)} {words.risk(advice)}")
        document.add("text", words.reason(advice))
        if advice.method == "named":
            document.add("text", overall_verdict(comparison))
    if advice.metrics is None:
        document.add("text", "The rest of this report shows only what the model does. Set no quota from it.")
    warnings = dict.fromkeys(warning for result in comparison.scenarios for warning in result.warnings)
    common = [w for w in warnings if all(w in result.warnings for result in comparison.scenarios)]
    shown = common + [w for w in comparison.warnings if not any(w.endswith(each) for each in common)]
    shown += [w for w in advice.warnings if w not in warnings]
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


def catch_options(document: Document, subject: Subject) -> None:
    if (advice := subject.advice).options:
        document.add("heading", f"Catch options for {advice.year}")
        document.table(
            "catch-options", dict(options.columns(advice)), options.rows(advice), options.caption(advice)
        )
