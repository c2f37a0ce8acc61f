"""Sending forecasts and catalogs, and making others from them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from quakescore.client.connection import (
    Connection,
    File,
    Form,
    Ref,
    Resource,
    id_of,
    to_json,
)
from quakescore.data.regions import described, is_a_name
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.seismicity.completeness import Completeness
from quakescore.seismicity.mainshocks import Windows
from quakescore.support.signatures import with_options


class Uploads(Connection):
    def _upload(self, kind: str, file: File, options: dict[str, Any]) -> Resource:
        files, region = {"file": file}, options.get("region")
        if region and not (isinstance(region, Mapping) or is_a_name(region)):
            files["region"] = options.pop("region")
        plain = json.loads(
            json.dumps({k: v for k, v in options.items() if v is not None}, default=to_json)
        )
        return self.create(
            kind,
            Form(files, {k: v if isinstance(v, str) else json.dumps(v) for k, v in plain.items()}),
        )

    @with_options(ForecastOptions)
    def upload_forecast(
        self,
        file: File,
        *,
        region: File | Mapping[str, Any] | None = None,
        grid_of: Ref | None = None,
        private: bool = False,
        **options: Any,
    ) -> Resource:
        """Store a forecast. Simulated catalogs need a `region`, or `grid_of`."""
        more = {"region": region, "grid_of": grid_of, "private": private or None}
        return self._upload("forecasts", file, options | more)

    @with_options(CatalogOptions)
    def upload_catalog(self, file: File, **options: Any) -> Resource:
        """Store a catalog."""
        return self._upload("catalogs", file, options)

    def regrid(
        self,
        forecast: Ref,
        region: Any = None,
        *,
        cell_size: float = 0.1,
        grid_of: Ref | None = None,
        magnitudes: Sequence[float] | None = None,
        name: str | None = None,
    ) -> Resource:
        """A new forecast on the cells of a region or of another forecast, or with merged bins."""
        body = {"region": region and described(region), "cell_size": cell_size, "grid_of": grid_of}
        path = f"forecasts/{id_of(forecast)}/regriddings"
        return self.create(path, body | {"magnitudes": magnitudes, "name": name})

    def mix(
        self,
        forecasts: Sequence[Ref],
        weights: Sequence[float] | None = None,
        *,
        name: str | None = None,
    ) -> Resource:
        """A new forecast that is their weighted sum."""
        return self.create(
            "forecasts/mixtures", {"forecast_ids": forecasts, "weights": weights, "name": name}
        )

    def mainshocks(
        self, catalog: Ref, windows: Windows = "gardner_knopoff", *, name: str | None = None
    ) -> Resource:
        """A new catalog without the foreshocks and aftershocks."""
        return self.create(
            f"catalogs/{id_of(catalog)}/mainshocks", {"windows": windows, "name": name}
        )

    def completeness(self, catalog: Ref) -> Completeness:
        return Completeness.model_validate(
            self.request("GET", f"catalogs/{id_of(catalog)}/completeness").json()
        )
