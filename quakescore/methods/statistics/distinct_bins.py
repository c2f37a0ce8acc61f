"""Simulations that draw a fixed number of distinct bins, in proportion to rate.

Each bin's first event comes after an exponential wait at its rate, and the first n bins to have
one are the draw. That is a race which can be run step by step through a series, keeping only each
simulation's n earliest. The n largest bins of a step are timed directly, and the rest are drawn
from an alias table, so a few dominant bins cannot make it draw the same ones without end.
"""

import numpy as np
from numpy.random import Generator

from quakescore.arrays import Floats, Ints
from quakescore.jit import kernel
from quakescore.methods.statistics.likelihood import EVENTS_PER_BATCH, Scores, Table, alias_table
from quakescore.parallel import in_batches
from quakescore.progress import steps

HELD = 1 << 23  # leaders in memory at a time, over all simulations


def simulate_distinct(
    table: Table, totals: Floats, n: int, simulations: int, rng: Generator
) -> Floats:
    """For each simulation, the sum of the scores of its n bins."""
    sums, size = [], max(HELD // n, 1)
    for first in steps(range(0, simulations, size)):
        waits = np.full((min(size, simulations - first), n), np.inf)
        scores = np.zeros(waits.shape)
        for step in steps(np.flatnonzero(totals).tolist()):
            _one_step(*table(step), waits, scores, rng)
        sums.append(scores.sum(axis=1))
    return np.concatenate(sums)


def _one_step(rates: Floats, score: Scores, waits: Floats, scores: Floats, rng: Generator) -> None:
    n, worth = waits.shape[1], score(slice(None))
    large = np.sort(np.argpartition(rates, -n)[-n:]) if len(rates) > n else np.arange(len(rates))
    large = large[rates[large] > 0]
    rest = rates.copy()
    rest[large] = 0
    total = float(rest.sum())
    threshold, alias = alias_table(rest if total else np.ones(1))

    def batch(which: range, stream: Generator) -> None:
        own = slice(which.start, which.stop)
        _race(
            rates[large],
            worth[large],
            total,
            threshold,
            alias,
            worth,
            waits[own],
            scores[own],
            stream,
        )

    list(in_batches(batch, len(waits), EVENTS_PER_BATCH / n, rng))


@kernel
def _enter(waits: Floats, scores: Floats, wait: float, score: float) -> None:
    """Replace the latest of the leaders, which a heap keeps at the front."""
    i, child = 0, 1
    while child < len(waits):
        child += child + 1 < len(waits) and waits[child + 1] > waits[child]
        if waits[child] <= wait:
            break
        waits[i], scores[i] = waits[child], scores[child]
        i, child = child, 2 * child + 1
    waits[i], scores[i] = wait, score


@kernel
def _race(
    large_rates: Floats,
    large_worth: Floats,
    total: float,
    threshold: Floats,
    alias: Ints,
    worth: Floats,
    waits: Floats,
    scores: Floats,
    rng: Generator,
) -> None:
    seen = np.zeros(len(threshold), np.int32)
    for simulation in range(len(waits)):
        leaders, held = waits[simulation], scores[simulation]
        for i in range(len(large_rates)):
            wait = min(rng.standard_exponential() / large_rates[i], 1e300)
            if wait < leaders[0]:
                _enter(leaders, held, wait, large_worth[i])
        wait = rng.standard_exponential() / total
        while wait < leaders[0]:
            place = rng.random() * len(threshold)
            own = min(int(place), len(threshold) - 1)
            drawn = own if place - own < threshold[own] else alias[own]
            if seen[drawn] <= simulation:
                seen[drawn] = simulation + 1
                _enter(leaders, held, wait, worth[drawn])
            wait += rng.standard_exponential() / total
