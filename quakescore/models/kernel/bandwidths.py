"""How wide each event's kernel is."""

import numpy as np

from quakescore.models.neighbours import neighbour_distances
from quakescore.support.arrays import Floats

NARROWEST = 1e-3  # of the standard deviations, for events that coincide


def bandwidths(points: Floats, neighbours: int | None) -> Floats:
    """The rows t, x and y: each standard deviation times a factor.

    That is Silverman's in three dimensions, or each event's distance to its n-th neighbour once
    the axes are divided by their standard deviations.
    """
    spread, n = points.std(axis=1, ddof=1, keepdims=True), points.shape[1]
    if neighbours is None:
        return spread * np.full(n, (4 / (5 * n)) ** (1 / 7))
    return spread * np.maximum(neighbour_distances(points / spread, neighbours), NARROWEST)
