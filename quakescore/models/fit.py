"""What every fit finds, and the record that is stored."""

import hashlib
import os
from abc import abstractmethod
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, ClassVar, Self, get_args

import numpy as np
from pydantic import Field, ValidationError

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.model import Domain, Get, Model, Put, Settings
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.formats.forecasts import saved
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.gutenberg_richter import GutenbergRichter
from quakescore.models.options import FitOptions
from quakescore.models.sample import Events
from quakescore.models.source_sums import SAME_TIME
from quakescore.models.sources import Sources
from quakescore.support.arrays import Bools
from quakescore.support.records import Number, Record


class FitReport(Record):
    """What a fit found."""

    model: str
    name: str
    summary: str
    warnings: list[str] = Field(
        description="Such as that it has not converged, sits on a bound, leaves a parameter open "
        "or is supercritical, or has events at the very same time or place."
    )
    catalog: dict[str, str] = Field(description="Its name and sha256.")
    version: str
    events: int = Field(description="Targets, history and boundary events.")
    target_events: int
    converged: bool
    parameters: dict[str, Number]
    standard_errors: dict[str, Number] = Field(
        description="From the observed information. They take a declustered background as known."
    )
    log_likelihood: Number = Field(description="In days and degrees, less the magnitudes' term.")
    parameter_count: int | None = None
    aic: Number = None
    bic: Number = None
    branching_ratio: Number = Field(
        None,
        description="Direct aftershocks per event, under a law of magnitudes that is unbounded "
        "unless max_magnitude is given.",
    )
    class_shares: list[float] | None = Field(None, description="Multiply each class's nu, A and K.")
    background_events: Number = Field(
        None, description="The sum of the targets' background probabilities."
    )
    b_value: float
    b_value_error: float
    magnitude_law: GutenbergRichter


class Fit(FitReport, Model):
    """A fitted model. Any method that takes an intensity takes it in place of a forecast."""

    role: ClassVar[str] = "fit"
    without_bins: ClassVar[str] = "a fit has no bins; make a forecast from it first"
    arrays: ClassVar[frozenset[str]] = frozenset({"history", "kernels"})

    request: FitOptions
    history: Events

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}: {self.summary})"

    __str__ = __repr__

    @property
    def sha256(self) -> str:
        named: Any = {"name": True, "request": {"name"}, "catalog": {"name"}}
        return hashlib.sha256(self.model_dump_json(exclude=named).encode()).hexdigest()

    @property
    def class_edges(self) -> list[float]:
        """The magnitudes at which the model changes."""
        return []

    @abstractmethod
    def independent(self) -> list[Sources]:
        """The part of the intensity that no event changes."""

    def triggered(self, events: Events) -> list[Aftershocks]:
        """The part that these events add."""
        return []

    def parts(self, events: Events) -> list[Sources]:
        return [*self.independent(), *self.triggered(events)]

    def triggers(self, catalog: Catalog, window: Window) -> tuple[Events, Bools]:
        """Every event up to the window's end, and which of the catalog's are the last of them.

        Where the catalog starts late, the events that were fitted stand in before it.
        """
        used = self.request.usable(catalog, window.end)
        own = Events.of(catalog.take(used), self.request)
        first = min([self.day(window.start), *own.time[:1]])
        earlier = self.history.time < first - SAME_TIME * (first < self.day(window.start))
        return Events.joined(self.history.take(earlier), own), used

    def day(self, instant: datetime) -> float:
        return (instant - self.request.window.start) / timedelta(days=1)

    def report(self) -> dict[str, Any]:
        """As JSON, without the arrays."""
        return self.model_dump(mode="json", exclude=set(self.arrays)) | {"sha256": self.sha256}

    @property
    def domain(self) -> Domain:
        asked, region = self.request, self.request.region
        return Domain(
            self.name,
            asked.window,
            np.array([asked.threshold]),
            None if asked.max_depth is None else (0.0, asked.max_depth),
            region.cells,
            lambda cells, _: region.covers(cells),
            goes_on=True,
            region=(outline := regions.described(region.as_geojson())),
            area_km2=regions.area_of(outline),
        )

    def table(self) -> Mapping[str, Any]:
        errors = self.standard_errors | {"b": self.b_value_error}
        values = self.parameters | {"b": self.b_value}
        return {
            "parameter": list(values),
            "estimate": list(values.values()),
            "standard_error": list(map(errors.get, values)),
        }

    def to_parts(self, put: Put) -> Settings:
        settings = self.model_dump(mode="json", exclude=set(self.arrays))
        for name in sorted(self.arrays):
            record = getattr(self, name)
            settings[name] = None if record is None else {}
            for field, value in record or ():
                if isinstance(value, np.ndarray):
                    put(f"{name}/{field}", value)
                else:
                    settings[name][field] = value
        return settings

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> Self:
        fields = dict(settings)
        for name in cls.arrays:
            if fields.get(name) is not None:
                hint: Any = cls.model_fields[name].annotation
                columns = (get_args(hint) or [hint])[0].model_fields.keys() - fields[name].keys()
                fields[name] = fields[name] | {each: get(f"{name}/{each}") for each in columns}
        return cls.checked(fields)

    @classmethod
    def checked(cls, fields: Mapping[str, Any]) -> Self:
        """From a user's file. Kernels trust the arrays' shapes."""
        try:
            fit = cls.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))
            raise InputError(f"this is not a saved fit: {place}: {first['msg']}") from None
        asked, time = fit.request, fit.history.time
        try:
            is_whole = (
                None
                not in (asked.start, asked.end, asked.min_magnitude, asked.bbox or asked.polygon)
                and all(v.shape == (time.size,) and np.isfinite(v).all() for _, v in fit.history)
                and bool((np.diff(time) >= 0).all())
                and fit.has_whole_parts()
            )
        except (KeyError, TypeError, IndexError):
            is_whole = False
        if not is_whole:
            raise InputError(
                "the saved fit is not whole: its events, kernels or parameters are amiss"
            )
        return fit

    @abstractmethod
    def has_whole_parts(self) -> bool:
        """Whether its own arrays and parameters have the shapes and ranges that a fit gives."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """As HDF5 if the name ends in .h5, and otherwise as JSON. `read_fit` reads both."""
        if Path(path).suffix in saved.SUFFIXES:
            return super().save(path)
        Path(path).write_text(self.model_dump_json(), encoding="utf-8")
        return None
