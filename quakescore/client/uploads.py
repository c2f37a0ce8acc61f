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
from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.regions import described, is_a_name
from quakescore.data.series import AnyForecast
from quakescore.errors import InputError
from quakescore.formats import objects, writers
from quakescore.formats.objects import from_pycsep, is_pycsep_forecast
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.seismicity.completeness import Completeness
from quakescore.seismicity.mainshocks import Windows
from quakescore.support.signatures import with_options


def _as_file(given: Any, options: dict[str, Any]) -> tuple[File, dict[str, Any]]:
    """An object as a file, and the options with what that file cannot hold."""
    if is_pycsep_forecast(given):
        given = from_pycsep(
            given, ForecastOptions.parse({k: options.get(k) for k in ("start", "end")})
        )
    if converted := objects.as_file(given):
        return converted[0], {"name": converted[1] or None} | options
    if not isinstance(given, AnyForecast | EventLikelihoods | Catalog):
        return given, options
    if getattr(given, "simulated", False):
        raise InputError("simulated catalogs would be sent as their mean rate; upload their file")
    own: dict[str, Any] = {"name": given.name}
    if isinstance(given, Catalog):
        own["complete_until"] = given.complete_until
    elif isinstance(given, EventLikelihoods):
        own = {k: v for k, v in given.settings().items() if k != "sha256"}
    else:
        own |= vars(given.window) | ({"overlapping": True} if given.overlapping else {})
    return b"".join(writers.as_file(given)), own | {
        k: v for k, v in options.items() if v is not None
    }


class Uploads(Connection):
    def _upload(self, kind: str, file: File, options: dict[str, Any]) -> Resource:
        file, options = _as_file(file, options)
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
        file: File | Any,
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
    def upload_catalog(self, file: File | Any, **options: Any) -> Resource:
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

    def mend(
        self, forecast: Ref, evaluation: Ref, key: str = "diagnosis", *, name: str | None = None
    ) -> Resource:
        """A new forecast with the changes that an evaluation's diagnosis advises."""
        body = {"evaluation_id": id_of(evaluation), "key": key, "name": name}
        return self.create(f"forecasts/{id_of(forecast)}/mendings", body)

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
