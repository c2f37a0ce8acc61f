"""A map of past earthquakes, smoothed by adaptive kernels (Helmstetter et al. 2007).

Each earthquake adds d / (2 pi (r^2 + d^2)^1.5), where d is the distance to its k-th neighbour.
Maps of several k and several weightings are mixed, as did best on the later part of the past.
"""

import math

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import EARTH_RADIUS, Grid, in_space
from quakescore.models.neighbours import neighbour_distances
from quakescore.models.sources import by_chunk
from quakescore.seismicity.sequences import find_sequences
from quakescore.support.arrays import Floats
from quakescore.support.compilation import kernel, vector_kernel

NEIGHBOURS = (1, 3, 10)
NARROWEST, ALONE = 1.0, 50.0  # km; the second where there is no such neighbour
NEAR = 4  # cells' diagonals, within which a kernel is integrated and not read at the centre
HELD_OUT, RECENT = 0.25, 0.1  # shares of the past
EVEN, PRIOR, ROUNDS = 1, 10, 200  # the first two in sequences


def smoothed_map(events: Catalog, targets: Catalog, grid: Grid) -> Floats:
    """Each cell's share. `targets` are the events that the map is for."""
    maps = _maps(events, grid)
    prior = np.append(np.full(len(maps) - 1, PRIOR / (len(maps) - 1)), EVEN)
    weights = prior / prior.sum()
    if len(targets) >= 4:
        split = targets.time[int(len(targets) * (1 - HELD_OUT))]
        later = targets.take(targets.time >= split)
        earlier = _maps(events.take(events.time < split), grid)
        at_events = earlier[:, grid.locate(later.longitude, later.latitude)]
        # Or else one large sequence would choose the map.
        worth = np.sqrt(find_sequences(later).weights)
        for _ in range(ROUNDS):
            parts = weights[:, None] * at_events
            weights = (parts / parts.sum(axis=0) * worth).sum(axis=1) + prior
            weights /= weights.sum()
    return np.einsum("k,kc->c", weights, maps)


def _maps(events: Catalog, grid: Grid) -> Floats:
    """A row of shares for each k and weighting, and last the even one."""
    even = grid.areas() / grid.areas().sum()
    if not len(events):
        return np.tile(even, (3 * len(NEIGHBOURS) + 1, 1))
    once = find_sequences(events).weights
    age = (events.time[-1] - events.time) / np.timedelta64(1, "D")
    fading = np.exp(-age / (RECENT * age[0] + 1))
    weights = np.array([once, np.sqrt(once), np.sqrt(once) * fading])
    places = in_space(events.longitude, events.latitude)
    longitude, latitude = grid.centres
    west, east, south, north = np.radians(grid.sides)
    sides = EARTH_RADIUS * np.array([(east - west) * np.cos(np.radians(latitude)), north - south])
    cells = np.vstack((in_space(longitude, latitude).T, grid.areas(), NEAR**2 * (sides**2).sum(0)))
    frames = np.column_stack((np.radians(longitude), np.radians(latitude), sides.T))
    rows = []
    for k in NEIGHBOURS:
        km = neighbour_distances(places.T, k) if k < len(events) else np.full(len(events), ALONE)
        sources = np.column_stack((places, np.maximum(km, NARROWEST), weights.T))
        parts = by_chunk(lambda i, own=sources: _sums(own[i], cells, frames), len(km), len(grid))  # type: ignore[misc]
        rows += [row / row.sum() for row in sum(parts, np.zeros((len(weights), len(grid))))]
    return np.array([*rows, even])


@vector_kernel
def _at_centres(source: Floats, cells: Floats, masses: Floats) -> None:
    """-1 in the cells that are near."""
    x, y, z, d = source[0], source[1], source[2], source[3]
    for cell in range(len(masses)):
        r2 = (
            (cells[0, cell] - x) ** 2
            + (cells[1, cell] - y) ** 2
            + (cells[2, cell] - z) ** 2
            + d * d
        )
        mass = cells[3, cell] * d / (r2 * math.sqrt(r2))
        masses[cell] = -1.0 if r2 < cells[4, cell] else mass


@kernel
def _in_cell(source: Floats, frame: Floats) -> float:
    """The solid angle of a cell, seen from the height d, in the plane that touches its centre."""
    x, y, z, d = source[0], source[1], source[2], source[3]
    lon, lat, width, height = frame
    east = y * math.cos(lon) - x * math.sin(lon)
    north = z * math.cos(lat) - (x * math.cos(lon) + y * math.sin(lon)) * math.sin(lat)
    angle = 0.0
    for i in (-0.5, 0.5):
        for j in (-0.5, 0.5):
            u, v = i * width - east, j * height - north
            angle += 4 * i * j * math.atan(u * v / (d * math.sqrt(u * u + v * v + d * d)))
    return max(angle, 0.0)


@kernel
def _sums(sources: Floats, cells: Floats, frames: Floats) -> Floats:
    """A source is its place in space, d, and its weight in each row."""
    sums, masses = np.zeros((sources.shape[1] - 4, len(frames))), np.empty(len(frames))
    for source in sources:
        _at_centres(source, cells, masses)
        for cell in range(len(masses)):
            if masses[cell] < 0:
                masses[cell] = _in_cell(source, frames[cell])
        for row in range(len(sums)):
            for cell in range(len(masses)):
                sums[row, cell] += source[4 + row] * masses[cell]
    return sums
