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
from scipy.special import ndtr, ndtri

from quakescore.models.gaussian_sums import gaussian_sums, merged
from quakescore.models.gutenberg_richter import EVERY, Range
from quakescore.models.kernel_masses import (
    area_within,
    gaussian_masses,
    lattice_masses,
)
from quakescore.models.source_sums import (
    SAME_TIME,
    gaussian_moments,
)
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.parallel import in_threads
from quakescore.support.progress import uncounted

PAIRS_AT_A_TIME = 1_500_000
MANY = 4000  # sources; with fewer, the plain sums are as fast as any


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
    exact: bool = field(default=True, kw_only=True)  # or else many sources may be summed in groups

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def is_grouped(self) -> bool:
        return not self.exact and len(self) > MANY

    def rough_rate(self, points: Floats, known: Floats) -> Floats:
        """`rate`, to a few per cent of it and `known` together, for very many points."""
        return self.rate(points)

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
        rates = np.full(points.shape[1], np.nan)
        if self.is_grouped and len(rates) and not self.leave_out and np.array_equal(*self.widths):
            rates = gaussian_sums(self._merged, points[1], points[2])
        rest = np.isnan(rates)
        rates[rest] = self.moments(points[:, rest])[:, 0]
        return rates * (points[0] >= self.since)

    @cached_property
    def _merged(self) -> Floats:
        width = self.widths[0]
        return merged(self.centres[1], self.centres[2], self.weight / (2 * np.pi * width**2), width)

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
            return lattice_masses(mixtures_of(x, y, first, second, 1.0), xs, ys)
        # A slanting Gaussian is a row of round ones, as wide as its narrow side.
        narrow = np.minimum(first, second)
        stretch = [np.sqrt(width**2 - narrow**2) for width in (first, second)]
        z = np.linspace(-7, 7, 2 * int(7 * (self.widths.max(0) / self.widths.min(0)).max()) + 9)
        east, north = self._turned(stretch[0] * z, stretch[1] * z, -1)
        share = np.exp(-(z**2) / 2)
        mixtures = mixtures_of(x + east, y + north, narrow, narrow, share / share.sum())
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


def mixtures_of(*columns: Any) -> Floats:
    return np.stack(np.broadcast_arrays(*columns), axis=-1)
