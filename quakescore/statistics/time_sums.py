"""Sums over weighted event times: close pairs, and Fourier terms."""

import numpy as np

from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel


def close_pairs(time: Floats, weight: Floats, offsets: Ints, lags: Floats) -> Floats:
    """A row per pattern: the sum of w_i w_j over unordered pairs within each lag."""
    order = np.lexsort((time, np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))))
    return _close_pairs(time[order], weight[order], offsets, lags)


@kernel
def _close_pairs(time: Floats, weight: Floats, offsets: Ints, lags: Floats) -> Floats:
    sums = np.zeros((len(offsets) - 1, len(lags)))
    for pattern in range(len(sums)):
        for k in range(len(lags)):
            first, held = offsets[pattern], 0.0  # the weight of the events within the lag
            for i in range(offsets[pattern], offsets[pattern + 1]):
                while time[i] - time[first] > lags[k]:
                    held -= weight[first]
                    first += 1
                held = held if first < i else 0.0
                sums[pattern, k] += weight[i] * held
                held += weight[i]
    return sums


@kernel
def harmonics(
    phase: Floats, weight: Floats, offsets: Ints, count: int
) -> np.typing.NDArray[np.complex128]:
    """A row per pattern: the sum of w exp(-2 pi i k phase), for k from 1 to `count`."""
    sums = np.zeros((len(offsets) - 1, count), np.complex128)
    for pattern in range(len(sums)):
        for i in range(offsets[pattern], offsets[pattern + 1]):
            turn, term = np.exp(-2j * np.pi * phase[i]), weight[i] + 0j
            for k in range(count):
                term *= turn
                sums[pattern, k] += term
    return sums
