"""Which events fall in the tested bins."""

from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import in_layer
from quakescore.data.window import as_numpy
from quakescore.scope.layout import Layout
from quakescore.support import edges
from quakescore.support.arrays import Bools, Ints


class Tally(BaseModel):
    """What became of a catalog's events. Each is counted once, under the first reason it meets."""

    used: int
    excluded: dict[str, int]


@dataclass(frozen=True)
class Selection:
    """The tested events, each with its step, cell and magnitude bin."""

    events: Catalog
    step: Ints
    cell: Ints
    magnitude: Ints
    tally: Tally
    other_types: list[str]  # of the events that only their type leaves out

    def during(self, step: int) -> slice:
        return slice(*np.searchsorted(self.step, (step, step + 1)).tolist())


def sift(reasons: dict[str, Bools]) -> tuple[Bools, Tally]:
    """The events that no reason excludes."""
    used, excluded = np.ones_like(next(iter(reasons.values()))), {}
    for reason, events in reasons.items():
        if number := int((used & events).sum()):
            excluded[reason] = number
            used[events] = False
    return used, Tally(used=int(used.sum()), excluded=excluded)


def history(catalog: Catalog, layout: Layout, in_region: Bools) -> Catalog:
    """The earthquakes before the window that are like the tested ones."""
    earlier = catalog.take(catalog.is_earthquake & (catalog.time < as_numpy(layout.window.start)))
    cell = layout.grid.locate(earlier.longitude, earlier.latitude)
    large = edges.bin_of(earlier.magnitude, layout.magnitudes) >= 0
    return earlier.take(
        large & (cell >= 0) & in_region[cell] & in_layer(earlier.depth, layout.depth)
    )


def select(catalog: Catalog, layout: Layout) -> Selection:
    starts = np.array([as_numpy(step.window.start) for step in layout.steps])
    ends = np.array([as_numpy(step.window.end) for step in layout.steps])
    step = np.searchsorted(starts, catalog.time, side="right") - 1
    cell = layout.grid.locate(catalog.longitude, catalog.latitude)
    magnitude = edges.bin_of(catalog.magnitude, layout.magnitudes)

    reasons = {
        "not_earthquake": ~catalog.is_earthquake,
        "outside_window": ~layout.window.holds(catalog.time),
        "in_gap": (step < 0) | (catalog.time >= ends[step]),
        "below_magnitude": magnitude < 0,
        "outside_region": cell < 0,
        "outside_depth": ~in_layer(catalog.depth, layout.depth),
    }
    used = sift({k: v for k, v in reasons.items() if k != "not_earthquake"})[0]
    masked = np.zeros(len(catalog), bool)
    for index in np.unique(step[used]).tolist():
        if (covered := layout.covered(index)) is not None:
            now = np.flatnonzero(used & (step == index))
            masked[now] = ~covered[cell[now], magnitude[now]]
    others = catalog.type[used & ~masked & ~catalog.is_earthquake].tolist()
    used, tally = sift(reasons | {"masked": masked})
    return Selection(catalog.take(used), step[used], cell[used], magnitude[used], tally, others)
