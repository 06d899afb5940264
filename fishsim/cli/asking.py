"""Asking the user a reader's question in a terminal, and running the command again with the answer."""

import re
import sys
from collections.abc import Callable, Sequence
from itertools import chain, pairwise

from fishsim.cli.console import note
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line
from fishsim.question import MOST_SHOWN, Answer, Question


def at_terminal() -> bool:
    """Whether someone is there to answer. A command with any stream redirected counts as part of a script."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def run_asking(program: Callable[[], object]) -> None:
    """Run the program, and run it again with the flags of each answer until it has no more questions."""
    added: list[tuple[str, ...]] = []
    try:
        while True:
            try:
                program()
                return
            except Question as question:
                answers = _ask(question)
            for flags in answers:
                end = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
                sys.argv[end:end] = flags
                # An answer may repeat a flag that an earlier one gave.
                starts = [at for at, word in enumerate(flags) if word.startswith("--")]
                groups = [flags[start:stop] for start, stop in pairwise([*starts, len(flags)])]
                added = [group for group in added if group not in groups] + groups
    finally:
        if added:
            note(f"To give the same answers next time, add: {command_line(*chain(*added))}")


def with_flags(question: Question) -> str:
    """The question as a script gets it, with a line for each answer that ends in the flags to paste."""
    how = "one or more" if question.several else "one"
    lead = f"Add {how} of these to the command:" if len(question.answers) > 1 else "Add this to the command:"
    lines = [f"  {answer.meaning}:  {answer}" for answer in question.answers[:MOST_SHOWN]]
    if (hidden := len(question.answers) - MOST_SHOWN) > 0:
        lines.append(f"  There are {hidden:,} more of the same form.")
    return "\n".join([f"{question.doubt} {lead}", *lines])


def _ask(question: Question) -> list[tuple[str, ...]]:
    """The flags of the answers that the user picks by number. Other text searches the candidates."""
    note(question.doubt)
    offered = question.answers
    while True:
        shown = offered[:MOST_SHOWN]
        for number, answer in enumerate(shown, 1):
            note(f"  {number:>2}  {answer.meaning}  ({answer})")
        if hidden := len(offered) - len(shown):
            note(f"      and {hidden:,} more: type part of a name to find it.")
        how = "one or more numbers" if question.several else "a number"
        otherwise = f"for {question.answers[0].meaning}" if question.optional else "to stop"
        print(f"Type {how}, or press Enter {otherwise}: ", end="", file=sys.stderr, flush=True)
        if not (reply := sys.stdin.readline().strip()):
            if question.optional:
                return [question.answers[0].flags]
            raise FishsimError("The question was not answered, so nothing was done.")
        if picked := _picked(reply, shown, question.several):
            return [answer.flags for answer in picked]
        found = [answer for answer in question.answers if reply.casefold() in answer.meaning.casefold()]
        if not found:
            note(f"'{reply}' is not one of the choices.")
        offered = sorted(found, key=lambda answer: len(answer.meaning)) or question.answers


def _picked(reply: str, shown: Sequence[Answer], several: bool) -> list[Answer]:
    """The answers whose numbers the reply gives; none if it holds anything else."""
    by_number = {str(number): answer for number, answer in enumerate(shown, 1)}
    numbers = list(dict.fromkeys(re.findall(r"[^,\s]+", reply)))
    valid = set(numbers) <= by_number.keys() and (several or len(numbers) == 1)
    return [by_number[number] for number in numbers] if valid else []
