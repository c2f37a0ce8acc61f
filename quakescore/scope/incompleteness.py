"""The time after a large earthquake in which smaller ones are missed (Helmstetter et al. 2006).

A catalog is then complete above M - 4.5 - 0.75 log10(days). A magnitude bin is left out for as long
as its lower edge is under that, so that events and rates lose just the same.
"""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid
from quakescore.data.window import EPOCH, Window, microseconds
from quakescore.support.arrays import Bools, Floats, Ints, Times

LARGE = 5.0
# The bins above are hidden for under a hundredth of the time, with b = 1 and bins of 0.1.
BINS_THAT_CUT = 16
SHORTEST = 1e-5  # of a window
DAY = 86_400e6  # microseconds


@dataclass(frozen=True)
class Incompleteness:
    after: Ints  # the large earthquakes' times, in microseconds
    until: Ints  # magnitude bins by earthquakes: when all so far have stopped hiding that bin

    @classmethod
    def of(cls, catalog: Catalog, grid: Grid, magnitudes: Floats) -> Self:
        """After the earthquakes in the box about the grid."""
        west, south, east, north = grid.bbox
        x, y = grid.unwrap(catalog.longitude), catalog.latitude
        near = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        large = catalog.take(near & catalog.is_earthquake & (catalog.magnitude >= LARGE))
        after = large.time.view(np.int64)
        days = 10 ** np.minimum((large.magnitude - 4.5 - magnitudes[:, None]) / 0.75, 6)
        return cls(after, np.maximum.accumulate(after + (days * DAY).astype(np.int64), axis=1))

    def hides(self, time: Times, magnitude_bin: Ints) -> Bools:
        """Of events. Bins that are none of the layout's count as the nearest."""
        ticks, hidden = time.view(np.int64), np.zeros(len(time), bool)
        last = np.searchsorted(self.after, ticks) - 1
        some = np.flatnonzero(last >= 0)
        hidden[some] = (
            ticks[some] < self.until[magnitude_bin[some].clip(0, len(self.until) - 1), last[some]]
        )
        return hidden

    def complete_share(self, window: Window) -> Floats:
        """Of a window, for each magnitude bin."""
        start, end = microseconds([window.start, window.end])
        stops = np.minimum(self.until, np.append(self.after[1:], end)[: len(self.after)])
        lost = (stops.clip(start, end) - self.after.clip(start, end)).clip(min=0)
        return 1 - lost.sum(axis=1) / (end - start)

    def parts_of(self, window: Window) -> list[Window]:
        """A window, cut where the lowest bins are hidden or come back."""
        start, end = microseconds([window.start, window.end])
        ends = self.until[:BINS_THAT_CUT]
        lasting = ends - self.after > SHORTEST * (end - start)
        cuts = np.concatenate([self.after[lasting[0]], ends[lasting], [start, end]])
        ticks = np.unique(cuts.clip(start, end)).tolist()
        instants = [EPOCH + timedelta(microseconds=tick) for tick in ticks]
        return [Window(*pair) for pair in pairwise(instants)]
