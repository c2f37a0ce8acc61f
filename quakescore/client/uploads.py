"""Sending forecasts and catalogs."""

import json
from typing import Any

from quakescore.client.connection import (
    Connection,
    File,
    Form,
    Ref,
    Resource,
    to_json,
)
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.support.signatures import with_options


class Uploads(Connection):
    def _upload(self, kind: str, file: File, options: dict[str, Any]) -> Resource:
        files = {"file": file} | (
            {"region": region} if (region := options.pop("region", None)) else {}
        )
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
        region: File | None = None,
        grid_of: Ref | None = None,
        private: bool = False,
        **options: Any,
    ) -> Resource:
        """Store a forecast. Simulated catalogs need a `region` file, or `grid_of`."""
        more = {"region": region, "grid_of": grid_of, "private": private or None}
        return self._upload("forecasts", file, options | more)

    @with_options(CatalogOptions)
    def upload_catalog(self, file: File, **options: Any) -> Resource:
        """Store a catalog."""
        return self._upload("catalogs", file, options)
