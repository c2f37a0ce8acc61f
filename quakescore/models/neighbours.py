"""Distances to neighbours, which set the widths of kernels."""

import numpy as np

from quakescore.errors import InputError
from quakescore.support.arrays import Floats


def neighbour_distances(points: Floats, neighbours: int) -> Floats:
    """From each column to its n-th nearest other one."""
    from scipy.spatial import KDTree  # slow to import

    if neighbours >= points.shape[1]:
        raise InputError(f"neighbours must be under the number of events, {points.shape[1]}")
    distinct, site, repeats = np.unique(points.T, axis=0, return_inverse=True, return_counts=True)
    # At most n + 1 copies of a place matter, and a tree of many equal points is slow.
    tree = KDTree(np.repeat(distinct, np.minimum(repeats, neighbours + 1), axis=0))
    return np.asarray(tree.query(distinct, [neighbours + 1])[0])[site.ravel(), 0]
