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
SIGNS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
WORDS = {
    "integer": "whole number",
    "string": "text",
    "boolean": "true or false",
    "object": "table",
    "array": "list",
}


def allowed(field):
    if options := field.get("anyOf") or field.get("oneOf"):
        return " or ".join(dict.fromkeys(map(allowed, options)))
    if field.get("const") is False:
        return "false"
    if "enum" in field:
        return ", ".join(f'`"{value}"`' for value in field["enum"])
    limits = [
        f"{sign} {field[key]:,}"
        for key, sign in SIGNS.items()
        if abs(field.get(key, 1e99)) not in (1e5, 1e99, 1e100, 2**63)
    ]
    kind = field.get("type", "object")
    return f"{WORDS.get(kind, kind)} {', '.join(limits)}".strip()


def table(definition, skip=("kind",)):
    rows = []
    for key, field in definition["properties"].items():
        if key not in skip:
            default = field.get("default", "")
            default = "required" if key in definition.get("required", ()) else default
            default = str(default).lower() if isinstance(default, bool) else default
            meaning = " ".join(field.get("description", "").split()).replace("|", "\\|")
            rows.append(f"| `{key}` | {allowed(field)} | {default} | {meaning} |\n")
    return "| Key | Allowed | Default | Meaning |\n|---|---|---|---|\n" + "".join(rows) if rows else ""


def section(heading, definition, skip=("kind",)):
    summary = " ".join(definition.get("description", "").split("\n\n")[0].split())
    return f"\n{heading}\n\n{summary}\n\n{table(definition, skip)}".rstrip() + "\n"


def page():
    schema = json_schema()
    definitions = schema["$defs"]
    text = PAGE.read_text("utf-8").partition(MARK)[0] + MARK + section("## Top level", schema)
    text += "".join(section(f"## {title}", definitions[name]) for name, title in TABLES.items())
    common = ("name", "events", "limits", "estimator", "stock_year")
    for base, classes in families().items():
        text += f"\n## {FAMILIES[base]}\n"
        if base == "Policy":
            text += "\nEvery policy takes these keys beside those of its kind.\n\n" + table(
                definitions["NoFishing"]
            )
            text += section("### `limits`", definitions["Limits"])
        for cls in classes:
            skip = ("kind", *common) if base == "Policy" else ("kind",)
            text += section(
                f'### `kind = "{cls.model_fields["kind"].default}"`', definitions[cls.__name__], skip
            )
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
