"""The size of a fault, and what mending it would gain.

Each change multiplies the rates by exp(theta x), for some feature x of an event, and keeps the
total. Gains are cross-validated: theta comes from other sequences than those it is scored on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from quakescore.methods.diagnosis.fault_statistics import FaultStatistics, magnitudes_of
from quakescore.methods.diagnosis.map_features import LEVEL
from quakescore.methods.diagnosis.zones import Found
from quakescore.seismicity.sequences import Sequences
from quakescore.statistics.grouped_mean import student
from quakescore.support.arrays import Bools, Floats, Ints, groups_of, sum_by

FOLDS = 10
FACTORS = np.geomspace(1e-9, 1e12, 20_001)
STEPS = 201  # values of theta that are tried


@dataclass(frozen=True)
class Change:
    size: float
    interval: tuple[float, float]
    gain: float | None  # per earthquake
    at_limit: bool = False  # of the sizes that are tried


def cross_validated(sequences: Sequences, gain: Callable[[Bools], float]) -> float | None:
    """`gain` sums over the events that it is given, with a change that it fits to the others."""
    if len(sequences) < 2:
        return None
    folds = min(FOLDS, len(sequences))
    return sum(gain(sequences.label % folds == i) for i in range(folds)) / len(sequences.label)


def of_total(statistics: FaultStatistics, alpha: float) -> Change:
    """The interval holds the factors at which the null, scaled, would accept this count."""
    sequences, expected = statistics.observed.sequences, statistics.null.bins.expected
    n = len(sequences.label)

    def bound(counts: Floats, level: float) -> float:
        off = np.quantile(counts[1:], level) + np.sign(level - 0.5) / 2 - expected
        # Large sequences are rare, so the spread of a larger total grows faster than its root.
        short = FACTORS * expected + off * np.maximum(FACTORS**0.5, FACTORS**0.75) <= counts[0]
        return float(FACTORS[short][-1]) if short.any() else 0.0

    low = bound(statistics.values["total too low"], 1 - alpha / 2)
    rest = statistics.values["total too low without the longest sequence"]
    if (least := rest[0] / max(np.quantile(rest[1:], 1 - alpha / 2), expected)) > 1:
        low = max(low, float(least))
    high = bound(-statistics.values["total too high"], alpha / 2)

    def gain(held: Bools) -> float:
        share = len(np.unique(sequences.label[held])) / len(sequences)
        factor = (~held).sum() / (expected * (1 - share))
        return float(held.sum() * np.log(factor) - (factor - 1) * expected * share)

    size = n / expected
    return Change(size, (min(low, size), max(high, size)), cross_validated(sequences, gain))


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

        def gain(held: Bools) -> float:
            return float(
                self.log_likelihood(held.astype(float))[self.best(weights * ~held, margin)]
            )

        return Change(size, (low, high), cross_validated(sequences, gain), best in (0, STEPS - 1))

    def _half_width(
        self, sequences: Sequences, weights: Floats, best: int, margin: float, alpha: float
    ) -> float:
        """By the jackknife over sequences, but never under that of independent events."""
        score = weights * (self.x - margin - self.mean[self.row, best])
        information = weights * self.variance[self.row, best]
        sums, own, sizes = (
            sum_by(sequences.label, each, len(sequences)) for each in (score, information, weights)
        )
        whole = max(information.sum(), 1e-100)
        spread = ((sums / np.maximum(whole - own, 1e-9 * whole)) ** 2).sum()
        return student(sizes, alpha) * float(np.sqrt(max(spread, weights @ information / whole**2)))


def of_magnitudes(statistics: FaultStatistics, alpha: float) -> Change | None:
    """To be added to b."""
    linked, (values, shares) = statistics.observed, magnitudes_of(statistics.null.bins)
    table = -np.log(10) * values[shares > 0], shares[shares > 0]
    tilt = Tilt.of(2, -np.log(10) * linked.magnitude, 0 * linked.step, [table])
    return tilt.change(linked.sequences, np.ones(len(tilt.x)), alpha, independent=True)


def of_map(
    statistics: FaultStatistics, feature: int, weights: Floats, alpha: float
) -> Change | None:
    """To be added to the exponent of one of the map's features."""
    linked, steps = statistics.observed, []
    row = np.empty_like(linked.step)
    for index, (step, events) in enumerate(groups_of(linked.step)):
        values, _, shares = statistics.maps.of_step(step)
        row[events] = index
        steps.append(_pooled(values[feature], shares))
    tilt, margin = Tilt.of(2, linked.features[feature], row, steps), statistics.margin
    return tilt.change(linked.sequences, weights, alpha, margin if feature == LEVEL else 0)


def _pooled(values: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """In narrow classes, each at its mean."""
    if not shares.any():
        return np.zeros(1), np.ones(1)
    group = ((values - values.min()) * 20).astype(np.int64)
    total, sums = (sum_by(group, each, 1) for each in (shares, shares * values))
    return sums[total > 0] / total[total > 0], total[total > 0]


def of_zone(found: Found) -> Change:
    """The zone itself is looked for again without the sequences that it is scored on."""
    scan, zone, statistics = found.scan, found.zone, found.scan.statistics
    near, bins = scan.holds(found.disc)[1], statistics.null.bins
    shares = statistics.discs.sums(statistics.maps.blocks.add(bins.cell_totals)) / bins.expected

    def gain(held: Bools) -> float:
        disc = scan.best(found.row, ~held, near)[0]
        factor, inside = scan.factor(disc, ~held), (held & scan.holds(disc)[0]).sum()
        total = max(1 + (factor - 1) * shares[disc], 1e-300)
        return float(inside * np.log(max(factor, 1e-300)) - held.sum() * np.log(total))

    interval = zone.factor_low, zone.factor_high
    return Change(zone.factor, interval, cross_validated(statistics.observed.sequences, gain))
