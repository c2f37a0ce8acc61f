"""A forecast's expected counts beside the observed events, as the tests on bins see them."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, wrap
from quakescore.data.simulated_catalogs import SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import as_numpy
from quakescore.scope.layout import Layout
from quakescore.scope.run_rates import RunRates
from quakescore.scope.selection import Placement, Selection
from quakescore.scope.step_sums import StepSums
from quakescore.scope.step_table import StepTable
from quakescore.support.arrays import Bools, Floats, Ints, draw
from quakescore.support.spool import Spool


class CellSums:
    """Each step's rates by cell, which move to a temporary file when a series is long."""

    def __init__(self, layout: Layout, side: int) -> None:
        self._layout, self._side = layout, side
        self._spool = Spool(max(64 << 20, 8 * len(layout.grid)))
        self._lock = threading.Lock()
        self._readers: dict[int, Callable[[], bytes]] = {}
        self._last = -1, np.empty(0)

    def add(self, step: int, by_cell: Floats) -> None:
        self._readers[step] = self._spool.keep(by_cell.tobytes())

    def read(self, step: int) -> Floats:
        with self._lock:
            if step not in self._readers:
                none = np.zeros(0, np.int64)
                self.add(step, self._layout.summed(step, self._side, none, none)[2])
            if self._last[0] != step:
                self._last = step, np.frombuffer(self._readers[step]())
            return self._last[1]


@dataclass(frozen=True)
class Binned:
    """One forecast on a layout, summed in every way that needs no further pass over its bins."""

    layout: Layout
    side: int
    selection: Selection
    sums: StepSums
    in_region: Bools  # the layout's cells that are ever unmasked
    event_rates: Floats  # of each event's bin
    _by_cell: CellSums

    @property
    def count(self) -> int:
        """Of the unmasked bins."""
        return int(self.sums.bins.sum())

    @property
    def by_magnitude(self) -> Floats:
        """Steps by magnitudes."""
        return self.sums.by_magnitude[self.side]

    @property
    def events(self) -> Catalog:
        return self.selection.events

    @cached_property
    def region(self) -> Grid:
        return self.layout.grid.take(self.in_region)

    @cached_property
    def cell(self) -> Ints:
        """Each event's cell in `region`."""
        return (np.cumsum(self.in_region) - 1)[self.selection.cell]

    @property
    def bin(self) -> Ints:
        """A number for each event's bin, distinct across steps."""
        chosen = self.selection
        cell = chosen.step * len(self.layout.grid) + chosen.cell
        return cell * len(self.layout.magnitudes) + chosen.magnitude

    @cached_property
    def totals(self) -> Floats:
        """The expected count of each step."""
        return np.asarray(self.by_magnitude.sum(axis=1))

    @property
    def expected(self) -> float:
        return float(self.totals.sum())

    def table(self, row: Callable[[int], Floats], width: int) -> StepTable:
        return StepTable(row, len(self.layout.steps), width, self.layout.is_long)

    @cached_property
    def rates(self) -> StepTable:
        """The expected count of every bin in a step, as a flat list."""
        layout, side = self.layout, self.side
        width = len(layout.grid) * len(layout.magnitudes)
        return self.table(lambda step: layout.rates(step, side).ravel(), width)

    @cached_property
    def is_factored(self) -> bool:
        """Whether this is a long series of factors, whose runs are as long as those of its maps."""
        steps = range(len(self.layout.steps))
        return self.layout.is_long and all(self.layout.factors(step, self.side) for step in steps)

    def run_rates(self, steps: Sequence[int]) -> RunRates:
        """Where it `is_factored`."""
        factors = (self.layout.factors(step, self.side) for step in steps)
        return RunRates.of_factors([each for each in factors if each])

    @cached_property
    def _cells(self) -> Bools | slice:
        """Those of `region`, without a copy where that is all of them."""
        return slice(None) if self.in_region.all() else self.in_region

    @cached_property
    def cell_rates(self) -> StepTable:
        """The expected count of each cell of `region` in a step."""
        by_cell, cells = self._by_cell, self._cells
        return self.table(lambda step: by_cell.read(step)[cells], int(self.in_region.sum()))

    def cell_rates_in(self, step: int) -> Floats:
        """One row of `cell_rates`, without reading the other steps."""
        return self._by_cell.read(step)[self._cells]

    def cells_unmasked(self, step: int) -> Bools:
        """Whether each cell of `region` is tested in one step."""
        return self.sums.unmasked(step, len(self.in_region))[self.in_region]

    @cached_property
    def event_cell_rates(self) -> Floats:
        """The expected count of each event's cell in its own step."""
        return self.cell_rates.at(self.selection.step, self.cell)

    @property
    def simulated(self) -> bool:
        """Whether the rates are the mean of simulated catalogs."""
        return self.layout.sides[self.side].forecast.simulated

    def simulated_events(self, step: int) -> tuple[SimulatedEvents, int]:
        """The simulated events in these bins during a step, and the number of their catalogs."""
        layout, stretch = self.layout, self.layout.steps[step]
        side = layout.sides[self.side]
        member = side.member(stretch.members[self.side])
        assert isinstance(member, SimulatedCatalogs)
        events = side.events(member, stretch.window, layout.depth)
        in_layout = np.full(len(member.grid), -1)
        in_layout[side.cells] = np.arange(len(layout.grid))
        cell = in_layout[events.cell]
        magnitude = np.minimum(events.magnitude, side.magnitudes.stop - 1) - side.magnitudes.start
        tested = (cell >= 0) & (magnitude >= 0)
        if (covered := layout.covered(step)) is not None:
            tested[tested] = covered[cell[tested], magnitude[tested]]
        cell = (np.cumsum(self.in_region) - 1)[cell]
        return replace(events, cell=cell, magnitude=magnitude).take(tested), member.count

    def simulate(self, catalogs: int, rng: Generator) -> Catalog:
        """Catalogs drawn from these rates, as one whose ids are the catalogs' numbers."""
        layout, times, bins = self.layout, [], []
        for index, step in enumerate(layout.steps):
            size = rng.poisson(self.totals[index] * catalogs)
            ticks = rng.integers(
                (step.window.end - step.window.start) // timedelta(microseconds=1), size=size
            )
            times.append(as_numpy(step.window.start) + ticks.astype("timedelta64[us]"))
            bins.append(draw(self.rates(index), size, rng))
        cell, magnitude = np.divmod(np.concatenate(bins), len(layout.magnitudes))
        longitude, latitude = layout.grid.scatter(cell, "km", rng)
        return Catalog(
            np.concatenate(times),
            wrap(longitude),
            latitude,
            layout.magnitudes[magnitude],
            depth=np.full(len(cell), max(layout.depth[0], 0) if layout.depth else 0),
            id=rng.integers(catalogs, size=len(cell)).astype(str),
        )

    @cached_property
    def cell_totals(self) -> Floats:
        return sum(map(self.cell_rates, range(1, len(self.totals))), self.cell_rates(0))


def bin_up(layout: Layout, catalog: Catalog, earlier: StepSums | None = None) -> list[Binned]:
    """One pass over the rates of each of the layout's forecasts, or over what is new since."""
    placed, cells = Placement.of(catalog, layout), len(layout.grid)
    by_cell = [CellSums(layout, side) for side in range(len(layout.sides))]
    sums = StepSums.of(layout, placed, earlier, lambda side, *step: by_cell[side].add(*step))
    selection = placed.selection(np.isnan(sums.event_rates[0]))
    event_rates = sums.event_rates[:, np.searchsorted(placed.binned, selection.row)]
    in_region = sums.ever_unmasked(cells)
    return [
        Binned(layout, side, selection, sums, in_region, event_rates[side].copy(), cell_sums)
        for side, cell_sums in enumerate(by_cell)
    ]
