"""The integral of an intensity over the Voronoi tiles of some points.

Each box of the region is clipped to the tiles that can reach it. On the plane that is exact. On the
sphere a border is taken as straight within a box, so boxes are first cut small.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.random import Generator

from quakescore.data.grid import Grid
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.models.sources import Sources
from quakescore.processes.intensity import Intensity
from quakescore.statistics.pair_sums import embed
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, offsets_of
from quakescore.support.compilation import kernel
from quakescore.support.progress import checkpoint

BOXES_A_SIDE = 80  # on the sphere, the region is at least this finely cut
MAX_CORNERS = 256
DRAWS, ROUNDS = 30, 100  # to a simulated tile of a fit, and how many times that to an observed one


@dataclass(frozen=True)
class Tiling:
    boxes: Floats  # rows of west, east, south, north
    amounts: Floats  # rows of expected count and area
    sphere: bool

    @classmethod
    def of(cls, model: Intensity) -> Self:
        region, sphere = model.region, model.units == "km"
        size = min(np.sqrt(region.areas("degrees").sum()) / BOXES_A_SIDE, 1) if sphere else np.inf
        width, height = region.lon_max - region.lon_min, region.lat_max - region.lat_min
        across, up = (
            np.maximum(np.round(side / size), 1).astype(np.int64) for side in (width, height)
        )
        cell = np.repeat(np.arange(len(region)), across * up)
        row, column = np.divmod(np.arange(len(cell)) - offsets_of(across * up)[cell], across[cell])
        dx, dy = (width / across)[cell], (height / up)[cell]
        west, south = region.lon_min[cell] + column * dx, region.lat_min[cell] + row * dy
        boxes = Grid(west, west + dx, south, south + dy)
        areas = boxes.areas(model.units)
        expected = (model.cell_totals / model.cell_areas)[cell] * areas
        return cls(np.column_stack(boxes.sides), np.column_stack((expected, areas)), sphere)

    def integrals(self, longitude: Floats, latitude: Floats) -> Floats:
        """A row of expected count and area for the tile of each of these distinct points."""
        sites = np.column_stack((longitude, latitude))
        return _integrate(self.boxes, self.amounts, sites, self.sphere)

    def observed(self, longitude: Floats, latitude: Floats, rng: Generator) -> Floats:
        return self.integrals(longitude, latitude)

    def simulated(self, points: Points, rng: Generator) -> list[Floats]:
        """The tiles' expected counts, for each pattern that has any."""
        patterns = (slice(*ends) for ends in pairwise(points.offsets) if ends[1] > ends[0])
        return [self.integrals(points.longitude[i], points.latitude[i])[:, 0] for i in patterns]

    def as_simulated(self, expected: Floats, rng: Generator) -> Floats:
        """Observed tiles' expected counts, with the error that simulated ones have."""
        return expected


@dataclass(frozen=True)
class SampledTiling:
    """For a fit, whose intensity has peaks far narrower than any box, and differs by catalog.

    A tile's expected count is its share of places drawn from the catalog's own intensity.
    """

    model: FittedIntensity

    def _expected(
        self, longitude: Floats, latitude: Floats, parts: list[Sources], rounds: int, rng: Generator
    ) -> Floats:
        from scipy.spatial import KDTree  # slow to import

        model, size = self.model, self._draws(len(longitude))
        sites = KDTree(embed(longitude, latitude, model.region, model.units))
        hits = np.zeros(len(longitude))
        for _ in range(rounds):
            checkpoint()
            places, total = model.spread(parts, size, rng)
            nearest = sites.query(embed(places[0], places[1], model.region, model.units))[1]
            hits += np.bincount(nearest, minlength=len(hits))
        return hits * total / (size * rounds)

    @staticmethod
    def _draws(tiles: int) -> int:
        return DRAWS * max(tiles, 50)

    def observed(self, longitude: Floats, latitude: Floats, rng: Generator) -> Floats:
        integrals = Tiling.of(self.model).integrals(longitude, latitude)
        if len(integrals):
            integrals[:, 0] = self._expected(longitude, latitude, self.model.parts, ROUNDS, rng)
        return integrals

    def simulated(self, points: Points, rng: Generator) -> list[Floats]:
        patterns = zip(pairwise(points.offsets), self.model.histories(points), strict=True)
        return [
            self._expected(points.longitude[a:b], points.latitude[a:b], parts, 1, rng)
            for (a, b), (_, parts) in patterns
            if b > a
        ]

    def as_simulated(self, expected: Floats, rng: Generator) -> Floats:
        size, total = self._draws(len(expected)), expected.sum()
        return rng.multinomial(size, expected / total) * total / size


def tiling_of(model: Intensity) -> Tiling | SampledTiling:
    return SampledTiling(model) if isinstance(model, FittedIntensity) else Tiling.of(model)


@kernel
def _vector(lon: float, lat: float, sphere: bool) -> tuple[float, float, float]:
    if not sphere:
        return lon, lat, 0.0
    lon, lat = math.radians(lon), math.radians(lat)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


@kernel
def _clip(polygon: Floats, n: int, site: Floats, other: Floats, into: Floats) -> int:
    """Keep the part that is nearer to `own`. A corner is its place in the box, and its vector."""
    kept, last = 0, 0.0
    for step in range(n + 1):
        i, before = step % n, (step - 1) % n
        side = 0.0
        for axis in range(3):
            side += (site[axis] - other[axis]) * (
                polygon[i, 2 + axis] - (site[axis] + other[axis]) / 2
            )
        if step and kept < MAX_CORNERS - 1:
            if (side >= 0) != (last >= 0):
                share = last / (last - side)
                for k in range(5):
                    into[kept, k] = polygon[before, k] + share * (
                        polygon[i, k] - polygon[before, k]
                    )
                kept += 1
            if side >= 0:
                for k in range(5):
                    into[kept, k] = polygon[i, k]
                kept += 1
        last = side
    return kept


@kernel
def _area(polygon: Floats, n: int, south: float, north: float, sphere: bool) -> float:
    """Up to a factor that is the same throughout a box."""
    area = moment = 0.0
    for k in range(n):
        after = (k + 1) % n
        cross = polygon[k, 0] * polygon[after, 1] - polygon[after, 0] * polygon[k, 1]
        area, moment = area + cross, moment + cross * (polygon[k, 1] + polygon[after, 1]) / 3
    if not sphere or area <= 0:
        return max(area, 0.0)
    return area * math.cos(math.radians(south + (north - south) * min(max(moment / area, 0), 1)))


@kernel
def _integrate(boxes: Floats, amounts: Floats, places: Floats, sphere: bool) -> Floats:
    n = len(places)
    sums, sites = np.zeros((n, 2)), np.empty((n, 3))
    for i in range(n):
        sites[i] = _vector(places[i, 0], places[i, 1], sphere)
    xs, ys, zs = sites[:, 0].copy(), sites[:, 1].copy(), sites[:, 2].copy()
    distance2, near, shares = np.empty(n), np.empty(n, np.int64), np.empty(n)
    box, polygon, spare = np.empty((4, 5)), np.empty((MAX_CORNERS, 5)), np.empty((MAX_CORNERS, 5))
    for b in range(len(boxes) if n else 0):
        west, east, south, north = boxes[b]
        x, y, z = _vector((west + east) / 2, (south + north) / 2, sphere)
        for i in range(n):
            distance2[i] = (xs[i] - x) ** 2 + (ys[i] - y) ** 2 + (zs[i] - z) ** 2
        diagonal = math.hypot(east - west, north - south) * (math.pi / 180 if sphere else 1)
        reach2, count = (math.sqrt(distance2.min()) + diagonal) ** 2, 0
        for i in range(n):
            if distance2[i] <= reach2:
                near[count], count = i, count + 1
        shares[0] = 1.0
        if count > 1:
            for k, (u, v) in enumerate(((0, 0), (1, 0), (1, 1), (0, 1))):
                box[k] = (float(u), float(v), *_vector(boxes[b, u], boxes[b, 2 + v], sphere))
            for j in range(count):
                polygon[:4], corners = box, 4
                for k in range(count):
                    if k != j and corners:
                        corners = _clip(polygon, corners, sites[near[j]], sites[near[k]], spare)
                        polygon, spare = spare, polygon
                shares[j] = _area(polygon, corners, south, north, sphere)
        whole = shares[:count].sum()
        for j in range(count):
            for k in range(2):
                sums[near[j], k] += amounts[b, k] * shares[j] / whole
    return sums
