"""The events that a model is fitted to, in its own days and plane."""

import math
from dataclasses import dataclass
from typing import Any, Self, TypedDict

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError, TooLargeError
from quakescore.models.gutenberg_richter import GutenbergRichter, Range
from quakescore.models.options import FitOptions
from quakescore.seismicity.rounding import rounded_share
from quakescore.support.arrays import Bools, Floats
from quakescore.support.edges import lifted
from quakescore.support.records import Numbers, Record
from quakescore.support.wording import count
from quakescore.version import __version__

HEADROOM = 0.5  # of simulated magnitudes, over the largest in the catalog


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


class SampleFields(TypedDict):
    name: str
    request: FitOptions
    catalog: dict[str, str]
    version: str
    events: int
    target_events: int
    b_value: float
    b_value_error: float
    magnitude_law: GutenbergRichter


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
        if len(used) > options.most_events:
            raise TooLargeError(
                f"this fit takes at most {options.most_events:,} events, history included, and "
                f"there are {len(used):,}; raise min_magnitude or history_start"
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

    def fields(self) -> SampleFields:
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
