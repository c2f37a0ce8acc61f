"""A result's cells, points or curve as CSV and GeoJSON."""

import json
from datetime import datetime
from typing import Any, Literal, get_args

import numpy as np
import polars as pl

from quakescore.data.grid import BOUNDS
from quakescore.formats.writers import as_text
from quakescore.methods.results import Result
from quakescore.support.records import Record, list_to_json

Columns = dict[str, np.typing.NDArray[Any]]
Image = Literal["png", "svg", "pdf"]
IMAGES: tuple[str, ...] = get_args(Image)
MAPPED = ("cells", "points")


def table_formats(kind: type[Result]) -> tuple[str, ...]:
    """The suffixes that make sense for this kind of result."""
    if any(name in kind.model_fields for name in MAPPED):
        return ("csv", "geojson")
    return ("csv",) if kind.curve_axis or "curves" in kind.model_fields else ()


def export(result: Result, suffix: str) -> bytes:
    columns = columns_of(result)
    return to_csv(columns) if suffix == "csv" else to_geojson(columns)


def columns_of(result: Result) -> Columns:
    for name in MAPPED:
        if isinstance(holder := getattr(result, name, None), Record):
            return _arrays(holder)
    if curves := getattr(result, "curves", None):
        tables = [_arrays(curve) for curve in curves]
        names = np.repeat([curve.name for curve in curves], [len(curve.x) for curve in curves])
        order = sorted(tables[0], key=lambda name: name not in ("x", "value"))
        return {"curve": names} | {k: np.concatenate([table[k] for table in tables]) for k in order}
    columns = {k: v for k, v in _arrays(result).items() if k != "warnings"}
    axis = columns.pop(result.curve_axis, np.empty(0))
    return {result.curve_axis or "x": axis} | {
        k: v for k, v in columns.items() if len(v) == len(axis)
    }


def _arrays(record: Record) -> Columns:
    columns = {}
    for name, value in record:
        if isinstance(value, np.ndarray):
            columns[name] = value
        elif value and isinstance(value, list) and isinstance(value[0], datetime | str):
            texts = (
                v if isinstance(v, str) else v.isoformat().replace("+00:00", "Z") for v in value
            )
            columns[name] = np.array(list(texts))
    return columns


def to_csv(columns: Columns) -> bytes:
    """What is undefined is blank."""
    safe = {k: as_text(v.tolist()) if v.dtype.kind == "U" else v for k, v in columns.items()}
    return pl.DataFrame(safe, nan_to_null=True).write_csv().encode()


def to_geojson(columns: Columns) -> bytes:
    rest = dict(columns)
    if "lon_min" in rest:
        shapes = [_box(*sides) for sides in zip(*(rest[n].tolist() for n in BOUNDS), strict=True)]
    else:
        places = zip(rest.pop("longitude").tolist(), rest.pop("latitude").tolist(), strict=True)
        shapes = [{"type": "Point", "coordinates": place} for place in places]
    lists = [list_to_json(v) if v.dtype.kind == "f" else v.tolist() for v in rest.values()]
    features = [
        {"type": "Feature", "geometry": shape, "properties": dict(zip(rest, values, strict=True))}
        for shape, *values in zip(shapes, *lists, strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode()


def _box(west: float, east: float, south: float, north: float) -> dict[str, Any]:
    def ring(w: float, e: float) -> list[list[tuple[float, float]]]:
        return [[(w, south), (e, south), (e, north), (w, north), (w, south)]]

    if east <= 180:
        return {"type": "Polygon", "coordinates": ring(west, east)}
    # RFC 7946 wants a shape across 180 degrees cut in two.
    return {"type": "MultiPolygon", "coordinates": [ring(west, 180), ring(-180, east - 360)]}
