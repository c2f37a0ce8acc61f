"""Which events fall in the tested bins."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import BaseModel

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import in_layer
from quakescore.data.window import as_numpy
from quakescore.scope.layout import Layout
from quakescore.support import edges
from quakescore.support.arrays import Bools, Ints, groups_of


class Tally(BaseModel):
    """What became of a catalog's events. Each is counted once, under the first reason it meets."""

    used: int
    excluded: dict[str, int]


@dataclass(frozen=True)
class Selection:
    """The tested events, each with its step, cell and magnitude bin."""

    events: Catalog
    row: Ints  # in the whole catalog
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


@dataclass(frozen=True)
class Placement:
    """Each event's place in a layout, before any mask is looked at."""

    catalog: Catalog
    step: Ints
    cell: Ints
    magnitude: Ints
    reasons: dict[str, Bools]

    @classmethod
    def of(cls, catalog: Catalog, layout: Layout) -> Self:
        starts, ends = layout.times.T
        step = np.searchsorted(starts, catalog.time, side="right") - 1
        cell = layout.grid.locate(catalog.longitude, catalog.latitude)
        magnitude = edges.bin_of(catalog.magnitude, layout.magnitudes)
        reasons = {
            "outside_window": ~layout.window.holds(catalog.time),
            "in_gap": (step < 0) | (catalog.time >= ends[step]),
            "below_magnitude": magnitude < 0,
            "outside_region": cell < 0,
            "outside_depth": ~in_layer(catalog.depth, layout.depth),
        }
        if incomplete := layout.sides[0].incomplete:
            reasons["incomplete"] = incomplete.hides(catalog.time, magnitude)
        return cls(catalog, step, cell, magnitude, reasons)

    @cached_property
    def binned(self) -> Ints:
        """The events that are in some bin, of whatever type."""
        return np.flatnonzero(sift(self.reasons)[0])

    def selection(self, is_masked: Bools) -> Selection:
        """`is_masked` is of `binned`."""
        catalog, masked = self.catalog, np.zeros(len(self.catalog), bool)
        masked[self.binned] = is_masked
        open_bins = self.binned[~is_masked]
        others = catalog.type[open_bins[~catalog.is_earthquake[open_bins]]].tolist()
        used, tally = sift(
            {"not_earthquake": ~catalog.is_earthquake, **self.reasons, "masked": masked}
        )
        places = (self.step[used], self.cell[used], self.magnitude[used])
        return Selection(catalog.take(used), np.flatnonzero(used), *places, tally, others)


def select(catalog: Catalog, layout: Layout) -> Selection:
    placed = Placement.of(catalog, layout)
    masked = np.zeros(len(placed.binned), bool)
    for step, in_step in groups_of(placed.step[placed.binned]):
        if (covered := layout.covered(step)) is not None:
            events = placed.binned[in_step]
            masked[in_step] = ~covered[placed.cell[events], placed.magnitude[events]]
    return placed.selection(masked)
