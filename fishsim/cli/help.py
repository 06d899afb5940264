"""The help pages: commands grouped by what the user wants to do, flags by topic, and examples."""

import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

# Each command with its examples. A test checks that every example is a valid command line.
_TASKS = {
    "Get started": {
        "list": ["list"],
        "play": ["play cod-collapse", "play shelf-stock --realistic"],
        "new": ["new my-stock.toml", "new my-stock.toml --from shelf-stock"],
    },
    "Advise next year's catch": {
        "assess": ["assess example-data --out advice.pdf"],
        "advise": ["advise shelf-stock --option catch=12000"],
        "report": ["report shelf-stock --out shelf.pdf"],
    },
    "Turn your data into a scenario": {
        "fit": ["fit example-data --out stock.toml", "fit example-data --show-data"],
        "hindcast": ["hindcast example-data --years 3"],
        "import": ["import example-assessment --out stock.toml"],
    },
    "Try policies": {
        "run": ["run three-year-cycle --out courses.png", "run shelf-stock --replicates 10 --out run.csv"],
        "compare": [
            "compare shelf-stock --robustness",
            "compare shelf-stock warming-sea --policies agencies --sweep model.r=0.3,0.5",
        ],
        "tune": ["tune shelf-stock --policy FMSY --risk 0.02"],
    },
    "Understand a stock": {
        "optimum": ["optimum optimal-adults"],
        "refpoints": ["refpoints flatfish-ages --blim 5000 --plot points.png"],
        "regimes": ["regimes three-year-cycle --along model.r=2:80"],
        "map": ["map three-year-cycle --x r=2:80:200 --y u=0:0.8:200 --out map.png"],
        "rescue": ["rescue three-year-cycle"],
    },
    "Extend fishsim": {
        "check": ["check hassell-model"],
        "schema": ["schema"],
    },
}
COMMANDS = {name: examples for commands in _TASKS.values() for name, examples in commands.items()}
_FIRST_STEPS = ["assess example-data --out advice.pdf", "compare shelf-stock", "play cod-collapse"]

# A flag that is not listed here is its command's own, and comes first on the page, under "Options".
_TOPICS = {
    "What is known of the stock": "resilience depletion first-depletion index-is-biomass fix prior",
    "Reading the file": "sheet stock combine period encoding decimal",
    "Choosing columns": "year-column catch index effort cv se spawners recruits juveniles adults",
    "Data by age": "fbar plus-group selectivity m maturity f-before-spawning m-before-spawning weights "
    "last-year absolute",
    "Lengths": "lengths linf mk l50 l95 linf-cv lc class-width length-column count-column",
    "Agreed reference points": "blim bpa btrigger fmsy",
    "Recruitment": "curve curves breakpoint shift recruit-years recruit-lag autocorrelation lag depensation",
    "Biology and selectivity": "biology-years selectivity-years resample",
    "Assessment error": "fcv fphi ssbcv",
    "Changing the scenario": "policy policies set plugin",
    "Output": "out scenario figures plot detail totals verbose json",
    "Running": "years replicates seed workers scheduler help",
}
_TOPIC_OF = {f"--{flag}": topic for topic, flags in _TOPICS.items() for flag in flags.split()}


def _write_examples(formatter: Any, examples: list[str]) -> None:
    """Examples are never wrapped, so that they can be pasted."""
    with formatter.section("Examples" if len(examples) > 1 else "Example"):
        for example in examples:
            formatter.write(f"  fishsim {example}\n")


def _without_types(term: str) -> str:
    """A flag or argument as the page lists it. Typer adds Python's types, as in `--years <int range>`."""
    term = re.sub(r"<int( range)?>|INTEGER( RANGE)?", "N", term)
    return re.sub(r" <(str|path|list\[str\])>", "", term).replace("<", "").replace(">", "")


class CommandHelp(TyperCommand):
    """A command whose help page gives examples and then its flags by topic."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Write the arguments as their metavars have them. Typer would add braces and further dots."""
        arguments = [str(each.metavar) for each in self.params if each.param_type_name == "argument"]
        return ["[OPTIONS]", *arguments]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_examples(formatter, COMMANDS[str(self.name)])
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in ("Arguments", "Options", *_TOPICS)
        }
        for parameter in self.get_params(ctx):
            if (record := parameter.get_help_record(ctx)) is not None:
                topic = next((_TOPIC_OF[flag] for flag in parameter.opts if flag in _TOPIC_OF), "Options")
                title = "Arguments" if parameter.param_type_name == "argument" else topic
                sections[title].append((_without_types(record[0]), record[1]))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class ProgramHelp(TyperGroup):
    """The program, whose help page lists the commands by task."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_examples(formatter, _FIRST_STEPS)
        width = max(map(len, COMMANDS))
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names]
                )
        with formatter.section("Options"):
            formatter.write_dl([r for each in self.get_params(ctx) if (r := each.get_help_record(ctx))])
