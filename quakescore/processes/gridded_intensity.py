"""The intensity of a gridded forecast: constant in each cell and step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, Units
from quakescore.data.window import Window, microseconds
from quakescore.processes.intensity import Intensity, Piece, T
from quakescore.processes.null import BinnedPoints, Null
from quakescore.scope.binned import Binned
from quakescore.scope.step_table import StepTable
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, Ints, draw, draw_by_sums, groups_of
from quakescore.support.parallel import in_batches


@dataclass(frozen=True, eq=False)
class GriddedIntensity(Intensity):
    region: Grid
    window: Window
    units: Units
    spans: Floats
    events: Catalog
    cell: Ints  # of each event
    step: Ints  # of each event
    rates: StepTable  # expected count by cell, in one step
    magnitudes: tuple[Floats, Floats]
    tested: Callable[[int], Bools] | None = None  # cells that are not masked, in one step
    open_share: Floats | None = None  # of the time in which each cell's rate is positive
    null: Null | None = None
    averaged: bool = False  # over time
    reach: float = 1.0
    uncut: "GriddedIntensity | None" = None  # as it is without `with_gaps`

    @classmethod
    def of(cls, bins: Binned, units: Units, null: Null | None = None) -> "GriddedIntensity":
        return cls(
            bins.region,
            bins.layout.window,
            units,
            bins.layout.spans,
            bins.events,
            bins.cell,
            bins.selection.step,
            bins.cell_rates,
            (bins.layout.magnitudes, bins.by_magnitude),
            bins.cells_unmasked,
            null=null,
        )

    def with_gaps(self, bins: Binned) -> "GriddedIntensity":
        """With what `skip_incomplete` takes from a step missing just where it is hidden."""
        layout = bins.layout
        if (hidden := layout.sides[bins.side].incomplete) is None:
            return self
        parts = [
            (i, part) for i, s in enumerate(layout.steps) for part in hidden.parts_of(s.window)
        ]
        if len(parts) == len(layout.steps):
            return self
        days = np.array([hidden.complete_share(part) * part.days for _, part in parts])
        kept = days.max(axis=1) > 1e-12
        step, days = np.array([i for i, _ in parts])[kept], days[kept]
        ends = microseconds([end for _, part in parts for end in (part.start, part.end)])
        spans = layout.window.days_to(ends.reshape(-1, 2)[kept].view("M8[us]"))
        whole = np.zeros((len(layout.steps), days.shape[1]))
        np.add.at(whole, step, days)
        share = days / np.maximum(whole[step], 1e-300)  # of each magnitude's rate in its step

        def row(span: int) -> Floats:
            if (share[span] == 1).all():
                return bins.cell_rates(step[span])
            return (bins.rates(step[span]).reshape(-1, days.shape[1]) @ share[span])[bins.in_region]

        # An event at the very start of a gap is the one that causes it, and is not hidden.
        span = np.searchsorted(spans[:, 0], layout.window.days_to(bins.events.time)) - 1
        return replace(
            self,
            spans=spans,
            step=np.maximum(span, np.searchsorted(step, self.step)).clip(max=len(step) - 1),
            rates=StepTable(row, len(step), self.rates.width, True),
            magnitudes=(layout.magnitudes, bins.by_magnitude[step] * share),
            tested=lambda span: bins.cells_unmasked(step[span]),
            uncut=self,
        )

    @cached_property
    def observed(self) -> Points:
        events = self.events
        longitude, latitude = self.region.inside(events.longitude, events.latitude, self.cell)
        if self.null and not self.null.knows_places:
            longitude, latitude = self.region.scatter(self.cell, "km", default_rng(0))
        time = self.window.days_to(events.time)
        offsets = np.array([0, len(events)])
        return Points(longitude, latitude, time, self.cell, self._at(self.cell, self.step), offsets)

    @cached_property
    def cell_totals(self) -> Floats:
        return sum(map(self.rates, range(1, len(self.spans))), self.rates(0))

    def by_magnitude(self) -> tuple[Floats, Floats]:
        return self.magnitudes

    def pieces(self) -> Iterator[Piece]:
        bounds = np.searchsorted(self.step, np.arange(len(self.spans) + 1))
        for step in range(len(self.spans)):
            tested = self.tested(step) if self.tested else np.ones(len(self.region), bool)
            yield Piece(self.rates(step), self.cell[bounds[step] : bounds[step + 1]], tested)

    def at(self, points: Points) -> Floats:
        return self._at(points.cell, self.span_of(points.time))

    def _at(self, cell: Ints, step: Ints) -> Floats:
        return self._per_area(self.rates.at(step, cell), cell, step)

    def _per_area(self, expected: Floats, cell: Ints, step: Ints) -> Floats:
        return expected / (self.cell_areas[cell] * self.shares[step])

    def weights(self, points: Points) -> Floats:
        # A cell that is zero in some steps is weighed by the time that is left.
        share = 1.0 if self.open_share is None else self.open_share[points.cell]
        return 1 / (points.intensity * share)

    def volumes(self) -> Floats:
        if self.open_share is None:
            return self.shares
        worth = self.cell_areas / self.open_share / self.area
        return self.shares * [worth[piece.tested].sum() for piece in self.pieces()]

    def floor(self) -> float:
        if self.open_share is None:
            return super().floor()
        per_area = self.open_share / self.cell_areas
        lows = (
            (piece.expected * per_area).min(where=piece.tested, initial=np.inf) / share
            for share, piece in zip(self.shares, self.pieces(), strict=True)
        )
        return float(min(lows))

    @cached_property
    def _running(self) -> list[Floats]:
        """Of the runs that are in memory, which every batch would sum again."""
        rates = self.rates
        held = 1 if rates.whole is None else -(-rates.steps // rates.steps_to_a_run)
        return [np.cumsum(rates.run(index)) for index in range(held)]

    def simulate(self, catalogs: int, rng: Generator) -> Points:
        sizes = rng.poisson(self.expected, catalogs)
        run = draw(self.rates.by_run(self.span_totals), int(sizes.sum()), rng)
        place, expected = np.empty_like(run), np.empty(len(run))
        for index, points in groups_of(run):
            rates = self.rates.run(index)
            running = self._running[index] if index < len(self._running) else np.cumsum(rates)
            place[points] = draw_by_sums(running, len(points), rng)
            expected[points] = rates[place[points]]
        later, cell = np.divmod(place, self.rates.width)
        step = run * self.rates.steps_to_a_run + later
        return self._placed(cell, step, self._per_area(expected, cell, step), sizes, rng)

    def simulated(
        self, work: Callable[[Points, Generator], T], catalogs: int, size: float, rng: Generator
    ) -> Iterator[T]:
        if self.null is None:
            yield from super().simulated(work, catalogs, size, rng)
            return
        for chunk in self.null.catalogs(catalogs, rng):
            points = self.located(chunk)

            def batch(which: range, stream: Generator, points: Points = points) -> T:
                return work(points.patterns(which), stream)

            yield from in_batches(batch, len(points.sizes), size, rng)

    def located(self, points: BinnedPoints) -> BinnedPoints:
        """A null's points with their intensity, as it would be without their own catalog."""
        assert self.null is not None
        if self.region is not self.null.bins.region:
            points = replace(points, cell=self.region.locate(points.longitude, points.latitude))
            points = points.where(points.cell >= 0)
        if self.uncut:
            span = self.span_of(points.time).clip(min=0)
            part = self.span_totals[span] / np.maximum(self.uncut.span_totals[points.step], 1e-300)
            own_rate = points.own_rate * (1 if self.averaged else part)
            points = replace(points, step=span, own_rate=own_rate)
        own = points.own_rate * (self.shares[points.step] if self.averaged else 1)
        expected = self.rates.at(points.step, points.cell) - own
        level = self._per_area(expected, points.cell, points.step)
        return replace(points, intensity=level).where(expected > 1e-9 * own)

    def positive(self) -> "GriddedIntensity":
        open_share = np.zeros(len(self.region))
        for step, share in enumerate(self.shares):
            open_share += share * (self.rates(step) > 0)
        cells, kept = open_share > 0, self.observed.intensity > 0
        if not cells.any():
            return self
        which = slice(None) if cells.all() else cells  # spares a copy of each row
        return replace(
            self,
            region=self.region.take(cells),
            events=self.events.take(kept),
            cell=(np.cumsum(cells) - 1)[self.cell[kept]],
            step=self.step[kept],
            rates=replace(
                self.rates, row=lambda step: self.rates(step)[which], width=int(cells.sum())
            ),
            tested=lambda step: self.rates(step)[which] > 0,
            open_share=open_share[cells],
        )

    def time_integrated(self) -> "GriddedIntensity":
        def rates(step: int) -> Floats:
            return self.cell_totals * self.shares[step]

        return replace(self, rates=replace(self.rates, row=rates), tested=None, averaged=True)
