"""How a catalog's magnitudes were rounded, and where they were cut."""

import numpy as np

from quakescore.support.arrays import Floats

STEPS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.01)
MOSTLY, UNLIKELY = 0.9, 0.001


def commonest(magnitudes: Floats) -> float:
    values, counts = np.unique(magnitudes.round(5), return_counts=True)
    return float(values[counts.argmax()])


def rounded_share(magnitudes: Floats, step: float) -> float:
    """Of the magnitudes that are a whole number of steps from the commonest."""
    offsets = magnitudes - commonest(magnitudes)
    return float((np.abs(offsets - step * np.round(offsets / step)) < 2e-5).mean())


def step_of(magnitudes: Floats) -> float:
    """0 if they are not rounded."""
    return next((step for step in STEPS if rounded_share(magnitudes, step) >= MOSTLY), 0)


def is_cut_above(magnitudes: Floats, edge: float) -> bool:
    """Whether the smallest is so far above the edge that, with b = 1, chance cannot explain it."""
    return bool(10 ** (-len(magnitudes) * max(magnitudes.min() - edge - 1e-6, 0)) < UNLIKELY)
