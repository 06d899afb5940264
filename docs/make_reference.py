"""Rewrite the tables of docs/scenario.md from the schema: `make reference`."""

from pathlib import Path

from fishsim.models.age_keys import BY_YEAR
from fishsim.scenario.json_schema import families, json_schema
from fishsim.words import listing

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- `make reference` writes the rest of this page from the schema. -->\n"
TABLES = {
    "Uncertainty": "`[uncertainty]`",
    "ObservationModel": "`[observation]`",
    "Index": "`[[observation.index]]`",
    "LengthSampling": "`[observation.lengths]`",
    "Management": "`[management]`",
    "Forecast": "`[forecast]`",
    "Risk": "`[risk]`",
    "Objectives": "`[objectives]`",
    "Economics": "`[economics]`",
    "History": "`[history]`",
    "Series": "A series in `[history]`",
    "SimulatedPast": "`[history.simulated]`",
    "Agency": "`[agency]`",
    "KnownYear": "`[[forecast.known]]`",
    "Fleet": "`[[model.fleet]]` of an age-structured model",
    "Past": "`[model.past]` of an age-structured model",
    "Lengths": "`[model.lengths]` of an age-structured model",
}
FAMILIES = {
    "Model": "`[model]`",
    "Policy": "`[[policy]]`",
    "Estimator": "An `estimator`",
    "Event": "A policy's `events`",
    "Change": "`[[environment]]`",
}
INTRODUCTIONS = {  # in place of a class's own docstring
    "Objectives": "[How policies are judged](standards.md) says which of these standards apply by default.",
    "Past": f"Each of the model's {listing([f'`{key}`' for key in BY_YEAR])} may be given here, with a "
    "list by age for every year.",
    "Model": "[Models](models.md) has the equations in which these keys stand.",
    "Policy": "Every policy takes these keys beside those of its kind.",
}
COMMON = ("name", "events", "limits", "estimator", "stock_year")  # the keys of every policy
SIGNS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
GUARDS = (1e5, 1e6, 1e9, 1e30, 1e99, 1e100, 2**63)
TINY = 1e-30
WORDS = {"string": "text", "boolean": "true/false", "object": "table", "array": "list"}


def bounds(field):
    """The range of a number in words. Bounds that only guard against overflow are left out."""
    found = {sign: field[key] for key, sign in SIGNS.items() if abs(field.get(key, 1e99)) not in GUARDS}
    if found.get("≥") == TINY:
        return "> 0"
    if found.keys() == {"≥", "≤"}:
        return f"{found['≥']:,}–{found['≤']:,}" if found["≥"] >= 0 else f"{found['≥']:,} to {found['≤']:,}"
    return ", ".join(f"{sign} {value:,}" for sign, value in found.items())


def allowed(field):
    if options := field.get("anyOf") or field.get("oneOf"):
        return " or ".join(dict.fromkeys(map(allowed, options)))
    if field.get("const") is False:
        return "false"
    if "enum" in field:
        return ", ".join(f'`"{value}"`' for value in field["enum"])
    kind = field.get("type", "object")
    if kind == "integer":
        return f"integer {bounds(field)}".strip()
    return bounds(field) or WORDS.get(kind, kind)


def value(key, definition):
    """What a key may be, with its default in brackets."""
    field = definition["properties"][key]
    default = "required" if key in definition.get("required", ()) else field.get("default")
    if isinstance(default, bool):
        return f"true/false ({str(default).lower()})"
    if isinstance(default, float):
        default = f"{default:g}"
    return allowed(field) + ("" if default in (None, "") else f" ({default})")


def rows_of(definition, leaving=()):
    """The table's row for each key that has a meaning, except the keys in `leaving`."""
    return {
        key: f"| `{key}` | {value(key, definition)} | {meaning} |\n"
        for key, field in definition["properties"].items()
        if key not in ("kind", *leaving)
        and (meaning := " ".join(field.get("description", "").split()).replace("|", "\\|"))
    }


def table(rows):
    return "| Key | Value | Meaning |\n|---|---|---|\n" + "".join(rows.values()) if rows else ""


def named(keys):
    return listing([f"`{key}`" for key in keys])


def kind_table(rows, earlier):
    """A kind's table. The rows that it shares with the most similar of the `earlier` kinds are only named."""

    def shared_with(kind):
        return [key for key, row in rows.items() if earlier[kind].get(key) == row]

    like = max(earlier, key=lambda kind: len(shared_with(kind)), default=None)
    shared = shared_with(like) if like else []
    if not shared:
        return table(rows)
    own = table({key: row for key, row in rows.items() if key not in shared})
    if len(shared) > 3 and earlier[like].keys() <= rows.keys():
        return f"It also takes every key of `{like}`.\n\n{own}"
    return f"It shares {named(shared)} with `{like}`.\n\n{own}"


def summary(definition):
    return " ".join(definition.get("description", "").split("\n\n")[0].split())


def section(heading, *paragraphs):
    return "\n" + "\n\n".join(part.strip() for part in (heading, *paragraphs) if part) + "\n"


def page():
    schema = json_schema()
    definitions = schema["$defs"]
    text = PAGE.read_text("utf-8").partition(MARK)[0] + MARK
    text += section("## Top level", table(rows_of(schema)))
    for name, title in TABLES.items():
        rows = rows_of(definitions[name], leaving=BY_YEAR if name == "Past" else ())
        text += section(f"## {title}", INTRODUCTIONS.get(name) or summary(definitions[name]), table(rows))
    for base, classes in families().items():
        text += section(f"## {FAMILIES[base]}", INTRODUCTIONS.get(base))
        if base == "Policy":
            text += "\n" + table(rows_of(definitions["NoFishing"]))
            limits = definitions["Limits"]
            text += section("### A policy's `limits`", summary(limits), table(rows_of(limits)))
        earlier = {}
        for cls in classes:
            kind, definition = cls.model_fields["kind"].default, definitions[cls.__name__]
            rows = rows_of(definition, leaving=COMMON if base == "Policy" else ())
            about = "" if base == "Model" else summary(definition)  # models.md describes each model
            text += section(f"### `{kind}`", about, kind_table(rows, earlier))
            earlier[kind] = rows
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
