"""The pages of an evaluation, a forecast, a catalog and a fit. They show what the API gives."""

from collections.abc import Callable
from typing import Any, cast

from fastapi import APIRouter, Response

from app.api import catalogs, counts, derivations, evaluations, fits, forecasts
from app.api.paging import JobFilter
from app.api.request_jobs import as_job
from app.api.service import Served, Service
from app.store import catalogs as stored_catalogs
from app.store import citations, resources
from app.store import evaluations as stored_evaluations
from app.store import fits as stored_fits
from app.store import forecasts as stored_forecasts
from app.store.access import Hidden
from app.store.tables import CatalogRow, ExperimentRow, FitRow, ForecastRow
from app.web.choices import choices, seal_of
from app.web.figures import MAPPED
from app.web.form_fields import fields_of
from app.web.rendering import page
from quakescore.data.count_forecast import CountForecast
from quakescore.methods.registry import METHODS
from quakescore.seismicity.completeness import LEAST, CompletenessOptions

router = APIRouter()
LATEST, MOST_ROWS = 10, 150
# What each parameter of a fit is, and its unit.
PARAMETERS = {
    "nu": ("Factor of the background rate", "per day, if the background is uniform"),
    "A": ("Direct aftershocks at the threshold", "earthquakes"),
    "K": ("Productivity, A (p - 1)", ""),
    "alpha": ("Growth of productivity", "per magnitude"),
    "c": ("Onset of Omori's law", "days"),
    "p": ("Decay in time", ""),
    "tau": ("Taper in time", "days"),
    "D": ("Spread at the threshold", "square degrees"),
    "gamma": ("Growth of the spread", "per magnitude"),
    "q": ("Decay with distance", ""),
    "b": ("Gutenberg-Richter slope", "per magnitude"),
    "strike": ("Direction of the background", "degrees from north"),
    "bandwidth_t": ("Smoothing in time", "days"),
    **{
        f"bandwidth{axis}": ("Smoothing on the map", "degrees")
        for axis in ("", "_x", "_y", "_along", "_across")
    },
}
TABLES: dict[str, Any] = {
    "forecast": ForecastRow,
    "fit": FitRow,
    "catalog": CatalogRow,
    "experiment": ExperimentRow,
}
ONLY_MAPS = {k for k, method in METHODS.items() if "cells" in method.result.model_fields}


def links(
    service: Service, ids: dict[str, tuple[str, str | None]], warnings: bool = False
) -> dict[str, dict[str, Any]]:
    """For each label, the name and the page of what it cites, and perhaps how its file was read."""
    with service.database.read() as session:
        rows = {k: resources.find(session, TABLES[kind], id) for k, (kind, id) in ids.items() if id}
        return {
            label: {
                "name": row.name,
                "href": f"/{row.noun}s/{row.id}",
                "warnings": getattr(row, "report", {}).get("warnings", []) * warnings,
            }
            for label, row in rows.items()
        }


def _reason(hidden: Hidden | None) -> str | None:
    return hidden.reason if hidden else None


@router.get("/evaluations/{id}")
def evaluation_page(id: str, service: Served) -> Response:
    row = stored_evaluations.get(service.database, id)
    cited = {
        "Forecast": ("forecast", row.forecast_id),
        "Fit": ("fit", row.fit_id),
        "Reference": ("forecast", row.reference_id)
        if row.reference_id
        else ("fit", row.reference_fit_id),
        "Catalog": ("catalog", row.catalog_id),
        "Experiment": ("experiment", row.experiment_id),
    }
    shown, sealed = (
        evaluations.show(row, service).model_dump(),
        _reason(evaluations.hidden(row, service)),
    )
    for entry, job in zip(shown["results"], row.jobs, strict=True):
        entry["options"] = job.request
    return page(
        service.request,
        "evaluation",
        evaluation=shown,
        cited=links(service, cited, warnings=not sealed),
        sealed=sealed,
        only_maps=ONLY_MAPS,
        mapped=MAPPED,
        owned=service.caller.acts_for(row.owner) and not row.experiment_id,
    )


def _published(item: forecasts.Forecast, service: Service) -> dict[str, list[str]]:
    """The table of a forecast of counts, unless it is long or sealed."""
    if not item.rows or item.rows > MOST_ROWS or service.access.hidden(item.id):
        return {}
    return cast(CountForecast, stored_forecasts.load_any(service.database, item.id)).in_words()


@router.get("/forecasts/{id}")
def forecast_page(id: str, service: Served) -> Response:
    item = forecasts.get_forecast(id, service)
    made = item.derivation or {}
    sources = [*item.parent_ids, *made.get("forecast_ids", [])]
    sources += [made.get(k) or "" for k in ("fit_id", "catalog_id", "evaluation_id")]
    return page(
        service.request,
        "input",
        kind="forecasts",
        item=item.model_dump(),
        sealed=_reason(service.access.hidden(id)),
        seal=seal_of(id, service),
        owned=service.caller.acts_for(item.owner),
        made_from=citations.named(sources, service.access),
        used_by=citations.users_of(id, service.access),
        mixing=fields_of(derivations.Mixture, ["forecast_ids"]),
        regridding=fields_of(derivations.Regridding, ["grid_of"]),
        extrapolating=fields_of(derivations.Extrapolation, ["zones"]),
        counting=fields_of(counts.CountRequest, ["like", "catalog_id"]),
        table=_published(item, service),
        **choices(service),
    )


def _catalog_page(id: str, service: Service, estimate: Callable[..., object]) -> Response | None:
    item = catalogs.get_catalog(id, service)
    own: dict[str, Any] = {"sealed": None, "owned": service.caller.acts_for(item.owner)}
    if item.earthquakes >= LEAST:
        own["completeness"] = estimate(service.database, id, CompletenessOptions())
        if own["completeness"] is None:
            return None
    own["made_from"] = citations.named([item.parent_id or ""], service.access)
    own["used_by"] = citations.users_of(id, service.access)
    own["aftershocks"] = fields_of(counts.AftershockRequest)
    own["declustering"] = fields_of(catalogs.MainshockRequest, ["name"])
    return page(service.request, "input", kind="catalogs", item=item.model_dump(), **own)


def _if_known(id: str, service: Service) -> Response | None:
    return _catalog_page(id, service, stored_catalogs.kept_completeness)


@router.get("/catalogs/{id}")
@as_job("short", _if_known)
def catalog_page(id: str, service: Served) -> Response:
    return cast(Response, _catalog_page(id, service, stored_catalogs.completeness_of))


@router.get("/fits/{id}")
def fit_page(id: str, service: Served) -> Response:
    row = stored_fits.get(service.database, id)
    service.access.check_fits(id)
    jobs = fits.list_forecasting(id, JobFilter(limit=LATEST), service).items
    return page(
        service.request,
        "fit",
        fit=fits.show(row).model_dump(),
        owned=service.caller.acts_for(row.owner),
        cited=links(service, {"Catalog": ("catalog", row.catalog_id)}),
        making=[job for job in jobs if job.status != "successful"],
        used_by=citations.users_of(id, service.access),
        meanings=PARAMETERS,
        forecasting=fields_of(fits.ForecastingRequest, ["catalog_id", "grid_of"]),
        **choices(service),
    )
