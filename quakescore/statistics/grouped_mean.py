"""The interval of a mean whose terms come in dependent groups."""

import numpy as np
from scipy.special import stdtrit

from quakescore.support.arrays import Floats, Ints

LEAST_FREEDOM = 3


def student(sizes: Floats | Ints, alpha: float) -> float:
    """The two-sided quantile of t, for as many equal groups as these sizes are worth."""
    freedom = sizes.sum() ** 2 / (sizes**2.0).sum() - 1
    return float(stdtrit(max(freedom, LEAST_FREEDOM), 1 - alpha / 2))


def without_each(total: float, sums: Floats, sizes: Ints) -> Floats:
    """The mean, `total` over all sizes, with one group at a time left out."""
    return (total - sums) / (sizes.sum() - sizes)


def jackknife_half_width(total: float, sums: Floats, sizes: Ints, alpha: float) -> float:
    off = without_each(total, sums, sizes) - total / sizes.sum()
    return student(sizes, alpha) * float(np.sqrt((off**2).sum()))
