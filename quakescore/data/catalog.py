"""An earthquake catalog."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quakescore.data import regions
from quakescore.data.event_types import is_earthquake
from quakescore.data.grid import Box, Grid, wrap
from quakescore.data.window import When, as_numpy, utc
from quakescore.errors import InputError, RowError
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, Texts, Times, digest, frozen
from quakescore.support.notebook_methods import Saved

COLUMNS = ("id", "time", "longitude", "latitude", "depth", "magnitude", "type")
RANGES = {
    "longitude": (-180.0, 360.0),
    "latitude": (-90.0, 90.0),
    "magnitude": (-10.0, 12.0),
    "depth": (-20.0, 1000.0),
}
FIRST_TIME, LAST_TIME = np.datetime64("0001-01-02", "us"), np.datetime64("9999-12-31", "us")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Catalog(Saved):
    """Events in time order, as columns.

    `depth` is in km, and NaN where unknown. `type` tells earthquakes from blasts and the like;
    blank is an earthquake. `complete_until` is the time up to which no event is missing, if known.
    """

    id: Texts
    time: Times
    longitude: Floats
    latitude: Floats
    depth: Floats
    magnitude: Floats
    type: Texts
    name: str
    sha256: str
    complete_until: datetime | None
    unused_columns: tuple[str, ...]  # of its file, where a missing depth may be

    def __init__(
        self,
        time: Any,
        longitude: ArrayLike,
        latitude: ArrayLike,
        magnitude: ArrayLike,
        *,
        depth: ArrayLike | None = None,
        id: ArrayLike | None = None,
        type: ArrayLike | None = None,
        name: str = "catalog",
        sha256: str = "",
        complete_until: When | None = None,
        unused_columns: Sequence[str] = (),
    ) -> None:
        times = as_times(time)
        size = len(times)
        columns: dict[str, NDArray[Any]] = {
            "time": times,
            "longitude": np.asarray(longitude, np.float64),
            "latitude": np.asarray(latitude, np.float64),
            "magnitude": np.asarray(magnitude, np.float64),
            "depth": np.full(size, np.nan) if depth is None else np.asarray(depth, np.float64),
            "id": _texts(id, size),
            "type": _texts(type, size),
        }
        _check(columns)
        # Ties are broken by content, so that the order of a file's rows changes no result.
        keys = ("depth", "magnitude", "latitude", "longitude", "time")
        if not (times[1:] > times[:-1]).all():
            order = np.lexsort([columns[key] for key in keys])
        else:
            order = np.arange(size)
        vars(self).update({key: frozen(column[order]) for key, column in columns.items()})
        vars(self).update(
            name=name,
            unused_columns=tuple(unused_columns),
            sha256=sha256 or digest(*(getattr(self, key) for key in keys), self.is_earthquake),
            complete_until=None if complete_until is None else utc(complete_until),
        )

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        if not len(self):
            return f"Catalog({self.name!r}, 0 events)"
        first, last = self.time[[0, -1]].astype("M8[D]")
        sizes = f"M {self.magnitude.min():g} to {self.magnitude.max():g}"
        return f"Catalog({self.name!r}, {len(self)} events, {first} to {last}, {sizes})"

    @cached_property
    def is_earthquake(self) -> Bools:
        kinds = {kind: is_earthquake(kind) for kind in set(self.type.tolist())}
        return np.fromiter(map(kinds.__getitem__, self.type.tolist()), bool, len(self))

    def filter(
        self,
        *,
        start: When | None = None,
        end: When | None = None,
        min_magnitude: float | None = None,
        max_magnitude: float | None = None,
        min_depth: float | None = None,
        max_depth: float | None = None,
        bbox: Box | None = None,
        region: Any = None,
        earthquakes_only: bool = False,
    ) -> "Catalog":
        """The events within these limits, by the rules of a test: `end` itself is left out.

        `bbox` is west, south, east, north. `region` is a name, GeoJSON, a grid or a forecast.
        Events without a depth pass a `max_depth`, and not a `min_depth`.
        """
        kept = self.is_earthquake | (not earthquakes_only)
        if start is not None:
            kept &= self.time >= as_numpy(utc(start))
        if end is not None:
            kept &= self.time < as_numpy(utc(end))
        if min_magnitude is not None:
            kept &= edges.lifted(self.magnitude) >= min_magnitude
        if max_magnitude is not None:
            kept &= edges.lowered(self.magnitude) <= max_magnitude
        if min_depth is not None:
            kept &= edges.lifted(self.depth) >= min_depth
        if max_depth is not None:
            kept &= ~(edges.lowered(self.depth) > max_depth)
        place, area = (self.longitude, self.latitude), getattr(region, "grid", region)
        if bbox is not None:
            west, south, east, north = bbox
            kept &= (
                Grid.from_bounds([west], [east + 360 * (east <= west)], [south], [north]).locate(
                    *place
                )
                >= 0
            )
        if area is not None:
            kept &= (
                area.locate(*place) >= 0
                if isinstance(area, Grid)
                else regions.holds(regions.described(area), *place)
            )
        ends = [each for each in (self.complete_until, end and utc(end)) if each]
        # With a hash of its own, as results name their catalog by that.
        return Catalog(
            **{key: getattr(self, key)[kept] for key in COLUMNS},
            name=self.name,
            complete_until=min(ends) if self.complete_until else None,
        )

    def take(self, events: Bools | Ints) -> "Catalog":
        """Some of the events, still in time order, under the whole catalog's name and hash."""
        chosen = events if events.dtype == bool else np.sort(events)
        part = copy.copy(self)
        for key in (*COLUMNS, "is_earthquake"):
            vars(part)[key] = frozen(getattr(self, key)[chosen])
        return part

    def before(self, instant: datetime, sha256: str = "") -> "Catalog":
        """The events before an instant, as they were known then. No column is copied."""
        part, size = copy.copy(self), np.searchsorted(self.time, as_numpy(instant))
        vars(part).update({key: getattr(self, key)[:size] for key in (*COLUMNS, "is_earthquake")})
        until = min(instant, self.complete_until or instant)
        vars(part).update(complete_until=until, sha256=sha256 or self.sha256)
        return part


def as_times(time: Any) -> Times:
    given = np.asarray(time)
    if given.ndim != 1:
        raise InputError("time must be a list of instants")
    if given.dtype.kind == "M":
        return given.astype("datetime64[us]")
    return np.array([as_numpy(utc(when)) for when in given.tolist()], "datetime64[us]")


def _texts(values: ArrayLike | None, size: int) -> Texts:
    return np.asarray([""] * size if values is None else values, np.dtypes.StringDType())


def _check(columns: dict[str, NDArray[Any]]) -> None:
    times = columns["time"]
    for name, column in columns.items():
        if column.shape != times.shape:
            raise InputError(f"{name} has {column.size} values for {len(times)} events")
    faults = {"the time is missing or out of range": ~((times >= FIRST_TIME) & (times < LAST_TIME))}
    for name, (low, high) in RANGES.items():
        bad = ~((columns[name] >= low) & (columns[name] <= high))
        if name == "depth":
            bad &= ~np.isnan(columns[name])
        faults[f"the {name} is not a number from {low:g} to {high:g}"] = bad
    for cause, bad in faults.items():
        if bad.any():
            raise RowError(cause, np.flatnonzero(bad).tolist(), "event")


def extent(catalog: Catalog) -> Box:
    """The narrowest box about the events."""
    longitudes = np.unique(wrap(catalog.longitude))
    first = int(np.diff(longitudes, prepend=longitudes[-1] - 360).argmax())
    east = longitudes[first - 1] + (360 if first else 0)
    south, north = float(catalog.latitude.min()), float(catalog.latitude.max())
    return float(longitudes[first]), south, round(float(east), 10), north
