"""Sending forecasts and catalogs, and making others from them."""

import io
import json
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from quakescore.client.connection import (
    Connection,
    File,
    Form,
    Ref,
    Resource,
    id_of,
    to_json,
)
from quakescore.count_models.summing import in_python
from quakescore.data.catalog import Catalog
from quakescore.data.model import Model
from quakescore.data.regions import described, is_a_name
from quakescore.formats import objects, writers
from quakescore.formats.forecasts import saved
from quakescore.formats.objects import is_pycsep_forecast
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import read_forecast
from quakescore.keywords import AftershockKeywords, CatalogKeywords, CountKeywords, ForecastKeywords
from quakescore.seismicity.completeness import Completeness
from quakescore.seismicity.mainshocks import Windows
from quakescore.support.docstrings import with_options

REREADING = {"start", "end", "min_magnitude", "region", "area_km2", "format"}


FOR_OBJECTS = ("start", "end", "min_magnitude", "catalog_count")


def _as_file(given: Any, options: dict[str, Any]) -> tuple[File, dict[str, Any]]:
    """An object as a file, and the options with what that file cannot hold."""
    if is_pycsep_forecast(given):
        options = dict(options)
        read = {k: options.pop(k) for k in FOR_OBJECTS if options.get(k) is not None}
        given = read_forecast(given, **read)
    if converted := objects.as_file(given):
        return converted[0], {"name": converted[1] or None} | options
    asked = {k: v for k, v in options.items() if v is not None}
    if isinstance(given, Catalog):
        stated: dict[str, Any] = {"name": given.name, "complete_until": given.complete_until}
    elif not isinstance(given, Model):
        return given, options
    elif given.simulated or not asked.keys() & REREADING:
        saved.write(given, whole := io.BytesIO())
        return whole.getvalue(), asked
    else:  # the options say what the numbers are for, as they do of a plain file
        domain = given.domain
        stated = vars(domain.period) | {"name": given.name, "overlapping": given.overlapping}
        if not domain.binned:
            stated |= {"min_magnitude": domain.magnitudes[0], "region": domain.region}
            stated |= {"area_km2": domain.area_km2}
    return b"".join(writers.as_file(given)), stated | asked


class Uploads(Connection):
    def _upload(self, kind: str, file: Any, options: dict[str, Any]) -> Resource:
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
        **options: Unpack[ForecastKeywords],
    ) -> Resource:
        """Store a forecast. Simulated catalogs need a `region`, or `grid_of`."""
        more = {"region": region, "grid_of": grid_of, "private": private or None}
        return self._upload("forecasts", file, {**options, **more})

    @with_options(CatalogOptions)
    def upload_catalog(self, file: File | Any, **options: Unpack[CatalogKeywords]) -> Resource:
        """Store a catalog."""
        return self._upload("catalogs", file, dict(options))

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

    def aftershock_forecast(
        self, catalog: Ref, mainshock: str, **options: Unpack[AftershockKeywords]
    ) -> Resource:
        """A baseline forecast of counts, after the earthquake of this id or time."""
        body = in_python(options) | {"mainshock": mainshock}
        return self.create(f"catalogs/{id_of(catalog)}/aftershocks", body)

    def counts(
        self, forecast: Ref, *, like: Ref | None = None, **options: Unpack[CountKeywords]
    ) -> Resource:
        """A new forecast of counts, by summing this one over a region."""
        return self.create(
            f"forecasts/{id_of(forecast)}/counts", in_python(options) | {"like": like}
        )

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
