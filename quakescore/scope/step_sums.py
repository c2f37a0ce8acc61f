"""What one pass over a layout's rates finds. A later one redoes only the changed steps."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quakescore.data.window import microseconds
from quakescore.scope.layout import Layout
from quakescore.scope.selection import Placement
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.progress import checkpoint


@dataclass(frozen=True)
class StepSums:
    """Arrays by step, and by the events that are in some bin."""

    key: Ints  # stands for its window, its forecasts' windows, and its events' bins
    bins: Ints  # that are not masked
    cells: NDArray[np.uint8]  # a bit for each that is not masked
    by_magnitude: Floats  # sides by steps by magnitudes
    first_event: Ints  # and then the number of all
    event_rates: Floats  # sides by events; NaN in a masked bin

    @classmethod
    def of(
        cls,
        layout: Layout,
        placed: Placement,
        earlier: "StepSums | None" = None,
        on_cells: Callable[[int, int, Floats], None] = lambda side, step, rates: None,
    ) -> Self:
        """`earlier` must be of the same forecasts, which may since have been given more windows."""
        steps, sides = len(layout.steps), len(layout.sides)
        cell, magnitude = placed.cell[placed.binned], placed.magnitude[placed.binned]
        first = np.searchsorted(placed.step[placed.binned], np.arange(steps + 1))
        sums = cls(
            _keys(layout, cell * len(layout.magnitudes) + magnitude, first),
            np.zeros(steps, np.int64),
            np.zeros((steps, -(-len(layout.grid) // 8)), np.uint8),
            np.zeros((sides, steps, len(layout.magnitudes))),
            first,
            np.zeros((sides, len(cell))),
        )
        size = len(layout.grid) * len(layout.magnitudes)
        known = sums._take_from(earlier) if earlier else np.zeros(0, np.int64)
        for step in np.setdiff1d(np.arange(steps), known).tolist():
            checkpoint()
            covered, now = layout.covered(step), slice(first[step], first[step + 1])
            tested = np.ones(len(layout.grid), bool) if covered is None else covered.any(axis=1)
            sums.cells[step] = np.packbits(tested)
            sums.bins[step] = size if covered is None else covered.sum()
            for side in range(sides):
                at_events, by_magnitude, by_cell = layout.summed(
                    step, side, cell[now], magnitude[now]
                )
                sums.event_rates[side, now], sums.by_magnitude[side, step] = at_events, by_magnitude
                on_cells(side, step, by_cell)
            if covered is not None:
                sums.event_rates[:, now][:, ~covered[cell[now], magnitude[now]]] = np.nan
        return sums

    def _take_from(self, earlier: "StepSums") -> Ints:
        """Fill in the steps that have not changed, and say which they are."""
        _, now, then = np.intersect1d(self.key, earlier.key, return_indices=True)
        if len(now):
            self.bins[now], self.cells[now] = earlier.bins[then], earlier.cells[then]
            self.by_magnitude[:, now] = earlier.by_magnitude[:, then]
            self.event_rates[:, self._events_of(now)] = earlier.event_rates[
                :, earlier._events_of(then)
            ]
        return now

    def _events_of(self, steps: Ints) -> Ints:
        sizes = np.diff(self.first_event)[steps]
        return np.arange(sizes.sum()) + (self.first_event[steps] - sizes.cumsum() + sizes).repeat(
            sizes
        )

    def unmasked(self, step: int, cells: int) -> Bools:
        return np.unpackbits(self.cells[step], count=cells).view(bool)

    def ever_unmasked(self, cells: int) -> Bools:
        return np.unpackbits(np.bitwise_or.reduce(self.cells), count=cells).view(bool)


def _keys(layout: Layout, event_bins: Ints, first: Ints) -> Ints:
    members = np.array([step.members for step in layout.steps]).T
    issued = [
        microseconds([window.start for window in side.forecast.windows])[member]
        for side, member in zip(layout.sides, members, strict=True)
    ]
    rows = np.column_stack((layout.times.view(np.int64), *issued))
    shape, bins = f"{len(layout.grid)} {layout.magnitudes.tolist()}".encode(), event_bins.tobytes()
    digests = (
        hashlib.blake2b(shape + row.tobytes() + bins[8 * a : 8 * b], digest_size=8).digest()
        for row, (a, b) in zip(rows, pairwise(first.tolist()), strict=True)
    )
    return np.frombuffer(b"".join(digests), np.int64)
