"""A statistic of catalogs that are simulated from a model."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from quakescore.processes.intensity import Intensity
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.parallel import in_batches


def simulated(
    model: Intensity, statistic: Callable[[Points], Floats], simulations: int, rng: Generator
) -> Floats:
    """`statistic` gives a row for each pattern."""

    def batch(which: range, stream: Generator) -> Floats:
        return statistic(model.simulate(len(which), stream))

    return np.concatenate(list(in_batches(batch, simulations, batch_size(model.expected), rng)))


POINTS_PER_BATCH = 10_000


def batch_size(points: float) -> float:
    """Patterns to a batch, for patterns of about this many points."""
    return min(POINTS_PER_BATCH / max(points, 1), 250)
