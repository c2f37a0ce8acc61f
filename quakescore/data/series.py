"""A forecast that is issued window by window."""

import hashlib
import pickle
import threading
import weakref
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from tempfile import SpooledTemporaryFile
from typing import Any, ClassVar

import numpy as np

from quakescore.data.event_likelihoods import with_rates
from quakescore.data.forecast import Forecast, Layer
from quakescore.data.grid import Grid
from quakescore.data.window import Window, clash
from quakescore.errors import InputError
from quakescore.support.arrays import Floats
from quakescore.support.notebook_methods import Saved, notebook


@dataclass(frozen=True, eq=False, repr=False)
class Series(Saved):
    """Forecasts on the same bins, window after window. Build one with `of`.

    `member(i)` gives the forecast of `windows[i]`. Members are read one at a time, so a series may
    be far larger than memory.
    """

    kind: ClassVar[str] = "series"

    grid: Grid
    magnitudes: Floats
    depth: Layer | None
    simulated: bool
    windows: tuple[Window, ...]
    member: Callable[[int], Forecast]
    expected_count: float
    name: str
    sha256: str

    @classmethod
    def of(
        cls,
        forecasts: Iterable[Forecast],
        name: str = "series",
        sha256: str = "",
        *,
        overlapping: bool = False,
    ) -> "Series":
        """From forecasts in any order. Those of a generator are kept in a temporary file.

        `overlapping` allows windows that share time, as a weekly forecast issued daily has.
        """
        forecasts = (
            list(map(_as_forecast, forecasts))
            if isinstance(forecasts, Sequence)
            else map(_as_forecast, forecasts)
        )
        shelf = None if isinstance(forecasts, Sequence) else _Shelf()
        first, found = None, []
        for index, forecast in enumerate(forecasts):
            first = first or forecast
            _check_alike(first, forecast)
            own = (forecast.window, forecast.name, forecast.sha256, forecast.expected_count)
            found.append((*own, index))
            if shelf:
                shelf.append(forecast)
        if first is None:
            raise InputError("a series needs at least one forecast")
        found.sort(key=lambda each: each[0].start)
        windows, names, hashes, expected, order = zip(*found, strict=True)
        for i, (earlier, later) in enumerate(pairwise(windows)):
            if reason := clash(earlier, later, overlapping):
                raise InputError(f"{names[i]} ({earlier}) and {names[i + 1]} ({later}) {reason}")
        held = forecasts if isinstance(forecasts, Sequence) else shelf
        assert held is not None
        return cls(
            first.grid,
            first.magnitudes,
            first.depth,
            first.simulated,
            windows,
            lambda index: held[order[index]],
            float(sum(expected)),
            name,
            sha256 or hashlib.sha256(f"{hashes} {list(map(str, windows))}".encode()).hexdigest(),
        )

    def __repr__(self) -> str:
        return f"Series({self.name!r}, {len(self.windows)} windows in {self.window})"

    @property
    def window(self) -> Window:
        return Window(self.windows[0].start, self.windows[-1].end)

    @cached_property
    def overlapping(self) -> bool:
        return any(later.start < earlier.end for earlier, later in pairwise(self.windows))


AnyForecast = Forecast | Series


def map_members(
    forecast: AnyForecast, change: Callable[[Forecast], Forecast], name: str
) -> AnyForecast:
    """The forecast with each of its windows changed. `name` is for a series."""
    members = map(change, map(forecast.member, range(len(forecast.windows))))
    return (
        Series.of(members, name, overlapping=True)
        if isinstance(forecast, Series)
        else next(members)
    )


def _as_forecast(given: Any) -> Any:
    """Files and pyCSEP's forecasts must hold their own dates."""
    return with_rates(
        given if hasattr(given, "window") else notebook("arguments").as_model(given, {})
    )


def _check_alike(first: Forecast, other: Forecast) -> None:
    same = {
        "kind": first.kind == other.kind,
        "cells (list them all, and mask those that are left out)": first.grid is other.grid
        or first.grid == other.grid,
        "magnitude bins": np.array_equal(first.magnitudes, other.magnitudes),
        "depth layer": first.depth == other.depth,
    }
    for what, alike in same.items():
        if not alike:
            raise InputError(f"{other.name} and {first.name} differ in their {what}")


class _Shelf:
    """Forecasts put aside in a file that only this process can see, with one grid for all."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(64 << 20)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._starts: list[int] = []

    def append(self, forecast: Forecast) -> None:
        self._kind, self._grid = type(forecast), forecast.grid
        self._starts.append(self._file.tell())
        pickle.dump(vars(forecast) | {"grid": None}, self._file, protocol=5)

    def __getitem__(self, index: int) -> Forecast:
        forecast = object.__new__(self._kind)
        with self._lock:
            self._file.seek(self._starts[index])
            vars(forecast).update(pickle.load(self._file), grid=self._grid)
        return forecast
