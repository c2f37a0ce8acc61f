"""A form's fields, from the options that a method, a fit or a reader declares."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel


@dataclass(frozen=True)
class FormField:
    name: str
    kind: str  # how the page's script reads it: text, number, boolean, choice, date, list or json
    default: str
    help: str
    choices: list[str]


@cache
def _properties(options: type[BaseModel]) -> dict[str, Any]:
    return dict(options.model_json_schema()["properties"])


def fields_of(options: type[BaseModel], without: Collection[str] = ()) -> list[FormField]:
    return [
        _field(name, schema) for name, schema in _properties(options).items() if name not in without
    ]


def _field(name: str, schema: dict[str, Any]) -> FormField:
    kinds = [each for each in schema.get("anyOf", [schema]) if each.get("type") != "null"]
    only = kinds[0] if len(kinds) == 1 else {}
    default = schema.get("default")
    kind = {"integer": "number", "number": "number", "boolean": "boolean", "string": "text"}.get(
        only.get("type", ""), "json"
    )
    kind = "list" if any(each.get("type") == "array" for each in kinds) else kind
    kind = "choice" if "enum" in only else "date" if only.get("format") == "date-time" else kind
    shown = default if isinstance(default, str) else json.dumps(default)
    shown = "" if default in (None, {}) else shown
    return FormField(name, kind, shown, schema.get("description", ""), only.get("enum", []))
