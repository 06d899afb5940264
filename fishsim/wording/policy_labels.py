"""Plain labels for the kinds of policy and their settings, which scenario files name by keys."""

import re

_KINDS = {
    "constant-fraction": "Fixed share",
    "constant-catch": "Fixed quota",
    "optimal-fraction": "FMSY",
    "escapement": "Escapement",
    "proportional-escapement": "Partial escapement",
    "hockey-stick": "Sliding rule",
    "ices-msy": "ICES MSY rule",
    "ices-advice": "ICES advice rule",
    "forty-ten": "40-10 rule",
    "dfo-zones": "DFO zones",
    "two-over-three": "2 over 3 index rule",
    "rb": "ICES rb index rule",
    "rfb": "ICES rfb index rule",
    "chr": "ICES chr index rule",
    "best-possible": "Best possible rule",
}
_SETTINGS = {
    "u": "Pressure",
    "f": "F",
    "catch": "Quota",
    "target": "Class to fish",
    "multiple": "Times FMSY",
    "level": "Stock to leave",
    "share": "Share of surplus",
    "trigger": "Ease off below",
    "limit": "Limit stock",
    "floor": "Least pressure",
    "relative_to": "Measured against",
    "form": "Shape of slope",
    "start_catch": "Starting catch",
    "cap": "Cap on the trend",
    "buffer": "Safety buffer",
    "index": "Index to follow",
    "multiplier": "Safety factor",
    "every": "Advice holds for",
    "lc": "Length at capture",
    "linf": "Greatest length",
    "max_catch": "Greatest quota",
    "min_catch": "Least quota",
    "max_change": "Greatest change",
    "max_rise": "Greatest rise",
    "max_fall": "Greatest fall",
    "reopen": "Reopening quota",
    "estimator": "Stock estimated by",
    "stock_year": "Year of the stock",
}


def _spelled_out(key: str) -> str:
    return re.sub(r"[-_]", " ", key).capitalize()


def kind_label(kind: str) -> str:
    """The plain name of a kind of policy, such as "Fixed quota". A plug-in's kind is spelled out."""
    return _KINDS.get(kind) or _spelled_out(kind)


def setting_label(key: str) -> str:
    """The plain name of a policy's setting, such as "Greatest quota" for max_catch."""
    return _SETTINGS.get(key) or _spelled_out(key)


def with_labels(text: str) -> str:
    """A setting's description, with the keys that it names in backticks replaced by their labels."""
    return re.sub(r"`(\w+)`", lambda key: f"“{setting_label(key[1])}”", text).replace("`", "")
