"""The integral of a fitted intensity over cells."""

from collections.abc import Callable

import numpy as np

from quakescore.data.grid import Grid
from quakescore.errors import TooLargeError
from quakescore.models.region import Region
from quakescore.models.sources import Sources, by_chunk
from quakescore.support.arrays import Floats, offsets_of
from quakescore.support.compilation import kernel

MAX_LATTICE = 8_000_000


def in_cells(
    part: Sources, counts: Callable[[Sources], Floats], region: Region, grid: Grid
) -> Floats:
    """A row of cells for each row of `counts`, which gives some sources' expected counts."""
    if not len(part):
        return np.zeros((1, len(grid)))
    west, east, south, north = grid.sides
    lons, lats = np.union1d(west, east), np.union1d(south, north)
    if len(lons) * len(lats) > MAX_LATTICE:
        raise TooLargeError(f"the cells' edges make a lattice of over {MAX_LATTICE:,} boxes")
    xs, ys = region.to_plane(lons + region.shift_of(grid), lats)
    column, row = np.searchsorted(lons, west), np.searchsorted(lats, south)
    across, up = np.searchsorted(lons, east) - column, np.searchsorted(lats, north) - row
    first = offsets_of(across * up)
    cell = np.repeat(np.arange(len(grid)), across * up)
    down, along = np.divmod(np.arange(len(cell)) - first[cell], across[cell])
    boxes = (row[cell] + down) * (len(lons) - 1) + column[cell] + along

    def some(which: slice) -> Floats:
        sources = part.take(which)
        masses = sources.on_lattice(xs, ys).reshape(len(sources), -1)[:, boxes]
        return product(
            counts(sources), np.ascontiguousarray(np.add.reduceat(masses, first[:-1], 1))
        )

    return sum(by_chunk(some, len(part), len(lons) * len(lats)), np.zeros((1, len(grid))))


@kernel
def product(counts: Floats, masses: Floats) -> Floats:
    """A matrix product whose digits do not depend on any threads."""
    sums = np.zeros((len(counts), masses.shape[1]))
    for row in range(len(counts)):
        for source in range(len(masses)):
            count = counts[row, source]
            if count > 0:
                for cell in range(masses.shape[1]):
                    sums[row, cell] += count * masses[source, cell]
    return sums
