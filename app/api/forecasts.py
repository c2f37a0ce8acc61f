from collections.abc import Sequence
from datetime import datetime
from typing import IO, Annotated, Any

from fastapi import APIRouter, File, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from pydantic import Field
from sqlalchemy import ColumnElement

from app.api.files import FileForm
from app.api.paging import Filter, Id, Page
from app.api.request_jobs import as_job
from app.api.requests import Name, Strict
from app.api.service import Served, Service
from app.store import citations, forecasts
from app.store.access import Access
from app.store.blobs import Packed
from app.store.resources import ForbiddenError
from app.store.tables import ForecastRow, parents_of
from quakescore.data import regions
from quakescore.data.grid import Grid
from quakescore.formats.description import ForecastReport
from quakescore.formats.options import ForecastOptions
from quakescore.formats.reading import load_forecast, testing_grid
from quakescore.formats.source import open_source

router = APIRouter(prefix="/v1/forecasts", tags=["forecasts"])


class ForecastForm(ForecastOptions, FileForm):
    region: UploadFile | str | None = Field(
        None,
        description="For simulated catalogs or likelihoods: a name, GeoJSON, or a file.",
    )
    grid_of: str | None = Field(None, description="Or the id of a forecast whose bins they take.")
    private: bool = Field(False, description="Hide it from others, until it is entered and opens.")


class ForecastFilter(Filter):
    parent_id: Id = Field(None, description="Only those made from this forecast.")
    fit_id: Id = Field(None, description="Only those made from this fit.")

    def citing(self, table: Any, name: str, id: str) -> ColumnElement[bool]:
        return citations.derived_from(id)


class Joining(Strict):
    forecast_ids: list[str] = Field(min_length=1, max_length=50_000, description="In any order.")
    name: Name | None = None
    overlapping: bool = Field(False, description="Allow their windows to overlap.")


class Forecast(ForecastReport):
    id: str
    created_at: datetime
    owner: str | None = Field(description="The id of the key that made it.")
    private: bool = Field(description="Whether it was uploaded so.")
    parent_id: str | None = Field(description="The forecast that this one was derived from.")
    parent_ids: list[str] = Field([], description="All that it was derived from, as in a mixture.")
    derivation: dict[str, Any] | None = Field(description="The request that derived it.")


def show(row: ForecastRow, access: Access | None = None) -> Forecast:
    """To others, a sealed forecast does not say how to make it."""
    own = {
        name: getattr(row, name)
        for name in ("id", "created_at", "owner", "private", "parent_id", "derivation")
    }
    own["parent_ids"] = parents_of(row.parent_id, row.derivation)
    if access and "fit_id" in (row.derivation or {}) and access.hidden(row.id):
        own["derivation"] = None
    return Forecast.model_validate(row.report | own)


def _region(form: ForecastForm) -> Grid | IO[bytes] | None:
    if isinstance(form.region, str):  # never as it stands, as the reader would take it for a path
        return (
            regions.RegionCells.of(regions.described(form.region), form.cell_size)
            if form.region
            else None
        )
    return form.region.file if form.region else None


def read(
    form: ForecastForm, service: Service, dry_run: bool
) -> ForecastReport | forecasts.Prepared:
    service.access.check(form.grid_of)
    with open_source(form.file.file, form.filename, service.settings) as source:
        other = forecasts.load(service.database, form.grid_of) if form.grid_of else None
        grid = testing_grid(_region(form), other, form, source.warn, source.limits)
        forecast, report = load_forecast(source, form, dry_run, grid)
        return (
            report
            if dry_run
            else forecasts.Prepared.of(
                forecast, report, Packed.of_file(form.file.file, source.sha256)
            )
        )


def any_private(ids: Sequence[str], service: Service) -> bool:
    """What an owner makes from private forecasts is private too."""
    rows = (forecasts.get(service.database, id) for id in ids)
    return any(row.private and service.caller.acts_for(row.owner) for row in rows)


def store(prepared: forecasts.Prepared, service: Service, **columns: Any) -> Forecast:
    with service.creating() as session:
        row = forecasts.add(session, prepared, **columns)
        return service.created(session, f"forecasts/{row.id}", show(row))


@router.post(
    "",
    status_code=201,
    response_model=Forecast,
    responses={200: {"model": ForecastReport, "description": "A dry run."}},
)
@as_job("upload")
def upload_forecast(
    form: Annotated[ForecastForm, File()],
    service: Served,
    dry_run: bool = False,
) -> Forecast | Response:
    """Store a forecast. A file that holds no dates needs `start` and `end`."""
    found = read(form, service, dry_run or form.dry_run)
    if isinstance(found, ForecastReport):
        return JSONResponse(found.model_dump(mode="json"))
    return store(found, service, filename=form.filename, private=form.private)


@router.post("/series", status_code=201)
@as_job("short", shared=False)
def join_forecasts(body: Joining, service: Served) -> Forecast:
    """A new series of stored forecasts. To add a day, join the last series and that day."""
    service.access.check(*body.forecast_ids)
    name = body.name or forecasts.get(service.database, body.forecast_ids[0]).name
    prepared = forecasts.join(service.database, body.forecast_ids, name, body.overlapping)
    return store(
        prepared,
        service,
        derivation={"forecast_ids": body.forecast_ids},
        private=any_private(body.forecast_ids, service),
    )


@router.get("")
def list_forecasts(paging: Annotated[ForecastFilter, Query()], service: Served) -> Page[Forecast]:
    """Newest first."""
    service.access.check_fits(paging.fit_id)
    return service.newest(
        ForecastRow,
        paging,
        lambda row: show(row, service.access),
        ForecastRow.listed.is_(True),
        service.access.listed(),
    )


@router.get("/{id}")
def get_forecast(id: str, service: Served) -> Forecast:
    row = forecasts.get(service.database, id)
    if (hidden := service.access.hidden(id)) and hidden.private:
        raise ForbiddenError(hidden.reason)
    return show(row, service.access)


@router.delete("/{id}", status_code=204, response_class=Response)
def delete_forecast(id: str, service: Served) -> None:
    """Refused with 409 while something cites it."""
    with service.database.write() as session:
        forecasts.delete(session, service.own(session, ForecastRow, id))
