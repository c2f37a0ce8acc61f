"""A page's maps as data, and its figures without the words that the page says itself."""

from typing import Literal

from fastapi import APIRouter, Response

from app.api import leaderboards, results
from app.api.drawings import (
    Drawn,
    evaluation_map,
    input_figure,
    result_file,
    window_map,
    without_words,
)
from app.api.request_jobs import as_job
from app.api.service import Served, Service
from app.store.resources import NotFoundError
from quakescore.experiments.standings import Missing
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import table_formats

router = APIRouter()

LAYERS = {"deviance_residuals": "Gain against the reference"}
MAPPED = {
    k: LAYERS.get(k, m.title) for k, m in METHODS.items() if "geojson" in table_formats(m.result)
}


def _panels(png: bytes, service: Service) -> Response:
    return service.tagged(without_words(png), "png")


@router.get("/evaluations/{id}/map")
@as_job("short")
def forecast_map(id: str, service: Served, step: int | None = None) -> Response:
    results.visible(id, service)
    return service.tagged(evaluation_map(service.database, id, step), "json")


@router.get("/evaluations/{id}/figures/{key}")
@as_job("short")
def result_panels(id: str, key: str, service: Served) -> Response:
    job = results.finished(id, key, service)
    return _panels(result_file(service.database, job, "png"), service)


@router.get("/evaluations/{id}/maps/{key}")
@as_job("short")
def result_map(id: str, key: str, service: Served) -> Response:
    job = results.finished(id, key, service)
    if job.request["method"] not in MAPPED:
        raise NotFoundError(f"{key} has no map")
    return service.tagged(result_file(service.database, job, "map"), "json")


@router.get("/experiments/{id}/figures/{kind}")
async def experiment_panels(
    id: str,
    kind: Drawn,
    service: Served,
    revision_id: str | None = None,
    missing: Missing | None = None,
) -> Response:
    missing = "baseline" if kind in ("pairs", "cumulative") else missing
    seconds = leaderboards.FIGURE_SECONDS
    return await leaderboards.drawn(kind, id, revision_id, missing, "panels", service, seconds)


@router.get("/{kind}/{id}/figure")
@as_job("short")
def input_panels(
    kind: Literal["forecasts", "catalogs", "fits", "completeness"], id: str, service: Served
) -> Response:
    service.access.check(id)
    service.access.check_fits(id if kind == "fits" else None)
    return _panels(input_figure(service.database, kind, id, "png"), service)


@router.get("/{kind}/{id}/map")
@as_job("short")
def input_map(
    kind: Literal["forecasts", "catalogs"], id: str, service: Served, step: int | None = None
) -> Response:
    service.access.check(id)
    if kind == "forecasts" and step is not None:
        return service.tagged(window_map(service.database, id, step), "json")
    return service.tagged(input_figure(service.database, kind, id, "map"), "json")
