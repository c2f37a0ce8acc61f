"""The questions that residual diagnostics ask of a model, whatever kind it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, Units
from quakescore.data.window import Window
from quakescore.processes.null import Null
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, Ints, draw, draw_by_sums, offsets_of
from quakescore.support.parallel import in_batches

T = TypeVar("T")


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
    null: Null | None = None  # simulates in place of `simulate`, if the test allows for sequences
    reach: float = 1.0  # a factor on the distances within which pairs are counted by default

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

    def simulated(
        self, work: Callable[[Points, Generator], T], catalogs: int, size: float, rng: Generator
    ) -> Iterator[T]:
        """`work` of each batch of `size` catalogs that a test places the observed one among."""

        def batch(which: range, stream: Generator) -> T:
            return work(self.simulate(len(which), stream), stream)

        return in_batches(batch, catalogs, size, rng)

    @cached_property
    def cell_areas(self) -> Floats:
        return self.region.areas(self.units)

    @cached_property
    def _running_areas(self) -> Floats:
        return np.cumsum(self.cell_areas)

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
        cell = draw_by_sums(self._running_areas, total, rng)
        return self._placed(cell, draw(self.shares, total, rng), np.full(total, np.nan), sizes, rng)

    def _placed(
        self, cell: Ints, span: Ints, intensity: Floats, sizes: Ints, rng: Generator
    ) -> Points:
        longitude, latitude = self.region.scatter(cell, self.units, rng)
        start, end = self.spans[span].T
        time = start + rng.random(len(cell)) * (end - start)
        return Points(longitude, latitude, time, cell, intensity, offsets_of(sizes))
