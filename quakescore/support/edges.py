"""Bin edges and the values that fall on them, as the numbers were written.

32.3 has no exact binary form, and neither arithmetic nor a trip through float32 leaves it alone.
Edges are restored to the decimals that they stand for, and values are lifted over their round-off
before they are compared with edges.
"""

import numpy as np
from numpy.typing import ArrayLike

from quakescore.support.arrays import Floats, Ints, count_up_to

ROUND_OFF = 1e-9
DECIMALS = 10


def _float32(values: Floats) -> tuple[Floats, Floats]:
    """The nearest float32 of each value, and the step to the next one."""
    with np.errstate(over="ignore", invalid="ignore"):
        single = values.astype(np.float32)
        return single.astype(np.float64), np.spacing(np.abs(single)).astype(np.float64)


def clean(edges: ArrayLike) -> Floats:
    """The decimals that these finite edges stand for. Edges meant to be equal come out equal."""
    values = np.asarray(edges, np.float64)
    distinct = np.unique(values)
    meant = _from_float32(distinct)
    if meant is None:
        meant = np.round(distinct, DECIMALS)
        apart = np.diff(distinct, prepend=-np.inf) > 2 * ROUND_OFF
        meant = meant[apart][np.cumsum(apart) - 1]
    is_clean = np.array_equal(meant, distinct)
    return (values if is_clean else meant[np.searchsorted(distinct, values)]) + 0.0  # never -0.0


def _from_float32(values: Floats) -> Floats | None:
    """Short decimals, if every value is one of those in float32, perhaps printed to 6 places."""
    single, step = _float32(values)
    off = np.abs(values - single).max(initial=0)
    if not off <= 5.1e-7:
        return None
    for decimals in range(6):
        meant = np.round(single, decimals)
        # Sums such as lon + 0.1, made in float32, are off by more than one rounding.
        summed = off <= ROUND_OFF and decimals <= 3
        slack = 2 * np.maximum(step, 1.2e-7) if summed else step / 2
        if (np.abs(meant - single) <= slack).all():
            return meant
    return None


def lifted(values: ArrayLike) -> Floats:
    """Values raised just enough to be at or above any edge that they were written as."""
    numbers = np.asarray(values, np.float64)
    single, step = _float32(numbers)
    was_single = np.abs(numbers - single) <= ROUND_OFF / 10
    return numbers + ROUND_OFF + np.where(was_single, step / 2, 0.0)


def lowered(values: ArrayLike) -> Floats:
    """The same for a limit that is itself inside, such as the bottom of a depth layer."""
    return -lifted(-np.asarray(values, np.float64))


def bin_of(values: ArrayLike, lower_edges: Floats) -> Ints:
    """The half-open bin of each value: -1 below the first edge; the last bin has no top."""
    return count_up_to(lower_edges, lifted(values)) - 1


def edge_at(value: float, edges: Floats) -> int | None:
    """The index of the edge that equals `value`, if there is one."""
    index = int(np.abs(edges - value).argmin())
    return index if abs(edges[index] - value) < 1e-6 else None
