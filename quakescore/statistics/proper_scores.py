"""Scores of a forecast count, cell by cell. Lower is better, and the truth is best on average."""

from typing import Literal

import numpy as np
from scipy.special import i0e, i1e, pdtr, xlogy

from quakescore.support.arrays import Floats, Ints, sum_by

MeanScore = Literal["poisson", "quadratic"]
ProperScore = Literal["poisson", "quadratic", "ranked_probability"]
RankingScore = ProperScore | Literal["logarithmic"]  # the last is for forecasts of counts
TITLES = {
    "poisson": "Poisson",
    "quadratic": "quadratic",
    "ranked_probability": "ranked probability",
}


def of_mean(score: ProperScore, x: Floats, y: Floats | Ints) -> Floats:
    """Of x expected and y observed. The ranked probability score takes the count as Poisson."""
    if score == "poisson":
        return x - xlogy(y, x)
    if score == "quadratic":
        return (x - y) ** 2
    # E|X - y| - E|X - X'|/2, which is the sum over k of (P(X <= k) - [y <= k])^2.
    distance, some = x.copy(), np.flatnonzero(y)
    mean, n = x[some], y[some]
    distance[some] += 2 * (n * pdtr(n, mean) - mean * pdtr(n - 1, mean)) - n
    return distance - x * (i0e(2 * x) + i1e(2 * x))


def spread_between(score: ProperScore, x: Floats, other: Floats) -> float:
    """About the variance of two scores' difference, for Poisson counts at the higher rate."""
    if score == "poisson":
        both = (x > 0) & (other > 0)
        x, other = x[both], other[both]
        effect = np.log(x) - np.log(other)  # of one more earthquake
    elif score == "quadratic":
        effect = 2 * (x - other)
    else:
        usual = np.floor((x + other) / 2)
        effect = 2 * (pdtr(usual, x) - pdtr(usual, other))
    return float((np.maximum(x, other) * effect**2).sum())


def of_catalogs(cell: Ints, catalog: Ints, catalogs: int, y: Ints) -> Floats:
    """The ranked probability score of each cell's own counts, from each simulated event."""
    pair, counts = np.unique(cell * catalogs + catalog, return_counts=True)
    order = np.lexsort((-counts, pair // catalogs))
    own, counts = pair[order] // catalogs, counts[order]
    rank = np.arange(len(own)) - np.searchsorted(own, own)  # from a cell's highest count
    distance = np.abs(counts - y[own]) - y[own]
    spread = counts * (catalogs - 2 * rank - 1) / catalogs
    return y + sum_by(own, distance - spread, len(y)) / catalogs


def elementary(x: Floats, y: Ints, thresholds: Floats) -> Floats:
    """At each threshold, the sum of |y - threshold| over the cells where it is between x and y."""
    first = np.searchsorted(thresholds, np.minimum(x, y))
    last = np.searchsorted(thresholds, np.maximum(x, y))
    sign, size = np.sign(x - y), len(thresholds) + 1
    slope, offset = (
        np.cumsum(sum_by(first, each, size) - sum_by(last, each, size))[:-1]
        for each in (sign, sign * y)
    )
    return slope * thresholds - offset
