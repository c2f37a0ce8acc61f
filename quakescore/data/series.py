"""A forecast that is issued window by window."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from quakescore.data.binned_model import BinnedModel
from quakescore.data.forecast import Forecast, saved_members
from quakescore.data.grid import Grid
from quakescore.data.model import Domain, Get, Layer, Model, Settings
from quakescore.data.window import Window, clash
from quakescore.errors import InputError
from quakescore.support.arrays import Floats
from quakescore.support.spool import Spool


@dataclass(frozen=True, eq=False, repr=False)
class Series(BinnedModel):
    """Forecasts on the same bins, window after window. Build one with `of`.

    `member(i)` gives the forecast of `windows[i]`. Members are read one at a time, so a series may
    be far larger than memory.
    """

    kind: ClassVar[str] = "series"

    grid: Grid
    magnitudes: Floats
    depth: Layer | None
    simulated: bool = field()  # type: ignore[misc]  # that of its members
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
        spool = None if isinstance(forecasts, Sequence) else Spool()
        first, members = None, []
        for forecast in map(_as_forecast, forecasts):
            first = first or forecast
            _check_alike(first, forecast)
            head = (forecast.window, forecast.name, forecast.sha256, forecast.expected_count)
            members.append((*head, _kept(forecast, first.grid, spool)))
        if first is None:
            raise InputError("a series needs at least one forecast")
        members.sort(key=lambda each: each[0].start)
        windows, names, hashes, expected, loaders = zip(*members, strict=True)
        for i, (earlier, later) in enumerate(pairwise(windows)):
            if reason := clash(earlier, later, overlapping):
                raise InputError(f"{names[i]} ({earlier}) and {names[i + 1]} ({later}) {reason}")

        return cls(
            first.grid,
            first.magnitudes,
            first.depth,
            first.simulated,
            windows,
            lambda index: loaders[index](),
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
    def overlapping(self) -> bool:  # type: ignore[override]
        return any(later.start < earlier.end for earlier, later in pairwise(self.windows))

    @property
    def domain(self) -> Domain:
        return replace(super().domain, windowed=True)

    def table(self) -> Mapping[str, Any]:
        ends = {end: [vars(window)[end] for window in self.windows] for end in ("start", "end")}
        return ends | {"expected_count": [member.expected_count for member in self.members()]}

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> "Series":
        members = saved_members(settings, get)
        return cls.of(members, settings["name"], settings["sha256"], overlapping=True)


AnyForecast = Forecast | Series


def map_members(
    forecast: AnyForecast, change: Callable[[Forecast], Forecast], name: str
) -> AnyForecast:
    """The forecast with each of its windows changed. `name` is for a series."""
    members = map(change, forecast.members())
    return (
        Series.of(members, name, overlapping=True)
        if isinstance(forecast, Series)
        else next(members)
    )


def with_rates(model: Model) -> AnyForecast:
    """For whatever needs rates in bins."""
    if isinstance(model, AnyForecast):
        return model
    if not isinstance(model, Model):
        raise TypeError(f"expected a forecast, not {type(model).__name__}")
    raise InputError(f"{model.name}: {model.without_bins}")


def _as_forecast(given: Any) -> Any:
    """Files and pyCSEP's forecasts must hold their own dates."""
    if isinstance(given, Model):
        return with_rates(given)
    if hasattr(given, "window"):  # the store's stand-in for a member that is not loaded
        return given
    from quakescore.formats.arguments import as_forecast  # the readers import this module

    return with_rates(as_forecast(given))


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


def _kept(forecast: Forecast, grid: Grid, spool: Spool | None) -> Callable[[], Forecast]:
    """The function that gives the forecast back. Those in a spool share one grid."""
    if spool is None:
        return lambda: forecast
    held = {k: v for k, v in vars(forecast).items() if k != "rates" or not forecast.factors}
    kind, read = type(forecast), spool.keep(pickle.dumps(held | {"grid": None}, 5))

    def load() -> Forecast:
        loaded = object.__new__(kind)
        vars(loaded).update(pickle.loads(read()), grid=grid)
        return loaded

    return load
