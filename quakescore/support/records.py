"""Field types for results. JSON has no infinity or NaN: they are "Infinity" and null there."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)

from quakescore.support.arrays import Bools, Floats, Ints


def to_json(value: float | None) -> float | str | None:
    if value is None or math.isnan(value):
        return None
    if math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value


def list_to_json(values: Floats) -> list[Any]:
    if np.isfinite(values).all():
        return list(values.tolist())
    listed = values.astype(object)
    listed[np.isnan(values)] = None
    listed[np.isposinf(values)] = "Infinity"
    listed[np.isneginf(values)] = "-Infinity"
    return list(listed.tolist())


def _defined(value: Any) -> float | None:
    return None if value is None or math.isnan(float(value)) else float(value)


def _list_of(items: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": items})


_NUMBER = {"anyOf": [{"type": "number"}, {"enum": ["Infinity", "-Infinity"]}, {"type": "null"}]}
_TO_LIST = PlainSerializer(lambda values: values.tolist(), when_used="json")

Number = Annotated[
    float | None,
    BeforeValidator(_defined),
    PlainSerializer(to_json, when_used="json"),
    WithJsonSchema(_NUMBER),
]
Numbers = Annotated[
    Floats,
    PlainValidator(lambda values: np.asarray(values, np.float64)),
    PlainSerializer(list_to_json, when_used="json"),
    _list_of(_NUMBER),
]
Counts = Annotated[
    Ints,
    PlainValidator(lambda values: np.asarray(values, np.int64)),
    _TO_LIST,
    _list_of({"type": "integer"}),
]
Flags = Annotated[
    Bools,
    PlainValidator(lambda values: np.asarray(values, bool)),
    _TO_LIST,
    _list_of({"type": "boolean"}),
]


class Record(BaseModel):
    """A part of a result. Its columns are numpy arrays in Python and lists in JSON."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    def __eq__(self, other: object) -> bool:
        same_kind = isinstance(other, Record) and type(other) is type(self)
        return same_kind and self.model_dump_json() == other.model_dump_json()  # type: ignore[attr-defined]
