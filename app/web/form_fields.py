"""A form's fields, from the options that a method, a fit or a reader declares."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel

LABELS = {
    "bbox": "Box",
    "min_magnitude": "Lowest magnitude",
    "max_magnitude": "Highest magnitude",
    "max_depth": "Greatest depth",
    "max_entries": "Entries to a key",
    "step_days": "Days between windows",
    "window_days": "Days in a window",
    "catalog_count": "Number of catalogs",
    "area_km2": "Area in km²",
    "b_value": "b-value",
    "refresh_hours": "Hours between imports",
    "delay_hours": "Delay in hours",
    "history_years": "Years to learn from",
}
EXAMPLES = {
    "bbox": "-121, 32, -115, 37",
    "polygon": "-121 32, -115 32, -118 37",
    "region": "italy_csep, or 13.4, 42.3, 50",
    "columns": "time=Origin,magnitude=5",
    "magnitudes": "5, 5.5, 6",
    "weights": "0.5, 0.5",
    "mainshock": "2010-04-04T22:40",
    "time_zone": "Asia/Tokyo",
}
KINDS = {"background": "text", "polygon": "pairs", "region": "region"}


@dataclass(frozen=True)
class FormField:
    name: str
    kind: str  # how the page's script reads it; see fields.js
    default: str
    help: str
    choices: list[str]

    @property
    def label(self) -> str:
        return LABELS.get(self.name) or self.name.replace("_", " ").capitalize()

    @property
    def example(self) -> str:
        return "YYYY-MM-DD" if self.kind == "date" else self.default or EXAMPLES.get(self.name, "")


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
    shown = "" if default in (None, {}, []) else shown
    return FormField(
        name, KINDS.get(name, kind), shown, schema.get("description", ""), only.get("enum", [])
    )
