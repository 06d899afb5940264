"""A plug-in that is slow to load and imports a helper only when it is used."""

from fishsim.plugins import load_plugin

RULE = """
import time
from fishsim import Advice, Policy

time.sleep(0.1)

class Helped(Policy):
    kind: str = "helped"

    def amount(self):
        import amounts
        return amounts.CATCH

    def advise(self, seen):
        return Advice(catch=self.amount())
"""


def rule(folder, catch):
    (folder / "helped.py").write_text(RULE)
    (folder / "amounts.py").write_text(f"CATCH = {catch}")
    return load_plugin(folder / "helped.py")[0]()
