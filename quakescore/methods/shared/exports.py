"""A result's zones, cells, points or curve as CSV and GeoJSON."""

import json
import math
from datetime import datetime
from itertools import pairwise
from typing import Any, Literal, get_args

import numpy as np
import polars as pl

from quakescore.data.grid import BOUNDS, EARTH_RADIUS, circle, wrap
from quakescore.formats.writers import as_text
from quakescore.methods.diagnosis.hot_spots import HotSpots
from quakescore.methods.diagnosis.zones import WrongZone
from quakescore.methods.results import Result
from quakescore.support.arrays import Floats
from quakescore.support.records import Record, list_to_json

Columns = dict[str, np.typing.NDArray[Any]]
Image = Literal["png", "svg", "pdf"]
IMAGES: tuple[str, ...] = get_args(Image)
MAPPED = ("cells", "points")


def table_formats(kind: type[Result]) -> tuple[str, ...]:
    """The suffixes that make sense for this kind of result."""
    if any(name in kind.model_fields for name in MAPPED):
        return ("csv", "geojson")
    return ("csv",) if kind.curve_axis or {"curves", "rows"} & kind.model_fields.keys() else ()


def export(result: Result, suffix: str) -> bytes:
    columns = columns_of(result)
    return to_csv(columns) if suffix == "csv" else to_geojson(columns)


def columns_of(result: Result) -> Columns:
    if isinstance(result, HotSpots):
        return {
            k: np.array([getattr(zone, k) for zone in result.zones]) for k in WrongZone.model_fields
        }
    for name in (*MAPPED, "rows"):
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
    elif "radius_km" in rest:
        discs = (rest[name].tolist() for name in ("longitude", "latitude", "radius_km"))
        shapes = list(map(_disc, *discs))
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


def _disc(longitude: float, latitude: float, km: float) -> dict[str, Any]:
    x, y = circle(longitude, latitude, km)
    if abs(latitude) + np.degrees(km / EARTH_RADIUS) > 90:  # the ring goes round a pole
        pole, order = np.sign(latitude), np.argsort(wrap(x[1:]))
        x, y = wrap(x[1:])[order], y[1:][order]
        x, y = (
            np.r_[-180, x, 180, 180, -180, -180],
            np.r_[y[0], y, y[0], 90 * pole, 90 * pole, y[0]],
        )
        x, y = (x, y) if pole > 0 else (x[::-1], y[::-1])
    parts = [_clipped(x + turn, y) for turn in (0, -360, 360) if (np.abs(x + turn) < 180).any()]
    if len(parts) == 1:
        return {"type": "Polygon", "coordinates": parts}
    return {"type": "MultiPolygon", "coordinates": [[ring] for ring in parts]}


def _clipped(x: Floats, y: Floats) -> list[list[float]]:
    """The part of a closed ring from -180 to 180 degrees."""
    ring = []
    for (x0, y0), (x1, y1) in pairwise(zip(x.tolist(), y.tolist(), strict=True)):
        if abs(x0) <= 180:
            ring.append([round(x0, 5), round(y0, 5)])
        if (abs(x0) <= 180) != (abs(x1) <= 180):
            edge = math.copysign(180, x0 + x1)
            ring.append([edge, round(y0 + (y1 - y0) * (edge - x0) / (x1 - x0), 5)])
    return [*ring, ring[0]]
