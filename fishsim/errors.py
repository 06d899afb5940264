"""The one error that bad input raises, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class FishsimError(Exception):
    """Input that cannot be used. The message names the cause and is fit to show a user as it is."""


class NotInModel(FishsimError):
    """A class, target or parameter was named that this model lacks."""


class FishsimWarning(UserWarning):
    """A reason to distrust a result, which the commands would print."""

    @property
    def code(self) -> str:
        """What kind of warning it is. The code stays when the wording changes."""
        return getattr(self.args[0], "code", "")


def choices(found: str, allowed: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest match, then all that are allowed."""
    names = list(allowed)
    by_lower = {name.lower(): name for name in names}
    near = get_close_matches(found.lower(), by_lower, n=1)
    hint = f"Did you mean '{by_lower[near[0]]}'? " if near else ""
    return f"{hint}Allowed: {', '.join(names) or 'none'}."
