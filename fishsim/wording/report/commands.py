"""Leaving advice on command-line flags out of a report, whose readers do not run the program."""

import re

_COMMAND = r"(?<![\w-])--[a-z]|`fishsim "
_KEY = r"(?:risk|uncertainty|forecast|management|objectives)\.[a-z_]+"


def _sentence(sentence: str) -> str:
    """The clauses of a sentence that come before the first to name a flag."""
    if not (command := re.search(_COMMAND, sentence)):
        return sentence
    before = re.match(r"(.+)[;:] ", sentence[: command.start()])
    return f"{before[1]}." if before else ""


def without_commands(text: str) -> str:
    """A warning or an assumption without the remarks that tell which flag or command would change it.

    >>> without_commands("Blim is derived as 120; --blim sets it. Try --state-space.")
    'Blim is derived as 120.'
    """
    plain = re.sub(r"no --([a-z-]+) given", lambda flag: f"no {flag[1].replace('-', ' ')} given", text)
    plain = re.sub(rf" \([^()]*(?:{_COMMAND})[^()]*\)| \({_KEY}\)", "", plain)
    if not re.search(_COMMAND, plain):
        return plain
    return " ".join(filter(None, map(_sentence, re.split(r"(?<=[.?]) ", plain)))) or text
