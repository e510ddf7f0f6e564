"""Settings described for editors (JSON Schema) and for people."""

from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from metaroute.config.keys.settings import CONFIG_FORMAT, SECTIONS
from metaroute.extension.component import Component
from metaroute.extension.fields import Uses, uses_of
from metaroute.extension.kinds import KINDS, OPTIONAL_KINDS
from metaroute.extension.registry import Registry
from metaroute.io import limits

Schema = dict[str, Any]

_TYPE_WORDS = {
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "string": "text",
    "null": "null",
    "object": "a mapping",
    "array": "a list",
}
_BOUND_WORDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
_NAMES: Schema = {"type": ["string", "array"], "items": {"type": "string"}}


class _Lenient(GenerateJsonSchema):
    """A plugin's option may have a type or default that JSON cannot express."""

    ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}  # noqa: RUF012

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        return {}


@cache
def _model_schema(model: type[BaseModel]) -> Schema:
    return model.model_json_schema(schema_generator=_Lenient)


def field_schema(model: type[BaseModel], key: str) -> Schema:
    return _model_schema(model)["properties"][key]


def describe(schema: Schema) -> str:
    """Such as 'a number, at least 0, at most 1'."""
    if "anyOf" in schema:
        return " or ".join(dict.fromkeys(describe(option) for option in schema["anyOf"]))
    if "enum" in schema or "const" in schema:
        return " or ".join(map(str, schema.get("enum") or [schema["const"]]))
    kind = "object" if "$ref" in schema else schema.get("type")
    if isinstance(kind, list):
        return "a time, at least 0"
    if kind == "array" and "items" in schema:
        return f"a list, each {describe(schema['items'])}"
    if kind == "object" and isinstance(schema.get("additionalProperties"), dict):
        return f"a mapping, each value {describe(schema['additionalProperties'])}"
    bounds = [
        f"{words} {schema[key]:,g}"
        for key, words in _BOUND_WORDS.items()
        if abs(schema.get(key, limits.MAGNITUDE)) != limits.MAGNITUDE
    ]
    noun = "a path" if schema.get("format") == "path" else _TYPE_WORDS.get(kind or "", "any value")
    return f"{noun} ({', '.join(bounds)})" if bounds else noun


def config_schema(registry: Registry) -> Schema:
    definitions = {kind: _kind_schema(kind, registry.for_key(kind)) for kind in KINDS}
    sections = {name: _section_schema(model) for name, model in SECTIONS.items()}
    sections["fleet"] = {
        "anyOf": [sections["fleet"], {"type": "array", "items": sections["fleet"]}]
    }
    models = [
        *SECTIONS.values(),
        *(each.options for kind in KINDS for each in registry.of_kind(kind)),
    ]
    for model in models:
        definitions |= _model_schema(model).get("$defs", {})
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "metaroute config",
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "format": {"const": CONFIG_FORMAT},
            "extends": _NAMES,
            "plugins": _NAMES,
            "instance": {"type": "string"},
            "seed": {"type": "integer", "minimum": 0},
            "columns": {"type": "object"},
            "depots": {"type": ["string", "array", "object"], "items": {"type": "object"}},
            "algorithm": {"$ref": "#/$defs/algorithm"},
            "stages": {"type": ["array", "object"], "items": {"type": ["string", "object"]}},
            **sections,
        },
        "$defs": definitions,
    }


def _section_schema(model: type[BaseModel]) -> Schema:
    properties: Schema = {"inherit": {"type": "boolean"}}
    for key in model.model_fields:
        own = {name: value for name, value in field_schema(model, key).items() if name != "title"}
        uses = uses_of(model, key)
        properties[key] = own | _uses_schema(uses) if uses else own
    return {"type": "object", "additionalProperties": False, "properties": properties}


def _uses_schema(uses: Uses) -> Schema:
    one = {"$ref": f"#/$defs/{uses.kind}"}
    return {"anyOf": [one, {"type": "array", "items": one}]} if uses.many else one


def _kind_schema(kind: str, components: list[Component]) -> Schema:
    """Known names complete and check their options; others may come from plugins, so they pass."""
    names = [each.name for each in components] + (["none"] if kind in OPTIONAL_KINDS else [])
    name = {"anyOf": [*([{"enum": names}] if names else []), {"type": "string"}]}
    cases = []
    for each in components:
        options: Schema = _section_schema(each.options) | {"description": each.summary}
        options["properties"]["name"] = {"const": each.name}
        condition: Schema = {"properties": {"name": {"const": each.name}}}
        if each.name != "evolution":  # which an algorithm without a name is taken to be
            condition["required"] = ["name"]
        cases.append({"if": condition, "then": options})
    mapping = {
        "type": "object",
        "properties": {"name": name},
        **({"allOf": cases} if cases else {}),
    }
    number = [{"type": "number", "minimum": 0, "maximum": 1}] if kind == "schedule" else []
    return {"anyOf": [name, mapping, {"type": "null"}, *number]}
