"""A statistic of catalogs that are simulated from a model."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from quakescore.processes.intensity import Intensity
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats

POINTS_PER_BATCH = 10_000


def simulated(
    model: Intensity, statistic: Callable[[Points], Floats], simulations: int, rng: Generator
) -> Floats:
    """`statistic` gives a row for each pattern."""
    size = batch_size(model.expected)
    rows = model.simulated(lambda points, _: statistic(points), simulations, size, rng)
    return np.concatenate(list(rows))


def batch_size(points: float) -> float:
    """Patterns to a batch, for patterns of about this many points."""
    return min(POINTS_PER_BATCH / max(points, 1), 250)
