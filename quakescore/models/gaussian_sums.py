"""The sum of very many round Gaussians at very many points, in nearly linear time."""

import numpy as np

from quakescore.models.source_sums import gaussian_moments
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.parallel import in_threads
from quakescore.support.progress import uncounted

NODES = np.cos(np.pi * (np.arange(5) + 0.5) / 5) / 2 + 0.5  # Chebyshev's, from 0 to 1
SQUARE, REACH = 0.7, 6.5  # in widths
POINTS_AT_A_TIME = 256
TRUSTED = 1e-6  # of all heights together; under that, what is cut off or merged could show


def merged(x: Floats, y: Floats, height: Floats, width: Floats) -> Floats:
    """Rows of those four. A crowded square's narrowest Gaussians are moved to a few nodes."""
    least, n = width.min(), len(NODES)
    place = np.array([x, y]) / (SQUARE * least)
    corner = np.floor(place)
    key = (corner[0] - corner[0].min()) * (np.ptp(corner[1]) + 1) + corner[1] - corner[1].min()
    _, square, sizes = np.unique(np.where(width == least, key, -1), False, True, True)
    crowded = (sizes[square] > n * n) & (width == least)
    _, first, own = np.unique(square[crowded], True, True)
    off = (place - corner)[:, crowded, None] - NODES
    across, up = np.stack(
        [np.delete(off, k, 2).prod(2) / np.delete(NODES[k] - NODES, k).prod() for k in range(n)], 1
    )
    rows = [np.array([x, y, height, width])[:, ~crowded]]
    for i, j in np.ndindex(n, n):
        nodes = (corner[:, crowded][:, first] + NODES[[i, j], None]) * SQUARE * least
        heights = sum_by(own, height[crowded] * across[i] * up[j], len(first))
        rows.append(np.vstack((nodes, heights, np.full(len(first), least))))
    return np.hstack(rows)


def gaussian_sums(sources: Floats, x: Floats, y: Floats) -> Floats:
    """Of `merged` sources. NaN where the sum is too small to trust."""
    from scipy.spatial import KDTree  # slow to import

    xs, ys, height, width = sources
    table = np.array([0 * xs, xs, ys, height, 0 * xs, 1 / width, 1 / width])
    order = KDTree(np.column_stack((x, y)), POINTS_AT_A_TIME, compact_nodes=False).indices

    def some(first: int) -> Floats:
        own = order[first : first + POINTS_AT_A_TIME]
        dx, dy = (
            np.maximum(np.maximum(at[own].min() - centre, centre - at[own].max()), 0)
            for at, centre in ((x, xs), (y, ys))
        )
        near = np.ascontiguousarray(table[:, dx * dx + dy * dy < (REACH * width) ** 2])
        return gaussian_moments(np.array([0 * x[own], x[own], y[own]]), near, False)[:, 0]

    sums = np.empty(len(x))
    with uncounted():
        sums[order] = np.concatenate(list(in_threads(some, range(0, len(x), POINTS_AT_A_TIME))))
    return np.where(sums > TRUSTED * height.sum(), sums, np.nan)
