"""The parts of a fitted intensity. Each is a sum of sources: a shape in time times one in space.

Times are in days from the fit's start, and places are in its region's plane.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy.special import exprel, gammaln, ndtr, ndtri

from quakescore.models.gutenberg_richter import EVERY, Range
from quakescore.models.kernel_masses import (
    area_within,
    gaussian_masses,
    lattice_masses,
    radial_masses,
)
from quakescore.models.source_sums import (
    SAME_TIME,
    aftershock_moments,
    aftershock_rates,
    gaussian_moments,
)
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.parallel import in_threads
from quakescore.support.progress import uncounted

PAIRS_AT_A_TIME = 1_500_000


def by_chunk(work: Callable[[slice], Floats], size: int, cost: float) -> Iterator[Floats]:
    """`work` of each stretch of `range(size)`, where one item costs as much as this many pairs."""
    step = max(int(PAIRS_AT_A_TIME * max(size * cost / 2e8, 1) ** 0.5 / max(cost, 1)), 1)
    with uncounted():
        yield from in_threads(work, [slice(i, i + step) for i in range(0, max(size, 1), step)])


def in_chunks(work: Callable[[slice], Floats], size: int, cost: float) -> Floats:
    return np.concatenate(list(by_chunk(work, size, cost)))


@dataclass(frozen=True, eq=False)
class Sources(ABC):
    weight: Floats
    magnitudes: Range = field(default=EVERY, kw_only=True)  # of the earthquakes that they cause

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, which: slice) -> Self:
        """Some of the sources. Every array has a column for each."""
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        arrays: dict[str, Any] = {
            k: v[..., which] for k, v in own.items() if isinstance(v, np.ndarray)
        }
        return replace(self, **arrays)

    @abstractmethod
    def rate(self, points: Floats) -> Floats:
        """Per day and square degree, at points given as the rows t, x and y."""

    @abstractmethod
    def masses(self, edges: Floats) -> Floats:
        """The share of each source that falls in a region."""

    @abstractmethod
    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        """For each source, the share that falls in each row and column."""

    @abstractmethod
    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        """A place from each of these sources."""

    def running_total(self, start: float, time: Floats, masses: Floats) -> Floats:
        """The integral from `start` to each time, in the region that holds these shares."""
        return in_chunks(
            lambda i: (self.between(start, time[i, None]) * masses).sum(axis=1),
            len(time),
            10 * len(self),
        )

    # The rest is for sources that do not change with time.

    def between(self, start: Any, end: Any) -> Floats:
        """Each source's expected count. Columns of times give a row for each."""
        return self.weight * (end - start)

    def at_time(self, time: float) -> Floats:
        """Each source's rate per day."""
        return self.weight

    def in_time(self, time: Floats, masses: Floats) -> Floats:
        """The rate per day in the region that holds these shares of the sources."""
        return np.full(len(time), (self.weight * masses).sum())

    def times(self, source: Ints, start: float, end: float, rng: Generator) -> Floats:
        """A time from each of these sources."""
        return rng.uniform(start, end, len(source))


@dataclass(frozen=True, eq=False)
class Uniform(Sources):
    """One source, spread evenly over a box."""

    low: tuple[float, ...]
    high: tuple[float, ...]

    @property
    def area(self) -> float:
        return float(np.subtract(self.high, self.low).prod())

    def rate(self, points: Floats) -> Floats:
        return np.full(points.shape[1], self.weight[0] / self.area)

    def masses(self, edges: Floats) -> Floats:
        return np.array([area_within(edges) / self.area])

    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        return np.outer(np.diff(ys), np.diff(xs))[None] / self.area

    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        x, y = rng.uniform(self.low, self.high, (len(source), 2)).T
        return x, y


@dataclass(frozen=True, eq=False)
class Gaussians(Sources):
    """Steady Gaussians, each about an event. Their first axis is `angle` anticlockwise from x."""

    centres: Floats  # the rows t, x and y
    widths: Floats  # the rows for the two axes
    angle: float = field(default=0.0, kw_only=True)
    leave_out: bool = field(default=False, kw_only=True)  # an event's own kernel, at that event
    since: float = field(default=-math.inf, kw_only=True)

    def _turned(self, x: Floats, y: Floats, sign: int = 1) -> tuple[Floats, Floats]:
        cos, sin = math.cos(self.angle), sign * math.sin(self.angle)
        return x * cos + y * sin, y * cos - x * sin

    def _others(self, time: float) -> Bools:
        return ~(self.leave_out & (np.abs(self.centres[0] - time) < SAME_TIME))

    def _sums(self, points: Floats, height: Floats, per_day: Floats) -> Floats:
        time, x, y = self.centres
        height = height / (2 * np.pi * self.widths.prod(axis=0))
        table = np.vstack((time, *self._turned(x, y), height, per_day, 1 / self.widths))
        turned = np.vstack((points[0], *self._turned(points[1], points[2])))
        return in_chunks(
            lambda i: gaussian_moments(turned[:, i].copy(), table, self.leave_out),
            points.shape[1],
            len(self),
        )

    def moments(self, points: Floats) -> Floats:
        """A row per point: the rate, and its derivatives in the logs of the two widths."""
        sums = self._sums(points, self.weight, np.zeros(len(self)))
        sums[:, 1:] -= sums[:, :1]
        return sums

    def rate(self, points: Floats) -> Floats:
        return self.moments(points)[:, 0] * (points[0] >= self.since)

    def mass_moments(self, edges: Floats) -> Floats:
        ends = (*self._turned(edges[:, 0], edges[:, 1]), *self._turned(edges[:, 2], edges[:, 3]))
        x, y = self._turned(self.centres[1], self.centres[2])
        return gaussian_masses(x, y, self.widths[0], self.widths[1], np.column_stack(ends))

    def masses(self, edges: Floats) -> Floats:
        return self.mass_moments(edges)[:, 0].clip(0)

    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        x, y = self.centres[1:, :, None]
        first, second = self.widths[:, :, None]
        if not self.angle:
            return lattice_masses(_mixtures(x, y, first, second, 1.0), xs, ys)
        # A slanting Gaussian is a row of round ones, as wide as its narrow side.
        narrow = np.minimum(first, second)
        stretch = [np.sqrt(width**2 - narrow**2) for width in (first, second)]
        z = np.linspace(-7, 7, 2 * int(7 * (self.widths.max(0) / self.widths.min(0)).max()) + 9)
        east, north = self._turned(stretch[0] * z, stretch[1] * z, -1)
        share = np.exp(-(z**2) / 2)
        mixtures = _mixtures(x + east, y + north, narrow, narrow, share / share.sum())
        return lattice_masses(mixtures, xs, ys)

    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        first, second = self.widths[:, source] * rng.standard_normal((2, len(source)))
        east, north = self._turned(first, second, -1)
        return self.centres[1, source] + east, self.centres[2, source] + north

    def between(self, start: Any, end: Any) -> Floats:
        return self.weight * (np.maximum(end, self.since) - np.maximum(start, self.since))

    def at_time(self, time: float) -> Floats:
        return self.weight * (time >= self.since) * self._others(time)

    def in_time(self, time: Floats, masses: Floats) -> Floats:
        return super().in_time(time, masses) * (time >= self.since)

    def times(self, source: Ints, start: float, end: float, rng: Generator) -> Floats:
        return super().times(source, min(max(start, self.since), end), end, rng)


@dataclass(frozen=True, eq=False)
class Pulses(Gaussians):
    """Gaussians in time too, up to `until`. A weight is a whole pulse's expected count."""

    duration: Floats
    until: float

    @property
    def _peak(self) -> Floats:
        return self.weight / (self.duration * math.sqrt(2 * math.pi))

    def _share_before(self, time: Any) -> Floats:
        return ndtr((np.minimum(time, self.until) - self.centres[0]) / self.duration)

    def rate(self, points: Floats) -> Floats:
        return self._sums(points, self._peak, 1 / self.duration)[:, 0] * (points[0] < self.until)

    def between(self, start: Any, end: Any) -> Floats:
        return self.weight * (self._share_before(end) - self._share_before(start))

    def at_time(self, time: float) -> Floats:
        score = (time - self.centres[0]) / self.duration
        counts = (time < self.until) & self._others(time)
        return self._peak * np.exp(-np.minimum(score**2 / 2, 600)) * counts

    def in_time(self, time: Floats, masses: Floats) -> Floats:
        table, points = np.zeros((7, len(self))), np.zeros((3, len(time)))
        table[[0, 3, 4]] = (self.centres[0], self._peak * masses, 1 / self.duration)
        points[0] = time
        sums = in_chunks(
            lambda i: gaussian_moments(points[:, i].copy(), table, self.leave_out),
            len(time),
            len(self),
        )
        return sums[:, 0] * (time < self.until)

    def times(self, source: Ints, start: float, end: float, rng: Generator) -> Floats:
        share = rng.uniform(self._share_before(start)[source], self._share_before(end)[source])
        return (self.centres[0, source] + self.duration[source] * ndtri(share)).clip(start, end)


@dataclass(frozen=True, eq=False)
class Aftershocks(Sources):
    """weight (1 + t/c)^-p / c, times (q - 1)/(pi s) (1 + r^2/s)^-q, after each event.

    An infinite q stands for a Gaussian of variance s. Only a strictly earlier event counts, and
    sums at points need the events in time order.
    """

    centres: Floats  # the rows t, x and y
    excess: Floats  # magnitude over the threshold
    s: Floats
    c: float
    p: float
    q: float

    @cached_property
    def _table(self) -> Floats:
        peak = (0.5 if math.isinf(self.q) else self.q - 1) / (np.pi * self.s)
        return np.vstack((self.centres, self.weight * peak / self.c, 1 / self.s, self.excess))

    def _sums(self, kernel: Callable[..., Floats], points: Floats, table: Floats) -> Floats:
        earlier = np.searchsorted(table[0], points[0])
        shape = np.array([self.c, self.p, self.q])
        return in_chunks(
            lambda i: kernel(points[:, i].copy(), earlier[i], table, shape), len(earlier), len(self)
        )

    def rate(self, points: Floats) -> Floats:
        return self._sums(aftershock_rates, points, self._table)

    def moments(self, points: Floats) -> Floats:
        return self._sums(aftershock_moments, points, self._table)

    def terms(self, t: float, x: float, y: float) -> tuple[Floats, Floats]:
        """Each earlier event's part of the rate at one point, and its r^2/s."""
        ts, xs, ys, height, narrowness, _ = self._table[:, : np.searchsorted(self.centres[0], t)]
        r2 = ((x - xs) ** 2 + (y - ys) ** 2) * narrowness
        return height * np.exp(-self.p * np.log(1 + (t - ts) / self.c) - self.decay(r2)), r2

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

    def on_lattice(self, xs: Floats, ys: Floats) -> Floats:
        x, y = self.centres[1:, :, None]
        s, share = self.s[:, None], np.ones(1)
        if not math.isinf(self.q):
            # The power law is a mixture of Gaussians of variance s/2u, with u from Gamma(q - 1).
            reach2 = (np.abs(x - xs[[0, -1]]) ** 2 + np.abs(y - ys[[0, -1]]) ** 2 + s).max(axis=1)
            step = min(0.6, self.q**-0.5)
            lowest = (s[:, 0] / reach2).min() * 1e-6 ** (1 / self.q)
            u = np.exp(np.arange(math.log(20 + 4 * self.q), math.log(lowest), -step))
            share = step * np.exp((self.q - 1) * np.log(u) - u - gammaln(self.q - 1))
            s = s / (2 * u)
        return lattice_masses(_mixtures(x, y, np.sqrt(s), np.sqrt(s), share), xs, ys)

    def scatter(self, source: Ints, rng: Generator) -> tuple[Floats, Floats]:
        decay = rng.exponential(size=len(source))
        angle = rng.uniform(0, 2 * np.pi, len(source))
        r2 = 2 * decay if math.isinf(self.q) else np.expm1(np.minimum(decay / (self.q - 1), 50))
        r = np.sqrt(r2 * self.s[source])
        _, x, y = self.centres[:, source]
        return x + r * np.cos(angle), y + r * np.sin(angle)

    def log_lag(self, time: Any) -> Floats:
        return np.log1p(np.maximum(time - self.centres[0], 0) / self.c)

    def elapsed(self, log_lag: Floats) -> Floats:
        """The integral of (1 + t/c)^-p / c up to a lag, in a form that holds at p = 1 too."""
        return log_lag * exprel((1 - self.p) * log_lag)

    def between(self, start: Any, end: Any) -> Floats:
        first = self.log_lag(start)
        return self.weight * np.exp((1 - self.p) * first) * self.elapsed(self.log_lag(end) - first)

    def at_time(self, time: float) -> Floats:
        return (
            self.weight / self.c * np.exp(-self.p * self.log_lag(time)) * (self.centres[0] < time)
        )

    def in_time(self, time: Floats, masses: Floats) -> Floats:
        table = self._table.copy()
        table[3], table[4] = self.weight * masses / self.c, 0
        return self._sums(aftershock_rates, np.vstack((time, 0 * time, 0 * time)), table)

    def times(self, source: Ints, start: float, end: float, rng: Generator) -> Floats:
        first, last = self.log_lag(start)[source], self.log_lag(end)[source]
        part, power = (1 - rng.random(len(source))) * self.elapsed(last - first), 1 - self.p
        log_lag = first + (np.log1p((power * part).clip(-1 + 1e-16)) / power if power else part)
        return (self.centres[0, source] + self.c * np.expm1(log_lag)).clip(start, end)


def _mixtures(*columns: Any) -> Floats:
    return np.stack(np.broadcast_arrays(*columns), axis=-1)
