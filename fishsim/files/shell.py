"""Suggested flags and commands, quoted so that they paste into cmd.exe, PowerShell and sh alike."""

import re
import shlex
import sys

# PowerShell splits -a.b at the dot.
_BARE = re.compile(r"(?!-[^-].*[.:])[\w./:=+-]+")
# What one of the three shells still reads between double quotes
_ACTIVE = re.compile(r"""["“”„`\n]|\$[\w{(\[$?!#*@^:-]|%\w+%|![^\s=]|\\[\\$]|\\\Z""")


def quote(word: object) -> str:
    """One argument: bare if it can be, else in double quotes, the only ones that cmd.exe knows.

    The few texts that no quoting carries through all three, such as `$HOME`, suit this machine's shell.
    """
    text = str(word)
    if _BARE.fullmatch(text):
        return text
    if not _ACTIVE.search(text):
        return f'"{text}"'
    if sys.platform != "win32":
        return shlex.quote(text)
    # Backslashes count double before a quote, and cmd.exe leaves %NAME% alone only if a caret breaks it.
    parts = (re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""') for part in text.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts)


def command_line(*words: object) -> str:
    """As in `command_line("--catch", "Landings (t)")` or `command_line("fishsim", "report", folder)`."""
    return " ".join(map(quote, words))
