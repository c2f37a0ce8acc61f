"""The size of a fault, the change to advise, and what that would gain.

Each change multiplies the rates by exp(theta x), for some feature x of an event. The estimate of
theta comes from the earthquakes that found the fault, so it overshoots. The advice is therefore
halfway from it to the end of its interval that is nearer to no change.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from quakescore.methods.diagnosis.fault_statistics import FaultStatistics
from quakescore.methods.diagnosis.linked import magnitudes_of
from quakescore.methods.diagnosis.map_features import DETAIL
from quakescore.methods.diagnosis.zones import Found
from quakescore.seismicity.sequences import Sequences
from quakescore.statistics.grouped_mean import student
from quakescore.statistics.sequence_test import SequenceTest
from quakescore.support.arrays import Bools, Floats, Ints, groups_of, sum_by

PERIODS = 5
STEPS = 401  # values of theta that are tried

# From the events to fit to, their share of the window and the share of theta to take: the log of
# the new rate over the old at every event, and the rise of the expected count in the window.
Fitted = Callable[[Bools, float, float], tuple[Floats, float]]


@dataclass(frozen=True)
class Change:
    theta: float
    interval: tuple[float, float]
    fitted: Fitted
    once: bool = False  # whether a sequence has one say in its gain, as it has one place
    at_limit: bool = False  # of the values that are tried
    scaled: float = 0.0  # the expected count, if the change is a factor on it

    @property
    def advised(self) -> float:
        return (self.theta + float(np.clip(0, *self.interval))) / 2

    def validated(self, statistics: FaultStatistics, advised: float) -> SequenceTest | None:
        """Each period is scored with the change that the earlier ones give.

        Neighbouring sequences in one busy year are no independent check of each other.
        """
        sequences, period = statistics.observed.sequences, _periods(statistics)
        if self.once:
            period = period[np.unique(sequences.label, return_index=True)[1]][sequences.label]
        if not (advised and (scored := period > 0).any()):
            return None
        ratios, excess = np.zeros(len(period)), 0.0
        for i in range(1, PERIODS):
            theta, rise = self.fitted(period < i, i / PERIODS, advised / self.theta)
            ratios[period == i], excess = theta[period == i], excess + rise / PERIODS
        label = sequences.among(scored).label
        if not self.once:
            # Too few earthquakes are partly bad luck, and would inflate a gain for each of them.
            events = self.scaled * math.exp(advised) * (1 - 1 / PERIODS)
            per = events if events > len(label) else None
            return SequenceTest(ratios[scored], label, excess, per)
        means = sum_by(label, ratios[scored], 1) / np.bincount(label)
        return SequenceTest(means, np.arange(len(means)), excess)


def _periods(statistics: FaultStatistics) -> Ints:
    """Of each event. The periods expect equal counts."""
    bins = statistics.null.bins
    until = np.cumsum(bins.totals)
    expected = np.column_stack((until - bins.totals, until)).ravel()
    days = bins.layout.window.days_to(bins.events.time)
    share = np.interp(days, bins.layout.spans.ravel(), expected) / bins.expected
    return np.minimum(PERIODS * share, PERIODS - 1).astype(np.int64)


def _log(factor: float) -> float:
    return math.log(factor) if factor else -math.inf


def of_total(statistics: FaultStatistics, accepted: tuple[float, float]) -> Change:
    """Theta is the log of a factor. No earthquake counts as half of one."""
    expected, n = statistics.null.bins.expected, len(statistics.observed.block)

    def fitted(events: Bools, period: float, share: float) -> tuple[Floats, float]:
        theta = share * math.log(max(events.sum(), 0.5) / (expected * period))
        return np.full(n, theta), expected * math.expm1(theta)

    interval = _log(accepted[0]), _log(accepted[1])
    return Change(math.log(max(n, 0.5) / expected), interval, fitted, scaled=expected)


@dataclass(frozen=True)
class Tilt:
    """Tables have a row for each step with events, and a column for each theta."""

    theta: Floats
    x: Floats
    row: Ints  # of each event
    log_total: Floats  # of the tilted shares
    mean: Floats  # of x, under the tilted forecast
    variance: Floats

    @classmethod
    def of(cls, reach: float, x: Floats, row: Ints, steps: list[tuple[Floats, Floats]]) -> Self:
        """`steps` holds the values that x can take, with their shares."""
        theta, tables = np.linspace(-reach, reach, STEPS), []
        for values, shares in steps:
            powers = np.outer(theta, values)
            top = powers.max(axis=1)
            tilted = np.exp(powers - top[:, None]) * shares
            total = tilted.sum(axis=1)
            mean, square = ((tilted * values**k).sum(axis=1) / total for k in (1, 2))
            tables.append((np.log(total) + top, mean, np.maximum(square - mean**2, 0)))
        return cls(theta, x, row, *np.swapaxes(tables, 0, 1))

    def log_likelihood(self, weights: Floats) -> Floats:
        """Over the forecast's own, for each theta."""
        by_row = sum_by(self.row, weights, len(self.mean))
        return self.theta * (weights * self.x).sum() - (by_row[:, None] * self.log_total).sum(
            axis=0
        )

    def best(self, weights: Floats, margin: float) -> int:
        return int((self.log_likelihood(weights) - self.theta * margin * weights.sum()).argmax())

    def change(
        self,
        sequences: Sequences,
        weights: Floats,
        alpha: float,
        margin: float = 0,
        independent: bool = False,
        once: bool = False,
    ) -> Change | None:
        """None if the forecast has no such feature. An `independent` one is so within sequences."""
        if self.variance[:, STEPS // 2].max() < 1e-6:
            return None
        best = self.best(weights, margin)
        size, fit = float(self.theta[best]), self.log_likelihood(weights)
        if independent:
            low, high = self.theta[2 * (fit[best] - fit) <= ndtri(alpha / 2) ** 2][[0, -1]]
        else:
            half = self._half_width(sequences, weights, best, margin, alpha)
            low, high = np.clip([size - half, size + half], self.theta[0], self.theta[-1])

        def fitted(events: Bools, period: float, share: float) -> tuple[Floats, float]:
            theta = share * self.theta[self.best(weights * events, margin)] * events.any()
            log_total = np.array([np.interp(theta, self.theta, row) for row in self.log_total])
            return theta * self.x - log_total[self.row], 0.0

        return Change(size, (low, high), fitted, once, best in (0, STEPS - 1))

    def _half_width(
        self, sequences: Sequences, weights: Floats, best: int, margin: float, alpha: float
    ) -> float:
        """By the jackknife over sequences, but never under that of independent events."""
        score = weights * (self.x - margin - self.mean[self.row, best])
        information = weights * self.variance[self.row, best]
        sums, by_sequence, sizes = (
            sum_by(sequences.label, each, len(sequences)) for each in (score, information, weights)
        )
        whole = max(information.sum(), 1e-100)
        spread = ((sums / np.maximum(whole - by_sequence, 1e-9 * whole)) ** 2).sum()
        return student(sizes, alpha) * float(np.sqrt(max(spread, weights @ information / whole**2)))


def of_magnitudes(statistics: FaultStatistics, alpha: float) -> Change | None:
    """To be added to b."""
    linked, (values, shares) = statistics.observed, magnitudes_of(statistics.null.bins)
    table = -np.log(10) * values[shares > 0], shares[shares > 0]
    tilt = Tilt.of(2, -np.log(10) * linked.magnitude, 0 * linked.step, [table])
    return tilt.change(linked.sequences, np.ones(len(tilt.x)), alpha, independent=True)


def of_map(
    statistics: FaultStatistics, feature: int, alpha: float, *, sharper: bool
) -> Change | None:
    """To be added to the exponent of one of the map's features.

    Counting each sequence once favours a sharp map, so only a smoother one is fitted that way.
    """
    linked, steps = statistics.observed, []
    row = np.empty_like(linked.step)
    for index, (step, events) in enumerate(groups_of(linked.step)):
        values, _, shares = statistics.maps.of_step(step)
        row[events] = index
        steps.append(_pooled(values[feature], shares))
    tilt = Tilt.of(8 if sharper and feature == DETAIL else 2, linked.features[feature], row, steps)
    if sharper:
        return tilt.change(linked.sequences, np.ones(len(row)), alpha, statistics.margins[feature])
    return tilt.change(linked.sequences, linked.sequences.weights, alpha, once=True)


def _pooled(values: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """In narrow classes, each at its mean."""
    if not shares.any():
        return np.zeros(1), np.ones(1)
    group = ((values - values.min()) * 50).astype(np.int64)
    total, sums = (sum_by(group, each, 1) for each in (shares, shares * values))
    return sums[total > 0] / total[total > 0], total[total > 0]


def of_zone(wrong: Found) -> Change:
    """Theta is the log of a factor. For each period, the zone itself is looked for again."""
    scan, zone, statistics = wrong.scan, wrong.zone, wrong.scan.statistics
    bins = statistics.null.bins
    shares = statistics.discs.sums(statistics.maps.blocks.add(bins.cell_totals)) / bins.expected

    def fitted(events: Bools, period: float, share: float) -> tuple[Floats, float]:
        disc, score = scan.best(wrong.row, events, wrong.own)
        theta = share * math.log(scan.factor(disc, events)) if score else 0.0
        return theta * scan.holds(disc)[0] - math.log1p(math.expm1(theta) * shares[disc]), 0.0

    interval = _log(zone.factor_low), _log(zone.factor_high)
    return Change(math.log(zone.factor), interval, fitted, once=True)
