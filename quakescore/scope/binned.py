"""A forecast's expected counts beside the observed events, as the tests on bins see them."""

import threading
import weakref
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from tempfile import SpooledTemporaryFile

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, wrap
from quakescore.data.simulated_catalogs import SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import as_numpy
from quakescore.scope.layout import Layout
from quakescore.scope.selection import Selection
from quakescore.support.arrays import Bools, Floats, Ints, draw
from quakescore.support.progress import checkpoint


class Rows:
    """A table with a row per step, which moves to a temporary file when a series is long."""

    def __init__(self, width: int) -> None:
        self._bytes = 8 * width
        self._file = SpooledTemporaryFile(max_size=max(64 << 20, self._bytes))  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, row: Floats) -> None:
        self._file.write(row.tobytes())

    def __getitem__(self, index: int) -> Floats:
        with self._lock:
            self._file.seek(index * self._bytes)
            return np.frombuffer(self._file.read(self._bytes))


@dataclass(frozen=True)
class Binned:
    """One forecast on a layout, summed in every way that needs no further pass over its bins."""

    layout: Layout
    side: int
    selection: Selection
    count: int  # unmasked bins
    in_region: Bools  # the layout's cells that are ever unmasked
    event_rates: Floats  # of each event's bin
    by_magnitude: Floats  # steps by magnitudes
    _by_cell: Rows
    _unmasked: Rows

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

    def rates(self, step: int) -> Floats:
        """The expected count of every bin in one step, as a flat list."""
        return self.layout.rates(step, self.side).ravel()

    def cell_rates(self, step: int) -> Floats:
        """The expected count of each cell of `region` in one step."""
        return self._by_cell[step][self.in_region]

    def cells_unmasked(self, step: int) -> Bools:
        """Whether each cell of `region` is tested in one step."""
        return self._unmasked[step][self.in_region] > 0

    @cached_property
    def event_cell_rates(self) -> Floats:
        """The expected count of each event's cell in its own step."""
        rates = np.empty(len(self.events))
        for step in np.unique(self.selection.step).tolist():
            now = self.selection.during(step)
            rates[now] = self.cell_rates(step)[self.cell[now]]
        return rates

    @property
    def simulated(self) -> bool:
        """Whether the rates are the mean of simulated catalogs."""
        return self.layout.sides[self.side].forecast.simulated

    def simulated_events(self, step: int) -> tuple[SimulatedEvents, int]:
        """The simulated events in these bins during a step, and the number of their catalogs."""
        layout, own = self.layout, self.layout.steps[step]
        side = layout.sides[self.side]
        member = side.member(own.members[self.side])
        assert isinstance(member, SimulatedCatalogs)
        events = member.events_in(own.window, layout.depth)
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


def bin_up(layout: Layout, selection: Selection) -> list[Binned]:
    """One pass over the rates of each of the layout's forecasts."""
    sides = range(len(layout.sides))
    steps = len(layout.steps)
    cells = len(layout.grid)
    in_region, count = np.zeros(cells, bool), 0
    event_rates = np.zeros((len(sides), len(selection.events)))
    by_magnitude = np.zeros((len(sides), steps, len(layout.magnitudes)))
    by_cell, unmasked = [Rows(cells) for _ in sides], Rows(cells)
    for step in range(steps):
        checkpoint()
        covered = layout.covered(step)
        tested = np.ones(cells, bool) if covered is None else covered.any(axis=1)
        in_region |= tested
        unmasked.append(np.asarray(tested, np.float64))
        count += cells * len(layout.magnitudes) if covered is None else int(covered.sum())
        now = selection.during(step)
        for side in sides:
            rates = layout.rates(step, side)
            event_rates[side, now] = rates[selection.cell[now], selection.magnitude[now]]
            by_magnitude[side, step] = rates.sum(axis=0)
            by_cell[side].append(rates.sum(axis=1))
    return [
        Binned(
            layout,
            i,
            selection,
            count,
            in_region,
            event_rates[i],
            by_magnitude[i],
            by_cell[i],
            unmasked,
        )
        for i in sides
    ]
