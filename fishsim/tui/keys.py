"""The keys of the play screen. The footer, the menu and the help are all made from this list."""

from textual.binding import Binding

TABS = ("Season", "Phase", "Branches", "Compare", "Remedies", "Log")


def _key(
    keys: str, action: str, name: str, about: str, show: bool = True, shown_as: str | None = None
) -> Binding:
    return Binding(keys, action, name, show, key_display=shown_as, tooltip=about)


# In the order of need: a narrow footer shows only the first few.
KEYS = [
    _key("space", "step", "Step", "Play one season, with the decision shown"),
    _key("f", "catch('fraction')", "Pressure", "Set the percentage to take, or F, overall or by class"),
    _key("c", "catch('quota')", "Quota", "Set the catch, overall or by class"),
    _key("p", "policy", "Policy", "Change the standing policy or its settings"),
    _key("u", "undo", "Undo", "Take back the last season"),
    _key("question_mark", "app.help", "Help", "Explain the keys and the terms"),
    _key("q", "app.quit", "Quit", "Leave; the play is saved"),
    _key("t", "ten", "Ten", "Play ten seasons"),
    _key("g", "autoplay", "Auto", "Play on by itself, or stop doing so"),
    _key("x", "removal", "Removal", "Order an extra removal"),
    _key("m", "moratorium", "Moratorium", "Declare a moratorium, or lift one"),
    _key("a", "advice", "Advice", "Drop your changes and follow the advice"),
    _key("r", "redo", "Redo", "Play again the season taken back"),
    _key("w", "rewind", "Rewind", "Start a new branch from an earlier year"),
    _key("i", "details", "Details", "Show the regime in technical terms, and the stock by class", False),
    _key("v", "rule", "Rule", "Draw the standing rule in place of the catches, or go back", False),
    _key("b", "brief", "Brief", "Show the story and the goal again", False),
    _key("plus,equals_sign", "nudge(1.1)", "More", "Raise this season's quota by a tenth", False, "+"),
    _key("minus", "nudge(0.9)", "Less", "Lower this season's quota by a tenth", False, "-"),
    _key("k", "keep", "Keep", "Keep this season's quota, or your own pressure, in later seasons", False),
    _key("F", "finish", "Finish", "Play to the last season", False),
    _key("s", "save", "Save as", "Choose the file that the play is saved in", False),
    _key("e", "export", "Export", "Write your decisions as a scenario file", False),
    _key("R", "report", "Report", "Write a report of the play, as PDF or PNG", False),
    _key("n", "new", "New play", "Choose another scenario", False),
    _key("d", "app.theme", "Dark or light", "Change between dark and light", False),
]
TAB_KEYS = [
    Binding(str(place), f"tab('{name.lower()}')", name, show=False) for place, name in enumerate(TABS, 1)
]
