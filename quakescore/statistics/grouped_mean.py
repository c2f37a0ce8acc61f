"""The interval of a mean whose terms come in dependent groups."""

import numpy as np
from scipy.special import stdtr, stdtrit

from quakescore.support.arrays import Floats, Ints

LEAST_FREEDOM = 3


def _freedom(sizes: Floats | Ints) -> float:
    """For as many equal groups as these sizes are worth."""
    return float(max(sizes.sum() ** 2 / (sizes**2.0).sum() - 1, LEAST_FREEDOM))


def student(sizes: Floats | Ints, alpha: float) -> float:
    """The two-sided quantile of t."""
    return float(stdtrit(_freedom(sizes), 1 - alpha / 2))


def without_each(total: float, sums: Floats, sizes: Ints) -> Floats:
    """The mean, `total` over all sizes, with one group at a time left out."""
    return (total - sums) / (sizes.sum() - sizes)


def _jackknife_error(total: float, sums: Floats, sizes: Ints) -> float:
    off = without_each(total, sums, sizes) - total / sizes.sum()
    return float(np.sqrt((off**2).sum()))


def jackknife_half_width(total: float, sums: Floats, sizes: Ints, alpha: float) -> float:
    return student(sizes, alpha) * _jackknife_error(total, sums, sizes)


def jackknife_p_value(total: float, sums: Floats, sizes: Ints) -> float:
    """Two-sided, of a mean of zero."""
    t = abs(total / sizes.sum()) / max(_jackknife_error(total, sums, sizes), 1e-300)
    return float(2 * stdtr(_freedom(sizes), -t))
