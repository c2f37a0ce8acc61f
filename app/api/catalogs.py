import operator
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, File, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, and_, or_

from app.api.files import FileForm
from app.api.paging import Cursor, Filter, Id, Page
from app.api.request_jobs import as_job
from app.api.requests import Name, Strict
from app.api.service import Served, Service
from app.store import catalogs
from app.store.blobs import Packed
from app.store.catalogs import by_todays_types
from app.store.tables import CatalogRow, EventRow
from quakescore.data.grid import wrap
from quakescore.data.window import Instant
from quakescore.formats.description import CatalogReport, describe_catalog
from quakescore.formats.options import CatalogOptions
from quakescore.formats.reading import load_catalog
from quakescore.formats.source import open_source
from quakescore.seismicity.completeness import Completeness, CompletenessOptions
from quakescore.seismicity.mainshocks import Windows, mainshocks

router = APIRouter(prefix="/v1/catalogs", tags=["catalogs"])


USUAL_PAGE = 1000


class CatalogForm(CatalogOptions, FileForm):
    pass


class Catalog(CatalogReport):
    id: str
    created_at: datetime
    owner: str | None
    complete_until_assumed: bool = Field(
        False, description="Whether `complete_until` was not stated, and is the time of the upload."
    )
    imported: dict[str, Any] | None = Field(description="The source, query and time of an import.")
    parent_id: str | None = Field(None, description="The catalog that this one was derived from.")
    derivation: dict[str, Any] | None = Field(None, description="The request that derived it.")


class MainshockRequest(Strict):
    windows: Windows = "gardner_knopoff"
    name: Name | None = None


class CatalogEvent(BaseModel, from_attributes=True):
    id: str
    time: datetime
    longitude: float
    latitude: float
    depth: float | None
    magnitude: float
    type: str


class CatalogFilter(Filter):
    parent_id: Id = None


class EventFilter(Cursor):
    """Lower limits are inside. So are upper ones, except `end`."""

    limit: int = Field(USUAL_PAGE, ge=1, le=100_000)
    start: Instant | None = None
    end: Instant | None = None
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    min_depth: float | None = None
    max_depth: float | None = None
    min_latitude: float | None = None
    max_latitude: float | None = None
    min_longitude: float = Field(-180, ge=-180, le=360)
    max_longitude: float = Field(180, ge=-180, le=360, description="Across 180: 170 to 190.")
    type: Name | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        limits = [(EventRow.time, operator.ge, self.start), (EventRow.time, operator.lt, self.end)]
        for name in ("magnitude", "depth", "latitude"):
            for side, compare in (("min", operator.ge), ("max", operator.le)):
                limits.append((getattr(EventRow, name), compare, getattr(self, f"{side}_{name}")))
        found = [compare(column, limit) for column, compare, limit in limits if limit is not None]
        if self.type is not None:
            found.append(EventRow.type == self.type)
        if self.max_longitude - self.min_longitude < 360:
            west, east = wrap([self.min_longitude, self.max_longitude]).tolist()
            both = and_ if west <= east else or_
            found.append(both(EventRow.longitude >= west, EventRow.longitude <= east))
        return found


def show(row: CatalogRow) -> Catalog:
    own = {
        "id": row.id,
        "created_at": row.created_at,
        "owner": row.owner,
        "complete_until": catalogs.complete_until(row),
        "complete_until_assumed": row.report["complete_until"] is None,
        "imported": row.imported,
        "parent_id": row.parent_id,
        "derivation": row.derivation,
    }
    return Catalog.model_validate(by_todays_types(row.report) | own)


def store(prepared: catalogs.Prepared, service: Service, **columns: Any) -> Catalog:
    with service.creating() as session:
        row = catalogs.add(session, prepared, **columns)
        return service.created(session, f"catalogs/{row.id}", show(row))


@router.post(
    "",
    status_code=201,
    response_model=Catalog,
    responses={200: {"model": CatalogReport, "description": "A dry run."}},
)
@as_job("upload")
def upload_catalog(
    form: Annotated[CatalogForm, File()],
    service: Served,
    dry_run: bool = False,
) -> Catalog | Response:
    """Store a catalog. `complete_until` defaults to now."""
    with open_source(form.file.file, form.filename, service.settings) as source:
        catalog, report = load_catalog(source, form)
    if dry_run or form.dry_run:
        return JSONResponse(report.model_dump(mode="json"))
    prepared = catalogs.Prepared.of(catalog, report, Packed.of_file(form.file.file, source.sha256))
    return store(prepared, service, filename=form.filename)


@router.post("/{id}/mainshocks", status_code=201)
@as_job("long")
def find_mainshocks(id: str, body: MainshockRequest, service: Served) -> Catalog:
    """A new catalog without the foreshocks and aftershocks."""
    until = catalogs.complete_until(catalogs.get(service.database, id))
    kept = mainshocks(catalogs.load(service.database, id), body.windows, name=body.name)
    report = describe_catalog(kept).model_copy(update={"complete_until": until})
    prepared = catalogs.Prepared.of(kept, report)
    return store(prepared, service, parent_id=id, derivation={"windows": body.windows})


def _kept(id: str, options: CompletenessOptions, service: Service) -> Completeness | None:
    return catalogs.kept_completeness(service.database, id, options)


@router.get("/{id}/completeness")
@as_job("long", _kept)
def get_completeness(
    id: str, options: Annotated[CompletenessOptions, Query()], service: Served
) -> Completeness:
    """From which magnitude it has all earthquakes, and its b-value."""
    return catalogs.completeness_of(service.database, id, options)


@router.get("")
def list_catalogs(paging: Annotated[CatalogFilter, Query()], service: Served) -> Page[Catalog]:
    """Newest first."""
    return service.newest(CatalogRow, paging, show)


@router.get("/{id}")
def get_catalog(id: str, service: Served) -> Catalog:
    return show(catalogs.get(service.database, id))


def _events(id: str, chosen: EventFilter, service: Service) -> Page[CatalogEvent]:
    rows = catalogs.list_events(
        service.database, id, chosen.limit + 1, chosen.cursor, *chosen.conditions()
    )
    return service.page(rows, chosen.limit, lambda row: row.position, CatalogEvent.model_validate)


def _few_events(id: str, chosen: EventFilter, service: Service) -> Page[CatalogEvent] | None:
    is_light = chosen.limit <= USUAL_PAGE and catalogs.has_rows(service.database, id)
    return _events(id, chosen, service) if is_light else None


@router.get("/{id}/events")
@as_job("short", _few_events)
def list_events(
    id: str, chosen: Annotated[EventFilter, Query()], service: Served
) -> Page[CatalogEvent]:
    """In time order."""
    return _events(id, chosen, service)


@router.delete("/{id}", status_code=204, response_class=Response)
def delete_catalog(id: str, service: Served) -> None:
    """Refused with 409 while something cites it."""
    with service.database.write() as session:
        catalogs.delete(session, service.own(session, CatalogRow, id))
