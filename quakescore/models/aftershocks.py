"""The triggered part of an ETAS intensity."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from quakescore.models.kernel_masses import lattice_masses, radial_masses, spread_further
from quakescore.models.omori import Omori
from quakescore.models.source_groups import Groups, Picks
from quakescore.models.source_sums import (
    aftershock_moments,
    aftershock_rates,
    decaying_sums,
    picked_moments,
    single_precision_rates,
)
from quakescore.models.sources import Sources, in_chunks, mixtures_of
from quakescore.support.arrays import Floats, Ints
from quakescore.support.parallel import in_threads
from quakescore.support.progress import uncounted

# The most of a point's rate that one group may add: in a fit, and at simulated points.
SHARE, ROUGH_SHARE = 0.01, 0.04
POINTS_AT_A_TIME = 1000


@dataclass(frozen=True, eq=False)
class Aftershocks(Sources):
    """weight times Omori's law, times (q - 1)/(pi s) (1 + r^2/s)^-q, after each event.

    An infinite q stands for a Gaussian of variance s. Only a strictly earlier event counts, and
    sums at points need the events in time order.
    """

    centres: Floats  # the rows t, x and y
    excess: Floats  # magnitude over the threshold
    s: Floats
    law: Omori
    q: float
    # For `on_lattice`: variances and their weights, by which later generations lie further out.
    further: tuple[Floats, Floats] | None = field(default=None, kw_only=True)

    @cached_property
    def _table(self) -> Floats:
        peak = (0.5 if math.isinf(self.q) else self.q - 1) / (np.pi * self.s)
        return np.vstack((self.centres, self.weight * peak / self.law.c, 1 / self.s, self.excess))

    @property
    def _shape(self) -> Floats:
        return np.array([self.law.c, self.law.p, self.q, 1 / self.law.tau])

    def is_like(self, other: "Aftershocks") -> bool:
        return np.array_equal(self._shape, other._shape) and np.array_equal(
            self._table, other._table
        )

    @cached_property
    def groups(self) -> Groups:
        return Groups.of(self._table, self._shape)

    def _sums(self, kernel: Callable[..., Floats], points: Floats, table: Floats) -> Floats:
        earlier = np.searchsorted(table[0], points[0])
        return in_chunks(
            lambda i: kernel(points[:, i].copy(), earlier[i], table, self._shape),
            len(earlier),
            len(self),
        )

    def rate(self, points: Floats) -> Floats:
        if not self.is_grouped:
            return self._sums(aftershock_rates, points, self._table)
        rates = self.close_rate(points)
        rest = np.isnan(rates)
        rates[rest] = self._sums(aftershock_rates, points[:, rest], self._table)
        return rates

    def close_rate(self, points: Floats) -> Floats:
        """The rate to five digits or more; NaN where it is too small for that."""
        rates = self._sums(single_precision_rates, points, self._table)
        return np.where(rates > 1e-22 * self._table[3].sum(), rates, np.nan)

    def moments(self, points: Floats) -> Floats:
        return self._sums(aftershock_moments, points, self._table)

    def pick(self, points: Floats, known: Floats) -> list[Picks]:
        """For each run of points. The lists serve nearby parameters too."""
        groups, runs = self.groups, _runs(points)
        with uncounted():
            return list(in_threads(lambda i: groups.pick(points[:, i], known[i], SHARE), runs))

    def picked_moments(self, points: Floats, picks: list[Picks]) -> Floats:
        return self._of_picks(points, lambda run: picks[run.start // POINTS_AT_A_TIME])

    def rough_rate(self, points: Floats, known: Floats) -> Floats:
        if not self.is_grouped:
            return self.rate(points)
        groups = self.groups
        return self._of_picks(points, lambda i: groups.pick(points[:, i], known[i], ROUGH_SHARE))[
            :, 0
        ]

    def _of_picks(self, points: Floats, picks: Callable[[slice], Picks]) -> Floats:
        rows, shape = np.ascontiguousarray(self._table.T), self._shape

        def some(run: slice) -> Floats:
            own = picks(run)
            return picked_moments(
                points[:, run].copy(), own.offsets, own.source, own.factor, rows, shape
            )

        with uncounted():
            return np.vstack([np.empty((0, 8)), *in_threads(some, _runs(points))])

    def terms(self, point: Floats, source: Ints | slice) -> tuple[Floats, Floats]:
        """These earlier events' parts of the rate at one point, and their r^2/s."""
        (t, x, y), (ts, xs, ys, height, narrowness, _) = point, self._table[:, source]
        r2, law = ((x - xs) ** 2 + (y - ys) ** 2) * narrowness, self.law
        in_time = law.p * np.log(1 + (t - ts) / law.c) + (t - ts) / law.tau
        return height * np.exp(-in_time - self.decay(r2)), r2

    def decay(self, r2: Floats) -> Floats:
        """Minus the log of the shape in space, at r^2/s."""
        return np.minimum(r2 / 2, 600) if math.isinf(self.q) else self.q * np.log(1 + r2)

    def mass_moments(self, edges: Floats) -> Floats:
        _, x, y = np.ascontiguousarray(self.centres)
        return in_chunks(
            lambda i: radial_masses(x[i], y[i], self.s[i], self.q, edges), len(x), 250 * len(edges)
        )

    def masses(self, edges: Floats) -> Floats:
        return self.mass_moments(edges)[:, 0].clip(0)

    def as_gaussians(self, widest: float) -> tuple[Floats, Floats]:
        """Variances over s, from the least to about `widest`, and each one's share of the shape.

        The power law is a mixture of Gaussians of variance s/2u, with u from Gamma(q - 1).
        """
        if math.isinf(self.q):
            ratios = np.exp(np.arange(0, math.log(100 * widest), 0.3))
            return ratios, (ratios == 1) * 1.0
        step = min(0.6, self.q**-0.5)
        u = np.exp(np.arange(math.log(20 + 4 * self.q), -math.log(2 * widest), -step))
        return 1 / (2 * u), step * np.exp((self.q - 1) * np.log(u) - u - gammaln(self.q - 1))

    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        x, y = self.centres[1:, :, None]
        s = self.s[:, None]
        reach2 = (np.abs(x - xs[[0, -1]]) ** 2 + np.abs(y - ys[[0, -1]]) ** 2 + s).max(axis=1)
        ratios, share = self.as_gaussians((reach2 / self.s).max() * 1e6 ** (1 / self.q) / 2)
        if self.further:
            share = spread_further(ratios, share, self.s, *self.further)
        width = np.sqrt(s * ratios)
        return lattice_masses(mixtures_of(x, y, width, width, share), xs, ys)

    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        decay = rng.exponential(size=len(source))
        angle = rng.uniform(0, 2 * np.pi, len(source))
        r2 = 2 * decay if math.isinf(self.q) else np.expm1(np.minimum(decay / (self.q - 1), 50))
        r = np.sqrt(r2 * self.s[source])
        _, x, y = self.centres[:, source]
        return x + r * np.cos(angle), y + r * np.sin(angle)

    def log_lag(self, time: Any) -> Floats:
        return self.law.log_lag(time - self.centres[0])

    def between(self, start: Any, end: Any) -> Floats:
        return self.weight * self.law.between(self.log_lag(start), self.log_lag(end))

    def at_time(self, time: float) -> Floats:
        return self.weight * self.law.rate(self.log_lag(time)) * (self.centres[0] < time)

    def in_time(self, time: Floats, masses: Floats) -> Floats:
        if self.is_grouped:
            return self._decaying(time, masses)[0]
        table = self._table.copy()
        table[3], table[4] = self.weight * masses / self.law.c, 0
        return self._sums(aftershock_rates, np.vstack((time, 0 * time, 0 * time)), table)

    def running_total(self, start: float, time: Floats, masses: Floats) -> Floats:
        if not self.is_grouped:
            return super().running_total(start, time, masses)
        totals = self._decaying(np.append(time, start), masses)[1]
        return totals[:-1] - totals[-1]

    def _decaying(self, time: Floats, masses: Floats) -> Floats:
        """In one pass, with the law as a sum of exponentials."""
        every = np.append(time, self.centres[0])
        order, added = np.argsort(every, kind="stable"), np.append(0 * time, self.weight * masses)
        sums = np.empty((2, len(every)))
        sums[:, order] = decaying_sums(
            every[order], added[order], *self.law.exponentials(np.ptp(every))
        )
        return sums[:, : len(time)]

    def times(self, source: Ints, start: float, end: float, rng: Generator) -> Floats:
        log_lag = self.law.draw(self.log_lag(start)[source], self.log_lag(end)[source], rng)
        return (self.centres[0, source] + self.law.c * np.expm1(log_lag)).clip(start, end)


def _runs(points: Floats) -> list[slice]:
    return [slice(i, i + POINTS_AT_A_TIME) for i in range(0, points.shape[1], POINTS_AT_A_TIME)]
