"""A forecast on other cells, or with wider magnitude bins."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import MAX_STRIPS, Grid, wrap
from quakescore.data.series import AnyForecast, map_members
from quakescore.errors import InputError, TooLargeError
from quakescore.support import edges
from quakescore.support.arrays import Floats, Ints, frozen, offsets_of
from quakescore.support.wording import count

WHOLE = 1 - 1e-6  # of a cell's area


class DerivationWarning(UserWarning):
    """Something of a forecast was lost in making another from it."""


def regridded(
    forecast: AnyForecast, grid: Grid | None, magnitudes: Sequence[float] | None, name: str | None
) -> tuple[AnyForecast, list[str]]:
    """The new forecast, and what was lost."""
    if grid is None and magnitudes is None:
        raise InputError("give a grid, magnitudes or both")
    grid, name = grid or forecast.grid, name or f"{forecast.name}, regridded"
    lower = forecast.magnitudes if magnitudes is None else magnitude_edges(magnitudes)
    first = [_edge(edge, forecast.magnitudes) for edge in lower.tolist()]
    overlap = _overlap(forecast.grid, grid)
    of_source, of_target = overlap / _sizes(forecast.grid), overlap / _sizes(grid)[:, None]

    def one(member: Forecast) -> Forecast:
        tested = np.ones((len(member.grid), 1), bool) if member.covered is None else member.covered
        rates = np.add.reduceat(member.rates * tested, first, axis=1)
        whole = tested if member.covered is None else np.logical_and.reduceat(tested, first, axis=1)
        covered = np.broadcast_to(of_target @ whole.astype(float) >= WHOLE, (len(grid), len(first)))
        if not covered.any():
            raise InputError("the forecast covers the whole of no cell of that grid")
        more: dict[str, Any] = {"covered": covered, "depth": member.depth, "name": name}
        return Forecast(
            grid, forecast.magnitudes[first], frozen(of_source @ rates), member.window, **more
        )

    made = map_members(forecast, one, name)
    notes = ["It is the mean rate of the simulated catalogs."] * forecast.simulated
    if made.expected_count < forecast.expected_count * WHOLE:
        lost = 1 - made.expected_count / forecast.expected_count
        share = of_target.sum(axis=1)
        partly = count(int(((share > 0) & (share < WHOLE)).sum()), "cell")
        notes.append(
            f"{lost:.2%} of the rate is outside the new bins, or in masked ones. Masked, as only "
            f"partly covered: {partly}."
        )
    return made, notes


def _edge(magnitude: float, own: Floats) -> int:
    if (index := edges.edge_at(magnitude, own)) is None:
        raise InputError(f"the forecast has no bin that starts at {magnitude:g}, and none is split")
    return index


def _sizes(grid: Grid) -> Floats:
    return (grid.lon_max - grid.lon_min) * _heights(grid.lat_min, grid.lat_max)


def _heights(south: Floats, north: Floats) -> Floats:
    """The difference of the sines, without cancellation."""
    return 2 * np.cos(np.radians(north + south) / 2) * np.sin(np.radians(north - south) / 2)


def _overlap(source: Grid, target: Grid) -> csr_array:
    """The area that each cell of the target has in each of the source, as `_sizes` measures it.

    Both are cut at the edges of both, and laid out row after row, so that pieces meet on a line.
    """
    lats = np.unique(np.concatenate([*source.sides[2:], *target.sides[2:]]))
    parts = [_west_to_east(grid) for grid in (source, target)]
    lons = np.unique(np.concatenate([side for _, west, east in parts for side in (west, east)]))
    pieces = []
    for grid, (cell, west, east) in zip((source, target), parts, strict=True):
        south, north = (np.searchsorted(lats, side[cell]) for side in grid.sides[2:])
        if (first := offsets_of(north - south))[-1] > MAX_STRIPS:
            raise TooLargeError("the two grids' edges are too irregular to lay over each other")
        own = np.arange(len(cell)).repeat(north - south)
        row = (south[own] + np.arange(len(own)) - first[own]) * len(lons)
        start, stop = (row + np.searchsorted(lons, side)[own] for side in (west, east))
        order = np.argsort(start)
        pieces.append((start[order], stop[order], cell[own][order]))
    cuts = np.unique(np.concatenate([ends for piece in pieces for ends in piece[:2]]))
    found = [np.searchsorted(start, cuts[:-1], side="right") - 1 for start, _, _ in pieces]
    both = np.all(
        [(i >= 0) & (cuts[:-1] < p[1][i]) for i, p in zip(found, pieces, strict=True)], axis=0
    )
    row, left = np.divmod(cuts[:-1][both], len(lons))
    areas = (lons[cuts[1:][both] % len(lons)] - lons[left]) * _heights(lats[row], lats[row + 1])
    old, new = (piece[2][i[both]] for i, piece in zip(found, pieces, strict=True))
    return csr_array((areas, (new, old)), (len(target), len(source)))


def _west_to_east(grid: Grid) -> tuple[Ints, Floats, Floats]:
    """Each cell's number and sides from -180 to 180. One that lies across 180 comes as two."""
    west = wrap(grid.lon_min).round(edges.DECIMALS)
    east = (west + grid.lon_max - grid.lon_min).round(edges.DECIMALS)
    across = np.flatnonzero(east > 180)
    rest = (east[across] - 360).round(edges.DECIMALS)
    return (
        np.concatenate((np.arange(len(grid)), across)),
        np.concatenate((west, np.full(len(across), -180.0))),
        np.concatenate((east.clip(max=180), rest)),
    )
