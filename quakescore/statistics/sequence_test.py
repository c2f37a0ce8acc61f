"""Whether one forecast gains on another, with the earthquake sequence as the unit of evidence.

Sequences are taken as a compound Poisson process. With X_s the sum of the log rate ratios in a
sequence of n_s earthquakes, and c the difference of the expected counts, the empirical
log-likelihood ratio against a gain of g per earthquake is the highest

    E(t) = sum over s of log(1 + t (X_s - g n_s)) - t c,    for 0 < t < 1/L.

The logarithm tames a large win. L is the most that one sequence could lose, seen or not.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.compilation import kernel

LEAST_SEQUENCES = 4
ROUND_OFF = 1e-12
LEAST_LOSS = 1.7  # of each earthquake in a sequence of the mean size, where none has come yet
LONGER = 1.7  # the longest sequence so far is not the longest that there can be
SPREADS = 0.8  # a long sequence covers more of the map, so its loss grows as this power of its size
STAKES = 0.75 / 2.0 ** np.arange(6)  # values of t L, fixed beforehand so that one may look often

# For one of the two forecasts: ratios, sums, sizes and excess; and whether it trails.
Side = tuple[Floats, Floats, Ints, float, bool]


@dataclass(frozen=True)
class SequenceTest:
    ratios: Floats  # the log of the forecast's rate over the reference's, at each earthquake
    label: Ints  # its sequence, from 0 and with no number left out
    excess: float  # of the forecast's expected count over the reference's
    windows: float | None = None  # if given, the interval is of the gain per window

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.label)

    @cached_property
    def sums(self) -> Floats:
        return sum_by(self.label, self.ratios, len(self.sizes))

    @cached_property
    def total(self) -> float:
        return float(self.ratios.sum()) - self.excess

    @property
    def is_possible(self) -> bool:
        return len(self.sizes) >= LEAST_SEQUENCES

    @cached_property
    def _leader(self) -> float:
        return 1.0 if self.total > 0 else -1.0

    def _side(self, side: float) -> Side:
        ratios, sums, excess = side * self.ratios, side * self.sums, float(side * self.excess)
        return ratios, sums, self.sizes, excess, side != self._leader

    @cached_property
    def z(self) -> float:
        if abs(self.total) <= ROUND_OFF * len(self.ratios):
            return 0.0
        return _z(self._side(self._leader), 0.0, False)

    @property
    def p_value(self) -> float | None:
        """Two-sided, of no gain."""
        return float(2 * ndtr(-self.z)) if self.is_possible else None

    def interval(self, alpha: float) -> tuple[float, float] | None:
        """The gains that are not rejected."""
        return (self._least(1.0, alpha), -self._least(-1.0, alpha)) if self.is_possible else None

    def _least(self, side: float, alpha: float) -> float:
        critical, n = -ndtri(alpha / 2), len(self.ratios)
        # Zero is an end of the search, so that the interval always agrees with the p-value.
        low, high = 0.0, side * self.total / n
        if side != self._leader or self.z <= critical:
            high = min(high, 0.0)
            low = high - critical / math.sqrt(len(self.sizes))
        gain = _gain_at(critical, self._side(side), bool(self.windows), low, high)
        return gain * n / (self.windows or n)

    def is_settled(self, alpha: float) -> bool:
        """The mean of exp(E) seldom grows large at any time if there is no gain (Ville 1939)."""
        sums, loss = _beyond(self._side(self._leader), 0.0)
        t = STAKES / loss
        evidence = np.log1p(np.outer(t, sums)).sum(axis=1) - t * self._leader * self.excess
        return bool(logsumexp(evidence) >= math.log(len(t) * 2 / alpha))

    def events_needed(self, alpha: float) -> int | None:
        least = LEAST_SEQUENCES / len(self.sizes)
        return more_needed(len(self.ratios), self.z, alpha, least)


def more_needed(events: float, z: float, alpha: float, least: float = 1.0) -> int | None:
    """If z goes on growing as the root of the events, and those at least by this factor."""
    if abs(z) < 1e-6:
        return None
    more = events * (max((ndtri(alpha / 2) / z) ** 2, least) - 1)
    return int(float(f"{max(math.ceil(more), 1):.2g}"))


@kernel
def _z(side: Side, gain: float, fixed_count: bool) -> float:
    """The root of 2 E, for gaining more than this per earthquake; or so much in all."""
    sums, loss = _beyond(side, 0.0 if fixed_count else gain)
    return math.sqrt(2 * _highest(sums, side[3] + fixed_count * gain * len(side[0]), loss))


@kernel
def _gain_at(z: float, side: Side, fixed_count: bool, low: float, high: float) -> float:
    """By the Illinois method, once `low` is low enough. A leaderboard has thousands of these."""
    while _z(side, low, fixed_count) < z:
        low, high = low - 3 * (high - low), low
    at_low, at_high = _z(side, low, fixed_count) - z, _z(side, high, fixed_count) - z
    gain, moved = high, 0
    for _ in range(200):
        gain = low + (high - low) * at_low / (at_low - at_high)
        off = _z(side, gain, fixed_count) - z
        if abs(off) < 1e-9 or high - low < 1e-11:
            break
        if off > 0:
            low, at_low, at_high, moved = gain, off, at_high / (2 if moved < 0 else 1), -1
        else:
            high, at_high, at_low, moved = gain, off, at_low / (2 if moved > 0 else 1), 1
    return gain


@kernel
def _beyond(side: Side, gain: float) -> tuple[Floats, float]:
    """What each sequence gives one side beyond this gain, and L.

    A sequence that has not come yet is the longer the more the earthquakes cluster. Each of its
    earthquakes may gain nothing, or lose twice what long sequences have. For the side that trails
    it may lose what the losing earthquakes have, as the leader's next sequence may be its best.
    """
    ratios, sums, sizes, _, trails = side
    n, squares, losing = len(ratios), 0.0, 0
    for ratio in ratios:
        squares += min(ratio - gain, 0.0) ** 2
        losing += ratio < gain - ROUND_OFF
    usual = math.sqrt(squares / max(losing, 1))
    beyond, worst, longest, lost, weight = np.empty(len(sums)), 0.0, 0, 0.0, 0.0
    for i, size in enumerate(sizes):
        beyond[i] = sums[i] - gain * size
        worst, longest = max(worst, -beyond[i]), max(longest, size)
        lost, weight = lost - size * beyond[i], weight + size * size
    unseen = min(10.0 + 2 * (n - len(sizes)), 1.5 * n**0.75)
    seen = max(worst, LONGER * longest**SPREADS * usual, LEAST_LOSS * n / len(sizes))
    return beyond, max(seen, unseen * max(gain, 2 * lost / weight, usual * trails))


@kernel
def _highest(sums: Floats, excess: float, loss: float) -> float:
    """E is concave in t, so Newton's steps find its top; they are kept within what is known."""
    if sums.sum() <= excess:
        return 0.0
    low, high = 0.0, (1 - 1e-9) / loss
    t = high
    for _ in range(200):
        slope, bend = -excess, 0.0
        for each in sums:
            part = each / (1 + t * each)
            slope, bend = slope + part, bend + part * part
        low, high = (t, high) if slope > 0 else (low, t)
        if low == high or slope * slope <= 1e-16 * bend:
            break
        far = abs(slope) > 0.5 * math.sqrt(bend)  # where Newton's steps are short
        t = (low + high) / 2 if far or not low < t + slope / bend < high else t + slope / bend
    return max(np.log1p(t * sums).sum() - t * excess, 0.0)
