from typing import Annotated, Any, get_type_hints

from fastapi import APIRouter, File, Query, Response, UploadFile
from fastapi.concurrency import run_in_threadpool
from pydantic import Discriminator, Field, Tag, create_model
from sqlalchemy import ColumnElement

from app.api import catalogs as catalog_routes
from app.api import jobs
from app.api.paging import Filter, Id, JobFilter, Page
from app.api.request_jobs import as_job
from app.api.requests import DELETED, Strict, Wait
from app.api.service import Served, Service
from app.store import blobs, catalogs, fits
from app.store.access import Access
from app.store.jobs import dismiss
from app.store.tables import FitRow, JobRow, now
from quakescore.data.window import Window
from quakescore.formats.description import describe_catalog
from quakescore.models.cascades import check_size
from quakescore.models.etas.fit import EtasOptions
from quakescore.models.fit import FitReport
from quakescore.models.forecasting import ForecastingOptions, SimulationOptions
from quakescore.models.kernel.fit import KernelOptions
from quakescore.models.kinds import read_fit
from quakescore.support.progress import Status
from quakescore.support.records import json_pieces
from quakescore.support.seeds import resolve_seed
from quakescore.support.wording import MAX_NAME, printable

router = APIRouter(prefix="/v1/fits", tags=["fits"])


class EtasRequest(EtasOptions):
    catalog_id: str


class KernelRequest(KernelOptions):
    catalog_id: str


FitRequest = Annotated[
    Annotated[EtasRequest, Tag("etas")] | Annotated[KernelRequest, Tag("kernel")],
    Discriminator(
        lambda body: str(body.get("model", "etas")) if isinstance(body, dict) else None,
        custom_error_type="value_error",
        custom_error_context={"error": "a fit is a JSON object whose model is etas or kernel"},
    ),
]

_found: dict[str, Any] = {
    name: (hint | None, Field(None, description=FitReport.model_fields[name].description))
    for name, hint in get_type_hints(FitReport, include_extras=True).items()
    if name in FitReport.model_fields
}
Findings: Any = create_model("Findings", **_found)


class Fit(Findings, jobs.Job):
    """What was found is null until the fit has succeeded."""

    name: str
    sha256: str | None = None


class FitFilter(Filter):
    status: Status | None = None
    catalog_id: Id = None

    def has_status(self, status: Status) -> ColumnElement[bool]:
        return FitRow.job.has(JobRow.status == status)


class FitForm(Strict):
    file: UploadFile
    catalog_id: str = Field(description="Whose events trigger, unless a request names another.")


class ForecastingRequest(ForecastingOptions):
    catalog_id: str | None = Field(None, description="The events that trigger. Default: the fit's.")
    grid_of: str | None = Field(None, description="A forecast whose cells and magnitudes to use.")
    private: bool = Field(False, description="Hide the forecast and this request from others.")


class Forecasting(jobs.Job):
    forecast_id: str | None = None


def show(row: FitRow) -> Fit:
    asked = {"catalog_id": row.catalog_id} | row.job.request
    return Fit.of(row.job, id=row.id, name=row.name, model=asked["model"], request=asked)


def show_to(row: FitRow, access: Access) -> Fit:
    """Of a fit that is sealed, only its name and its state."""
    if not access.hidden_fit(row.id):
        return show(row)
    state = show(row).model_dump(include={*jobs.Job.model_fields, "name", "model"})
    return Fit.model_validate(state | {"request": {}})


def show_job(job: JobRow, access: Access) -> Forecasting:
    return Forecasting.of(job, request={} if access.hides_job(job) else job.request)


def made_from(id: str) -> ColumnElement[bool]:
    return (JobRow.kind == "forecast") & (JobRow.fit_id == id)


@router.post("", status_code=202)
@as_job("short", shared=False)
def start_fit(body: FitRequest, service: Served) -> Fit:
    """Fit ETAS or a kernel intensity to a catalog. A catalog that cannot serve is refused here."""
    catalog = catalogs.load(service.database, body.catalog_id)
    options = body.sample(catalog).options
    name = options.name_for(catalog)
    asked = options.model_dump(mode="json", exclude={"catalog_id"})
    row = FitRow(name=name, catalog_id=body.catalog_id, job=JobRow(kind="fit", request=asked))
    with service.creating() as session:
        session.add(row)
        session.flush()
        return service.created(session, f"fits/{row.id}", show(row))


@router.post("/uploads", status_code=201)
@as_job("upload")
def upload_fit(form: Annotated[FitForm, File()], service: Served) -> Fit:
    """Store a fit that `save` or `quakescore fit --out` wrote, as HDF5 or JSON."""
    catalogs.get(service.database, form.catalog_id)
    fit = read_fit(form.file.file, service.settings)
    packed = blobs.Packed(json_pieces(fit))
    ended = {"status": "successful", "progress": 1.0, "finished_at": now(), "outcome": fit.report()}
    with service.creating() as session:
        job = JobRow(
            kind="fit",
            request=fit.request.model_dump(mode="json"),
            **ended | blobs.columns(session, {"result_blob": packed}),
        )
        row = FitRow(name=printable(fit.name)[:MAX_NAME], catalog_id=form.catalog_id, job=job)
        session.add(row)
        session.flush()
        return service.created(session, f"fits/{row.id}", show(row))


@router.get("")
def list_fits(paging: Annotated[FitFilter, Query()], service: Served) -> Page[Fit]:
    """Newest first."""
    return service.newest(FitRow, paging, lambda row: show_to(row, service.access))


@router.get("/{id}")
async def get_fit(id: str, service: Served, wait: Wait = 0) -> Fit:
    row = await run_in_threadpool(fits.get, service.database, id)
    await run_in_threadpool(service.access.check_fits, id)
    if wait:
        await service.wait_for(JobRow.id == row.job.id, wait)
        row = await run_in_threadpool(fits.get, service.database, id)
    return show(row)


@router.delete("/{id}", response_model=Fit, responses=DELETED)
def delete_fit(id: str, service: Served) -> Fit | Response:
    """Cancel an unfinished fit, or delete an ended one. What was made from it stays."""
    with service.database.write() as session:
        row = service.own(session, FitRow, id)
        if dismiss(session, JobRow.id == row.job.id):
            session.refresh(row.job)
            return show(row)
        fits.delete(session, row)
    return Response(status_code=204)


def _check_span(id: str, body: SimulationOptions, service: Service) -> None:
    service.access.check_fits(id)
    if (job := fits.get(service.database, id).job).outcome:
        fitted = Window(job.request["start"], job.request["end"])
        asked = Window(body.start or fitted.start, body.end or fitted.end)
        check_size(job.outcome["target_events"] * asked.days / fitted.days)


@router.post("/{id}/catalogs", status_code=201)
@as_job("long", _check_span)
def simulate_catalog(id: str, body: SimulationOptions, service: Served) -> catalog_routes.Catalog:
    """A synthetic catalog, given the events of the fit's catalog before `start`."""
    service.access.check_fits(id)
    fit = fits.load(service.database, id)
    source = fits.get(service.database, id).catalog_id
    catalog = body.simulate(fit, catalogs.load(service.database, source))
    prepared = catalogs.Prepared.of(catalog, describe_catalog(catalog))
    return catalog_routes.store(prepared, service)


@router.post("/{id}/forecasts", status_code=202)
@as_job("short", shared=False)
def start_forecasting(id: str, body: ForecastingRequest, service: Served) -> Forecasting:
    """A forecast or a series, each window from the events before it. Ends with a `forecast_id`."""
    service.access.check_fits(id)
    service.access.check(body.grid_of)
    asked = body.model_dump(mode="json") | {"seed": resolve_seed(body.seed)}
    fits.forecasting(service.database, id, asked)
    job = JobRow(kind="forecast", fit_id=id, request=asked)
    return jobs.submit(job, f"fits/{id}/forecasts", Forecasting, service)


@router.get("/{id}/forecasts")
def list_forecasting(
    id: str, paging: Annotated[JobFilter, Query()], service: Served
) -> Page[Forecasting]:
    """Newest first."""
    fits.get(service.database, id)
    return service.newest(JobRow, paging, lambda job: show_job(job, service.access), made_from(id))


@router.get("/{id}/forecasts/{job_id}")
async def get_forecasting(id: str, job_id: str, service: Served, wait: Wait = 0) -> Forecasting:
    await run_in_threadpool(fits.get, service.database, id)
    job = await jobs.find(job_id, made_from(id), service, wait)
    return await run_in_threadpool(show_job, job, service.access)


@router.delete("/{id}/forecasts/{job_id}", response_model=Forecasting, responses=DELETED)
def delete_forecasting(id: str, job_id: str, service: Served) -> Forecasting | Response:
    """Cancel an unfinished job, or delete the record of an ended one. Its forecast stays."""
    fits.get(service.database, id)
    job = jobs.cancel_or_delete(job_id, made_from(id), service)
    return Forecasting.of(job) if job else Response(status_code=204)
