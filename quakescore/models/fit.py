"""What every fit has: its options, its events, and the record that is stored."""

import hashlib
import math
import os
from abc import abstractmethod
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from quakescore.arrays import Bools, Floats
from quakescore.catalog import Catalog
from quakescore.edges import lifted
from quakescore.errors import Checked, InputError, TooLargeError
from quakescore.fields import Number, Numbers, Record
from quakescore.forecast import in_layer
from quakescore.formats.options import MAX_NAME
from quakescore.formats.report import extent
from quakescore.formats.source import printable
from quakescore.grid import Bbox
from quakescore.models.magnitudes import GutenbergRichter, Range, rounded_share
from quakescore.models.region import Region
from quakescore.models.sources import Aftershocks, Sources
from quakescore.models.sums import SAME_TIME
from quakescore.version import __version__
from quakescore.window import Instant, Window, as_numpy, short, utc
from quakescore.wording import count

MAX_EVENTS = 150_000  # the work grows with the square
HEADROOM = 0.5  # of simulated magnitudes, over the largest in the catalog


class FitOptions(Checked):
    """Events outside the region or before `start` trigger others, but are not targets."""

    name: str | None = Field(None, max_length=MAX_NAME)
    bbox: Bbox | None = Field(None, description="West, south, east, north. Default: every event.")
    polygon: list[tuple[float, float]] | None = Field(
        None, min_length=3, max_length=500, description="Or pairs of longitude and latitude."
    )
    history_start: Instant | None = Field(None, description="Default: the first event.")
    start: Instant | None = Field(None, description="Of the targets. Default: history_start.")
    end: Instant | None = Field(None, description="Default: the day after the last event.")
    min_magnitude: float | None = Field(
        None, ge=-10, le=12, description="The threshold. Default: the smallest magnitude."
    )
    max_magnitude: float | None = Field(
        None, ge=-10, le=12, description="Of simulated events. Default: the largest, plus 0.5."
    )
    magnitude_step: float | None = Field(
        None, ge=0, le=1, description="To which magnitudes are rounded. Default: detected."
    )
    max_depth: float | None = Field(None, gt=0, le=10_000, description="In km.")

    @model_validator(mode="after")
    def _one_region(self) -> Self:
        if self.bbox and self.polygon:
            raise ValueError("give bbox or polygon, not both")
        return self

    @property
    def region(self) -> Region:
        if self.bbox:
            return Region.box(*self.bbox)
        return Region.polygon(self.polygon or [])

    @property
    def window(self) -> Window:
        assert self.start and self.end  # noqa: PT018
        return Window(self.start, self.end)

    @property
    def threshold(self) -> float:
        assert self.min_magnitude is not None
        return self.min_magnitude

    def name_for(self, catalog: Catalog) -> str:
        title = "ETAS" if vars(self)["model"] == "etas" else "Kernel"
        return printable(self.name or f"{title} fit of {catalog.name}")[:MAX_NAME]

    def exclusions(self, catalog: Catalog) -> dict[str, Bools]:
        """Events that play no part at any time or place."""
        layer = None if self.max_depth is None else (0.0, self.max_depth)
        lowest = -math.inf if self.min_magnitude is None else self.min_magnitude
        return {
            "not_earthquake": ~catalog.is_earthquake,
            "below_magnitude": lifted(catalog.magnitude) < lowest,
            "outside_depth": ~in_layer(catalog.depth, layer),
        }

    def usable(self, catalog: Catalog, end: datetime | None) -> Bools:
        """The events from `history_start` to `end` that are targets or triggers."""
        used = ~np.logical_or.reduce(list(self.exclusions(catalog).values()))
        if self.history_start:
            used &= catalog.time >= as_numpy(self.history_start)
        return used & (catalog.time < as_numpy(end)) if end else used

    def resolved(self, catalog: Catalog) -> Self:
        """With the defaults that follow from the catalog filled in."""
        events = catalog.take(self.usable(catalog, self.end))
        if not len(events):
            raise InputError("the catalog has no earthquake at these times, depths and magnitudes")
        first, last = (utc(utc(time).date()) for time in events.time[[0, -1]])
        history_start = self.history_start or min(first, self.start or first)
        west, south, east, north = np.floor(lifted(extent(events)) * 10).tolist()
        about = (west / 10, south / 10, (east + 1) / 10, min(north + 1, 900) / 10)
        defaults = {
            "bbox": None if self.polygon else about,
            "history_start": history_start,
            "start": history_start,
            "end": last + timedelta(days=1),
            "min_magnitude": round(float(events.magnitude.min()), 6),
        }
        own = self.model_copy(update={k: v for k, v in defaults.items() if vars(self)[k] is None})
        if history_start > own.window.start:
            raise InputError(f"history_start, {short(history_start)}, is after start")
        return own


class Events(Record):
    """In days from the fit's start, and in its region's plane."""

    time: Numbers
    x: Numbers
    y: Numbers
    magnitude: Numbers

    @classmethod
    def of(cls, catalog: Catalog, options: FitOptions) -> Self:
        region = options.region
        x, y = region.to_plane(region.unwrap(catalog.longitude), catalog.latitude)
        return cls(time=options.window.days_to(catalog.time), x=x, y=y, magnitude=catalog.magnitude)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def points(self) -> Floats:
        return np.vstack((self.time, self.x, self.y))

    def take(self, which: Any) -> Self:
        return type(self)(**{name: column[which] for name, column in self})

    @classmethod
    def joined(cls, *parts: "Events") -> Self:
        return cls(
            **{k: np.concatenate([vars(part)[k] for part in parts]) for k in cls.model_fields}
        )

    def within(self, magnitudes: Range) -> Bools:
        magnitude = lifted(self.magnitude)
        return (magnitude >= magnitudes[0]) & (magnitude < magnitudes[1])

    def in_order(self) -> Self:
        return self.take(np.argsort(self.time, kind="stable"))


@dataclass(frozen=True)
class Sample:
    """The events that a model is fitted to."""

    catalog: Catalog
    options: FitOptions
    events: Events
    is_target: Bools

    @classmethod
    def of(cls, catalog: Catalog, options: FitOptions, least: int) -> Self:
        """`options` are resolved, and the model needs `least` targets."""
        used = catalog.take(options.usable(catalog, options.end))
        inside = options.region.holds(used.longitude, used.latitude)
        is_target = inside & options.window.holds(used.time)
        if is_target.sum() < least:
            raise InputError(
                f"this fit needs at least {least} earthquakes in its region and window, and there "
                f"are {is_target.sum()} ({(~inside).sum():,} more lie outside the region); widen "
                "them, or lower min_magnitude"
            )
        if len(used) > MAX_EVENTS:
            raise TooLargeError(
                f"a fit takes at most {MAX_EVENTS:,} events, history included, and there are "
                f"{len(used):,}; raise min_magnitude or history_start"
            )
        largest = used.magnitude.max()
        if options.max_magnitude is not None and options.max_magnitude <= largest:
            raise InputError(f"max_magnitude must be above the largest event's, {largest:g}")
        sample = cls(catalog, options, Events.of(used, options), is_target)
        sample.law, options.region.cells  # noqa: B018  # their faults come now, not after the work
        return sample

    @property
    def targets(self) -> Events:
        return self.events.take(self.is_target)

    @property
    def law(self) -> GutenbergRichter:
        highest = self.options.max_magnitude or round(self.events.magnitude.max() + HEADROOM, 2)
        return GutenbergRichter.fitted(
            self.targets.magnitude, self.options.threshold, highest, self.options.magnitude_step
        )

    def fields(self) -> dict[str, Any]:
        """The fields of a `Fit` that do not depend on the model."""
        n, b_value = int(self.is_target.sum()), self.law.beta / math.log(10)
        return {
            "name": self.options.name_for(self.catalog),
            "request": self.options,
            "catalog": {"name": self.catalog.name, "sha256": self.catalog.sha256},
            "version": __version__,
            "events": len(self.events),
            "target_events": n,
            "b_value": b_value,
            "b_value_error": b_value / math.sqrt(n),
            "magnitude_law": self.law,
        }

    def warnings(self) -> list[str]:
        found, window, (_, south, _, north) = [], self.options.window, self.options.region.bbox
        time, until = self.events.time, self.catalog.complete_until
        quiet = max(window.days / 10, 20 * window.days / self.is_target.sum())
        if (until and until < window.end) or max(time[0], window.days - time[-1]) > quiet:
            found.append(
                f"The catalog does not seem to cover {window}; missing events lower the rates."
            )
        if (smallest := self.targets.magnitude.min()) > self.options.threshold + 0.15:
            found.append(f"The smallest magnitude, {smallest:g}, is well above min_magnitude.")
        if np.ptp(np.cos(np.radians([south, north])) / self.options.region.cosine) > 0.5:
            found.append(
                "The region spans so much latitude that the flat plane distorts distances."
            )
        on_tenths, edge = (
            rounded_share(self.targets.magnitude, 0.1),
            self.options.threshold * 10 % 1,
        )
        if (
            self.law.step < 0.1
            and on_tenths > 0.6 - 0.3 * (self.law.step < 0.05)
            and abs(edge - 0.5) > 0.01
        ):
            found.append(
                f"{on_tenths:.0%} of the magnitudes are rounded to 0.1 and the rest are not, which "
                "biases the b-value. Put min_magnitude between two tenths, as in 3.95."
            )
        if (
            self.options.polygon
            and np.ptp(self.options.polygon, axis=0)[0]
            > np.ptp(self.options.region.longitude) + 1e-6
        ):
            west, _, east, _ = self.options.region.bbox
            found.append(f"The polygon is read as crossing 180°, from {west:g} to {east:g}.")
        if twins := len(time) - len(np.unique(time)):
            found.append(
                f"{count(twins, 'event')} had the very time of an earlier one, and so cannot "
                "have been triggered by it. Look for duplicates."
            )
        return found


class FitReport(Record):
    """What a fit found."""

    model: str
    name: str
    summary: str
    warnings: list[str]
    catalog: dict[str, str] = Field(description="Its name and sha256.")
    version: str
    events: int = Field(description="Targets, history and boundary events.")
    target_events: int
    converged: bool
    parameters: dict[str, Number]
    standard_errors: dict[str, Number]
    log_likelihood: Number = Field(description="In days and degrees, less the magnitudes' term.")
    parameter_count: int | None = None
    aic: Number = None
    bic: Number = None
    branching_ratio: Number = None
    class_shares: list[float] | None = Field(None, description="Multiply each class's nu, A and K.")
    background_events: Number = Field(None, description="The targets' background probabilities.")
    b_value: float
    b_value_error: float
    magnitude_law: GutenbergRichter


class Fit(FitReport):
    """A fitted model. Any method that takes an intensity takes it in place of a forecast."""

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
        return Events.joined(
            self.history.take(
                self.history.time < first - SAME_TIME * (first < self.day(window.start))
            ),
            own,
        ), used

    def day(self, instant: datetime) -> float:
        return (instant - self.request.window.start) / timedelta(days=1)

    def report(self) -> dict[str, Any]:
        """As JSON, without the arrays."""
        return self.model_dump(mode="json", exclude=set(self.arrays)) | {"sha256": self.sha256}

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, which `read_fit` reads."""
        Path(path).write_text(self.model_dump_json(), encoding="utf-8")
