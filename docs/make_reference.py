"""Rewrite the tables of docs/scenario.md from the schema: `make reference`."""

from pathlib import Path

from fishsim.scenario.json_schema import families, json_schema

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
COMMON = ("name", "events", "limits", "estimator", "stock_year")  # the keys of every policy
SIGNS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
GUARDS = (1e5, 1e6, 1e9, 1e30, 1e99, 1e100, 2**63)
WORDS = {"string": "text", "boolean": "true/false", "object": "table", "array": "list"}


def bounds(field):
    """The range of a number in words. Bounds that only guard against overflow are left out."""
    found = {sign: field[key] for key, sign in SIGNS.items() if abs(field.get(key, 1e99)) not in GUARDS}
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
    return allowed(field) + ("" if default is None else f" ({default})")


def table(definition, listed, name=""):
    """A row for each key of the kind `name`, except those that an earlier kind has `listed`."""
    rows, shared = [], {}
    for key, field in definition["properties"].items():
        meaning = " ".join(field.get("description", "").split()).replace("|", "\\|")
        if key == "kind" or not meaning or (name and key in COMMON):
            continue
        row = f"| `{key}` | {value(key, definition)} | {meaning} |\n"
        if row not in listed:
            listed[row] = name
            rows.append(row)
        else:
            shared.setdefault(listed[row], []).append(f"`{key}`")
    also = "; ".join(f"{', '.join(keys)} as for `{kind}`" for kind, keys in shared.items())
    text = f"It takes {also}.\n\n" if also else ""
    return text + ("| Key | Value | Meaning |\n|---|---|---|\n" + "".join(rows) if rows else "")


def section(heading, definition, listed, name=""):
    summary = " ".join(definition.get("description", "").split("\n\n")[0].split())
    return f"\n{heading}\n\n{summary}\n\n{table(definition, listed, name)}".rstrip() + "\n"


def page():
    schema = json_schema()
    definitions = schema["$defs"]
    text = PAGE.read_text("utf-8").partition(MARK)[0] + MARK + section("## Top level", schema, {})
    text += "".join(section(f"## {title}", definitions[name], {}) for name, title in TABLES.items())
    for base, classes in families().items():
        text += f"\n## {FAMILIES[base]}\n"
        listed = {}
        if base == "Model":
            text += "\n[Models](models.md) has the equations in which these keys stand.\n"
        if base == "Policy":
            text += "\nEvery policy takes these keys beside those of its kind.\n\n"
            text += table(definitions["NoFishing"], {})
            text += section("### A policy's `limits`", definitions["Limits"], {})
        for cls in classes:
            kind = cls.model_fields["kind"].default
            definition = definitions[cls.__name__]
            if base == "Model":  # models.md describes each, with its equations
                text += f"\n### `{kind}`\n\n{table(definition, listed, kind)}"
            else:
                text += section(f"### `{kind}`", definition, listed, kind)
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
