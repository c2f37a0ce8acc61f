"""Field types for results. JSON has no infinity or NaN: they are "Infinity" and null there."""

import math
import secrets
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pydantic_core
from numpy.typing import NDArray
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    WithJsonSchema,
)

from quakescore.support.arrays import Bools, Floats, Ints

AT_A_TIME = 20_000  # numbers


def to_json(value: float | None) -> float | str | None:
    if value is None or math.isnan(value):
        return None
    if math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value


def list_to_json(values: NDArray[Any]) -> list[Any]:
    if np.isfinite(values).all():
        return list(values.tolist())
    listed = values.astype(object)
    listed[np.isnan(values)] = None
    listed[np.isposinf(values)] = "Infinity"
    listed[np.isneginf(values)] = "-Infinity"
    return list(listed.tolist())


class _SetAside(list[NDArray[Any]]):
    """Long columns, each of which has left this mark and its number in the JSON."""

    mark = secrets.token_hex(16)  # so that no user's text is it


def _column(values: NDArray[Any], info: SerializationInfo[Any]) -> Any:
    if not isinstance(info.context, _SetAside) or len(values) <= AT_A_TIME:
        return list_to_json(values)
    info.context.append(values)
    return f"{_SetAside.mark}{len(info.context) - 1}"


def json_pieces(record: BaseModel) -> Iterator[bytes]:
    """`model_dump_json`, without ever holding a long column as Python's numbers."""
    text = pydantic_core.to_json(record, by_alias=False, context=(columns := _SetAside()))
    first, *others = text.split(f'"{_SetAside.mark}'.encode())
    yield first
    for number, following in (each.split(b'"', 1) for each in others):
        column = columns[int(number)]
        for start in range(0, len(column), AT_A_TIME):
            numbers = pydantic_core.to_json(list_to_json(column[start : start + AT_A_TIME]))
            yield (b"," if start else b"[") + numbers[1:-1]
        yield b"]" + following


def _defined(value: Any) -> float | None:
    return None if value is None or math.isnan(float(value)) else float(value)


def _list_of(items: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": items})


_NUMBER = {"anyOf": [{"type": "number"}, {"enum": ["Infinity", "-Infinity"]}, {"type": "null"}]}
_TO_LIST = PlainSerializer(_column, when_used="json")

Number = Annotated[
    float | None,
    BeforeValidator(_defined),
    PlainSerializer(to_json, when_used="json"),
    WithJsonSchema(_NUMBER),
]
Numbers = Annotated[
    Floats,
    PlainValidator(lambda values: np.asarray(values, np.float64)),
    _TO_LIST,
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
