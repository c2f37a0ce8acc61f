"""The interval of a mean whose terms come in dependent groups."""

from scipy.special import stdtrit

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
