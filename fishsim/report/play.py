"""The section on a play: what was decided, and what came of it."""

from fishsim.analysis.play import Play
from fishsim.engine.trajectories import simulate
from fishsim.report import run_figures, style
from fishsim.report.document import Document
from fishsim.report.subject import Subject
from fishsim.words import amount, number


def record(document: Document, subject: Subject, play: Play) -> None:
    run = play.trajectories()
    years, played = run.years, len(run.years)
    document.add("heading", "The play")
    whole = amount(run.total_catch.sum(), subject.units)
    text = f"From {years[0]} to {years[-1]} the decisions caught {whole} in all."
    if not play.finished:
        text += " Elsewhere in this report, the standing policy governs the seasons not yet played."
    document.add("text", text)
    figure, (stock, catch) = style.canvas(2, 2, 1.9)
    entries, rows = {}, []
    for each in subject.policies[: run_figures.MOST_PANELS]:
        other = simulate(subject.scenario, subject.policy(each), range(1))
        spawners, caught = other.spawners[:played, 0], other.total_catch[:played, 0]
        line = {
            "color": subject.colour(each),
            "linewidth": 2 if each is subject.focus else 0.8,
            "marker": "o" * (played < 3),
        }
        stock.plot(years, spawners, **line)  # type: ignore[arg-type]
        entries[each.metrics.policy] = catch.plot(years, caught, **line)[0]  # type: ignore[arg-type]
        rows.append(
            {
                "policy": each.metrics.policy,
                "catch": caught.sum(),
                "lowest": spawners.min(),
                "last": spawners[-1],
            }
        )
    entries |= run_figures.stock_lines(stock, subject, bmsy=False)
    for panel, title in (stock, "Spawning stock"), (catch, "Catch"):
        panel.set_title(style.titled(title, subject.units))
        style.years_across(panel, years)
        style.amounts_up(panel)
    style.key(figure, entries, 3)
    document.figure("play", figure, "The play (thick line) and the scenario's policies, in the same years.")
    columns = {"Policy": [str(row["policy"]) for row in rows]}
    for name, title in (
        ("catch", "Total\ncatch"),
        ("lowest", "Lowest\nspawning stock"),
        ("last", f"Spawning\nstock {years[-1]}"),
    ):
        columns[subject.unit(title)] = [number(row[name]) for row in rows]
    document.table("play", dict(columns), rows, "The record of the seasons played.", bold=0)
