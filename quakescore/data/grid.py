"""Cells on the globe: any set of longitude-latitude boxes that do not overlap."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator

from quakescore.errors import InputError, RowError, TooLargeError
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, count_up_to, digest, frozen, offsets_of

EARTH_RADIUS = 6371.0
Units = Literal["km", "degrees"]
BOUNDS = ("lon_min", "lon_max", "lat_min", "lat_max")
MAX_STRIPS = 100_000_000


def wrap(longitude: ArrayLike) -> Floats:
    """Longitudes in [-180, 180). Those already there keep every digit."""
    values = np.asarray(longitude, np.float64)
    if (inside := (values >= -180) & (values < 180)).all():
        return values.copy()
    return np.where(inside, values, np.round((values + 180) % 360 - 180, edges.DECIMALS))


def turned_to(middle: float, longitude: ArrayLike) -> Floats:
    """Longitudes moved by whole turns to lie within half a turn of `middle`."""
    values = np.asarray(longitude, np.float64)
    return values - 360 * np.floor((values - middle + 180) / 360)


def in_space(longitude: Floats, latitude: Floats) -> Floats:
    """Rows of three coordinates in km, the last along the Earth's axis."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    out = np.cos(lat)
    return EARTH_RADIUS * np.column_stack((out * np.cos(lon), out * np.sin(lon), np.sin(lat)))


def chord_of(km: Floats | float) -> Floats:
    """The straight distance, as between rows of `in_space`, of places this far over the surface."""
    return np.asarray(2 * EARTH_RADIUS * np.sin(np.minimum(km / EARTH_RADIUS, np.pi) / 2))


def moved(
    longitude: Floats | float, latitude: Floats | float, km: Floats | float, bearing: Floats
) -> tuple[Floats, Floats]:
    """The places this far along great circles. Bearings are in radians from north."""
    lat, arc = np.radians(latitude), km / EARTH_RADIUS
    sin, cos, along, across = np.sin(lat), np.cos(lat), np.cos(arc), np.sin(arc)
    height = np.clip(sin * along + cos * across * np.cos(bearing), -1, 1)
    east = np.arctan2(np.sin(bearing) * across * cos, along - sin * height)
    return longitude + np.degrees(east), np.degrees(np.arcsin(height))


def circle(longitude: float, latitude: float, km: float) -> tuple[Floats, Floats]:
    """A closed ring, anticlockwise from its north, whose longitudes run on past 180."""
    return moved(longitude, latitude, km, -np.radians(np.arange(0, 361, 5) % 360))


def _is_a_box(bbox: tuple[float, ...]) -> tuple[float, ...]:
    west, south, east, north = bbox
    in_order = 0 < east - west <= 360 or east < west - 180
    if not (in_order and -90 <= south < north <= 90 and max(abs(west), abs(east)) <= 360):
        raise ValueError("a bbox is west, south, east, north, in that order")
    return bbox


Box = tuple[float, float, float, float]  # west, south, east, north
Bbox = Annotated[Box, AfterValidator(_is_a_box)]


@dataclass(frozen=True)
class Outline:
    """A region's border. Rows are (position, from, to, side); side 1 has the region above."""

    parallels: Floats
    meridians: Floats


@dataclass(frozen=True, eq=False)
class Grid:
    """Half-open cells. Build one with `from_bounds` or `regular`, which check and clean them.

    Longitudes run on without a jump, so a grid across 180 degrees has some above 180.
    """

    lon_min: Floats
    lon_max: Floats
    lat_min: Floats
    lat_max: Floats

    @classmethod
    def from_bounds(
        cls, lon_min: ArrayLike, lon_max: ArrayLike, lat_min: ArrayLike, lat_max: ArrayLike
    ) -> "Grid":
        """Cells with these edges, in the order given."""
        columns = [np.asarray(side, np.float64) for side in (lon_min, lon_max, lat_min, lat_max)]
        if columns[0].ndim != 1 or len({column.shape for column in columns}) != 1:
            raise InputError("the four edges of the cells must be lists of one length")
        if not len(columns[0]):
            raise InputError("a grid needs at least one cell")
        return grid_of_tidy(tidy_bounds(np.stack(columns)))

    @classmethod
    def regular(cls, west: float, south: float, east: float, north: float, size: float) -> "Grid":
        """Square cells that fill a box, row by row from the south-west."""
        east += 360 if east <= west else 0
        shape = np.array([east - west, north - south]) / size if size > 0 else np.zeros(2)
        if not (shape > 0.5).all() or np.abs(shape - shape.round()).max() > 1e-6:
            raise InputError(f"cells of {size} degrees do not fill the box exactly")
        x, y = (axis.ravel() for axis in np.meshgrid(*map(np.arange, shape.round())))
        return cls.from_bounds(
            west + x * size, west + (x + 1) * size, south + y * size, south + (y + 1) * size
        )

    def __len__(self) -> int:
        return len(self.lon_min)

    def __repr__(self) -> str:
        return f"Grid({len(self)} cells in {self.bbox})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and all(map(np.array_equal, self.sides, other.sides))

    @property
    def sides(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.lon_min, self.lon_max, self.lat_min, self.lat_max

    @cached_property
    def bbox(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        west, south = float(self.lon_min.min()), float(self.lat_min.min())
        return west, south, float(self.lon_max.max()), float(self.lat_max.max())

    @cached_property
    def digest(self) -> NDArray[np.uint8]:
        """Of its cells' sides, for the hashes of a long series."""
        return np.frombuffer(digest(*self.sides).encode(), np.uint8)

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return (self.lon_min + self.lon_max) / 2, (self.lat_min + self.lat_max) / 2

    def take(self, cells: Ints | Bools) -> "Grid":
        if cells.dtype == bool and cells.all():
            return self
        west, east = _unbroken(self.lon_min[cells], self.lon_max[cells])
        return Grid(*map(frozen, (west, east, self.lat_min[cells], self.lat_max[cells])))

    def areas(self, units: Units = "km") -> Floats:
        if units == "degrees":
            return (self.lon_max - self.lon_min) * (self.lat_max - self.lat_min)
        return self._km2.copy()

    @cached_property
    def _km2(self) -> Floats:
        middle, height = (self.lat_min + self.lat_max) / 2, self.lat_max - self.lat_min
        band = 2 * np.cos(np.radians(middle)) * np.sin(np.radians(height) / 2)
        return np.asarray(EARTH_RADIUS**2 * np.radians(self.lon_max - self.lon_min) * band)

    def unwrap(self, longitude: ArrayLike) -> Floats:
        """Longitudes moved by whole turns to lie nearest to the grid."""
        return turned_to((self.bbox[0] + self.bbox[2]) / 2, longitude)

    def locate_cells(self, other: "Grid") -> tuple[Ints, Bools]:
        """The cell at each of the other's centres, or -1; and whether it is that very cell."""
        rows = self.locate(*other.centres)
        same = rows >= 0
        for own, theirs in zip(self.sides, other.sides, strict=True):
            same &= np.abs(wrap(theirs - own[rows])) < 1e-6
        return rows, same

    def locate(self, longitude: ArrayLike, latitude: ArrayLike) -> Ints:
        """The cell of each point, or -1. A point on an edge is in the cell that starts there."""
        lons, lats, starts, stops, cells = self._strips
        column = count_up_to(lons, self.unwrap(edges.lifted(longitude))) - 1
        below_pole = np.minimum(edges.lifted(latitude), 90 - edges.ROUND_OFF)
        row = count_up_to(lats, below_pole) - 1
        key = row * len(lons) + column
        strip = count_up_to(starts, key) - 1
        return np.where((column >= 0) & (strip >= 0) & (key < stops[strip]), cells[strip], -1)

    def inside(self, longitude: Floats, latitude: Floats, cell: Ints) -> tuple[Floats, Floats]:
        """Located points in the grid's own longitudes, a hair off their cells' edges."""
        hair = 1e-11
        west, east = self.lon_min[cell], self.lon_max[cell]
        near = longitude - 360 * np.round((longitude - (west + east) / 2) / 360)
        return (
            np.clip(near, west + hair, east - hair),
            np.clip(latitude, self.lat_min[cell] + hair, self.lat_max[cell] - hair),
        )

    def scatter(self, cell: Ints, units: Units, rng: Generator) -> tuple[Floats, Floats]:
        """A point in each of these cells, uniform by area."""
        across, up = rng.random((2, len(cell)))
        west, south, north = self.lon_min[cell], self.lat_min[cell], self.lat_max[cell]
        longitude = west + across * (self.lon_max[cell] - west)
        if units == "degrees":
            return longitude, south + up * (north - south)
        low, high = np.sin(np.radians(south)), np.sin(np.radians(north))
        return longitude, np.degrees(np.arcsin(low + up * (high - low)))

    @cached_property
    def outline(self) -> Outline:
        west, east, south, north = self.sides
        # Cells that follow one another in a row count as one, which leaves few to sort.
        apart = (west[1:] != east[:-1]) | (south[1:] != south[:-1]) | (north[1:] != north[:-1])
        first, last = np.r_[True, apart], np.r_[apart, True]
        west, east, south, north = west[first], east[last], south[first], north[first]
        return Outline(_border(south, north, west, east), _border(west, east, south, north))

    def rows(self) -> tuple[Floats, Ints, Ints]:
        """Cells cut at every latitude that is an edge: those edges, and each piece's row and cell.

        The pieces run from west to east within each row.
        """
        lons, lats, starts, _, cells = self._strips
        return lats, starts // len(lons), cells

    @cached_property
    def _strips(self) -> tuple[Floats, Floats, Ints, Ints, Ints]:
        """The index: cells cut at every latitude that is an edge, sorted row by row."""
        lons, west, east = _ranks(self.lon_min, self.lon_max)
        lats, south, north = _ranks(self.lat_min, self.lat_max)
        first = offsets_of(north - south)
        if first[-1] > MAX_STRIPS:
            raise TooLargeError("the cells' edges are too irregular to index")
        cells = np.repeat(np.arange(len(self)), north - south)
        starts = (south[cells] + np.arange(len(cells)) - first[cells]) * len(lons) + west[cells]
        order = np.argsort(starts, kind="stable")
        starts, cells = starts[order], cells[order]
        stops = starts + (east - west)[cells]
        clash = np.flatnonzero(starts[1:] < stops[:-1])
        later = np.maximum(cells[clash], cells[clash + 1])
        around = np.flatnonzero(self.lon_max > lons[0] + 360 + edges.ROUND_OFF)
        if len(later) or len(around):
            raise RowError("the cell overlaps another", np.union1d(later, around).tolist(), "cell")
        return lons, lats, starts, stops, cells


def tidy_bounds(bounds: Floats) -> Floats:
    """Rows of lon_min, lon_max, lat_min and lat_max, checked and cleaned."""

    def refuse(bad: Bools | np.bool_, cause: str) -> None:
        if bad.any():
            raise RowError(cause, np.flatnonzero(bad).tolist(), "cell")

    refuse(~np.isfinite(bounds).all(axis=0), "an edge of the cell is not a finite number")
    refuse((np.abs(bounds[:2]) > 540).any(axis=0), "a longitude is far outside -180 to 360")
    refuse((np.abs(bounds[2:]) > 90.00002).any(axis=0), "a latitude is outside -90 to 90")
    (west, east), (south, north) = edges.clean(bounds[:2]), edges.clean(bounds[2:]).clip(-90, 90)
    east = np.where(east < west - 180, east + 360, east)
    refuse(east <= west, "lon_max is not above lon_min")
    refuse(north <= south, "lat_max is not above lat_min")
    return np.stack([*_unbroken(west, east), south, north])


def grid_of_tidy(bounds: Floats) -> Grid:
    """Takes over what `tidy_bounds` gave."""
    grid = Grid(*frozen(bounds))
    grid._strips  # noqa: B018  # building the index finds overlaps
    return grid


def _unbroken(west: Floats, east: Floats) -> tuple[Floats, Floats]:
    """Cut the globe in the widest stretch of longitude that has no cell."""
    start = wrap(west)
    stop = east + (start - west)
    starts = np.unique(start)
    reach = np.full(len(starts), -np.inf)
    np.maximum.at(reach, _rank(start, starts), stop)
    reach = np.maximum.accumulate(reach)
    gaps = starts - np.concatenate(([reach[-1] - 360], reach[:-1]))
    cut = starts[np.round(gaps, 6).argmax()]
    turn = np.where(start < cut, 360, 0)
    return np.round(start + turn, edges.DECIMALS), np.round(stop + turn, edges.DECIMALS)


def _ranks(low: Floats, high: Floats) -> tuple[Floats, Ints, Ints]:
    distinct = np.union1d(low, high)
    return distinct, _rank(low, distinct), _rank(high, distinct)


def _rank(values: Floats, distinct: Floats) -> Ints:
    # Unlike searchsorted, interp looks beside its last find first, where the next cell mostly is.
    return np.asarray(np.interp(values, distinct, np.arange(len(distinct))), np.int64)


def _border(low: Floats, high: Floats, begin: Floats, end: Floats) -> Floats:
    """Stretches of the `low` and `high` edges that have a cell on one side only."""
    lines, below, above = _ranks(low, high)
    marks, first, last = _ranks(begin, end)
    below, above = below * len(marks), above * len(marks)
    rises = np.sort(np.concatenate((below + first, above + last)))
    falls = np.sort(np.concatenate((below + last, above + first)))
    keys = np.sort(np.concatenate((rises, falls)))  # unique would hash them, which is slower
    side = np.searchsorted(rises, keys, side="right") - np.searchsorted(falls, keys, side="right")
    changes = np.diff(side, prepend=0) != 0
    keys, side = keys[changes], side[changes]
    run = np.flatnonzero(side)
    line, start = np.divmod(keys[run], len(marks))
    return np.column_stack(
        (lines[line], marks[start], marks[keys[run + 1] % len(marks)], side[run])
    )
