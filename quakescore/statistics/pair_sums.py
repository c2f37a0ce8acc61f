"""Sums over pairs of points within given distances: the core of every K-function."""

from dataclasses import dataclass, replace

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import EARTH_RADIUS, Grid, Units
from quakescore.statistics.pair_kernels import add_pair_sums
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, Ints
from quakescore.support.wording import place

SAMPLE = 1000
STEPS_PER_POINT = 100
NO_BORDER = np.empty((0, 4))


@dataclass(frozen=True)
class PairSums:
    """Sums of w_i w_j e_ij over ordered pairs i != j no further apart than each of `r`."""

    region: Grid
    units: Units
    r: Floats
    corrected: bool

    def by_pattern(self, points: Points, weight: Floats | None = None) -> Floats:
        """A row per pattern."""
        return self._sums(points, weight, np.zeros(len(points), np.int64), 1, nested=False)[:, 0]

    def by_point(self, points: Points, weight: Floats) -> Floats:
        """A row per point: the pairs in which it comes first."""
        most = int(points.sizes.max())
        sums = self._sums(points, weight, points.position, most, nested=False)
        return sums[points.pattern, points.position]

    def densest(
        self, points: Points, weight: Floats, r: float, on_map: Catalog | None = None
    ) -> str:
        """The place whose pairs within r weigh most. Rescaled points are found `on_map`."""
        point = replace(self, r=np.array([r])).by_point(points, weight).argmax()
        mapped = points if on_map is None else on_map
        return place(mapped.longitude[point], mapped.latitude[point])

    def work(self, sample: Points, size: float) -> float:
        """The steps for one pattern of this many points that are spread like the sample's."""
        n = min(len(sample), SAMPLE)
        chosen = np.linspace(0, len(sample) - 1, n).astype(int)
        few = replace(
            sample.where(np.isin(np.arange(len(sample)), chosen)), offsets=np.array([0, n])
        )
        pairs = replace(self, corrected=False).by_pattern(few)[0, -1]
        return float(pairs * (size / max(n, 1)) ** 2 + STEPS_PER_POINT * size)

    def by_size(self, points: Points, sizes: Ints) -> Floats:
        """For each pattern, a row for its first n points, for each n of the increasing `sizes`."""
        group = np.searchsorted(sizes, points.position, side="right")
        return np.cumsum(self._sums(points, None, group, len(sizes), nested=True), axis=1)

    def _sums(
        self, points: Points, weight: Floats | None, group: Ints, groups: int, nested: bool
    ) -> Floats:
        sphere = self.units == "km"
        limits = self.r * (1 + 1e-9) + 1e-10  # a pair exactly r apart is within r
        limits2 = (2 * np.sin(limits / EARTH_RADIUS / 2) if sphere else limits) ** 2
        outline = self.region.outline
        border = (outline.parallels, outline.meridians) if self.corrected else (NO_BORDER,) * 2
        lon, lat = points.longitude, points.latitude
        xyz = embed(lon, lat, self.region, self.units)
        weights = np.ones(len(points)) if weight is None else weight
        sums = np.zeros((len(points.sizes), groups, len(self.r)))
        # Copies are all of one type, so there is one compilation.
        columns = tuple(map(np.array, (xyz, lon, lat, weights, group)))
        add_pair_sums(columns, points.offsets, nested, limits2, border, sphere, sums)  # type: ignore[arg-type]
        return np.cumsum(sums, axis=2)


def embed(longitude: Floats, latitude: Floats, region: Grid, units: Units) -> Floats:
    """Points as 3-vectors; on the unit sphere, turned so that the region faces the third axis."""
    if units == "degrees":
        return np.column_stack((longitude, latitude, np.zeros(len(latitude))))
    west, south, east, north = region.bbox
    lon, lat = np.radians(longitude - (west + east) / 2), np.radians(latitude)
    tilt = np.radians((south + north) / 2)
    cos, sin = np.cos(lat), np.sin(lat)
    out = cos * np.cos(lon)
    return np.column_stack(
        (
            cos * np.sin(lon),
            sin * np.cos(tilt) - out * np.sin(tilt),
            sin * np.sin(tilt) + out * np.cos(tilt),
        )
    )


def centered_l(k: Floats, r: Floats) -> Floats:
    return np.asarray(np.sqrt(np.maximum(k, 0) / np.pi) - r)
