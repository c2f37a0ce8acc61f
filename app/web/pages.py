"""The pages that show something. They show what the API's routes give."""

from typing import Any, Literal

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from app.api import catalogs, evaluations, experiments, fits, forecasts, leaderboards, results
from app.api.drawings import evaluation_map, input_figure, result_file, without_words
from app.api.paging import NamedPaging, Paging
from app.api.path_prefix import own_path
from app.api.service import Served, Service
from app.store import evaluations as stored_evaluations
from app.store import fits as stored_fits
from app.store import resources
from app.store.access import Hidden
from app.store.resources import NotFoundError
from app.store.tables import CatalogRow, EvaluationRow, ExperimentRow, FitRow, ForecastRow, now
from app.web.form_fields import fields_of
from app.web.forms import choices
from app.web.rendering import page
from quakescore.data import regions
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import table_formats
from quakescore.seismicity.completeness import LEAST, CompletenessOptions

router = APIRouter()
LATEST = 10
LISTS: dict[str, Any] = {
    "experiments": experiments.list_experiments,
    "evaluations": evaluations.list_evaluations,
    "forecasts": forecasts.list_forecasts,
    "catalogs": catalogs.list_catalogs,
    "fits": fits.list_fits,
}
TABLES: dict[str, Any] = {
    "forecast": ForecastRow,
    "fit": FitRow,
    "catalog": CatalogRow,
    "experiment": ExperimentRow,
}
LAYERS = {"deviance_residuals": "Gain against the reference"}
MAPPED = {
    k: LAYERS.get(k, m.title) for k, m in METHODS.items() if "geojson" in table_formats(m.result)
}
ONLY_MAPS = {k for k, method in METHODS.items() if "cells" in method.result.model_fields}
ASKED: dict[str, tuple[Any, tuple[str, ...]]] = {
    "forecast": (
        ForecastOptions,
        ("start", "end", "min_magnitude", "overlapping", "catalog_count", "cell_size"),
    ),
    "catalog": (CatalogOptions, ("date_order", "time_zone", "depth_unit")),
}


def _links(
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


@router.get("/")
def home_page(service: Served) -> Response:
    latest = NamedPaging(limit=LATEST)
    found = experiments.list_experiments(latest, service).items
    own = EvaluationRow.experiment_id.is_(None)
    recent = service.newest(EvaluationRow, latest, lambda row: evaluations.show(row, service), own)
    leading = leaderboards.standings(found[0].id, None, "baseline", service) if found else None
    return page(
        service.request,
        "home",
        experiments=[each.model_dump() for each in found],
        evaluations=recent.model_dump()["items"],
        board=leading,
        asked={
            kind: [f for f in fields_of(own) if f.name in names]
            for kind, (own, names) in ASKED.items()
        },
        regions=regions.NAMES,
    )


def list_page(service: Served, cursor: int | None = None) -> Response:
    kind = own_path(service.request.scope).strip("/")
    paging = NamedPaging(
        limit=30, cursor=None if cursor is None else min(max(cursor, 0), 2**31 - 1)
    )
    listed = LISTS[kind](paging, service).model_dump()
    older = listed["next"] and f"?{listed['next'].partition('?')[2]}"
    return page(service.request, "list", kind=kind, items=listed["items"], older=older)


for _kind in LISTS:
    router.add_api_route(f"/{_kind}", list_page)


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
        cited=_links(service, cited, warnings=not sealed),
        sealed=sealed,
        only_maps=ONLY_MAPS,
        mapped=MAPPED,
        owned=service.caller.acts_for(row.owner) and not row.experiment_id,
    )


@router.get("/evaluations/{id}/map")
async def forecast_map(id: str, service: Served, step: int | None = None) -> Response:
    await run_in_threadpool(results.visible, id, service)
    return service.tagged(await service.drawing_pool.make(evaluation_map, id, step), "json")


@router.get("/evaluations/{id}/figures/{key}")
async def result_panels(id: str, key: str, service: Served) -> Response:
    job = stored_evaluations.finished_job(
        await run_in_threadpool(results.visible, id, service), key
    )
    whole = await results.file_of(job, "png", service)
    return service.tagged(await service.drawing_pool.make(without_words, whole), "png")


@router.get("/evaluations/{id}/maps/{key}")
async def result_map(id: str, key: str, service: Served) -> Response:
    job = stored_evaluations.finished_job(
        await run_in_threadpool(results.visible, id, service), key
    )
    if job.request["method"] not in MAPPED:
        raise NotFoundError(f"{key} has no map")
    return service.tagged(await service.drawing_pool.make(result_file, job.id, "map"), "json")


@router.get("/{kind}/{id}/map")
async def input_map(kind: Literal["forecasts", "catalogs"], id: str, service: Served) -> Response:
    if kind == "forecasts":
        await run_in_threadpool(service.access.check, id)
    return service.tagged(await service.drawing_pool.make(input_figure, kind, id, "map"), "json")


@router.get("/forecasts/{id}")
def forecast_page(id: str, service: Served) -> Response:
    item = forecasts.get_forecast(id, service)
    own: dict[str, Any] = {
        "sealed": _reason(service.access.hidden(id)),
        "owned": service.caller.acts_for(item.owner),
    }
    return page(service.request, "input", kind="forecasts", item=item.model_dump(), **own)


@router.get("/catalogs/{id}")
def catalog_page(id: str, service: Served) -> Response:
    item = catalogs.get_catalog(id, service)
    own: dict[str, Any] = {"sealed": None, "owned": service.caller.acts_for(item.owner)}
    if item.earthquakes >= LEAST:
        own["completeness"] = catalogs.get_completeness(id, CompletenessOptions(), service)
    own["declustering"] = fields_of(catalogs.MainshockRequest, ["name"])
    return page(service.request, "input", kind="catalogs", item=item.model_dump(), **own)


@router.get("/fits/{id}")
def fit_page(id: str, service: Served) -> Response:
    row = stored_fits.get(service.database, id)
    service.access.check_fits(id)
    return page(
        service.request,
        "fit",
        fit=fits.show(row).model_dump(),
        owned=service.caller.acts_for(row.owner),
        cited=_links(service, {"Catalog": ("catalog", row.catalog_id)}),
        made=fits.list_forecasting(id, Paging(limit=LATEST), service).items,
        forecasting=fields_of(fits.ForecastingRequest, ["catalog_id", "grid_of"]),
        **choices(service),
    )


@router.get("/experiments/{id}")
def experiment_page(
    id: str, service: Served, revision_id: str | None = None, view: Literal["all", "own"] = "all"
) -> Response:
    experiment = experiments.get_experiment(id, service)
    board = leaderboards.standings(id, revision_id, "baseline" if view == "all" else None, service)
    cited = {
        "Baseline": ("forecast", experiment.baseline_id),
        "Catalog": ("catalog", board.catalog_id),
    }
    return page(
        service.request,
        "experiment",
        experiment=experiment,
        board=board,
        cited=_links(service, cited),
        upload=fields_of(ForecastOptions, ["shared"]),
        revisions=experiments.list_revisions(id, Paging(limit=30), service).items,
        is_open=experiment.deadline is None or now() < experiment.deadline,
        owned=service.caller.acts_for(experiment.owner),
        **choices(service),
    )
