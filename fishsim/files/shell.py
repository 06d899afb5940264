"""Suggested flags and commands, quoted so that they paste into cmd.exe, PowerShell and sh alike."""

import re
import shlex
import sys

# PowerShell splits -a.b at the dot.
_BARE = re.compile(r"(?!-[^-].*[.:])[\w./:=+-]+")
# What one of the three shells still reads between double quotes
_ACTIVE = re.compile(r"""["“”„`\n]|\$[\w{(\[$?!#*@^:-]|%\w+%|![^\s=]|\\[\\$]|\\\Z""")


def quote(word: object) -> str:
    """Quote one argument: not at all if it needs none, or else in double quotes, which all three shells know.

    A few texts, such as `$HOME`, have no quoting that suits all three. They are quoted for this machine's
    shell.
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
    """Join words into a command that can be pasted, as in `command_line("--catch", "Landings (t)")`."""
    return " ".join(map(quote, words))
