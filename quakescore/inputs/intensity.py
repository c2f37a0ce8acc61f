"""The questions that residual diagnostics ask of a model, whatever kind it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from quakescore.arrays import Bools, Floats, Ints, draw, offsets_of
from quakescore.catalog import Catalog
from quakescore.grid import Grid, Units
from quakescore.window import Window


@dataclass(frozen=True)
class Points:
    """Point patterns laid end to end: pattern i is `offsets[i]` up to `offsets[i + 1]`.

    Longitudes are the region's own, `time` is in days from the window's start, and `intensity` is
    the model's at each point (NaN where nobody has asked).
    """

    longitude: Floats
    latitude: Floats
    time: Floats
    cell: Ints
    intensity: Floats
    offsets: Ints

    def __len__(self) -> int:
        return len(self.time)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def pattern(self) -> Ints:
        """The pattern that each point belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def position(self) -> Ints:
        """Each point's number within its pattern."""
        return np.arange(len(self)) - self.offsets[self.pattern]

    def regrouped(self, pattern: Ints, patterns: int) -> "Points":
        """The same points, each in the pattern given."""
        sizes = np.bincount(pattern, minlength=patterns)
        return self._picked(np.argsort(pattern, kind="stable"), offsets_of(sizes))

    def _columns(self) -> dict[str, Any]:
        return {name: column for name, column in vars(self).items() if name != "offsets"}

    def _picked(self, index: Ints, offsets: Ints) -> "Points":
        return replace(self, offsets=offsets, **{k: v[index] for k, v in self._columns().items()})

    def where(self, keep: Bools) -> "Points":
        return self._picked(np.flatnonzero(keep), offsets_of(keep)[self.offsets])

    def repeated(self, times: int) -> "Points":
        index = np.tile(np.arange(len(self)), times)
        return self._picked(index, offsets_of(np.tile(self.sizes, times)))

    @staticmethod
    def end_to_end(parts: Sequence["Points"]) -> "Points":
        columns = {
            k: np.concatenate([vars(part)[k] for part in parts]) for k in parts[0]._columns()
        }
        return Points(**columns, offsets=offsets_of(np.concatenate([part.sizes for part in parts])))

    def joined(self, other: "Points") -> "Points":
        """Each pattern followed by the matching pattern of `other`."""
        columns = {k: np.concatenate((v, vars(other)[k])) for k, v in self._columns().items()}
        order = np.argsort(np.concatenate((self.pattern, other.pattern)), kind="stable")
        return replace(self, **columns)._picked(order, self.offsets + other.offsets)


@dataclass(frozen=True)
class Piece:
    """A stretch of the window: its expected count in each cell, and its events' cells."""

    expected: Floats
    cell: Ints
    tested: Bools  # False where a cell is masked, which is no forecast of zero


class Intensity(ABC):
    """A model's rate over a region and a window, and the events observed there.

    The intensity at a point is the rate per area and day, times the tested days. Its mean over
    time is therefore an expected count per area.
    """

    region: Grid
    window: Window
    units: Units
    spans: Floats  # rows of start and end, in days, of the stretches that are tested
    events: Catalog

    @property
    @abstractmethod
    def observed(self) -> Points:
        """`events` as one pattern, with the intensity at each."""

    @property
    @abstractmethod
    def cell_totals(self) -> Floats:
        """The integral over each cell and the whole window."""

    @abstractmethod
    def pieces(self) -> Iterator[Piece]:
        """The integral over each cell, for each of `spans`."""

    @abstractmethod
    def at(self, points: Points) -> Floats:
        """The intensity at the points."""

    @abstractmethod
    def simulate(self, catalogs: int, rng: Generator) -> Points:
        """Catalogs drawn from the model, with the intensity at each event."""

    @abstractmethod
    def by_magnitude(self) -> tuple[Floats, Floats]:
        """The magnitude bins' lower edges, and the integral over each for each of `spans`."""

    @abstractmethod
    def positive(self) -> "Intensity":
        """The same model without the cells in which it is zero, for methods that divide by it."""

    @abstractmethod
    def time_integrated(self) -> "Intensity":
        """The model's average over time."""

    @cached_property
    def cell_areas(self) -> Floats:
        return self.region.areas(self.units)

    @property
    def area(self) -> float:
        return float(self.cell_areas.sum())

    @property
    def expected(self) -> float:
        return float(self.cell_totals.sum())

    @cached_property
    def shares(self) -> Floats:
        """Each span's share of the tested time."""
        days = self.spans[:, 1] - self.spans[:, 0]
        return np.asarray(days / days.sum())

    def weights(self, points: Points) -> Floats:
        """1/intensity. Under the model, their sum over any area estimates that area."""
        return 1 / points.intensity

    @cached_property
    def span_totals(self) -> Floats:
        return np.array([piece.expected.sum() for piece in self.pieces()])

    def span_of(self, time: Floats) -> Ints:
        return np.searchsorted(self.spans[:, 0], time, side="right") - 1

    def rate_in_time(self, points: Points) -> Floats:
        """Earthquakes per day over the whole region, at the points' times."""
        return (self.span_totals / np.diff(self.spans)[:, 0])[self.span_of(points.time)]

    def accumulated(self, by_span: Floats, time: Floats) -> Floats:
        """The integral up to each time of something that is spread evenly within each span."""
        after = np.cumsum(by_span)
        return np.interp(
            time, self.spans.ravel(), np.column_stack((after - by_span, after)).ravel()
        )

    def elapsed(self, magnitudes: slice = slice(None)) -> Floats:
        """The integral up to each observed event, over some of the bins of `by_magnitude`."""
        by_span = self.by_magnitude()[1][:, magnitudes].sum(axis=1)
        return self.accumulated(by_span, self.observed.time)

    def progress_of_events(self) -> Floats:
        """Each event's time from 0 to 1, on a clock by which the rate is even within each span."""
        return self.observed.time / self.window.days

    @cached_property
    def class_factors(self) -> Floats:
        """How much likelier each event's magnitude class is, then and there, than on average."""
        return np.ones(len(self.events))

    @property
    def effort(self) -> float:
        """The steps that the intensity at one point costs, where that is worth counting."""
        return 0.0

    def volumes(self) -> Floats:
        """For each span, the mean sum of the weights of its events, as a share of the area."""
        return self.shares

    def floor(self) -> float:
        """The highest uniform rate that thinning can leave: the lowest value of 1/weight."""
        return self.bounds()[0]

    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest intensity."""
        pieces = zip(self.shares, self.pieces(), strict=True)
        levels = (piece.expected / (share * self.cell_areas) for share, piece in pieces)
        lows, highs = zip(*((level.min(), level.max()) for level in levels), strict=True)
        return float(min(lows)), float(max(highs))

    def sample(self, size: int, rng: Generator) -> Points:
        """Points spread as the model spreads them over the region."""
        cell = draw(self.cell_totals, size, rng)
        return self._placed(cell, np.zeros_like(cell), np.full(size, np.nan), np.array([size]), rng)

    def shortfall(self, rate: float) -> float:
        """The integral of max(0, rate - intensity)."""
        return sum(
            float(np.maximum(rate * share * self.cell_areas - piece.expected, 0).sum())
            for share, piece in zip(self.shares, self.pieces(), strict=True)
        )

    def uniform(self, sizes: Ints, rng: Generator) -> Points:
        """Patterns of these sizes, uniform over the region and the tested time."""
        total = int(sizes.sum())
        cell = draw(self.cell_areas, total, rng)
        return self._placed(cell, draw(self.shares, total, rng), np.full(total, np.nan), sizes, rng)

    def _placed(
        self, cell: Ints, span: Ints, intensity: Floats, sizes: Ints, rng: Generator
    ) -> Points:
        longitude, latitude = self.region.scatter(cell, self.units, rng)
        start, end = self.spans[span].T
        time = start + rng.random(len(cell)) * (end - start)
        return Points(longitude, latitude, time, cell, intensity, offsets_of(sizes))
