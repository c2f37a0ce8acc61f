"""A fit's region, and the flat plane in which its kernels live."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from quakescore.data.grid import Grid, turned_to
from quakescore.errors import InputError
from quakescore.models.kernel_masses import area_within
from quakescore.support.arrays import Bools, Floats
from quakescore.support.edges import DECIMALS, lifted

CELLS = 4000  # about this many, at most, for residuals
CELL_SIZES = np.outer(10.0 ** np.arange(-7, 2), [1, 2, 2.5, 5]).ravel()


@dataclass(frozen=True, eq=False)
class Region:
    """A polygon, anticlockwise, in longitudes that run on without a jump.

    In the plane, x is longitude from the centroid times the cosine of the centroid's latitude, and
    y is latitude from the centroid.
    """

    longitude: Floats
    latitude: Floats

    @classmethod
    def box(cls, west: float, south: float, east: float, north: float) -> Self:
        east += 360 if east <= west else 0
        return cls(np.array([west, east, east, west]), np.array([south, south, north, north]))

    @classmethod
    def polygon(cls, vertices: ArrayLike) -> Self:
        corners = np.array(vertices, np.float64)
        if (np.abs(corners) > (360, 90)).any():
            raise InputError("polygon: each vertex is a longitude and a latitude, in that order")
        if np.abs(corners[:, 0]).max() <= 180:  # each side goes the short way round
            ring = np.unwrap(np.append(corners[:, 0], corners[0, 0]), period=360)
            if abs(ring[-1] - ring[0]) > 1e-6:
                raise InputError("polygon: it goes round a pole, or has a side of over 180 degrees")
            corners[:, 0] = ring[:-1]
        corners = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
        edges = _edges(*corners.T)
        if crossing := _first_crossing(edges):
            raise InputError(f"polygon: the sides from {crossing[0]} and {crossing[1]} cross")
        if abs(area := area_within(edges)) < 1e-8:
            raise InputError("polygon: it encloses no area")
        return cls(*(corners if area > 0 else corners[::-1]).T)

    def as_geojson(self) -> dict[str, Any]:
        ends = np.column_stack((self.longitude, self.latitude))
        # With a corner in the middle of each side, or a wide one would seem to cross 180.
        ring = np.hstack((ends, (ends + np.roll(ends, -1, 0)) / 2)).reshape(-1, 2).tolist()
        return {"type": "Polygon", "coordinates": [ring + ring[:1]]}

    @property
    def bbox(self) -> tuple[float, float, float, float]:
        lon, lat = self.longitude, self.latitude
        return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())

    @cached_property
    def centroid(self) -> tuple[float, float]:
        x1, y1, x2, y2 = _edges(self.longitude, self.latitude).T
        cross = x1 * y2 - x2 * y1
        return tuple(float((a * cross).sum() / cross.sum() / 3) for a in (x1 + x2, y1 + y2))  # type: ignore[return-value]

    @property
    def cosine(self) -> float:
        return float(np.cos(np.radians(self.centroid[1])))

    def unwrap(self, longitude: Floats) -> Floats:
        return turned_to(self.centroid[0], longitude)

    def to_plane(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """Of longitudes that are already unwrapped."""
        return (longitude - self.centroid[0]) * self.cosine, latitude - self.centroid[1]

    def from_plane(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return x / self.cosine + self.centroid[0], y + self.centroid[1]

    @cached_property
    def edges(self) -> Floats:
        """In the plane."""
        return _edges(*self.to_plane(self.longitude, self.latitude))

    def shift_of(self, grid: Grid) -> float:
        """The whole turns that bring a grid's longitudes to the region's own."""
        return 360 * round((self.centroid[0] - (grid.bbox[0] + grid.bbox[2]) / 2) / 360)

    def edges_of(self, grid: Grid) -> Floats:
        """The outline of some cells, in the plane."""
        lat, west, east, above = grid.outline.parallels.T
        lon, south, north, beside = grid.outline.meridians.T
        ends = np.hstack(([west, lat, east, lat], [lon, north, lon, south])).T
        ends = np.where(np.append(above, beside)[:, None] > 0, ends, np.roll(ends, 2, axis=1))
        x, y = self.to_plane(ends[:, ::2] + self.shift_of(grid), ends[:, 1::2])
        return np.column_stack((x[:, 0], y[:, 0], x[:, 1], y[:, 1]))

    def holds(self, longitude: Floats, latitude: Floats) -> Bools:
        """As with cells, a border on the west or the south is inside."""
        x = self.unwrap(lifted(longitude))
        y = lifted(latitude)
        inside = np.zeros(len(latitude), bool)
        for x1, y1, x2, y2 in _edges(self.longitude, self.latitude):
            if y1 != y2:
                inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
        return inside

    def covers(self, grid: Grid) -> Bools:
        """Whether each cell has its corners and its centre inside, and holds no vertex."""
        hair = 1e-4 * (grid.lat_max - grid.lat_min) + 2e-5 * (grid.lat_max - grid.lat_min > 1e-3)
        inside = self.holds(*grid.centres)
        for longitude in (grid.lon_min + hair, grid.lon_max - hair):
            for latitude in (grid.lat_min + hair, grid.lat_max - hair):
                inside &= self.holds(longitude, latitude)
        steps = ((1e-6, 1e-6), (-1e-6, -1e-6))
        cell, other = (grid.locate(self.longitude + a, self.latitude + b) for a, b in steps)
        inside[cell[(cell == other) & (cell >= 0)]] = False
        return inside

    def lattice(self, size: float | None = None) -> Grid:
        """Cells of about this size that fill the bounding box."""
        west, south, east, north = self.bbox
        if size is None:
            least = max(np.sqrt((east - west) * (north - south) / CELLS), (east - west) / CELLS)
            size = float(CELL_SIZES[np.searchsorted(CELL_SIZES, least * (1 - 1e-9))])
        lon, lat = (
            np.linspace(low, high, max(round((high - low) / size), 1) + 1).round(DECIMALS)
            for low, high in ((west, east), (south, north))
        )
        x, y = (axis.ravel() for axis in np.meshgrid(range(len(lon) - 1), range(len(lat) - 1)))
        return Grid.from_bounds(lon[x], lon[x + 1], lat[y], lat[y + 1])

    @cached_property
    def cells(self) -> Grid:
        """The cells that lie wholly inside. Those of a box fill it."""
        lattice = self.lattice()
        if not (inside := self.covers(lattice)).any():
            raise InputError("polygon: it is too narrow to hold a cell")
        return lattice.take(inside)


def _edges(x: Floats, y: Floats) -> Floats:
    return np.column_stack((x, y, np.roll(x, -1), np.roll(y, -1)))


def _first_crossing(edges: Floats) -> list[list[float]]:
    x1, y1, x2, y2 = edges.T[:, :, None]

    def side(x: Floats, y: Floats) -> Floats:
        return (x2 - x1) * (y.T - y1) - (y2 - y1) * (x.T - x1)

    straddles = side(x1, y1) * side(x2, y2) < 0
    return edges[np.argwhere(straddles & straddles.T)[:1].ravel(), :2].tolist()
