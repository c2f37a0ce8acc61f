"""A model's intensities at the earthquakes themselves, as the `etas` package writes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from quakescore.data import regions
from quakescore.data.catalog import Catalog, extent
from quakescore.data.model import Array, Contents, Domain, Get, Model, Put, Settings
from quakescore.data.regions import Region
from quakescore.data.window import TICK, When, Window, as_numpy, short, utc
from quakescore.errors import InputError, RowError
from quakescore.support.arrays import Bools, Floats, digest, frozen

VALUES = ("lambd", "lambd_star", "int_lambd")
PLACES = ("time", "longitude", "latitude", "magnitude")
ROUNDING = 0.051  # a threshold of 4.0 is one of 3.95, where magnitudes come in tenths
NO_RATES = "likelihoods per event give no rates where no earthquake occurred"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class EventLikelihoods(Model):
    """A row for each earthquake. Those of the model's history hold zeros.

    `lambd` is the intensity per day and km², and `lambd_star` that per day in the whole region.
    `int_lambd` is the integral of `lambd_star` since the event before, or since `start`. A `region`
    says which of a catalog's events the table must have. It, or `area_km2`, gives the uniform
    baseline. The period is by default from the history's last event to the table's last.
    """

    kind: ClassVar[str] = "likelihoods"
    without_bins: ClassVar[str] = (
        f"{NO_RATES}, and are the modeler's own word. So they cannot enter an experiment, "
        "or be joined or changed; t_test and compare take them"
    )

    events: Catalog
    lambd: Floats
    lambd_star: Floats
    int_lambd: Floats
    window: Window
    min_magnitude: float
    region: Region | None
    area_km2: float | None
    name: str
    sha256: str

    def __init__(
        self,
        time: Any,
        longitude: ArrayLike,
        latitude: ArrayLike,
        magnitude: ArrayLike,
        *,
        lambd: ArrayLike,
        lambd_star: ArrayLike,
        int_lambd: ArrayLike,
        start: When | None = None,
        end: When | None = None,
        min_magnitude: float | None = None,
        region: Any = None,
        area_km2: float | None = None,
        name: str = "likelihoods",
        sha256: str = "",
    ) -> None:
        events = Catalog(
            time, longitude, latitude, magnitude, id=np.arange(np.size(time)), name=name
        )
        values = _checked([lambd, lambd_star, int_lambd], len(events))[:, events.id.astype(int)]
        vars(self).update(zip(VALUES, map(frozen, values), strict=True), events=events, name=name)
        area = None if region is None else regions.from_python(region)
        if area_km2 is not None and not 0 < area_km2 < math.inf:
            raise InputError("area_km2 must be above 0")
        lowest = float(events.magnitude[self.is_rated].min())
        vars(self).update(
            window=self._period(start, end),
            min_magnitude=round(lowest, 6) if min_magnitude is None else min_magnitude,
            region=area,
            area_km2=area_km2 or (None if area is None else regions.area_of(area)),
            sha256=sha256 or digest(*self.columns().values()),
        )

    def __repr__(self) -> str:
        return f"EventLikelihoods({self.name!r}, {self.window}, {self.is_rated.sum()} events)"

    @cached_property
    def is_rated(self) -> Bools:
        return (self.lambd_star > 0) | (self.int_lambd > 0)

    @property
    def expected_count(self) -> float:
        """Up to the last event."""
        return float(self.int_lambd.sum())

    def columns(self) -> dict[str, Any]:
        """With `settings`, the arguments that make it again."""
        return {k: getattr(self.events if k in PLACES else self, k) for k in (*PLACES, *VALUES)}

    def settings(self) -> dict[str, Any]:
        own = ("min_magnitude", "region", "area_km2", "name", "sha256")
        period = {k: instant.isoformat() for k, instant in vars(self.window).items()}
        return period | {k: getattr(self, k) for k in own}

    @property
    def domain(self) -> Domain:
        rated = self.events.magnitude[self.is_rated]
        # A threshold that was read off the least earthquake is too high by up to this, with b = 1.
        doubt = 3 / len(rated) if abs(self.min_magnitude - rated.min()) < 1e-6 else 0.0
        return Domain(
            self.name,
            self.window,
            np.array([self.min_magnitude]),
            region=self.region,
            area_km2=self.area_km2,
            slack=(ROUNDING + doubt, ROUNDING),
        )

    def contents(self) -> Contents:
        return Contents(self.expected_count, extent(self.events), events=int(self.is_rated.sum()))

    def table(self) -> Mapping[str, Array]:
        return self.columns()

    def to_parts(self, put: Put) -> Settings:
        for name, column in self.columns().items():
            put(name, column)
        return self.settings()

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> Self:
        arguments: Any = {name: get(name) for name in (*PLACES, *VALUES)} | dict(settings)
        if arguments.get("region") is not None:
            arguments["region"] = regions.described(arguments["region"])  # and so never a path
        return cls(**arguments)

    def _period(self, start: When | None, end: When | None) -> Window:
        first, last = self.events.time[self.is_rated][[0, -1]]
        history = self.events.time[self.events.time < first]
        window = Window(
            start or (utc(history[-1]) + TICK if len(history) else first), end or utc(last) + TICK
        )
        if first < as_numpy(window.start) or last >= as_numpy(window.end):
            raise InputError(
                f"the table has likelihoods from {short(utc(first))} to {short(utc(last))}, which "
                f"is not within its period, {window}"
            )
        return window


def _checked(columns: list[ArrayLike], size: int) -> Floats:
    arrays = [np.asarray(each, np.float64) for each in columns]
    for name, column in zip(VALUES, arrays, strict=True):
        if column.shape != (size,):
            raise InputError(f"{name} has {column.size} values for {size} events")
    values = np.array(arrays)
    values[:, np.isnan(values).all(axis=0)] = 0  # a history that is left blank
    faults = {
        f"{name} is missing, negative or infinite; it is no logarithm": ~(
            (column >= 0) & (column < np.inf)
        )
        for name, column in zip(VALUES, values, strict=True)
    } | {"lambd is above zero, and lambd_star is not": (values[0] > 0) & (values[1] == 0)}
    for cause, bad in faults.items():
        if bad.any():
            raise RowError(cause, np.flatnonzero(bad).tolist(), "event")
    if not values[1].any():
        raise InputError("no event has a likelihood: every lambd_star is zero")
    return values
