"""The observed catalog and the null's, each linked into sequences in the same way."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.window import as_numpy
from quakescore.methods.cell_residuals.blocks import Blocks
from quakescore.methods.diagnosis.map_features import MapFeatures
from quakescore.processes.aftershock_laws import MagnitudeBins
from quakescore.processes.null import BinnedPoints, Null
from quakescore.scope.binned import Binned
from quakescore.seismicity.sequences import Past, Sequences, link
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.parallel import in_threads

LARGE_SEQUENCE, UNLINKED, BOX_KM = 5, 0.2, 30.0
EVENTS_PER_BATCH = 10_000


@dataclass(frozen=True)
class Linked:
    """Catalogs in time order, with their sequences and what the statistics ask of each event."""

    sequences: Sequences
    offsets: Ints
    step: Ints
    block: Ints
    once: Floats  # its weight in a zone
    magnitude: Floats  # less the forecast's mean
    features: Floats

    @cached_property
    def pattern(self) -> Ints:
        return np.arange(len(self.offsets) - 1).repeat(np.diff(self.offsets))

    @property
    def totals(self) -> Floats:
        """One great sequence can outnumber any forecast, so the count without it says more."""
        count, longest = np.diff(self.offsets), np.zeros(len(self.offsets) - 1, np.int64)
        np.maximum.at(longest, self.pattern, self.sequences.sizes[self.sequences.label] - 1)
        return np.column_stack((count, count - longest, -count)).astype(np.float64)

    def sums(self, by_event: Floats) -> Floats:
        return sum_by(self.pattern, by_event, len(self.offsets) - 1)

    def studentised(self, by_event: Floats) -> Floats:
        """Each catalog's sum, over the spread that its sequences' sums show."""
        label = self.sequences.label
        squares = by_event * sum_by(label, by_event, len(self.sequences))[label]
        return self.sums(by_event) / np.sqrt(np.maximum(self.sums(squares), 0) + 1e-6)


@dataclass(frozen=True)
class Linker:
    maps: MapFeatures
    magnitudes: Floats
    boxes: Ints  # of each cell
    past: Past

    @classmethod
    def of(cls, null: Null, catalog: Catalog) -> Self:
        bins = null.bins
        maps = MapFeatures(bins, null.resolution / 2)
        past = Past.of(catalog, as_numpy(bins.layout.window.start), bins.layout.magnitudes[0])
        past = past.near(*bins.region.centres, maps.block_km)
        cells = max(round(BOX_KM / math.sqrt(np.median(maps.areas))), 1)
        return cls(maps, magnitudes_of(bins)[0], Blocks.of(bins.region, cells).of_cell, past)

    def __call__(self, points: BinnedPoints) -> list[Linked]:
        """In batches."""
        points = points.sorted_by(points.time)
        features, total = self.maps.at(points), len(points.sizes)
        events = len(points) + total * len(self.past)
        size = max(EVENTS_PER_BATCH * total // max(events, EVENTS_PER_BATCH), 1)

        def batch(first: int) -> Linked:
            catalogs = points.patterns(range(first, min(first + size, total)))
            columns = catalogs.time, catalogs.longitude, catalogs.latitude, catalogs.magnitude
            sequences = link(*columns, catalogs.offsets, past=self.past)
            return Linked(
                sequences,
                catalogs.offsets,
                catalogs.step,
                self.maps.blocks.of_cell[catalogs.cell],
                self._once(catalogs, sequences),
                self.magnitudes[catalogs.magnitude_bin],
                features[:, points.offsets[first] :][:, : len(catalogs)],
            )

        return list(in_threads(batch, range(0, total, size)))

    def _once(self, points: BinnedPoints, sequences: Sequences) -> Floats:
        """Each sequence counts once. A large one also has late aftershocks that no link reaches.

        So in each box of the map, its events take back a part of the count, down to one.
        """
        weights = sequences.weights
        box = np.unique(
            points.pattern * len(self.boxes) + self.boxes[points.cell], return_inverse=True
        )[1]
        count = np.bincount(box, weights)
        late = UNLINKED * np.bincount(box, weights < 1 / LARGE_SEQUENCE)
        return weights * (np.maximum(count - late, np.minimum(count, 1)) / count)[box]


def magnitudes_of(bins: Binned) -> tuple[Floats, Floats]:
    """Each bin's mean magnitude less the forecast's, and its share of the forecast."""
    shares = bins.by_magnitude.sum(axis=0) / max(bins.expected, 1e-300)
    means = MagnitudeBins(bins.layout.magnitudes).means
    return (means - means @ shares).round(9), shares
