"""Whether counts agree with their distributions, where the rows of a sequence depend on each other.

A count y covers the levels from P(N < y) to P(N <= y). Under a right forecast, a level drawn evenly
from those is uniform (Czado et al. 2009). Here its whole span is used, so nothing is drawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from quakescore.data.count_distribution import CountDistribution
from quakescore.statistics.sequence_test import LEAST_SEQUENCES
from quakescore.support.arrays import Floats, Ints, groups_of, sum_by

LEVELS = (np.arange(50) + 0.5) / 50
SHARES = {"extreme": 0.3, "bias": 0.5, "spread": 0.2}  # of the level


def _leanings(low: Floats, high: Floats) -> Floats:
    """The means of u - 1/2 and of |2u - 1| - 1/2 over spans of levels; two rows."""
    a, b = 2 * low - 1, 2 * high - 1
    outer = np.where(a * b < 0, (a * a + b * b) / np.maximum(b - a, 1e-300), np.abs(a + b)) / 2
    return np.array([(a + b) / 4, outer - 0.5])


def _deviations(law: CountDistribution) -> Floats:
    """Of the two leanings, if the law is right."""
    counts = law.quantile(LEVELS)
    edges = np.unique(np.r_[0, law.at_most(np.r_[counts - 1, counts]), 1])
    return np.sqrt(_leanings(edges[:-1], edges[1:]) ** 2 @ np.diff(edges))


def _chance_of(p_values: Floats, law: CountDistribution) -> Floats:
    """That a row's p-value is at most each of these. With small counts that is far less."""
    tail = p_values / 2 * (1 + 1e-9)
    low, high = law.quantile(tail), law.quantile(1 - tail) + 1
    below = np.where(law.at_most(low) <= tail, law.at_most(low), law.at_most(low - 1))
    return below + np.minimum(law.at_least(high), tail)


def _simes(expected: Floats) -> float:
    """From how many p-values chance would put at or under each, in their order."""
    return float(min((expected / np.arange(1, len(expected) + 1)).min(), 1))


@dataclass(frozen=True)
class CountChecks:
    laws: Sequence[CountDistribution]
    observed: Ints
    sequence: Ints

    @cached_property
    def tails(self) -> Floats:
        """Two rows: the chance of at most, and of at least, each count."""
        outcomes = [(law, law.outcome(y)) for law, y in zip(self.laws, self.observed, strict=True)]
        return np.array([(law.at_most(y), law.at_least(y)) for law, y in outcomes]).T

    @cached_property
    def p_values(self) -> Floats:
        """Of each row alone."""
        return np.minimum(2 * self.tails.min(axis=0), 1)

    @cached_property
    def weights(self) -> Floats:
        """Each sequence counts once, however many rows and versions it has."""
        sizes = np.bincount(self.sequence)
        return 1 / sizes[self.sequence] / len(sizes)

    @cached_property
    def extreme_p_value(self) -> float:
        """Simes's rule in each sequence, in Heyse's form for counts, and then among sequences."""
        by_sequence = []
        for _, rows in groups_of(self.sequence):
            ordered = np.sort(self.p_values[rows])
            expected = sum(_chance_of(ordered, self.laws[i]) for i in rows)
            by_sequence.append(max(_simes(np.asarray(expected)), ordered[0]))
        return _simes(np.sort(by_sequence) * len(by_sequence))

    @cached_property
    def z(self) -> Floats | None:
        """Of counts that are too high, and of counts too far from the middle, over the sequences.

        The variance is the mean of the one that is seen, and of the most that the laws allow.
        """
        if (n := self.sequence.max() + 1) < LEAST_SEQUENCES:
            return None
        seen = _leanings(1 - self.tails[1], self.tails[0])
        allowed = np.array(list(map(_deviations, self.laws))).T
        means, most = (
            np.array([sum_by(self.sequence, self.weights * each, n) for each in both])
            for both in (seen, allowed)
        )
        return means.sum(axis=1) / np.sqrt((means**2 + most**2).sum(axis=1) / 2 + 1e-300)

    @cached_property
    def parts(self) -> dict[str, float]:
        """The p-value of each kind of fault, allowing for the others."""
        found = {"extreme": self.extreme_p_value}
        if self.z is not None:
            found |= dict(zip(("bias", "spread"), 2 * ndtr(-np.abs(self.z)), strict=True))
        whole = sum(SHARES[name] for name in found)
        return {name: min(float(p) * whole / SHARES[name], 1) for name, p in found.items()}

    def histogram(self, bins: int = 10) -> Floats:
        """The share of the levels in equal bins."""
        low, high = 1 - self.tails[1], self.tails[0]
        edges = np.linspace(0, 1, bins + 1)[1:-1, None]
        below = ((edges - low) / np.maximum(high - low, 1e-15)).clip(0, 1)
        return np.diff(below @ self.weights, prepend=0, append=1)
