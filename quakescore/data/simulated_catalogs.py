"""A forecast that is given as many simulated catalogs."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from quakescore.data.catalog import as_times
from quakescore.data.forecast import Forecast, in_layer, magnitude_edges
from quakescore.data.grid import Grid
from quakescore.data.model import Array, Get, Layer
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, Times, digest, frozen
from quakescore.support.warning import warn

MAX_CATALOGS = 1_000_000


@dataclass(frozen=True)
class SimulatedEvents:
    """Events in their bins, each with the number of its catalog."""

    catalog: Ints
    cell: Ints
    magnitude: Ints
    time: Times
    depth: Floats

    def __len__(self) -> int:
        return len(self.catalog)

    def take(self, events: Bools) -> "SimulatedEvents":
        if events.all():
            return self
        return SimulatedEvents(*(column[events] for column in vars(self).values()))


class SimulatedCatalogs(Forecast):
    """Catalogs on a testing grid. `rates` is their mean count in each bin. See `from_events`."""

    kind: ClassVar[str] = "catalogs"
    simulated: ClassVar[bool] = True

    events: SimulatedEvents
    count: int

    def __init__(
        self,
        grid: Grid,
        magnitudes: ArrayLike,
        events: SimulatedEvents,
        count: int,
        window: Window,
        *,
        sha256: str = "",
        **more: Any,
    ) -> None:
        lower_edges = magnitude_edges(magnitudes)
        vars(self).update(events=events, count=count)
        rates = _mean(events, count, (len(grid), len(lower_edges)))
        sha256 = sha256 or digest(
            *grid.sides, lower_edges, np.array([count]), *vars(events).values()
        )
        super().__init__(grid, lower_edges, rates, window, sha256=sha256, **more)

    @classmethod
    def from_events(
        cls,
        grid: Grid,
        magnitudes: ArrayLike,
        window: Window,
        *,
        catalog: ArrayLike,
        time: ArrayLike,
        longitude: ArrayLike,
        latitude: ArrayLike,
        magnitude: ArrayLike,
        event_depth: ArrayLike | None = None,
        count: int | None = None,
        **more: Any,
    ) -> Self:
        """Bin events, and leave out those outside the grid, the magnitudes or the window.

        A warning counts those, so that a wrong grid or period is noticed.

        `catalog` numbers each event's catalog from 0. `count` is needed if the last ones are empty.
        `more` takes `covered`, `depth` and `name`, as for any forecast.
        """
        given = np.asarray(time)
        if given.size and given.dtype.kind in "iuf":
            raise InputError(
                "the times are numbers, which could be in any unit; give dates, as "
                "np.datetime64('2020-01-01') + days * np.timedelta64(86_400_000_000, 'us')"
            )
        times = as_times(given) if given.size else np.zeros(0, "datetime64[us]")
        place = {"longitude": longitude, "latitude": latitude, "magnitude": magnitude}
        more |= place | {"catalog": catalog, "event_depth": event_depth, "count": count}
        forecast = cls.binned(grid, magnitudes, window, time=times, **more)
        for warning in forecast.left_out(times):
            warn(warning, UserWarning)
        return forecast

    @classmethod
    def binned(
        cls,
        grid: Grid,
        magnitudes: ArrayLike,
        window: Window,
        *,
        catalog: ArrayLike,
        time: ArrayLike,
        longitude: ArrayLike,
        latitude: ArrayLike,
        magnitude: ArrayLike,
        event_depth: ArrayLike | None = None,
        count: int | None = None,
        **more: Any,
    ) -> Self:
        """The same, for times that are known to be dates, and with no warning."""
        numbers = np.asarray(catalog, np.float64)
        times = np.array(time, "datetime64[us]")
        depths = np.full(times.shape, np.nan) if event_depth is None else event_depth
        columns = [
            np.asarray(each, np.float64) for each in (longitude, latitude, magnitude, depths)
        ]
        if times.ndim != 1 or any(each.shape != times.shape for each in (numbers, *columns)):
            raise InputError("the events' columns must be lists of one length")
        if not np.isfinite(columns[:3]).all() or np.isnat(times).any():
            raise InputError("an event lacks its time, place or magnitude")
        if not ((numbers >= 0) & (numbers < MAX_CATALOGS) & (numbers == np.floor(numbers))).all():
            raise InputError(f"catalogs must be numbered from 0 to under {MAX_CATALOGS:,}")
        least = int(numbers.max(initial=0)) + 1
        if count is not None and not least <= count <= MAX_CATALOGS:
            raise InputError(
                f"the count of catalogs is {count:,}, but their numbers run to {least - 1:,}"
            )
        cell = grid.locate(columns[0], columns[1])
        bins = edges.bin_of(columns[2], magnitude_edges(magnitudes))
        events = SimulatedEvents(numbers.astype(np.int64), cell, bins, times, columns[3].copy())
        inside = (
            (cell >= 0)
            & (bins >= 0)
            & window.holds(times)
            & in_layer(columns[3], more.get("depth"))
        )
        return cls(grid, magnitudes, events.take(inside), count or least, window, **more)

    def left_out(self, times: Times) -> list[str]:
        """The warning, given the times of all events that were simulated."""
        if not (outside := len(times) - len(self.events)):
            return []
        untimely = int((~self.window.holds(times)).sum())
        return [
            f"{outside:,} of {len(times):,} simulated events are outside the testing bins"
            + (f", {untimely:,} of them outside the period." if untimely else ".")
        ]

    def events_in(self, window: Window, layer: Layer | None) -> SimulatedEvents:
        return self.events.take(window.holds(self.events.time) & in_layer(self.events.depth, layer))

    def rates_in(self, window: Window, layer: Layer | None) -> Floats:
        """Never scaled: the events are selected as the observed ones are."""
        if window == self.window and layer == self.depth:
            return self.rates
        return self.mean_of(self.events_in(window, layer))

    def mean_of(self, events: SimulatedEvents) -> Floats:
        return _mean(events, self.count, self.rates.shape)

    def arrays(self) -> dict[str, Array]:
        return vars(self.events) | {k: v for k, v in super().arrays().items() if k != "rates"}

    @classmethod
    def from_arrays(
        cls,
        grid: Grid,
        magnitudes: ArrayLike,
        window: Window,
        get: Get,
        count: int | None,
        **more: Any,
    ) -> Self:
        """Kernels trust these numbers, so they are checked."""
        events = SimulatedEvents(*map(get, SimulatedEvents.__annotations__))
        ends = (count or 0, len(grid), np.size(magnitudes))
        numbered = zip((events.catalog, events.cell, events.magnitude), ends, strict=True)
        if not (
            type(count) is int
            and 0 < count <= MAX_CATALOGS
            and all(column.shape == (len(events),) for column in vars(events).values())
            and all(i.dtype.kind == "i" and ((i >= 0) & (i < end)).all() for i, end in numbered)
            and (events.time.dtype, events.depth.dtype.kind) == (np.dtype("M8[us]"), "f")
            and window.holds(events.time).all()
        ):
            raise InputError(f"the saved catalogs of {window} have events outside their bins")
        return cls(grid, magnitudes, events, count, window, **more)


def _mean(events: SimulatedEvents, count: int, shape: tuple[int, ...]) -> Floats:
    bins = events.cell * shape[1] + events.magnitude
    return frozen((np.bincount(bins, minlength=shape[0] * shape[1]) / count).reshape(shape))
