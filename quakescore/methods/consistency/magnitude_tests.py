"""Tests of the observed magnitude counts against a forecast's pooled ones."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, without_events
from quakescore.methods.inputs import Inputs
from quakescore.methods.options import SimulationOptions
from quakescore.processes.null import BinnedPoints
from quakescore.scope.binned import Binned
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.parallel import in_batches


def log_distance(counts: Floats, expected: Floats) -> Floats:
    """sum((log10(c + 1) - log10(u + 1))^2), over the last axis."""
    return ((np.log10(counts + 1) - np.log10(expected + 1)) ** 2).sum(axis=-1)


def cannot_test(bins: Binned, statistic: str) -> LikelihoodTest | None:
    if not len(bins.events):
        return without_events(statistic)
    if len(bins.layout.magnitudes) == 1:
        summary = "With one magnitude bin there is no magnitude distribution to test."
    elif not bins.expected:
        summary = "The forecast has no earthquakes, and so no magnitude distribution."
    else:
        return None
    events = len(bins.events)
    return LikelihoodTest(
        statistic=statistic, verdict="undetermined", summary=summary, events=events
    )


def resampled_test(
    inputs: Inputs, score: Callable[[Floats], Floats], options: SimulationOptions, rng: Generator
) -> Rank:
    """The score of the observed counts among samples of their size from the pooled magnitudes."""
    bins = inputs.bins
    n, pooled = len(bins.events), bins.by_magnitude.sum(axis=0)

    def batch(which: range, stream: Generator) -> Floats:
        return score(stream.multinomial(n, pooled / pooled.sum(), len(which)).astype(np.float64))

    def clustered(points: BinnedPoints) -> Floats:
        slot, size = points.pattern * len(pooled) + points.magnitude_bin, len(points.sizes)
        return score(sum_by(slot, np.ones(len(slot)), size * len(pooled)).reshape(size, -1))

    observed = np.bincount(bins.selection.magnitude, minlength=len(pooled)).astype(np.float64)
    if null := inputs.null(options):
        simulated = null.statistic(clustered, options.simulations, rng, n)
    else:
        batches = in_batches(batch, options.simulations, 2e5 / len(pooled), rng)
        simulated = np.concatenate(list(batches))
    return Rank.of(float(score(observed)), simulated, 100 * n)
