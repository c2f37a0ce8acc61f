"""A forecast's map as the background of a fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast
from quakescore.errors import InputError
from quakescore.models.kernel_masses import area_within
from quakescore.models.region import Region
from quakescore.models.sources import Sources
from quakescore.support.arrays import Floats, Ints, draw
from quakescore.support.records import Numbers, Record


class BackgroundMap(Record):
    """The cells' sides, and their expected counts per day."""

    cells: Numbers
    rates: Numbers

    @classmethod
    def of(cls, forecast: AnyForecast) -> Self:
        def by_cell(index: int) -> Floats:
            member = forecast.member(index)
            return member.rates.sum(
                axis=1, where=True if member.covered is None else member.covered
            )

        rates = np.sum(list(map(by_cell, range(len(forecast.windows)))), axis=0)
        if not rates.any():
            raise InputError(f"background: {forecast.name} has no rate")
        days = sum(window.days for window in forecast.windows)
        return cls(cells=np.array(forecast.grid.sides), rates=rates / days)

    def sources(self, region: Region) -> "Mapped":
        grid = Grid.from_bounds(*self.cells)
        x, y = region.to_plane(np.array(grid.sides[:2]) + region.shift_of(grid), self.cells[2:])
        density = self.rates / (np.diff(x, axis=0) * np.diff(y, axis=0))[0]
        least = density[density > 0].min()
        (west, south), (east, north) = region.edges[:, :2].min(0), region.edges[:, :2].max(0)
        boxes = np.column_stack((np.vstack((x, y)), [west, east, south, north]))
        heights = np.append(np.maximum(density - least, 0), least)
        whole = (heights * (boxes[1] - boxes[0]) * (boxes[3] - boxes[2])).sum()
        return Mapped(np.array([whole]), Boxes(region, grid, boxes, heights / whole))


@dataclass(frozen=True, eq=False)
class Boxes:
    """The grid's cells in the plane, on top of a last box that holds the whole region.

    So where the map has no rate it has its lowest, and no earthquake is impossible.
    """

    region: Region
    grid: Grid
    sides: Floats  # the rows west, east, south and north
    heights: Floats


@dataclass(frozen=True, eq=False)
class Mapped(Sources):
    """One steady source, which is even within each cell."""

    boxes: Boxes

    def rate(self, points: Floats) -> Floats:
        own = self.boxes
        cell = own.grid.locate(*own.region.from_plane(points[1], points[2]))
        return self.weight[0] * (own.heights[-1] + own.heights[cell] * (cell >= 0))

    def masses(self, edges: Floats) -> Floats:
        """By Green's theorem: along each edge, the width of the box that lies to its west."""
        west, east, south, north = self.boxes.sides[:, :-1]
        areas = np.zeros(len(west))
        for x1, y1, x2, y2 in edges[edges[:, 1] != edges[:, 3]]:
            y = np.clip([[y1], [y2]], south, north)
            low, high = np.sort(x1 + (y - y1) * (x2 - x1) / (y2 - y1), axis=0)
            a, b = np.clip([low, high], west, east)
            along = (b - a) * ((a + b) / 2 - west) + (east - west) * (
                high - np.clip(east, low, high)
            )
            is_upright = high - low < 1e-9
            width = np.where(is_upright, a - west, along / np.where(is_upright, 1, high - low))
            areas += width * (y[1] - y[0])
        return np.array([(np.append(areas, area_within(edges)) * self.boxes.heights).sum()])

    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        from scipy.sparse import csr_array  # slow to import

        def overlaps(lines: Floats, low: Floats, high: Floats) -> tuple[csr_array, Ints]:
            ends, which = np.unique([low, high], axis=1, return_inverse=True)
            return csr_array(np.diff(np.clip(lines, *ends[:, :, None]))), which.ravel()

        (across, column), (up, row) = (
            overlaps(lines, *ends)
            for lines, ends in zip((xs, ys), np.split(self.boxes.sides, 2), strict=True)
        )
        return np.asarray(
            (up.T @ csr_array((self.boxes.heights, (row, column))) @ across).toarray()
        )[None]

    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        west, east, south, north = sides = self.boxes.sides
        box = draw(self.boxes.heights * (east - west) * (north - south), len(source), rng)
        x, y = rng.uniform(sides[::2, box], sides[1::2, box])
        return x, y
