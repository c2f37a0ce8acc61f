"""Forecasts, catalogs and fits as files and as figures."""

from typing import Annotated, cast

from fastapi import APIRouter, Query, Response

from app.api import geojson
from app.api.drawings import input_figure
from app.api.files import download, files, tagged_files
from app.api.request_jobs import as_job
from app.api.requests import Strict
from app.api.service import Served, Service
from app.store import blobs, catalogs, fits, forecasts
from app.store.resources import NotFoundError
from app.store.tables import CatalogRow, ForecastRow
from quakescore.data.count_forecast import CountForecast
from quakescore.data.series import Series
from quakescore.data.window import Instant
from quakescore.formats.forecasts import count_table, usgs_forecast
from quakescore.formats.writers import catalog_csv, csep_ascii, likelihoods_csv
from quakescore.methods.shared.exports import IMAGES, Image
from quakescore.models.likelihoods import event_likelihoods

router = APIRouter(prefix="/v1", tags=["downloads"], default_response_class=Response)


class EventLimits(Strict):
    start: Instant | None = None
    end: Instant | None = None
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    earthquakes_only: bool = False


def _original(service: Service, row: ForecastRow | CatalogRow) -> Response:
    if row.source_blob is None:
        raise NotFoundError(f"this {row.noun} was not uploaded as a file")
    return download(blobs.stream(service.database, row.source_blob), row.filename or row.id)


@router.get("/forecasts/{id}/original", responses=files())
def get_original_forecast(id: str, service: Served) -> Response:
    """The bytes that were uploaded."""
    service.access.check(id)
    return _original(service, forecasts.get(service.database, id))


@router.get("/catalogs/{id}/original", responses=files())
def get_original_catalog(id: str, service: Served) -> Response:
    """The bytes that were uploaded."""
    return _original(service, catalogs.get(service.database, id))


@router.get("/forecasts/{id}.dat", responses=files("dat"))
@as_job("long")
def get_forecast_as_ascii(id: str, service: Served) -> Response:
    """As CSEP ASCII, with every digit."""
    service.access.check(id)
    forecast = forecasts.load(service.database, id)
    if isinstance(forecast, Series):
        raise NotFoundError("CSEP ASCII holds one period, and this is a series; see /original")
    return download(csep_ascii(forecast), f"{forecast.name}.dat", "dat")


def _counts(id: str, service: Service) -> CountForecast:
    service.access.check(id)
    if forecasts.get(service.database, id).report["kind"] != CountForecast.kind:
        raise NotFoundError("only a forecast of counts has this format; /counts makes one")
    return cast(CountForecast, forecasts.load_any(service.database, id))


@router.get("/forecasts/{id}.json", responses=files("json"))
@as_job("short")
def get_counts_as_json(id: str, service: Served) -> Response:
    """A forecast of counts, as the USGS's forecast.json."""
    return download(usgs_forecast.written(_counts(id, service)), "forecast.json", "json")


@router.get("/forecasts/{id}.csv", responses=files("csv"))
@as_job("short")
def get_counts_as_csv(id: str, service: Served) -> Response:
    """A forecast of counts: each row's range and chance, and then its quantiles."""
    forecast = _counts(id, service)
    return download(count_table.written(forecast), f"{forecast.name}.csv", "csv")


@router.get("/catalogs/{id}.csv", responses=files("csv"))
@as_job("long")
def get_catalog_as_csv(id: str, service: Served, earthquakes_only: bool = False) -> Response:
    """In pyCSEP's columns, and then the type, which pyCSEP does not look at."""
    catalog = catalogs.load(service.database, id)
    chosen = catalog.take(catalog.is_earthquake) if earthquakes_only else catalog
    return download(catalog_csv(chosen), f"{catalog.name}.csv", "csv")


@router.get("/forecasts/{id}.geojson", responses=tagged_files("geojson"))
@as_job("short")
def get_forecast_as_geojson(
    id: str,
    service: Served,
    window: Annotated[
        str | None, Query(description="Of a series: its number from 0, or a time in it.")
    ] = None,
) -> Response:
    """Each cell that is not masked, with the count that is `expected` over all magnitudes."""
    service.access.check(id)
    data = geojson.forecast_map(service.database, id, window)
    return service.tagged(data, "geojson")


@router.get("/catalogs/{id}.geojson", responses=tagged_files("geojson"))
@as_job("short")
def get_catalog_as_geojson(
    id: str, limits: Annotated[EventLimits, Query()], service: Served
) -> Response:
    """A point for each event."""
    data = geojson.catalog_events(service.database, id, dict(limits))
    return service.tagged(data, "geojson")


@router.get("/forecasts/{id}.{suffix}", responses=tagged_files(*IMAGES))
@as_job("short")
def get_forecast_map(id: str, suffix: Image, service: Served) -> Response:
    """Its map and its magnitude distribution."""
    service.access.check(id)
    data = input_figure(service.database, "forecasts", id, suffix)
    return service.tagged(data, suffix)


@router.get("/catalogs/{id}.{suffix}", responses=tagged_files(*IMAGES))
@as_job("short")
def get_catalog_map(id: str, suffix: Image, service: Served) -> Response:
    """Its map and its magnitude distribution."""
    data = input_figure(service.database, "catalogs", id, suffix)
    return service.tagged(data, suffix)


@router.get("/catalogs/{id}/completeness.{suffix}", responses=tagged_files(*IMAGES))
@as_job("short")
def get_completeness_figure(id: str, suffix: Image, service: Served) -> Response:
    """Its magnitudes, and its completeness through time."""
    return service.tagged(input_figure(service.database, "completeness", id, suffix), suffix)


@router.get("/fits/{id}.json", responses=files("json"))
@as_job("short")
def get_saved_fit(id: str, service: Served) -> Response:
    """The whole model, as the command line and `read_fit` take it."""
    service.access.check_fits(id)
    return download(iter([fits.saved(service.database, id)]), f"{id}.json", "json")


@router.get("/fits/{id}/likelihoods.csv", responses=files("csv"))
@as_job("long")
def get_likelihoods(
    id: str,
    service: Served,
    catalog_id: Annotated[str | None, Query(description="Default: the fit's.")] = None,
    start: Instant | None = None,
    end: Instant | None = None,
) -> Response:
    """Its likelihood of each earthquake, as the `etas` package writes them."""
    service.access.check_fits(id)
    fit, source = fits.load(service.database, id), fits.get(service.database, id).catalog_id
    table = event_likelihoods(
        fit, catalogs.load(service.database, catalog_id or source), start=start, end=end
    )
    return download(likelihoods_csv(table), "likelihoods.csv", "csv")


@router.get("/fits/{id}.{suffix}", responses=tagged_files(*IMAGES))
@as_job("short")
def get_fit_figure(id: str, suffix: Image, service: Served) -> Response:
    """Its mean rate, and the count that it expects over time."""
    service.access.check_fits(id)
    data = input_figure(service.database, "fits", id, suffix)
    return service.tagged(data, suffix)
