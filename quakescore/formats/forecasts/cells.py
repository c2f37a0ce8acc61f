"""The edges of cells that a file gives in another way."""

import re
from collections.abc import Sequence

import numpy as np

from quakescore.data import regions
from quakescore.data.grid import EARTH_RADIUS
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.format import ForecastUpload
from quakescore.support import edges
from quakescore.support.arrays import Floats
from quakescore.support.wording import quoted


def about(
    longitude: Floats, latitude: Floats, width: float | Floats, height: float | Floats
) -> Floats:
    """Cells with these centres. One at a pole ends there."""
    bounds = np.stack(
        (longitude - width / 2, longitude + width / 2, latitude - height / 2, latitude + height / 2)
    )
    bounds[2:] = np.where(np.abs(latitude) <= 90, bounds[2:].clip(-90, 90), bounds[2:])
    return bounds


def from_points(
    longitude: Floats, latitude: Floats, upload: ForecastUpload, places: Places, faults: Faults
) -> Floats:
    """Cells of a regular grid, of which the points are the centres or the lower left corners."""
    middle, size = _on_grid(longitude, latitude, upload.options.cell_size, places, faults)
    if upload.options.corners:
        middle = middle + size / 2
    elif name := _region_with_corners(middle, size):
        upload.source.warn(
            f"The points are read as cells' centres, but they are the lower left corners of the "
            f"cells of {name}. If so, every cell is now half a cell off: set corners."
        )
    return about(middle[0], middle[1], *size[:, 0])


def _region_with_corners(points: Floats, size: Floats) -> str | None:
    """Named regions have their cells' edges on multiples of the size, and never their centres."""
    steps = points / size
    if np.abs(steps - steps.round()).max() > 0.02:
        return None
    centres = (np.unique(steps.round(), axis=1) + 0.5) * size
    area = np.cos(np.radians(centres[1])).sum() * np.radians(size).prod() * EARTH_RADIUS**2
    alike = (name for name in regions.NAMES if abs(area / regions.area_of(name) - 1) < 0.1)
    return next((name for name in alike if regions.holds(name, *centres).mean() > 0.995), None)


def _on_grid(
    longitude: Floats, latitude: Floats, size: float | None, places: Places, faults: Faults
) -> tuple[Floats, Floats]:
    """The points without their round-off, and a column of the cells' width and height."""
    sound = (np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)
    if not faults.total:
        faults.add(~sound, places, "the centre is not a longitude and a latitude")
    faults.check()
    if not len(places):
        raise InputError("the file lists no cell")
    longitude = min((longitude, longitude % 360), key=lambda turn: round(float(np.ptp(turn)), 6))
    centres = edges.clean(longitude), edges.clean(latitude)
    width, height = (size or _spacing(axis) for axis in centres)
    width, height = width or height, height or width
    if not width:
        raise InputError("one centre does not show the size of a cell; give cell_size")
    fitted = []
    for axis, step in zip(centres, (width, height), strict=True):
        fitted.append(axis.min() + step * np.round((axis - axis.min()) / step))
        detail = f"the centre is not on a grid of {width:g} by {height:g} degrees; give cell_size"
        faults.add(np.abs(fitted[-1] - axis) > step / 50, places, detail)
    faults.check()
    return np.stack(fitted), np.array([[width], [height]])


def _spacing(centres: Floats) -> float:
    gaps = np.diff(np.unique(centres))
    if not len(gaps):
        return 0.0
    # The commonest gap, so that one stray centre is a fault and not a finer grid. The whole span
    # then gives more digits than any one gap.
    usual, counts = np.unique(np.maximum(gaps.round(4), 1e-4), return_counts=True)
    step = usual[counts.argmax()]
    if np.abs(step / usual[0] - round(step / usual[0])) < 0.02 and counts[0] > 2:
        step = usual[0]
    return float(gaps.sum() / max(np.round(gaps / step).sum(), 1))


def from_quadkeys(keys: Sequence[str | None], places: Places, faults: Faults) -> Floats:
    """Web Mercator tiles. Each digit picks a quarter: 0 and 1 the north, 0 and 2 the west."""
    valid = np.array([re.fullmatch("[0-3]{1,24}", key or "") is not None for key in keys], bool)
    faults.add(~valid, places, lambda row: f"{quoted(keys[row] or '')} is not a quadkey")
    faults.check()
    tiles = 2.0 ** np.array([len(key or "") for key in keys])
    x, y = (
        np.array([int((key or "").translate(str.maketrans("0123", bits)), 2) for key in keys])
        for bits in ("0101", "0011")
    )
    west, east = (360 * (x + side) / tiles - 180 for side in (0, 1))
    south, north = (
        np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + s) / tiles)))) for s in (1, 0)
    )
    return np.stack((west, east, south, north))
