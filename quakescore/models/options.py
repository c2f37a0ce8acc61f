"""The options of every fit: its region, window and magnitudes."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from quakescore.data.catalog import Catalog, extent
from quakescore.data.forecast import in_layer
from quakescore.data.grid import Bbox, Grid
from quakescore.data.regions import outline_of
from quakescore.data.window import Instant, Window, as_numpy, short, utc
from quakescore.errors import Checked, InputError
from quakescore.models.region import Region
from quakescore.support.arrays import Bools
from quakescore.support.edges import lifted
from quakescore.support.wording import MAX_NAME, printable

MAX_EVENTS = 150_000  # where the work grows with the square


class FitOptions(Checked):
    """Events outside the region or before `start` trigger others, but are not targets."""

    name: str | None = Field(None, max_length=MAX_NAME, description="Default: from the catalog's.")
    bbox: Bbox | None = Field(
        None, description="The region's west, south, east and north. Default: about every event."
    )
    polygon: list[tuple[float, float]] | None = Field(
        None,
        min_length=3,
        max_length=500,
        description="Or the region's corners, each a longitude and a latitude. A side goes the "
        "short way round, unless a longitude is written beyond 180.",
    )
    history_start: Instant | None = Field(
        None, description="Earthquakes trigger others from then on. Default: the first event."
    )
    start: Instant | None = Field(
        None, description="Fit the earthquakes from then on. Default: all."
    )
    end: Instant | None = Field(
        None, description="Fit them until then. Default: the day after the last event."
    )
    min_magnitude: float | None = Field(
        None,
        ge=-10,
        le=12,
        description="The catalog is complete from here up. Default: its smallest.",
    )
    max_magnitude: float | None = Field(
        None, ge=-10, le=12, description="The largest to simulate. Default: the largest, plus 0.5."
    )
    magnitude_step: float | None = Field(
        None,
        ge=0,
        le=1,
        description="The step to which magnitudes are rounded. Default: the coarsest that fits "
        "90% of them.",
    )
    max_depth: float | None = Field(
        None, gt=0, le=10_000, description="Leave out earthquakes deeper than this, in km."
    )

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
    def most_events(self) -> int:
        return MAX_EVENTS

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


def with_region(options: Mapping[str, Any], region: Any) -> Mapping[str, Any]:
    """A region of any kind, as the option `polygon`."""
    if region is None:
        return options
    if options.get("bbox") is not None or options.get("polygon") is not None:
        raise InputError("give one of region, bbox and polygon")
    return {**options, "polygon": outline_of(region)}


def outline_about(grid: Grid) -> dict[str, Any]:
    """The option that gives the least convex region about some cells."""
    from scipy.spatial import ConvexHull  # slow to import

    west, south, east, north = grid.bbox
    corners = np.column_stack(
        (np.tile(np.r_[grid.sides[:2]], 2), np.repeat(grid.sides[2:], 2, 0).ravel())
    )
    hull = corners[ConvexHull(corners).vertices]
    if (
        (len(hull) == 4 and len(np.unique(hull[:, 0])) == 2 == len(np.unique(hull[:, 1])))
        or east - west >= 180
        or len(hull) > 500
    ):
        return {"bbox": (west, south, east, north)}
    return {"polygon": hull.tolist()}
