"""A part of the Earth: one of CSEP's named regions, a GeoJSON polygon or a circle."""

import io
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field

from quakescore.data.grid import EARTH_RADIUS, Grid, chord_of, circle, in_space, turned_to
from quakescore.data.region_outlines import OUTLINES
from quakescore.errors import Checked, InputError, TooLargeError
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.wording import quoted

GLOBAL = "global_region"
NAMES = (*OUTLINES, GLOBAL)
MAX_VERTICES, MAX_CELLS, MAX_FILE = 20_000, 30_000_000, 20 << 20
KINDS = "a region is a name, GeoJSON with polygons, or a circle's longitude, latitude and radius_km"

TOO_MANY = f"a region may have {MAX_VERTICES:,} vertices; simplify it"
CIRCLE = r" *-?[\d.]+, *-?[\d.]+, *[\d.]+ *"
NPY = b"\x93NUMPY"


class Circle(Checked):
    longitude: float = Field(ge=-180, le=360)
    latitude: float = Field(ge=-90, le=90)
    radius_km: float = Field(gt=0, le=20_016)


@dataclass(frozen=True, eq=False, repr=False)
class RegionCells(Grid):
    """Cells that still know the area that they fill."""

    area: "Region"

    @classmethod
    def of(cls, area: "Region", size: float | None) -> Self:
        return cls(*cells_of(area, size or 0.1).sides, area)


def circle_of(area: "Region | None") -> dict[str, float]:
    """Empty for a region of another shape."""
    return area if isinstance(area, dict) and "radius_km" in area else {}


def name_of(text: object) -> str | None:
    """pyCSEP's name, which may be given without `_region`."""
    name = f"{text.strip().lower().removesuffix('_region')}_region" if isinstance(text, str) else ""
    return name if name in NAMES else None


def is_a_name(region: object) -> bool:
    """Where a file is also taken, one of the same name comes first."""
    return name_of(region) is not None and not os.path.exists(str(region))


def described(region: Any) -> str | dict[str, Any]:
    """As a request holds it: a name, a circle or a MultiPolygon. Text is never a path here."""
    if isinstance(region, os.PathLike):
        region = _in_file(Path(region))
    elif isinstance(region, str) and region.lstrip().startswith("{"):
        region = _parsed(region)
    elif isinstance(region, str) and re.fullmatch(CIRCLE, region):
        region = region.split(",")
    if isinstance(region, list | tuple) and len(region) == 3 and all(map(np.isscalar, region)):
        region = dict(zip(Circle.model_fields, region, strict=True))
    if isinstance(region, str):
        if name := name_of(region):
            return name
        raise InputError(f"unknown region {quoted(region)}; there are {', '.join(NAMES)}")
    if isinstance(region, Grid):
        return {"type": "MultiPolygon", "coordinates": list(_strips(region))}
    region = getattr(region, "__geo_interface__", region)
    if not isinstance(region, Mapping):
        raise InputError(KINDS)
    if "type" not in region and not region.keys() & Circle.model_fields.keys():
        raise InputError(KINDS)
    if "type" not in region:
        return Circle.parse(region).model_dump()
    try:
        polygons = list(_polygons(region))
        if sum(len(ring) for rings in polygons for ring in rings) > MAX_VERTICES:
            raise TooLargeError(TOO_MANY)
        polygons = [[_ring(ring) for ring in rings] for rings in polygons]
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError("the GeoJSON's polygons are not lists of rings of coordinates") from None
    if not polygons or not all(polygons):
        raise InputError("the GeoJSON has no polygon")
    return {"type": "MultiPolygon", "coordinates": polygons}


Region = Annotated[str | dict[str, Any], BeforeValidator(described)]


def region(
    area: Any = None,
    cell_size: float = 0.1,
    *,
    longitude: float | None = None,
    latitude: float | None = None,
    radius_km: float | None = None,
) -> Grid:
    """The square cells whose centres are in an area. Their edges are multiples of `cell_size`.

    `area` is a name, such as italy_csep_region or global, or GeoJSON or its file. A circle is given
    by the keywords instead.
    """
    disc = {"longitude": longitude, "latitude": latitude, "radius_km": radius_km}
    if (area is None) == all(value is None for value in disc.values()):
        raise InputError(KINDS)
    area = from_python(disc if area is None else area)
    return RegionCells(*cells_of(area, cell_size).sides, area)


def from_python(region: Any) -> Region:
    """As `described`, but text may be the name of a file, as it may not be in a request."""
    is_file = isinstance(region, str) and not name_of(region) and os.path.isfile(region)
    return described(Path(region) if is_file else region)


def outline_of(region: Any) -> list[list[float]]:
    """The corners of a region that is one polygon. A circle gets many."""
    area = region.area if isinstance(region, RegionCells) else from_python(region)
    if disc := circle_of(area):
        x, y = circle(disc["longitude"], disc["latitude"], disc["radius_km"])
        return list(np.column_stack((x, y)).round(6).tolist())
    polygons = polygons_of(area)
    if area == GLOBAL or len(polygons) > 1 or len(polygons[0]) > 1:
        raise InputError("region: this needs one polygon with no holes, and not the whole globe")
    return list(polygons[0][0].tolist())


def npy_polygon(content: bytes) -> dict[str, Any]:
    """NumPy's file of rows of latitude and longitude, as `etas` and EarthquakeNPP keep a region."""
    file = io.BytesIO(content)
    try:
        np.lib.format.read_magic(file)
        shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
        corners = np.frombuffer(file.read(), dtype).reshape(shape, order="F" if by_column else "C")
        latitude, longitude = corners.astype(np.float64).T
    except Exception:  # a damaged header raises many kinds
        raise InputError("region: the .npy file must hold rows of latitude and longitude") from None
    if np.abs(latitude).max(initial=0) > 90:
        raise InputError("region: in a .npy file each corner is a latitude and then a longitude")
    return {"type": "Polygon", "coordinates": [np.column_stack((longitude, latitude)).tolist()]}


def about_cells(area: Region, size: float) -> int:
    """A little under the number of `cells_of`, at no cost."""
    columns, rows = _lattice(area, size)
    if circle_of(area):
        return int(0.5 * max(len(columns) - 2, 0) * max(len(rows) - 2, 0))

    def within(ring: Floats) -> float:
        return abs(float(ring[:, 0] @ (np.roll(ring[:, 1], 1) - np.roll(ring[:, 1], -1)))) / 2

    degrees = sum(within(outer) - sum(map(within, holes)) for outer, *holes in polygons_of(area))
    return int(0.98 * min(degrees / size**2, len(columns) * len(rows)))


def _lattice(area: Region, size: float) -> tuple[Ints, Ints]:
    """The numbers of the columns and the rows about an area."""
    if not 1e-4 <= size <= 180:
        raise InputError("cell_size must be from 0.0001 to 180 degrees")
    west, south, east, north = bounds_of(area)
    if east - west + size >= 360:
        west, east = -180, 180
    columns, rows = (
        np.arange(math.floor(low / size + 1e-9), math.ceil(high / size - 1e-9))
        for low, high in ((west, east), (south, north))
    )
    rows = rows[(rows * size > -90 - 1e-9) & ((rows + 1) * size < 90 + 1e-9)]
    if len(columns) * len(rows) > MAX_CELLS:
        raise TooLargeError(f"that is over {MAX_CELLS:,} cells; give a larger cell_size")
    if east - west == 360 and abs(180 / size - round(180 / size)) > 1e-6:
        raise InputError(f"cells of {size:g} degrees do not go round the globe exactly")
    return columns, rows


def cells_of(area: Region, size: float) -> Grid:
    x, y = (axis.ravel() for axis in np.meshgrid(*_lattice(area, size)))
    inside = holds(area, (x + 0.5) * size, (y + 0.5) * size)
    if not inside.any():
        raise InputError(f"the region holds the centre of no cell of {size:g} degrees")
    x, y = x[inside], y[inside]
    return Grid.from_bounds(x * size, (x + 1) * size, y * size, (y + 1) * size)


def holds(area: Region, longitude: Floats, latitude: Floats) -> Bools:
    """A polygon's sides are straight in longitude and latitude, as in GeoJSON."""
    if area == GLOBAL:
        return np.ones(len(longitude), bool)
    if disc := circle_of(area):
        centre = in_space(np.array([disc["longitude"]]), np.array([disc["latitude"]]))
        chord = chord_of(disc["radius_km"])
        return np.linalg.norm(in_space(longitude, latitude) - centre, axis=1) <= chord
    inside = np.zeros(len(longitude), bool)
    for rings in polygons_of(area):
        low, high = rings[0].min(axis=0), rings[0].max(axis=0)
        near = np.flatnonzero((latitude >= low[1]) & (latitude <= high[1]))
        near = near[np.argsort(latitude[near], kind="stable")]  # so that a side meets only its own
        middle = (low[0] + high[0]) / 2
        x, y, odd = turned_to(middle, longitude[near]), latitude[near], np.zeros(len(near), bool)
        for ring in rings:
            turn = 360 * round((middle - (ring[:, 0].min() + ring[:, 0].max()) / 2) / 360)
            for (x0, y0), (x1, y1) in zip(
                ring.tolist(), np.roll(ring, -1, 0).tolist(), strict=True
            ):
                own = slice(*np.searchsorted(y, sorted((y0, y1))))
                odd[own] ^= x[own] < turn + x0 + (y[own] - y0) * (x1 - x0) / (y1 - y0 or 1)
        inside[near[odd]] = True
    return inside


def area_of(area: Region) -> float:
    """In km², on the sphere."""
    if disc := circle_of(area):
        return math.pi * float(chord_of(disc["radius_km"])) ** 2

    def within(ring: Floats) -> float:
        (x0, y0), (x1, y1) = np.radians(ring).T, np.radians(np.roll(ring, -1, 0)).T
        return abs(((x1 - x0) * np.sin((y0 + y1) / 2) * np.sinc((y1 - y0) / 2 / np.pi)).sum())

    return EARTH_RADIUS**2 * float(
        sum(within(outer) - sum(map(within, holes)) for outer, *holes in polygons_of(area))
    )


def share_in(area: Region, other: Region) -> float:
    """About the share of an area that lies in another."""
    west, south, east, north = bounds_of(area)
    steps = (np.arange(300) + 0.5) / 300
    x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
    inside = holds(area, x.ravel(), y.ravel())
    return float(holds(other, x.ravel()[inside], y.ravel()[inside]).sum() / max(inside.sum(), 1))


def polygons_of(area: Region) -> list[list[Floats]]:
    if area == GLOBAL:
        return [[np.array([[-180.0, -90], [180, -90], [180, 90], [-180, 90]])]]
    if isinstance(area, str):
        return [[np.array([pair.split(",") for pair in OUTLINES[area].split()], np.float64)]]
    return [[np.array(ring) for ring in rings] for rings in area["coordinates"]]


def bounds_of(area: Region) -> tuple[float, float, float, float]:
    if disc := circle_of(area):
        x, y, arc = disc["longitude"], disc["latitude"], disc["radius_km"] / EARTH_RADIUS
        reach, half = math.degrees(arc), 180.0
        if abs(y) + reach < 90:
            half = math.degrees(math.asin(math.sin(arc) / math.cos(math.radians(y))))
        return x - half, max(y - reach, -90), x + half, min(y + reach, 90)
    outer = [rings[0] for rings in polygons_of(area)]
    turns = [360 * np.round((outer[0][:, 0].mean() - ring[:, 0].mean()) / 360) for ring in outer]
    corners = np.vstack(
        [ring + np.array([turn, 0]) for ring, turn in zip(outer, turns, strict=True)]
    )
    (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return west, south, east, north


def _polygons(item: Mapping[str, Any]) -> Iterator[Any]:
    match item["type"]:
        case "Polygon":
            yield item["coordinates"]
        case "MultiPolygon":
            yield from item["coordinates"]
        case "Feature":
            yield from _polygons(item["geometry"])
        case "FeatureCollection" | "GeometryCollection":
            for part in item.get("features") or item.get("geometries") or ():
                yield from _polygons(part)
        case other:
            raise InputError(f"a region's GeoJSON holds polygons, and not {quoted(other)}")


def _ring(given: Any) -> list[list[float]]:
    """In plain Python: a request may have thousands of small rings, and is read before its job."""
    ring: list[list[float]] = []
    distinct: set[tuple[float, float]] = set()
    last = turn = 0.0
    for point in given:
        x, y = float(point[0]), float(point[1])
        if isinstance(point, str) or not (-540 <= x <= 540 and -90 <= y <= 90):
            raise InputError("a polygon's corners are a longitude and a latitude, in that order")
        # A side that jumps from 170 to -170 crosses 180. One from -180 to 180 goes round the globe.
        if ring and 180 < abs(x - last) != 360:
            turn += math.copysign(360, last - x)
        if len(distinct) < 3:
            distinct.add((x, y))
        ring.append([x + turn, y])
        last = x
    if len(distinct) < 3:
        raise InputError("a polygon needs three corners")
    return ring


def _strips(grid: Grid) -> Iterator[list[list[list[float]]]]:
    """The cells as boxes, with neighbours in a row joined. Each has a corner in the middle of its
    long sides, or a wide one would seem to cross 180."""
    lats, row, cell = grid.rows()
    west, east = grid.lon_min[cell], grid.lon_max[cell]
    first = np.flatnonzero(np.r_[True, (np.diff(row) != 0) | (west[1:] != east[:-1])])
    ends = west[first], east[np.r_[first[1:], len(row)] - 1], lats[row[first]], lats[row[first] + 1]
    for w, e, s, n in np.column_stack(ends).tolist():
        yield [[[w, s], [(w + e) / 2, s], [e, s], [e, n], [(w + e) / 2, n], [w, n], [w, s]]]


def _parsed(text: str | bytes) -> Any:
    if len(text) > MAX_FILE:
        raise TooLargeError(TOO_MANY)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the region is not valid JSON: {error}") from None


def _in_file(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE + 1)
        return npy_polygon(content) if content.startswith(NPY) else _parsed(content)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
