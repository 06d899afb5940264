"""The section on a play: what was decided, and what came of it."""

from fishsim.play import Play
from fishsim.play.record import records
from fishsim.reporting import fan_figures, style
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.wording.debrief import outcome
from fishsim.wording.report import sections as words
from fishsim.words import amount, number


def record(document: Document, subject: Subject, play: Play) -> None:
    mine, *others = records(play)
    by_name = {each.metrics.policy: each for each in (mine, *others)}
    run, name = mine.run, play.scenario.model.stock_name
    years, played = run.years, len(run.years)
    document.heading("The play")
    whole = amount(run.total_catch.sum(), subject.units)
    document.add("text", words.played(years, whole, outcome(mine, play.scenario, "They"), play.finished))
    figure, (stock, catch) = style.canvas(2, 2, 1.9)
    entries, rows = {}, []
    for each in subject.policies[: fan_figures.MOST_PANELS]:
        other = by_name[each.metrics.policy]
        spawners, caught = other.spawners, other.run.total_catch[:, 0]
        line = {
            "color": subject.colour(each),
            "linewidth": 2 if each is subject.focus else 0.8,
            "marker": "o" if played < 3 else "",
        }
        stock.plot(mine.years, spawners, **line)  # type: ignore[arg-type]
        entries[each.metrics.policy] = catch.plot(years, caught, **line)[0]  # type: ignore[arg-type]
        rows.append(
            {
                "policy": each.metrics.policy,
                "catch": caught.sum(),
                "lowest": spawners.min(),
                "last": spawners[-1],
            }
        )
    entries |= fan_figures.danger_lines(stock, subject.now)
    stock.set_title(style.titled(name.capitalize(), subject.scenario.stock_units))
    catch.set_title(style.titled("Catch", subject.units))
    for panel in stock, catch:
        style.years_across(panel, list(mine.years))
        style.amounts_up(panel)
    style.key(figure, entries, 3)
    document.figure("play", figure, words.PLAY_CAPTION)
    columns = {"Policy": [str(row["policy"]) for row in rows]}
    stock_units = subject.scenario.stock_units
    for key, title, units in (
        ("catch", "Total\ncatch", subject.units),
        ("lowest", f"Lowest\n{name}", stock_units),
        ("last", f"{name.capitalize()}\nleft for {mine.years[-1]}", stock_units),
    ):
        columns[f"{title}\n({units[:16]})" if units else title] = [number(row[key]) for row in rows]
    document.table("play", columns, rows, words.RECORD_CAPTION, bold=0)
