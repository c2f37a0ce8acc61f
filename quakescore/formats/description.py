"""What was understood of a file."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, Field

from quakescore.data.catalog import Catalog, extent
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.event_types import is_earthquake
from quakescore.data.grid import Box
from quakescore.data.series import AnyForecast
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import gap_warning, gaps, utc


class Report(BaseModel):
    name: str
    format: str | None = Field(None, description="Null for what was not read from a file.")
    packing: list[str] = Field([], description="Compression and archives, outermost first.")
    sha256: str = Field(description="Of the file as it was sent, or else of the numbers.")
    bbox: Box | None = Field(description="West, south, east, north. East can pass 180.")
    columns: dict[str, str] = Field({}, description="The header that was read for each role.")
    unused_columns: list[str] = []
    warnings: list[str] = []


class ForecastReport(Report):
    kind: Literal["gridded", "series", "catalogs", "likelihoods"]
    start: datetime | None
    end: datetime | None
    cells: int = Field(description="Cells with a bin that is not masked.")
    masked_cells: int
    masked_bins: int
    magnitude_bins: int
    min_magnitude: float | None
    depth: tuple[float, float] | None = Field(description="Top and bottom in km, if stated.")
    windows: int = Field(description="1, unless it is a series.")
    gaps: list[tuple[datetime, datetime]] = Field(description="Between the windows of a series.")
    catalogs: int | None = Field(
        description="Simulated ones; for a series, the fewest in a window."
    )
    expected_count: float = Field(description="Over the bins that are not masked.")
    overlapping: bool = Field(False, description="Whether a series' windows overlap.")
    events: int | None = Field(None, description="That have a likelihood, in a table of those.")
    area_km2: float | None = Field(None, description="Of that table's region, if it is known.")


class CatalogReport(Report):
    events: int
    earthquakes: int
    types: dict[str, int] = Field(description="The commonest types of event.")
    skipped: dict[str, int] = Field({}, description="Records that were not kept, by reason.")
    start: datetime | None = Field(description="Of the first event.")
    end: datetime | None = Field(description="Of the last event.")
    min_magnitude: float | None
    max_magnitude: float | None
    without_depth: int
    complete_until: datetime | None


def describe_forecast(
    forecast: AnyForecast | EventLikelihoods, alike: Mapping[int, int] | None = None, **notes: Any
) -> ForecastReport:
    """`alike` names one member for each mask and count of catalogs, with how many have it."""
    named = {k: getattr(forecast, k) for k in ("name", "sha256", "kind", "expected_count")}
    named |= vars(forecast.window)
    if isinstance(forecast, EventLikelihoods):
        named |= dict.fromkeys(("cells", "masked_cells", "masked_bins", "magnitude_bins"), 0)
        named |= {"min_magnitude": forecast.min_magnitude, "area_km2": forecast.area_km2}
        named |= {"bbox": extent(forecast.events), "events": forecast.is_rated.sum()}
        rest: dict[str, Any] = {"depth": None, "windows": 1, "gaps": [], "catalogs": None}
        return ForecastReport.model_validate(named | rest | notes)
    cells, masked_bins, counts = np.zeros(len(forecast.grid), bool), 0, []
    for index, times in (alike or dict.fromkeys(range(len(forecast.windows)), 1)).items():
        member = forecast.member(index)
        cells |= member.covered_cells
        masked_bins += 0 if member.covered is None else times * int((~member.covered).sum())
        counts += [member.count] if isinstance(member, SimulatedCatalogs) else []
    if open_ends := gaps(forecast.windows, forecast.window):
        notes["warnings"] = [*notes.get("warnings", ()), gap_warning(open_ends)]
    found = named | {
        "bbox": forecast.grid.take(cells).bbox,
        "cells": cells.sum(),
        "masked_cells": (~cells).sum(),
        "masked_bins": masked_bins,
        "windows": len(forecast.windows),
        "gaps": [(gap.start, gap.end) for gap in open_ends],
        "catalogs": min(counts, default=None),
        "magnitude_bins": len(forecast.magnitudes),
        "min_magnitude": forecast.magnitudes[0],
        "depth": forecast.depth,
        "overlapping": forecast.overlapping,
    }
    return ForecastReport.model_validate(found | notes)


def describe_catalog(catalog: Catalog, **notes: Any) -> CatalogReport:
    some = len(catalog) > 0
    return CatalogReport(
        name=catalog.name,
        sha256=catalog.sha256,
        events=len(catalog),
        earthquakes=int(catalog.is_earthquake.sum()),
        types=dict(Counter(kind or "earthquake" for kind in catalog.type.tolist()).most_common(20)),
        start=utc(catalog.time[0]) if some else None,
        end=utc(catalog.time[-1]) if some else None,
        bbox=extent(catalog) if some else None,
        min_magnitude=catalog.magnitude.min() if some else None,
        max_magnitude=catalog.magnitude.max() if some else None,
        without_depth=int(np.isnan(catalog.depth).sum()),
        complete_until=catalog.complete_until,
        **notes,
    )


def by_todays_types(report: dict[str, Any]) -> dict[str, Any]:
    """A stored catalog's report. In 0.1.0, a type that was not known was no earthquake."""
    types: dict[str, int] = report["types"]
    if sum(types.values()) < report["events"]:  # the rarest are not listed
        return report
    warnings = [each for each in report["warnings"] if not each.startswith("No event is an earth")]
    earthquakes = sum(n for kind, n in types.items() if is_earthquake(kind))
    return report | {"earthquakes": earthquakes, "warnings": warnings}
