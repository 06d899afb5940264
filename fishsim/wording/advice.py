"""Next season's advice in words, alike in the terminal, in JSON and in reports."""

import math
from collections.abc import Sequence
from statistics import fmean

from fishsim.caution import code_of
from fishsim.evaluation import doubts
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.catch_options import Basis
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.results import Metrics
from fishsim.evaluation.risk_counts import judged_seasons
from fishsim.evaluation.robustness import Effect
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.policies.index_rules import CategoryThree
from fishsim.simulation.replicates import interval
from fishsim.wording.catch_options import risk_years
from fishsim.wording.report.commands import without_commands
from fishsim.wording.robustness import what_breaks
from fishsim.wording.standards import missed, the_standards
from fishsim.wording.verdict import verdict, why_unsound
from fishsim.words import amount, listing, number, percent, quoted

_SAID_BY_PROCEDURE = (
    "time-to-rebuild", "risk-unfished", "below-limit-unfished", "already-collapsed", "refit-riskier",
    "risk-near-limit",
)  # fmt: skip


def heading(advice: CatchAdvice) -> str:
    return f"{'Provisional advice' if advice.provisional else 'Advice'} for {advice.year}"


def _catch(advice: CatchAdvice, value: float) -> str:
    """A catch with its units, to the four digits of a quota and without zeros after the point."""
    figure = number(value, 4)
    plain = figure.rstrip("0").rstrip(".") if "." in figure and "e" not in figure else figure
    return amount(value, advice.scenario.units, 4).replace(figure, plain, 1)


def _against(advice: CatchAdvice, name: str, last: float) -> str:
    """How the advised catch compares with `last`, which is the last catch or the last quota."""
    catch, before = advice.catch or 0.0, f"the last {name} ({_catch(advice, last)})"
    change = catch / last - 1
    if not catch:
        return f"down from {before}"
    if abs(change) < 0.005:
        return f"the same as {before}"
    if change > 2:
        return f"{number(1 + change, 2)} times {before}"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'} than {before}"


def _change(advice: CatchAdvice) -> str:
    earlier = {"quota": advice.scenario.history.last_quota, "catch": advice.scenario.status_quo}
    compared = " and ".join(_against(advice, name, last) for name, last in earlier.items() if last)
    zero = " and ".join(name for name, last in earlier.items() if last == 0 and advice.catch)
    after_none = zero and f"where the last {zero} {'were' if ' and ' in zero else 'was'} nothing"
    return "".join(f", {part}" for part in (compared, after_none) if part)


def headline(advice: CatchAdvice) -> str:
    """The catch and its change, with the agency's own figures beside it."""
    scenario = advice.scenario
    if advice.catch is None or advice.policy is None:
        return f"No advice can be given: {why_unsound(scenario)}."
    target = advice.options[0].target
    of = f" ({target})" if advice.catch and target not in (None, scenario.model.whole) else ""
    catch = f"a catch of {_catch(advice, advice.catch)}{of}"
    said = f"{quoted([advice.policy.label])} gives {catch} in {advice.year}{_change(advice)}."
    return f"{said} {_agency_figures(advice)}".rstrip()


def _risk_now(advice: CatchAdvice) -> list[str]:
    """The risk of being below the limit now, and a year on under the advice."""
    scenario, soon = advice.scenario, {option.basis.kind: option.risk_next for option in advice.options[::-1]}
    if advice.risk_now is None or soon["advice"] is None:
        return []
    stock, acceptable, unfished = scenario.model.stock_name, scenario.risk.acceptable, soon.get("zero") or 0.0
    now = f"as {advice.year} opens"
    if scenario.model.fished_before_spawning:  # the stock is judged when it spawns, so the catch matters
        now = f"at spawning in {advice.year}, with the advice followed"
    if not scenario.random:
        return [f"The {stock} is {'below' if advice.risk_now else 'above'} its limit {now}."]
    said = [
        f"The risk that the {stock} is below its limit is {percent(advice.risk_now)} {now}, "
        f"and {percent(soon['advice'])} in {advice.year + 1} after this catch."
    ]
    if unfished > acceptable:
        said.append(
            f"Even with no catch it would be {percent(unfished)}, so none meets {percent(acceptable)}."
        )
    return said


def _collapsed_now(advice: CatchAdvice) -> list[str]:
    """The chance that a fitted stock is below its collapse level now, if that exceeds the acceptable risk.

    It can exceed the risk of collapse in a simulation, which goes by the mean of several seasons.
    """
    levels, draws = advice.scenario.risk, advice.scenario.uncertainty.draws
    if not {"stock", "K"} <= set(draws):
        return []
    chance = fmean(b < levels.collapse * k for b, k in zip(draws["stock"], draws["K"], strict=True))
    if chance <= levels.acceptable:
        return []
    return [
        f"The chance that it is already under {percent(levels.collapse)} of its unfished size, the level of "
        f"collapse, is {percent(chance)}."
    ]


def _fate(advice: CatchAdvice, metrics: Metrics) -> str:
    """What becomes of the stock in a scenario without noise."""
    scenario = advice.scenario
    falls, dies = "falls" if metrics.prob3 else "is never", "collapses" if metrics.collapse_risk else ""
    return (
        f"the {scenario.model.stock_name} {falls} below its limit in {risk_years(scenario)}, and "
        f"{dies or 'does not collapse'} by {scenario.calendar[-1]}"
    )


def _risks_ahead(advice: CatchAdvice, metrics: Metrics) -> list[str]:
    """The risks of the advice and of keeping the last catch, over the same years."""
    scenario, carried = advice.scenario, advice.carry_on_metrics
    start = f"If {'this catch is' if advice.catch else 'nothing is'} taken and the policy is then followed"
    kept = "If the last catch is kept instead"
    if not scenario.random:
        said = [f"{start}, with no noise, {_fate(advice, metrics)}."]
        return [*said, f"{kept}, {_fate(advice, carried)}."] if carried else said
    low, high = interval(scenario, round(metrics.prob3 * metrics.replicates), metrics.replicates)
    said = [
        f"{start}, the risk of being below the limit is {percent(metrics.prob3)} in the worst year of "
        f"{risk_years(scenario)} (Prob3; 95% interval {percent(low)} to {percent(high)}), and the risk of "
        f"collapse by {scenario.calendar[-1]} is {percent(metrics.collapse_risk)}."
    ]
    if carried:
        said.append(f"{kept}, these risks are {percent(carried.prob3)} and {percent(carried.collapse_risk)}.")
    return said


def _risks_while_rebuilding(advice: CatchAdvice) -> list[str]:
    """The risks in the first years, if Prob3 leaves those out and they rise above the risk now."""
    scenario, count = advice.scenario, judged_seasons(advice.scenario).start
    own, kept = (
        risks.below_limit[:count] if risks else [] for risks in (advice.risks, advice.carry_on_risks)
    )
    known = max(scenario.risk.acceptable, advice.risk_now or 0.0)
    if scenario.risk.from_year is None or max([*own, *kept], default=0.0) <= known:
        return []
    beside = f", and {percent(max(kept))} if the last catch is kept" if kept else ""
    return [
        f"In the worst year before {scenario.calendar[count]}, while the stock is given time to rebuild, the "
        f"risk of being below the limit is {percent(max(own))} under the advice{beside}."
    ]


def risk(advice: CatchAdvice) -> str:
    """The risk now, then the risks of following the advice beside those of keeping the last catch."""
    scenario, metrics = advice.scenario, advice.metrics
    if metrics is None:
        return "" if advice.catch is None else "No risk can be stated."
    if advice.by_procedure:  # its long run has a paragraph of its own
        return " ".join([*_risk_now(advice), *_collapsed_now(advice)])
    said = [*_risk_now(advice), *_risks_ahead(advice, metrics), *_risks_while_rebuilding(advice)]
    groups = metrics.collapse_risk_by_group.items()
    if lost := [f"{percent(r)} for {quoted([name])}" for name, r in groups if r > scenario.risk.acceptable]:
        said.append(f"By group, the risk of collapse under the advice is {listing(lost)}.")
    return " ".join(said)


def _fallback(advice: CatchAdvice, metrics: Metrics) -> list[str]:
    scenario, first = advice.scenario, FirstSeason(advice.scenario)
    said = ["So the advice falls back on ICES's advice rule: FMSY, eased below the trigger."]
    if advice.method == "ices-rule-reduced":
        aim = "as ICES does" if metrics.precautionary else "to add little to the risk of not fishing at all"
        said.append(f"FMSY itself is too risky, so it is lowered, {aim}.")
    if not advice.catch and (left := first.left_unfished()) < first.limit:
        forecast, limit = amount(left, scenario.stock_units), amount(first.limit, scenario.stock_units)
        said.append(
            f"Even with no catch the {scenario.model.stock_name} is forecast at {forecast} in "
            f"{advice.year + 1}, below the limit of {limit}, so the rule gives zero."
        )
    return said


def _agency_figures(advice: CatchAdvice) -> str:
    """The overfishing limit and the source's own forecast, where the scenario has them."""
    agency, said, own = advice.scenario.agency, [], []
    if advice.overfishing_limit is not None:
        said.append(f"The overfishing limit is {_catch(advice, advice.overfishing_limit)}.")
    if agency.forecast_catch is not None:
        kind = "a fixed catch" if agency.catch_is_fixed else "a catch"
        own.append(f"{kind} of {_catch(advice, agency.forecast_catch)}")
    if agency.forecast_limit is not None:
        own.append(f"an overfishing limit of {_catch(advice, agency.forecast_limit)}")
    if own:
        said.append(f"The source's own forecast for {advice.year} has {listing(own)}.")
    return " ".join(said)


def _percentile(advice: CatchAdvice) -> list[str]:
    """How the procedure of `assess` came to its catch: by a percentile, the last quota, and its limits."""
    rule, scenario = advice.policy, advice.scenario
    assert isinstance(rule, IcesAdvice) and rule.percentile
    first, rising = FirstSeason(scenario), rule.rise_percentile or rule.percentile
    least, most = (
        float(first.applied(rule.model_copy(update={"percentile": each})).total[0])
        for each in (rising, rule.percentile)
    )
    unlimited = float(first.quota(rule.model_copy(update={"limits": None})).total[0])
    share, wanted = (rule.percentile, most) if unlimited > 0.999 * most else (rising, least)
    said = [
        "ICES's rule fishes at FMSY, and less hard where the stock is low. Of the many stocks that fit the "
        f"data, {100 - share:g}% would get at least {_catch(advice, wanted)} from it."
    ]
    quota = scenario.history.last_quota
    last = (scenario.status_quo or 0.0) if quota is None else quota
    if not math.isclose(advice.catch or 0.0, unlimited, rel_tol=1e-3):
        return [*said, _limited(advice, rule, last)]
    if share == rule.percentile:
        step = "So the catch is cut to that figure." if unlimited < 0.999 * last else ""
    elif unlimited > 1.001 * last:
        step = "A rise needs that much agreement, so the catch goes no higher."
    elif unlimited > 0.999 * last:
        step = "That is too little for a rise, but the case for a cut is weak too, so the catch stands."
    else:
        far = unlimited > 1.001 * wanted
        move = f"towards that figure by {percent(rule.easing)} a year" if far else "down to that figure"
        step = (
            "The case for a deep cut is weak, but the stock is not well above BMSY, so the catch moves "
            f"{move}."
        )
    return [*said, step] if step else said


def _limited(advice: CatchAdvice, rule: IcesAdvice, last: float) -> str:
    """Which of the rule's limits set the catch, given the `last` quota from which a rise counts."""
    limits, catch = rule.limits, advice.catch or 0.0
    if limits and limits.max_rise and math.isclose(catch, last * (1 + limits.max_rise), rel_tol=1e-3):
        return f"But the catch may rise by only {percent(limits.max_rise)} a year."
    if limits and catch == limits.reopen:
        return f"But a fishery that is all but closed restarts at no more than {_catch(advice, catch)}."
    return f"The policy's limits then make the catch {_catch(advice, catch)}."


def long_run(advice: CatchAdvice) -> str:
    """How the procedure of `assess` fares if it is followed, beside keeping the last catch and not fishing.

    The procedure fits the model again every year, so a simulation that does the same is quoted if there is
    one.
    """
    scenario, metrics = advice.scenario, advice.refitted or advice.metrics
    if not advice.by_procedure or metrics is None:
        return ""
    refits = advice.refitted or (scenario.management.estimator and scenario.management.estimator.costly)
    low, high = interval(scenario, round(metrics.prob3 * metrics.replicates), metrics.replicates)
    fits = "with a new fit every year" if refits else "but the fit is never revised"
    acceptable = scenario.risk.acceptable
    side = f"{'above' if low > acceptable else 'within'} the acceptable {percent(acceptable)}"
    if low <= acceptable < high:
        side = f"too near the acceptable {percent(acceptable)} to tell on which side it lies"
    said = [
        f"If the rule is followed, {fits}, the risk of being below the limit is {percent(metrics.prob3)} in "
        f"the worst year of {risk_years(scenario)} (Prob3; 95% interval {percent(low)} to {percent(high)}). "
        f"That is {side}."
    ]
    kept = {option.basis: option.risk_if_kept for option in advice.options}
    others = {"if the last catch is kept": Basis("status-quo"), "with no fishing": Basis("zero")}
    if beside := [
        f"{percent(r)} {how}" for how, basis in others.items() if (r := kept.get(basis)) is not None
    ]:
        said.append(f"It would be {listing(beside)}.")
    if scenario.risk.from_year is not None:
        said.append(
            f"Years before {scenario.risk.from_year} do not count, as the stock may need them to rebuild."
        )
    return " ".join([*said, "This tests the rule, and does not set the catch."])


def doubted(advice: CatchAdvice, effects: Sequence[Effect]) -> str:
    """What the doubts do to the advised policy's risk; nothing if none was tried."""
    if not (advice.by_procedure and effects):
        return what_breaks(effects)
    worst = max(effects, key=lambda effect: effect.prob3)
    gravest = f"{percent(worst.prob3)} with {doubts.NAMES[worst.doubt]}, the gravest of the doubts tried"
    if advice.refitted is None:
        return f"The rule's Prob3 is {gravest}."
    return (
        "Doubts, other policies and the report's figures use a quicker simulation, in which the fit is never "
        f"revised. There the rule's Prob3 is {percent(worst.usual.prob3)}, and {gravest}."
    )


def further_warnings(advice: CatchAdvice) -> list[str]:
    """The advice's warnings, without those that only repeat what its paragraphs say."""
    said = _SAID_BY_PROCEDURE if advice.by_procedure else ()
    return [warning for warning in advice.warnings if code_of(warning) not in said]


def _agency_rule_tested(advice: CatchAdvice, metrics: Metrics) -> list[str]:
    """Whether the rule in force meets the standards and, if it does not, what would."""
    scenario, remedy = advice.scenario, advice.remedy
    standards, lead = the_standards(scenario), "This is the rule in force, so its catch is the advice."
    if "FMSY" in derived_points(scenario, advice.policy):
        lead = "The scenario names this rule, so its catch is the advice."
    if not (misses := missed(scenario, metrics)):
        return [lead, f"In simulation it meets {standards}."]
    instead = "No other policy that was tried does."
    if remedy is not None:
        catch = _catch(advice, remedy.first_catch or 0.0)
        instead = f"{quoted([remedy.policy])} would, with a catch of {catch} in {advice.year}."
    return [lead, f"But in simulation it does not meet {standards}: {listing(misses)}.", instead]


def _provisional(advice: CatchAdvice, commands: bool) -> list[str]:
    """Each reason for which the advice is provisional, and the sentence on a limit that was only derived."""
    said, scenario = [], advice.scenario
    if advice.derived:
        flags = listing([f"--{name.lower()}" for name in advice.derived])
        said.append(
            f"The advice is provisional, because fishsim derived its {listing(advice.derived)}. "
            f"Give the agency's own with {flags} when you import or fit the stock."
        )
    if "Blim" in derived_points(scenario) and "Blim" not in advice.derived:
        limit = amount(scenario.risk.limit_stock or 0.0, scenario.stock_units, 4)
        said.append(f"The risks are of falling below a Blim that fishsim derived, {limit}.")
    if advice.overconfident:
        said.append(
            "It is provisional: the fit puts all error in the observations, and so makes the stock seem "
            "better known than it is. Fit with --state-space, or use `fishsim assess`."
        )
    return said if commands else list(map(without_commands, said))


def _index_rule(advice: CatchAdvice) -> str:
    rule = advice.policy
    assert isinstance(rule, CategoryThree)
    last = "quota" if advice.scenario.history.last_quota else "catch"
    basis = (
        "the last index × a harvest rate" if rule.kind == "chr" else f"the last {last} × the index's trend"
    )
    lengths = " × a ratio of lengths" if rule.kind == "rfb" else ""
    return (
        "The data do not determine a model, so the advice falls back on an index rule, as ICES does: "
        f"{basis}{lengths} × a safeguard for a low index × {rule.multiplier:g}, held "
        f"to between −{percent(rule.max_fall)} and +{percent(rule.max_rise)} unless the index is low."
    )


def reason(advice: CatchAdvice, commands: bool = True) -> str:
    """Why this policy is advised, and what it falls short of. Without `commands` it names no flag."""
    scenario, metrics = advice.scenario, advice.metrics
    if advice.method == "index-rule":
        return _index_rule(advice)
    if metrics is None or advice.compared is None:
        return ""
    if advice.method == "agency":
        basis = _percentile(advice) if advice.by_procedure else _agency_rule_tested(advice, metrics)
        return " ".join([*basis, *_provisional(advice, commands)])
    said = [] if advice.method == "named" else [verdict(advice.compared)]
    if advice.passed_over:
        said.append(
            f"But the first catch of {quoted(advice.passed_over)}, once fixed, breaks the risk limit."
        )
    if advice.method.startswith("ices"):
        said += _fallback(advice, metrics)
    if misses := missed(scenario, metrics):
        said.append(f"This advice does not meet {the_standards(scenario)}: {listing(misses)}.")
    elif advice.method != "standards":
        said.append(f"This advice meets {the_standards(scenario)}.")
    return " ".join([*said, *_provisional(advice, commands)])


def paragraphs(advice: CatchAdvice, status: str = "") -> list[str]:
    """The advice in order of importance. `status` is a paragraph on the state of the stock."""
    said = headline(advice), status, risk(advice), reason(advice), long_run(advice)
    return list(filter(None, [*said, doubted(advice, advice.doubts)]))
