"""Sequences: earthquakes that are joined by nearest-neighbour links (Zaliapin and Ben-Zion 2013).

Each event is linked to the earlier one with the least

    eta = years x (km + 0.5)^1.6 x 10^(-magnitude of the earlier)

if that is under the threshold. The half kilometre is there because catalogs repeat places.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import in_space
from quakescore.data.window import YEAR_DAYS
from quakescore.errors import InputError
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.compilation import kernel, vector_kernel

THRESHOLD = 1e-5
NEAREST_KM = 0.5
PAST_KM = 1.0  # an earlier event that could link only to what is nearer than this is left out
DAY = np.timedelta64(1, "D")
# Equal times mean that a catalog gives only dates, and not that the whole globe moved at once.
SAME_TIME = 0.5 / YEAR_DAYS
BANDS, BAND = 50, 0.5  # of magnitudes, from -10 up
X, Y, Z, YEAR, FACTOR = range(5)
RUN = 32  # events that are ruled out together


@dataclass(frozen=True)
class Sequences:
    """Arrays with a value for each event."""

    parent: Ints  # the event that it is linked to; -1 for none, or for one of the history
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

    def among(self, chosen: Bools) -> "Sequences":
        """Of some of the events. They stay together if they are linked through the others."""
        place = np.where(chosen, np.cumsum(chosen) - 1, -1)
        parent, label = self.parent[chosen], self.label[chosen]
        first = np.full(len(self), len(label))
        np.minimum.at(first, label, np.arange(len(label)))
        number = np.cumsum(first[label] == np.arange(len(label))) - 1
        return Sequences(np.where(parent < 0, -1, place[parent]), number[first[label]])


def find_sequences(
    catalog: Catalog, threshold: float = THRESHOLD, history: Catalog | None = None
) -> Sequences:
    """The sequences of a catalog's events, by nearest-neighbour links under `threshold`.

    The aftershocks of an earlier earthquake in `history` are one sequence.
    """
    if not 0 < threshold < math.inf:
        raise InputError("threshold must be above 0")
    past = None
    if history is not None and len(catalog):
        past = Past.of(history, catalog.time[0], catalog.magnitude.min(), threshold)
    days = (catalog.time - catalog.time[:1]) / DAY
    places = catalog.longitude, catalog.latitude
    return link(days, *places, catalog.magnitude, np.array([0, len(catalog)]), threshold, past)


@dataclass(frozen=True)
class Past:
    """The earthquakes before some time that later ones could still be linked to."""

    columns: Floats  # days from that time, longitude, latitude and magnitude

    def __len__(self) -> int:
        return self.columns.shape[1]

    @classmethod
    def of(
        cls, catalog: Catalog, start: np.datetime64, lowest: float, threshold: float = THRESHOLD
    ) -> Self:
        before = slice(np.searchsorted(catalog.time, start))
        days, magnitude = (catalog.time[before] - start) / DAY, catalog.magnitude[before]
        reach = longest_link(np.array(PAST_KM), magnitude) * threshold / THRESHOLD
        kept = catalog.is_earthquake[before] & (magnitude >= lowest) & (-days < reach)
        columns = days, catalog.longitude[before], catalog.latitude[before], magnitude
        return cls(np.array([each[kept] for each in columns]))

    def near(self, longitude: Floats, latitude: Floats, km: float) -> "Past":
        """Those that could link to anything within `km` of the ball that holds these places."""
        places, (days, *place, magnitude) = in_space(longitude, latitude), self.columns
        middle = places.mean(axis=0)
        radius = np.linalg.norm(places - middle, axis=1).max() + km
        beyond = np.maximum(np.linalg.norm(in_space(*place) - middle, axis=1) - radius, 0)
        return Past(self.columns[:, -days < longest_link(beyond, magnitude)])


def link(
    days: Floats,
    longitude: Floats,
    latitude: Floats,
    magnitude: Floats,
    offsets: Ints,
    threshold: float = THRESHOLD,
    past: Past | None = None,
) -> Sequences:
    """Of catalogs that lie end to end, each in time order and each after the same past."""
    if past:
        starts = offsets + len(past) * np.arange(len(offsets))
        is_own = np.ones(starts[-1], bool)
        is_own[starts[:-1, None] + np.arange(len(past))] = False
        columns = np.empty((4, len(is_own)))
        columns[:, is_own] = days, longitude, latitude, magnitude
        columns[:, ~is_own] = np.tile(past.columns, len(offsets) - 1)
        days, longitude, latitude, magnitude = columns
        return link(days, longitude, latitude, magnitude, starts, threshold).among(is_own)
    band = np.clip((magnitude + 10) / BAND, 0, BANDS - 1).astype(np.int64)
    places = in_space(longitude, latitude)
    return Sequences(*_link(days / YEAR_DAYS, places, 10**-magnitude, band, offsets + 0, threshold))


def longest_link(km: Floats, magnitude: Floats) -> Floats:
    """The days within which an event at this distance is linked to one of this magnitude."""
    return THRESHOLD * 10**magnitude / (km + NEAREST_KM) ** 1.6 * YEAR_DAYS


@vector_kernel
def _any_nearer(earlier: Floats, first: int, year: float, place: Floats, best5: float) -> bool:
    """Whether any in a run of events could be. It errs towards yes, and runs on whole vectors."""
    found, x, y, z = 0, place[0], place[1], place[2]
    for k in range(RUN):
        j = np.uint64(first + k)
        km2 = (x - earlier[X, j]) ** 2 + (y - earlier[Y, j]) ** 2 + (z - earlier[Z, j]) ** 2
        lag = (year - earlier[YEAR, j]) * earlier[FACTOR, j]
        product = (lag * km2) * (lag * km2)
        found += product * product * lag < best5 * 1.001
    return found > 0


@kernel
def _link(
    years: Floats, places: Floats, factor: Floats, band: Ints, offsets: Ints, threshold: float
) -> tuple[Ints, Ints]:
    """Each band of magnitudes is searched backwards, until even the same place would be too old.

    Small events are many but soon too old, and large ones are few, so the cost is nearly linear.
    """
    n = len(years)
    parent, label, least = np.full(n, -1), np.empty(n, np.int64), np.empty(BANDS)
    # A catalog's events so far, band after band.
    earlier, event = np.empty((5, n)), np.empty(n, np.int64)
    start, end = np.empty(BANDS + 1, np.int64), np.empty(BANDS, np.int64)
    sequences = 0
    for catalog in range(len(offsets) - 1):
        start[:], least[:] = 0, np.inf
        for i in range(offsets[catalog], offsets[catalog + 1]):
            start[band[i] + 1] += 1
        for own in range(BANDS):
            end[own] = start[own]
            start[own + 1] += start[own]
        low, high = BANDS, 0
        for i in range(offsets[catalog], offsets[catalog + 1]):
            best, best5 = threshold, threshold**5  # the fifth power of eta needs no pow
            year, place = years[i], places[i]
            for own in range(low, high):
                j, nearest = end[own], least[own] * NEAREST_KM**1.6
                while j > start[own] and (year - earlier[YEAR, j - 1]) * nearest < best:
                    last, j = j, max(j - RUN, start[own])
                    if last - j == RUN and not _any_nearer(earlier, j, year, place, best5):
                        continue
                    for k in range(last - 1, j - 1, -1):
                        lag = year - earlier[YEAR, k]
                        if lag * nearest >= best:
                            break
                        lag = (lag if lag > 0 else SAME_TIME) * earlier[FACTOR, k]
                        km2 = (
                            (place[0] - earlier[X, k]) ** 2
                            + (place[1] - earlier[Y, k]) ** 2
                            + (place[2] - earlier[Z, k]) ** 2
                        )
                        if lag**5 * km2**4 < best5:
                            eta5 = lag**5 * (math.sqrt(km2) + NEAREST_KM) ** 8
                            if eta5 < best5:
                                best, best5, parent[i] = eta5**0.2, eta5, event[k]
            label[i] = label[parent[i]] if parent[i] >= 0 else sequences
            sequences += parent[i] < 0
            own, at = band[i], end[band[i]]
            earlier[X, at], earlier[Y, at], earlier[Z, at] = place[0], place[1], place[2]
            earlier[YEAR, at], earlier[FACTOR, at], event[at] = year, factor[i], i
            end[own], least[own] = at + 1, min(least[own], factor[i])
            low, high = min(low, own), max(high, own + 1)
    return parent, label
