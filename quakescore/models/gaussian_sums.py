"""The sum of very many round Gaussians at very many points, in nearly linear time.

Within a small square the sum is close to a polynomial. So where sources or points crowd, a few
nodes of their square stand for them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.models.source_sums import gaussian_moments
from quakescore.support.arrays import Bools, Floats, Ints, sum_by
from quakescore.support.parallel import in_threads
from quakescore.support.progress import uncounted

N = 5
NODES = np.cos(np.pi * (np.arange(N) + 0.5) / N) / 2 + 0.5  # Chebyshev's, from 0 to 1
SQUARE, REACH = 0.7, 6.5  # in widths
POINTS_AT_A_TIME = 256
TRUSTED = 1e-6  # of all heights together; under that, what is cut off or merged could show


@dataclass(frozen=True)
class Crowds:
    """The squares that hold more places than nodes."""

    holds: Bools  # by place
    square: Ints  # by place that is held
    shares: Floats  # by node, and by place that is held
    nodes: Floats  # x and y, by node and by square

    @classmethod
    def of(cls, x: Floats, y: Floats, width: float, among: Bools | bool = True) -> Self:
        place = np.array([x, y]) / (SQUARE * width)
        corner = np.floor(place)
        key = (corner[0] - corner[0].min()) * (np.ptp(corner[1]) + 1) + corner[1] - corner[1].min()
        _, square, sizes = np.unique(np.where(among, key, -1), False, True, True)
        holds = (sizes[square] > N * N) & among
        _, first, square = np.unique(square[holds], True, True)
        off = (place - corner).compress(holds, axis=1) - NODES[:, None, None]
        across, up = np.stack(
            [
                np.delete(off, k, 0).prod(0) / np.delete(NODES[k] - NODES, k).prod()
                for k in range(N)
            ],
            axis=1,
        )
        nodes = corner[:, holds][:, None, first] + NODES[np.indices((N, N))].reshape(2, -1, 1)
        return cls(holds, square, (across[:, None] * up).reshape(N * N, -1), nodes * SQUARE * width)


def merged(x: Floats, y: Floats, height: Floats, width: Floats) -> Floats:
    """Rows of those four. A crowded square's narrowest Gaussians are moved to its nodes."""
    crowds = Crowds.of(x, y, least := width.min(), width == least)
    held, squares = height[crowds.holds], crowds.nodes.shape[2]
    heights = np.concatenate([sum_by(crowds.square, held * own, squares) for own in crowds.shares])
    nodes = np.vstack((crowds.nodes.reshape(2, -1), heights, np.full(len(heights), least)))
    return np.hstack((np.array([x, y, height, width])[:, ~crowds.holds], nodes))


def gaussian_sums(sources: Floats, x: Floats, y: Floats) -> Floats:
    """Of `merged` sources. NaN where the sum is too small to trust."""
    crowds, sums = Crowds.of(x, y, sources[3].min()), np.empty(len(x))
    alone = np.array([x, y])[:, ~crowds.holds]
    found = _nearby_sums(sources, *np.hstack((alone, crowds.nodes.reshape(2, -1))))
    sums[~crowds.holds], at_nodes = np.split(found, [alone.shape[1]])
    sums[crowds.holds] = (at_nodes.reshape(N * N, -1)[:, crowds.square] * crowds.shares).sum(axis=0)
    return np.where(sums > TRUSTED * sources[2].sum(), sums, np.nan)


def _nearby_sums(sources: Floats, x: Floats, y: Floats) -> Floats:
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
    return sums
