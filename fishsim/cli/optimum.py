"""The command `fishsim optimum`, which prints a model's greatest steady yields."""

from fishsim.cli import options
from fishsim.cli.console import print_json, print_table, say, warn
from fishsim.words import number


def command(
    scenario: options.Source,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    plugin: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Show optimal fractions, escapement levels and reference points."""
    from fishsim.api.reference import optimum
    from fishsim.wording.optima import remarks
    from fishsim.wording.pressure import pressure_words

    options.no_effect(policy=policy, years=years, replicates=replicates, seed=seed, workers=workers)
    loaded = options.Loader(settings=settings, plugins=plugin).load(scenario)
    found = optimum.result(loaded)
    warn(found.warnings)
    if as_json:
        print_json(found.document())
        return
    stock = loaded.model.stock_name.capitalize()
    pressure = pressure_words(loaded.model).name
    say(f"{loaded.name}: the greatest steady yield" + (f" ({loaded.units})" if loaded.units else ""))
    print_table(
        ["Target", pressure, "Escapement", "Yield\n(MSY)", "Income", f"{stock}\n(BMSY)", "Stable"],
        [
            [
                best.target,
                *(
                    number(v, 4)
                    for v in (best.pressure, best.escapement, best.catch, best.income, best.spawners)
                ),
                "yes" if best.stable else "no",
            ]
            for best in found.optima
        ],
    )
    say()
    for sentence in remarks(loaded, found):
        say(sentence)
