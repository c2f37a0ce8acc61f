"""The factors on all rates at which the diagnosis would accept the observed count.

The null's sequences are laid along an axis of the factor. Those within a length f of any point are
then a catalog of f times the rate, so one simulation serves every factor.
"""

import numpy as np
from numpy.random import Generator

from quakescore.methods.diagnosis.fault_statistics import TOTAL_FAULTS, FaultStatistics
from quakescore.processes.null import NEVER_CUT_UNDER, RUNAWAY, BinnedPoints
from quakescore.seismicity.sequences import link
from quakescore.statistics.joint_test import JointTest
from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel
from quakescore.support.progress import uncounted

LENGTH = 6  # of a simulation's axis, in factors that would give about the observed count
STARTS = 32  # catalogs that are read off each axis
USUAL, ENOUGH_EVENTS = 250, 600_000  # there are more axes than usual only up to so many events
MOST_TURNS = 10.0  # stands for an axis with no sequence at all
INWARD = 2  # chance links make a high count rarer in the test's own catalogs than it is here
NEARLY_ONE = 0.99


def accepted_factors(
    statistics: FaultStatistics, test: JointTest, alpha: float, rng: Generator
) -> tuple[float, float]:
    null, (n, rest, _) = statistics.scalable, statistics.observed.totals[0].astype(int).tolist()
    events = LENGTH * (n + 4)
    scale = events / null.bins.expected
    axes = min(statistics.simulations // 4 + 1, max(USUAL, ENOUGH_EVENTS // events))

    def chunk(which: range, stream: Generator) -> Floats:
        with uncounted():
            drawn = null.scaled(len(which), stream, max(RUNAWAY * n, NEVER_CUT_UNDER), scale)
        axis, size, longest = _sequences(*drawn)
        order = np.argsort(place := axis + stream.random(len(size)))
        return _reached(place[order], size[order], longest[order], len(which), n, rest)

    as_many, as_many_others, more = scale * np.hstack(
        list(null.in_chunks(chunk, axes, events, rng))
    )
    levels = [test.level_of(name, alpha) for name in TOTAL_FAULTS] * np.array([INWARD, INWARD, 1])
    low = max(np.quantile(as_many, levels[0]), np.quantile(as_many_others, levels[1])) if n else 0
    high = np.quantile(more, 1 - levels[2])

    # At a factor of 1 the test itself has been run.
    rejects = [test.p_value(name) <= alpha for name in TOTAL_FAULTS]
    low = max(low, 1 / NEARLY_ONE) if any(rejects[:2]) else min(low, 1)
    high = min(high, NEARLY_ONE) if rejects[2] else max(high, 1)
    return float(low), float(high)


def _sequences(points: BinnedPoints, label: Ints) -> tuple[Ints, Ints, Ints]:
    """Each true sequence's catalog and size, and the size of its longest linked part."""
    _, first, label, size = np.unique(label, True, True, True)
    by_sequence = points.regrouped(label, len(size))
    by_sequence = by_sequence.sorted_by(by_sequence.time)
    linked = link(
        by_sequence.time,
        by_sequence.longitude,
        by_sequence.latitude,
        by_sequence.magnitude,
        by_sequence.offsets,
    )
    longest = np.ones(len(size), np.int64)
    np.maximum.at(longest, by_sequence.pattern, linked.sizes[linked.label])
    return points.pattern[first], size, longest


@kernel
def _reached(place: Floats, size: Ints, longest: Ints, axes: int, n: int, rest: int) -> Floats:
    """How far it is to n events, to `rest` with the longest sequence as one, and to over n.

    Axis i is a ring, from i to i + 1.
    """
    reached = np.full((3, axes * STARTS), np.inf)
    for i in range(axes * STARTS):
        start = i / STARTS
        first, last = np.searchsorted(place, np.array([i // STARTS, i // STARTS + 1]))
        k, count, most = np.searchsorted(place, start) - first, 0, 1
        while first < last and max(reached[1, i], reached[2, i]) == np.inf:
            turns, j = k // (last - first), first + k % (last - first)
            k, count, most = k + 1, count + size[j], max(most, longest[j])
            for row, is_reached in enumerate((count >= n, count - most + 1 >= rest, count > n)):
                if is_reached:
                    reached[row, i] = min(reached[row, i], place[j] + turns - start)
    return np.minimum(reached, MOST_TURNS)
