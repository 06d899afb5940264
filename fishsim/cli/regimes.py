"""fishsim regimes"""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, progress_bar, say, warn
from fishsim.words import number, percent

if TYPE_CHECKING:
    from fishsim.stability.diagnosis import Diagnosis


def command(
    scenario: options.Source,
    policy: options.PolicyNames = None,
    year: Annotated[
        int | None, typer.Option(help="The season of the noise-free run to look at; else the first.")
    ] = None,
    along: Annotated[
        str | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek tipping points along this, as in model.r=2:80."),
    ] = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Show the attractors under each policy, the safety margin and tipping points."""
    from fishsim.evaluation.warnings import cautions
    from fishsim.parallel.jobs import cores, run_jobs
    from fishsim.parallel.pools import FORKS
    from fishsim.stability.diagnosis import diagnose, merged, misleading

    options.no_effect(replicates=replicates, seed=seed)
    loaded = options.Loader(years, None, None, settings, policies, plugin).load(scenario)
    chosen = loaded.policies(policy or (), baseline=not policy)
    warnings = cautions(loaded, chosen)
    jobs = [partial(diagnose, loaded, each, year, along) for each in chosen]
    with progress_bar("Searching") as progress:
        workers = min(workers or (cores() if FORKS else 1), len(jobs))
        found = list(run_jobs(jobs, workers, done=lambda done, _: progress(done + 1, len(jobs))))
    warnings += misleading(found)
    warn(warnings)
    if as_json:
        print_json(merged(found) | {"warnings": warnings})
        return
    for diagnosis in found:
        say(f"{loaded.name}: {diagnosis.policy}, as it stands in {diagnosis.season.year}")
        _show(diagnosis)
    tops = dict(zip(loaded.model.classes, found[0].box.high, strict=True))
    box = ", ".join(f"{name} {number(top)}" for name, top in tops.items()) if len(tops) <= 4 else "each class"
    say(f"Basins are shares of opening stocks from nothing to twice the unfished mean: {box}.")


def _show(diagnosis: "Diagnosis") -> None:
    from fishsim.stability.tipping.points import shown

    stock = diagnosis.season.model.stock_name.capitalize()
    rows = [
        [
            a.name + " (reached)" * (a is diagnosis.reached),
            number(a.level),
            f"{number(a.spawners.min())} to {number(a.spawners.max())}" * (a.period != 1 and a.level > 0),
            "" if a.lyapunov is None else f"{a.lyapunov:.3f}",
            percent(share),
        ]
        for a, share in diagnosis.shares
    ]
    if (rest := 1 - sum(share for _, share in diagnosis.shares)) > 1e-9 or diagnosis.reached is None:
        rows.append(
            ["unresolved" + " (reached)" * (diagnosis.reached is None), "", "", "", percent(max(rest, 0))]
        )
    print_table(["Attractor", stock, "Range", "Lyapunov", "Basin"], rows)
    say()
    print_table(
        ["Equilibrium", "Largest eigenvalues", stock],
        [
            [
                "stable" if e.stable else "unstable",
                ", ".join(f"{v:.3g}" if abs(v.imag) > 1e-9 else f"{v.real:.3g}" for v in e.eigenvalues[:3]),
                number(e.spawners),
            ]
            for e in diagnosis.equilibria
        ],
        text_columns=2,
    )
    say()
    tipping = diagnosis.tipping
    if tipping.points:
        print_table(
            ["Tipping point", "Change", "As it", tipping.axis.name],
            [
                [
                    p.kind,
                    f"{p.before} → {p.after}",
                    "rises" if p.way > 0 else "falls",
                    shown(tipping.axis, p.value),
                ]
                for p in tipping.points
            ],
            text_columns=3,
        )
        say()
    say(tipping.sentence)
    say(diagnosis.margin.sentence)
    say()
