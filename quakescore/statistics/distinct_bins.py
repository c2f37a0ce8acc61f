"""Simulations that draw a fixed number of distinct bins, in proportion to rate.

Each bin's first event comes after an exponential wait at its rate, and the first n bins to have
one are the draw. That is a race which can be run step by step through a series, keeping only each
simulation's n earliest. The n largest bins of a step are timed directly, and the rest are drawn
from an alias table, so a few dominant bins cannot make it draw the same ones without end. On a
large grid, groups of bins take the place of bins in both.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from quakescore.statistics.poisson_likelihood import (
    EVENTS_PER_BATCH,
    GROUP,
    GROUPED_FROM,
    alias_table,
)
from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel
from quakescore.support.parallel import in_batches
from quakescore.support.progress import steps

HELD = 1 << 23  # leaders in memory at a time, over all simulations


def simulate_distinct(
    rates: Callable[[int], Floats],
    worth: Callable[[Floats], Floats],
    totals: Floats,
    n: int,
    simulations: int,
    rng: Generator,
) -> Floats:
    """For each simulation, the sum of `worth(rate)` over its n bins."""
    sums, size = [], max(HELD // n, 1)
    for first in steps(range(0, simulations, size)):
        waits = np.full((min(size, simulations - first), n), np.inf)
        drawn = np.zeros(waits.shape)
        for step in steps(np.flatnonzero(totals).tolist()):
            _one_step(rates(step), waits, drawn, rng)
        # Places stay empty if fewer than n bins have a rate.
        sums.append(worth(drawn).sum(axis=1, where=drawn > 0))
    return np.concatenate(sums)


def _one_step(rates: Floats, waits: Floats, drawn: Floats, rng: Generator) -> None:
    n, group = waits.shape[1], GROUP if len(rates) > GROUPED_FROM else 1
    rest = np.add.reduceat(rates, np.arange(0, len(rates), group)) if group > 1 else rates.copy()
    largest = np.sort(np.argpartition(rest, -n)[-n:]) if len(rest) > n else np.arange(len(rest))
    bins = (group * largest[:, None] + np.arange(group)).ravel()
    large = rates[bins[bins < len(rates)]]
    large = large[large > 0]
    rest[largest] = 0
    total = float(rest.sum())
    threshold, alias = alias_table(rest if total else np.ones(1))

    def batch(which: range, stream: Generator) -> None:
        own = slice(which.start, which.stop)
        _race(large, total, threshold, alias, rates, group, waits[own], drawn[own], stream)

    list(in_batches(batch, len(waits), EVENTS_PER_BATCH / n, rng))


@kernel
def _enter(waits: Floats, rates: Floats, wait: float, rate: float) -> None:
    """Replace the latest of the leaders, which a heap keeps at the front."""
    i, child = 0, 1
    while child < len(waits):
        child += child + 1 < len(waits) and waits[child + 1] > waits[child]
        if waits[child] <= wait:
            break
        waits[i], rates[i] = waits[child], rates[child]
        i, child = child, 2 * child + 1
    waits[i], rates[i] = wait, rate


@kernel
def _one_of(rates: Floats, uniform: float) -> int:
    left, chosen = uniform * rates.sum(), 0
    for k in range(len(rates)):
        if rates[k] > 0 and left >= 0:
            chosen, left = k, left - rates[k]
    return chosen


@kernel
def _race(
    large: Floats,
    total: float,
    threshold: Floats,
    alias: Ints,
    rates: Floats,
    group: int,
    waits: Floats,
    drawn: Floats,
    rng: Generator,
) -> None:
    # For each group: the last simulation that hit it, above a bit for each bin that it hit there.
    seen = np.zeros(len(threshold), np.int64)
    for simulation in range(len(waits)):
        leaders, held = waits[simulation], drawn[simulation]
        for rate in large:
            wait = min(rng.standard_exponential() / rate, 1e300)
            if wait < leaders[0]:
                _enter(leaders, held, wait, rate)
        wait = rng.standard_exponential() / total
        while wait < leaders[0]:
            place = rng.random() * len(threshold)
            own = min(int(place), len(threshold) - 1)
            hit = own if place - own < threshold[own] else alias[own]
            first = hit * group
            k = _one_of(rates[first : first + group], rng.random()) if group > 1 else 0
            marks = max(seen[hit], simulation << GROUP)
            if not marks >> k & 1:
                seen[hit] = marks | 1 << k
                _enter(leaders, held, wait, rates[first + k])
            wait += rng.standard_exponential() / total
