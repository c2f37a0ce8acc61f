"""What was understood of a file."""

from collections import Counter
from datetime import datetime
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from quakescore.data.catalog import Catalog, extent
from quakescore.data.grid import Box
from quakescore.data.model import KINDS, Contents, Model
from quakescore.data.window import gap_warning, utc


def _list_kinds(schema: dict[str, Any]) -> None:
    schema["enum"] = sorted(name for name, kind in KINDS.items() if kind.role == "forecast")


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
    kind: str = Field(json_schema_extra=_list_kinds)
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
    rows: int | None = Field(None, description="Of a forecast of counts; it expects its largest.")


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
    magnitude_types: list[str] = Field([], description="That the file states, the commonest first.")
    complete_until: datetime | None


def describe_forecast(
    forecast: Model, contents: Contents | None = None, **notes: Any
) -> ForecastReport:
    domain, contents = forecast.domain, contents or forecast.contents()
    if contents.gaps:
        notes["warnings"] = [*notes.get("warnings", ()), gap_warning(contents.gaps)]
    fields = {k: getattr(forecast, k) for k in ("name", "sha256", "kind", "overlapping")}
    fields |= vars(domain.period) | vars(contents)
    fields |= {
        "gaps": [(gap.start, gap.end) for gap in contents.gaps],
        "min_magnitude": domain.magnitudes[0],
        "depth": domain.depth,
        "area_km2": domain.area_km2,
    }
    return ForecastReport.model_validate(fields | notes)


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
