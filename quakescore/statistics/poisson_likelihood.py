"""Poisson log-likelihoods of observed and simulated catalogs.

A simulation costs in proportion to its events, which are drawn from an alias table. Where events
outnumber bins it costs in proportion to the bins.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from quakescore.support.arrays import Floats, Ints, log
from quakescore.support.compilation import PlainBudget, interpreted, kernel
from quakescore.support.parallel import in_batches
from quakescore.support.progress import steps

EVENTS_PER_BATCH = 1 << 17
DENSE_FROM = 8  # events per bin
SPARSE_FROM = 8  # bins per simulated event, from which only those that were hit get a score

# With more bins than this, tables as long as the bins would outweigh the forecast. The alias table
# is then of groups of bins, and only the bins that were hit get a score.
GROUPED_FROM, GROUP = 2_000_000, 32

Scores = Callable[[Any], Floats]  # what an event adds to the score, in some bins or a slice of them


class Drawing(NamedTuple):
    """One step of a series. With `within`, the rates are of groups of bins, and that gives a bin
    for each group and uniform number."""

    rates: Floats
    score: Scores
    within: Callable[[Ints, Floats], Ints] | None = None


Table = Callable[[int], Drawing | tuple[Floats, Scores]]


_bins_interpreted, _events_drawn, _events_scored = (
    PlainBudget(1e6),
    PlainBudget(4e6),
    PlainBudget(4e6),
)


def log_likelihood(event_rates: Floats, bins: Ints, expected: float) -> float:
    """sum(n log r - r - log n!), from each event's bin and that bin's rate."""
    counts = np.unique(bins, return_counts=True)[1]
    return float(log(event_rates).sum() - gammaln(counts + 1).sum() - expected)


def simulate_log_likelihoods(
    rates: Callable[[int], Floats],
    totals: Floats,
    simulations: int,
    rng: Generator,
    events: int | None = None,
) -> Floats:
    """Log-likelihoods of catalogs drawn from the rates; of `events` events each, if given."""

    def table(step: int) -> tuple[Floats, Scores]:
        return (flat := rates(step)), lambda bins: log(flat[bins])

    sums = simulate_sums(table, totals, simulations, rng, events=events, factorials=True)
    return sums - float(totals.sum())


def simulate_sums(
    table: Table,
    totals: Floats,
    simulations: int,
    rng: Generator,
    *,
    events: int | None = None,
    factorials: bool = False,
) -> Floats:
    """For each simulated catalog, the sum of its events' scores, less log n! of each bin if asked.

    Steps are visited once each, so a long series is never in memory as a whole.
    """
    sums = np.zeros(simulations)
    left = np.full(simulations, events or 0)
    still_to_come = np.cumsum(totals[::-1])[::-1]
    for step in steps(np.flatnonzero(totals).tolist()):
        if events is None:
            sizes = rng.poisson(totals[step], simulations)
        else:
            sizes = rng.binomial(left, min(totals[step] / still_to_come[step], 1))
            left -= sizes
        if sizes.any():
            sums += _one_step(Drawing(*table(step)), sizes, factorials, rng)
    return sums


def _one_step(step: Drawing, sizes: Ints, factorials: bool, rng: Generator) -> Floats:
    (rates, score, within), mean = step, float(sizes.mean())
    if within is None and mean > DENSE_FROM * len(rates):
        shares = rates[rates > 0] / rates.sum()
        scores = score(np.flatnonzero(rates))

        def batch(which: range, stream: Generator) -> Floats:
            counts = stream.multinomial(sizes[which.start : which.stop], shares)
            sums = (counts * np.where(counts > 0, scores, 0)).sum(axis=1)
            return np.asarray(sums - gammaln(counts + 1).sum(axis=1) if factorials else sums)

    elif within or len(rates) > GROUPED_FROM:
        sums = rates if within else np.add.reduceat(rates, np.arange(0, len(rates), GROUP))
        (threshold, alias), choose = alias_table(sums), within or partial(_within_groups, rates)

        def batch(which: range, stream: Generator) -> Floats:
            own = sizes[which.start : which.stop]
            groups = draw_bins(threshold, alias, stream.random(int(own.sum())))
            bins = choose(groups, stream.random(len(groups)))
            return _sum_where_hit(bins, own, score, factorials)

    else:
        threshold, alias = alias_table(rates)
        every = None if sizes.sum() * SPARSE_FROM < len(rates) else score(slice(None))

        def batch(which: range, stream: Generator) -> Floats:
            own = sizes[which.start : which.stop]
            bins = draw_bins(threshold, alias, stream.random(int(own.sum())))
            if every is None:
                return _sum_where_hit(bins, own, score, factorials)
            return sum_scores(bins, own, every, factorials)

    size = EVENTS_PER_BATCH / max(min(mean, DENSE_FROM * len(rates)), 1)
    return np.concatenate(list(in_batches(batch, len(sizes), size, rng)))


def _sum_where_hit(bins: Ints, sizes: Ints, score: Scores, factorials: bool) -> Floats:
    hit, number = np.unique(bins, return_inverse=True)
    return sum_scores(number, sizes, score(hit), factorials)


def alias_table(rates: Floats) -> tuple[Floats, Ints]:
    """Walker's table: bin i stands for itself below its threshold, and for its alias above."""
    if _bins_interpreted.covers(len(rates)):
        return _interpreted_table(np.asarray(rates, np.float64).tobytes())
    _pair_bins(*(table := _unpaired(rates)))
    return table


@lru_cache(1)  # the L-test and the CL-test need the same
def _interpreted_table(rates: bytes) -> tuple[Floats, Ints]:
    threshold, alias = (each.tolist() for each in _unpaired(np.frombuffer(rates)))
    interpreted(_pair_bins)(threshold, alias)
    return np.array(threshold), np.array(alias, np.int32)


def _unpaired(rates: Floats) -> tuple[Floats, Any]:
    # Whatever round-off leaves over goes to the largest bin, never to one of rate zero.
    alias = np.full(len(rates), np.argmax(rates), np.int32)
    return rates / np.cumsum(rates)[-1] * len(rates), alias


@kernel
def _pair_bins(threshold: Any, alias: Any) -> None:
    n = len(threshold)
    large = 0
    for first in range(n):
        small = first
        while threshold[small] < 1:
            while large < n and threshold[large] < 1:
                large += 1
            if large == n:
                return
            alias[small] = large
            threshold[large] -= 1 - threshold[small]
            if large > first:  # the outer loop will come to it
                break
            small = large


def draw_bins(threshold: Floats, alias: Ints, uniform: Floats) -> Ints:
    if not _events_drawn.covers(len(uniform)):
        return _draw_bins(threshold, alias, uniform)
    place = uniform * len(threshold)
    own = np.minimum(place, len(threshold) - 1).astype(np.int64)
    return np.where(place - own < threshold[own], own, alias[own])


@kernel
def _draw_bins(threshold: Floats, alias: Ints, uniform: Floats) -> Ints:
    n = len(threshold)
    bins = np.empty(len(uniform), np.int64)
    for i in range(len(uniform)):
        # No branch, which would be a coin toss; and no sign, which numba would have to test.
        place = uniform[i] * n
        own = np.uint32(min(place, n - 1))
        stays = -np.int64(place - own < threshold[own])
        bins[i] = (own & stays) | (alias[own] & ~stays)
    return bins


@kernel
def _within_groups(rates: Floats, groups: Ints, uniform: Floats) -> Ints:
    bins, gathered = groups * GROUP, np.empty((256, GROUP))
    for first in range(0, len(bins), len(gathered)):
        number = min(len(gathered), len(bins) - first)
        for i in range(number):  # on its own, so that the cache misses overlap
            start = bins[first + i]
            for k in range(GROUP):
                gathered[i, k] = rates[np.uint64(start + k)] if start + k < len(rates) else 0.0
        for i in range(number):
            total, chosen = 0.0, 0
            for k in range(GROUP):
                total += gathered[i, k]
            left = uniform[first + i] * total
            for k in range(GROUP):
                chosen = max(chosen, k * ((gathered[i, k] > 0) & (left >= 0)))
                left -= gathered[i, k]
            bins[first + i] += chosen
    return bins


def sum_scores(bins: Ints, sizes: Ints, scores: Floats, factorials: bool) -> Floats:
    """Each catalog's sum of its bins' scores, less log n! of each bin if asked."""
    if not _events_scored.covers(len(bins)):
        return _sum_scores(bins, sizes, scores, factorials)
    catalog, terms = np.repeat(np.arange(len(sizes)), sizes), scores[bins]
    if factorials:
        place = catalog * len(scores) + bins
        order = np.argsort(place, kind="stable")
        before = np.empty_like(order)
        before[order] = np.arange(len(order)) - np.searchsorted(place[order], place[order])
        logs = np.array([math.log(k + 1) for k in range(before.max(initial=0) + 1)])
        catalog, terms = np.tile(catalog, 2), np.r_[terms, -logs[before]]
    # It adds in order, as the kernel does.
    return np.bincount(catalog, terms, len(sizes)).astype(np.float64)


@kernel
def _sum_scores(bins: Ints, sizes: Ints, scores: Floats, factorials: bool) -> Floats:
    gathered = np.empty(len(bins))
    for i in range(len(bins)):  # on its own, so that the cache misses overlap
        gathered[i] = scores[np.uint32(bins[i])]
    counts = np.zeros(len(scores) if factorials else 0, np.uint32)
    logs = np.log(np.arange(1, sizes.max() + 2))
    sums = np.empty(len(sizes))
    end = 0
    for catalog in range(len(sizes)):
        start, end = end, end + sizes[catalog]
        total = gathered[start:end].sum()
        if factorials:
            for each in bins[start:end]:
                before = counts[np.uint32(each)]
                total -= logs[before]
                counts[np.uint32(each)] = before + 1
            for each in bins[start:end]:
                counts[np.uint32(each)] = 0
        sums[catalog] = total
    return sums
