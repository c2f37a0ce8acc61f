"""A page's maps as data, and its figures without the words that the page says itself."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from app.api import leaderboards, results
from app.api.drawings import (
    Drawn,
    evaluation_map,
    input_figure,
    result_file,
    window_map,
    without_words,
)
from app.api.service import Served, Service
from app.store import evaluations as stored_evaluations
from app.store.resources import NotFoundError
from quakescore.experiments.standings import Missing
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import table_formats

router = APIRouter()

LAYERS = {"deviance_residuals": "Gain against the reference"}
MAPPED = {
    k: LAYERS.get(k, m.title) for k, m in METHODS.items() if "geojson" in table_formats(m.result)
}


async def _panels(png: bytes, service: Service) -> Response:
    return service.tagged(await service.drawing_pool.make(without_words, png), "png")


@router.get("/evaluations/{id}/map")
async def forecast_map(id: str, service: Served, step: int | None = None) -> Response:
    await run_in_threadpool(results.visible, id, service)
    return service.tagged(await service.drawing_pool.make(evaluation_map, id, step), "json")


@router.get("/evaluations/{id}/figures/{key}")
async def result_panels(id: str, key: str, service: Served) -> Response:
    job = stored_evaluations.finished_job(
        await run_in_threadpool(results.visible, id, service), key
    )
    return await _panels(await results.file_of(job, "png", service), service)


@router.get("/evaluations/{id}/maps/{key}")
async def result_map(id: str, key: str, service: Served) -> Response:
    job = stored_evaluations.finished_job(
        await run_in_threadpool(results.visible, id, service), key
    )
    if job.request["method"] not in MAPPED:
        raise NotFoundError(f"{key} has no map")
    return service.tagged(await service.drawing_pool.make(result_file, job.id, "map"), "json")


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
    whole = await leaderboards.drawn(kind, id, revision_id, missing, "png", service, seconds)
    return await _panels(whole, service)


@router.get("/{kind}/{id}/figure")
async def input_panels(
    kind: Literal["forecasts", "catalogs", "fits", "completeness"], id: str, service: Served
) -> Response:
    await run_in_threadpool(service.access.check, id)
    await run_in_threadpool(service.access.check_fits, id if kind == "fits" else None)
    return await _panels(await service.drawing_pool.make(input_figure, kind, id, "png"), service)


@router.get("/{kind}/{id}/map")
async def input_map(
    kind: Literal["forecasts", "catalogs"], id: str, service: Served, step: int | None = None
) -> Response:
    await run_in_threadpool(service.access.check, id)
    if kind == "forecasts" and step is not None:
        return service.tagged(await service.drawing_pool.make(window_map, id, step), "json")
    return service.tagged(await service.drawing_pool.make(input_figure, kind, id, "map"), "json")
