"""The JSON Schema of scenario files, with every kind of model, policy, event and change."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from fishsim.catalog import ESTIMATORS, MODELS, POLICIES
from fishsim.policies.events import Moratorium, Removal
from fishsim.scenario.environment import BadYear, Shift, Trend
from fishsim.scenario.schema import Scenario


class _ForToml(GenerateJsonSchema):
    """TOML has no null: an optional key is simply left out."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Any:
        if schema.get("default", ...) is None:
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def families() -> dict[str, list[type[BaseModel]]]:
    """The classes that `kind` chooses among, by the name of their base."""
    return {
        "Model": [MODELS.find(kind) for kind in MODELS.summaries()],
        "Policy": [POLICIES.find(kind) for kind in POLICIES.summaries()],
        "Estimator": [ESTIMATORS.find(kind) for kind in ESTIMATORS.summaries()],
        "Event": [Removal, Moratorium],
        "Change": [Shift, Trend, BadYear],
    }


def json_schema() -> dict[str, Any]:
    kinds = families()
    classes: list[type[BaseModel]] = [Scenario, *(cls for family in kinds.values() for cls in family)]
    references, schema = models_json_schema(
        [(cls, "validation") for cls in classes], schema_generator=_ForToml
    )
    definitions = schema["$defs"]

    def definition(cls: type[BaseModel]) -> dict[str, Any]:
        return definitions[references[cls, "validation"]["$ref"].rpartition("/")[2]]

    for base, family in kinds.items():
        for cls in family:
            own = definition(cls)
            own["properties"]["kind"] = {"const": cls.model_fields["kind"].default}
            own["required"] = ["kind", *own.get("required", ())]
        definitions[base] = {"anyOf": [references[cls, "validation"] for cls in family]}
    when = {key: definitions["Step"]["properties"][key] for key in ("year", "once")}
    definitions["Step"] = {
        "anyOf": [
            own | {"properties": when | own["properties"], "required": ["year", *own["required"]]}
            for own in map(definition, kinds["Policy"])
        ]
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **definitions.pop("Scenario"),
        **schema,
    }
