"""The JSON Schema of a case. `python -m market.readers.document.schema` prints `case.schema.json`."""

import json
from typing import Any

from market.readers.document import fields
from market.readers.document.fields import Field

_NUMBER = {"type": "number"}
_TEXT = {"type": ["string", "integer"]}
_SERIES = {"$ref": "#/$defs/series"}
_REMARKS: dict[str, Any] = {"^(_|\\$|//|comment$|description$|remarks$)": {}}
_KINDS: dict[str, dict[str, Any]] = {
    "number": _NUMBER,
    "limit": {"anyOf": [{"type": "number", "minimum": 0}, {"const": "inf"}]},
    "integer": {"type": "integer"},
    "flag": {"enum": [True, False, 0, 1]},
    "text": _TEXT,
    "date": {"type": "string", "format": "date"},
    "names": {"type": "array", "items": _TEXT},
    "series": _SERIES,
    "prices": {"type": "object", "additionalProperties": _NUMBER},
}


def schema() -> dict[str, Any]:
    top = _record((*fields.SETTINGS, fields.RESERVES, fields.CONTINGENCIES, fields.NOTES))
    top["required"] = ["demand"]
    top["properties"]["format_version"]["enum"] = [1, fields.FORMAT_VERSION]
    top["properties"]["period_minutes"]["enum"] = [15, 30, 60]
    top["properties"]["demand"] = {
        "description": fields.DEMAND.meaning,
        "anyOf": [_SERIES, {"type": "object", "additionalProperties": _SERIES}],
    }
    name = Field("name", "text", "Repeats the entry's key, as in PGLib-UC.")
    for section in fields.SECTIONS:
        top["properties"][section.key] = {
            "description": f"Each {section.noun} by its name.",
            "type": "object",
            "additionalProperties": _record((name, *section.fields)),
        }
    series = {
        "description": "One number for each period, or a single one for all.",
        "type": ["array", "number"],
        "items": _NUMBER,
        "minItems": 1,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Unravel case",
        "description": "PGLib-UC's JSON with optional extra keys. Power is in MW, time in hours.",
        **top,
        "$defs": {"series": series},
    }


def _record(known: tuple[Field, ...]) -> dict[str, Any]:
    return {
        "type": "object",
        "required": [field.key for field in known if field.required],
        "properties": {field.key: {"description": field.meaning, **_value(field)} for field in known},
        "patternProperties": _REMARKS,
        "additionalProperties": False,
    }


def _value(field: Field) -> dict[str, Any]:
    if field.kind == "records":
        return {"type": "array", "items": _record(field.parts)}
    if field.kind == "series" and (field.choices or field.unlimited):
        one = {"enum": list(field.choices)} if field.choices else _KINDS["limit"]
        return {"anyOf": [one, {"type": "array", "items": one, "minItems": 1}]}
    return {"enum": list(field.choices)} if field.choices else _KINDS[field.kind]


if __name__ == "__main__":
    print(json.dumps(schema(), indent=1))
