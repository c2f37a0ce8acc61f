"""Sequences: earthquakes that are joined by nearest-neighbour links (Zaliapin and Ben-Zion 2013).

Each event is linked to the earlier one with the least

    eta = years x (km + 0.5)^1.6 x 10^(-magnitude of the earlier)

if that is under the threshold. The half kilometre is there because catalogs repeat places.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import in_space
from quakescore.data.window import YEAR_DAYS
from quakescore.errors import InputError
from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel

THRESHOLD = 1e-5
NEAREST_KM = 0.5
# Equal times mean that a catalog gives only dates, and not that the whole globe moved at once.
SAME_TIME = 0.5 / YEAR_DAYS
BANDS, BAND = 50, 0.5  # of magnitudes, from -10 up


@dataclass(frozen=True)
class Sequences:
    """Arrays with a value for each event."""

    parent: Ints  # the event that it is linked to, or -1
    label: Ints  # its sequence, numbered in the order of their first events

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def sizes(self) -> Ints:
        """Of each sequence."""
        return np.bincount(self.label)

    @property
    def weights(self) -> Floats:
        """Each sequence counts once, spread over its events."""
        return 1 / self.sizes[self.label]

    def largest(self, magnitude: Floats) -> Ints:
        """Each sequence's largest event; the first of equals."""
        order = np.lexsort((-magnitude, self.label))
        return order[np.cumsum(self.sizes) - self.sizes]


def find_sequences(catalog: Catalog, threshold: float = THRESHOLD) -> Sequences:
    """The sequences of a catalog's events, by nearest-neighbour links under `threshold`."""
    if not 0 < threshold < math.inf:
        raise InputError("threshold must be above 0")
    days = (catalog.time - catalog.time[:1]) / np.timedelta64(1, "D")
    offsets = np.array([0, len(catalog)])
    return link(days, catalog.longitude, catalog.latitude, catalog.magnitude, offsets, threshold)


def link(
    days: Floats,
    longitude: Floats,
    latitude: Floats,
    magnitude: Floats,
    offsets: Ints,
    threshold: float = THRESHOLD,
) -> Sequences:
    """Of catalogs that lie end to end, each in time order."""
    band = np.clip((magnitude + 10) / BAND, 0, BANDS - 1).astype(np.int64)
    places = in_space(longitude, latitude)
    return Sequences(*_link(days / YEAR_DAYS, places, 10**-magnitude, band, offsets + 0, threshold))


def longest_link(km: Floats, magnitude: Floats) -> Floats:
    """The days within which an event at this distance is linked to one of this magnitude."""
    return THRESHOLD * 10**magnitude / (km + NEAREST_KM) ** 1.6 * YEAR_DAYS


@kernel
def _link(
    years: Floats, places: Floats, factor: Floats, band: Ints, offsets: Ints, threshold: float
) -> tuple[Ints, Ints]:
    """Each band of magnitudes is searched backwards, until even the same place would be too old.

    Small events are many but soon too old, and large ones are few, so the cost is nearly linear.
    """
    n = len(years)
    parent, label, previous = np.full(n, -1), np.empty(n, np.int64), np.empty(n, np.int64)
    latest, least = np.empty(BANDS, np.int64), np.empty(BANDS)
    sequences = 0
    for catalog in range(len(offsets) - 1):
        latest[:], least[:] = -1, np.inf
        low, high = BANDS, 0
        for i in range(offsets[catalog], offsets[catalog + 1]):
            best, best5 = threshold, threshold**5  # the fifth power of eta needs no pow
            for own in range(low, high):
                j = latest[own]
                while j >= 0 and (years[i] - years[j]) * least[own] * NEAREST_KM**1.6 < best:
                    lag = (years[i] - years[j] if years[i] > years[j] else SAME_TIME) * factor[j]
                    km2 = (
                        (places[i, 0] - places[j, 0]) ** 2
                        + (places[i, 1] - places[j, 1]) ** 2
                        + (places[i, 2] - places[j, 2]) ** 2
                    )
                    if lag**5 * km2**4 < best5:
                        eta5 = lag**5 * (math.sqrt(km2) + NEAREST_KM) ** 8
                        if eta5 < best5:
                            best, best5, parent[i] = eta5**0.2, eta5, j
                    j = previous[j]
            label[i] = label[parent[i]] if parent[i] >= 0 else sequences
            sequences += parent[i] < 0
            previous[i], latest[band[i]] = latest[band[i]], i
            least[band[i]] = min(least[band[i]], factor[i])
            low, high = min(low, band[i]), max(high, band[i] + 1)
    return parent, label
