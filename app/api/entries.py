from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, File, Query, Response
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.api.body_limit import is_multipart
from app.api.files import MultipartRoute
from app.api.forecasts import ForecastForm, read
from app.api.paging import Id, Page, Paging
from app.api.request_jobs import as_job
from app.api.requests import Name, Strict
from app.api.service import Served, Service
from app.store import access, changes, experiments, forecasts, house, leaderboards, resources
from app.store.resources import ConflictError
from app.store.tables import EntryRow, ExperimentRow, ForecastRow, now
from quakescore.data.window import short
from quakescore.errors import InputError
from quakescore.support.wording import count

PATH = "/v1/experiments/{id}/entries"
router = APIRouter(prefix=PATH, tags=["experiments"])
# The same paths take a file. OpenAPI has one operation to a path, and that names both bodies.
with_file = APIRouter(prefix=PATH, route_class=MultipartRoute, include_in_schema=False)
FORM = {"schema": {"$ref": "#/components/schemas/ForecastForm"}}
OR_A_FILE = {"requestBody": {"content": {"multipart/form-data": FORM}}}


class EntryFilter(Paging):
    forecast_id: Id = None


class Addition(Strict):
    forecast_id: str
    publish: bool = Field(False, description="For admins: allow one that another has kept hidden.")


class EntryRequest(Addition):
    name: Name | None = Field(None, description="Default: the forecast's.")


class AdditionForm(ForecastForm):
    private: bool = Field(True, description="Hide even its description until it opens.")


class ExperimentEntry(BaseModel):
    id: str
    name: str
    created_at: datetime
    owner: str | None
    experiment_id: str
    forecast_id: str
    prospective: bool = Field(description="Whether it was received before its window began.")
    received: dict[str, Any] = Field(description="When each of its forecasts came, by id.")
    entries_made: int = Field(description="By its owner in this experiment, withdrawn ones too.")
    entries_withdrawn: int
    warnings: list[str] = Field([], description="On the forecast that it was last given.")


def show(session: Session, row: EntryRow) -> ExperimentEntry:
    own = {
        name: getattr(row, name) for name in ExperimentEntry.model_fields if name in row.__table__.c
    }
    made = experiments.entries_made(
        session, resources.find(session, ExperimentRow, row.experiment_id), row.owner
    )
    return ExperimentEntry.model_validate(own | made | (row.findings or {}))


def _in(id: str, service: Service) -> ColumnElement[bool]:
    return EntryRow.experiment_id == experiments.get(service.database, id).id


def _first_tested(row: ExperimentRow, forecast_id: str, service: Service, alone: bool) -> datetime:
    with service.database.read() as session:
        service.own(session, ForecastRow, forecast_id)
    forecast, baseline = (
        forecasts.load_any(service.database, forecast_id),
        house.bins_of(service.database, row),
    )
    return experiments.rules_of(row).first_window(forecast, baseline, alone).start


def _check_room(session: Session, row: ExperimentRow, service: Service) -> None:
    most = experiments.rules_of(row).max_entries
    if most and experiments.entries_made(session, row, service.caller.id)["entries_made"] >= most:
        raise ConflictError(
            f"a key may make {count(most, 'entry', 'entries')} (max_entries), withdrawn ones too"
        )


def _check_not_house(row: ExperimentRow, entry_id: str) -> None:
    if entry_id in experiments.house_entries(row):
        raise ConflictError("the service itself issues this entry, as the experiment's rules say")


def _enter(id: str, body: EntryRequest, service: Service, received: datetime) -> ExperimentEntry:
    row = experiments.get(service.database, id)
    experiments.check_open(row, received)
    service.access.check_publishing(body.forecast_id, body.publish)
    begins = _first_tested(row, body.forecast_id, service, alone=True)
    forecast = forecasts.get(service.database, body.forecast_id)
    entry = EntryRow(
        created_at=received,
        experiment_id=id,
        forecast_id=forecast.id,
        name=body.name or forecast.name,
        prospective=received < experiments.rules_of(row).window_of(begins).start,
        by_admin=service.caller.role == "admin",
        received={forecast.id: received.isoformat()},
    )
    with service.creating() as session:
        row = experiments.locked(session, id)
        for other in experiments.entries_of(session, id):
            if (other.forecast_id, other.owner) == (forecast.id, service.caller.id):
                raise ConflictError(f"this forecast is already the entry {other.id}")
        _check_room(session, row, service)
        entry.findings = {
            "warnings": access.exposure(session, service.caller, row, forecast.id)
            + _of_file(forecast, service)
        }
        session.add(entry)
        session.flush()
        experiments.score(session, entry, experiments.latest_revision(session, id))
        return service.created(
            session, f"experiments/{id}/entries/{entry.id}", show(session, entry)
        )


def _extend(
    id: str, entry_id: str, forecast_id: str, service: Service, received: datetime
) -> ExperimentEntry:
    row = experiments.get(service.database, id)
    own = EntryRow.experiment_id == row.id
    with service.database.read() as session:
        entry = service.own(session, EntryRow, entry_id, own)
    _check_not_house(row, entry_id)
    begins, before = _first_tested(row, forecast_id, service, alone=False), entry.forecast_id
    if row.deadline and received >= max(row.deadline, begins):
        raise ConflictError(f"the deadline has passed, and this window began at {short(begins)}")
    prepared = forecasts.join(
        service.database, [before, forecast_id], entry.name, experiments.rules_of(row).overlapping
    )
    with service.creating() as session:
        experiments.locked(session, id)
        entry = resources.find(session, EntryRow, entry_id, own)
        if entry.forecast_id != before:
            raise ConflictError("the entry was extended in the meantime; send this again")
        columns = {"derivation": {"forecast_ids": [before, forecast_id]}, "listed": False}
        earlier, added = (
            resources.find(session, ForecastRow, each) for each in (before, forecast_id)
        )
        entry.forecast_id = forecasts.add_continued(session, prepared, earlier, **columns).id
        entry.prospective &= received < experiments.rules_of(row).window_of(begins).start
        entry.received = entry.received | {forecast_id: received.isoformat()}
        entry.findings = {
            "warnings": access.exposure(session, service.caller, row, forecast_id)
            + _of_file(added, service)
        }
        changes.of_row(session, entry, "extended")
        revision = experiments.latest_revision(session, id)
        if revision and revision.complete_until > begins:
            experiments.score(session, entry, revision)
        experiments.drop_superseded(session, before)
        return service.created(
            session, f"experiments/{id}/entries/{entry.id}", show(session, entry)
        )


def _of_file(forecast: ForecastRow, service: Service) -> list[str]:
    """Who sends the file with the entry sees no other report of it."""
    return forecast.report["warnings"] if is_multipart(service.request.headers) else []


@contextmanager
def _uploaded(form: AdditionForm, service: Service) -> Iterator[str]:
    """The id of the form's forecast, which is kept only if the block succeeds."""
    if form.dry_run:
        raise InputError("an entry has no dry_run; try the file at /v1/forecasts")
    prepared = read(form, service, dry_run=False)
    assert isinstance(prepared, forecasts.Prepared)
    service.database.space.check()
    with service.database.write(service.caller.id) as session:
        row = forecasts.add(session, prepared, filename=form.filename, private=form.private)
    try:
        yield row.id
    except BaseException:
        with service.database.write() as session:
            forecasts.delete(session, resources.find(session, ForecastRow, row.id))
        raise


@with_file.post("", status_code=201, name="add_entry")
@as_job("upload")
def add_file(id: str, form: Annotated[AdditionForm, File()], service: Served) -> ExperimentEntry:
    received, row = service.received, experiments.get(service.database, id)
    experiments.check_open(row, received)
    with service.database.read() as session:
        _check_room(session, row, service)
    with _uploaded(form, service) as forecast_id:
        return _enter(id, EntryRequest(forecast_id=forecast_id), service, received)


@with_file.post("/{entry_id}/forecasts", status_code=201, name="extend_entry")
@as_job("upload")
def extend_by_file(
    id: str, entry_id: str, form: Annotated[AdditionForm, File()], service: Served
) -> ExperimentEntry:
    received = service.received
    with service.database.read() as session:
        service.own(session, EntryRow, entry_id, _in(id, service))
    with _uploaded(form, service) as forecast_id:
        return _extend(id, entry_id, forecast_id, service, received)


@router.post("", status_code=201, openapi_extra=OR_A_FILE)
@as_job("short", shared=False)
def add_entry(id: str, body: EntryRequest, service: Served) -> ExperimentEntry:
    """Enter a forecast of your own before the deadline, or its file, which is then private.

    It is scored now, and at every later revision.
    """
    return _enter(id, body, service, service.received)


@router.post("/{entry_id}/forecasts", status_code=201, openapi_extra=OR_A_FILE)
@as_job("short", shared=False)
def extend_entry(id: str, entry_id: str, body: Addition, service: Served) -> ExperimentEntry:
    """Add further windows to an entry, as a next-day model does each day.

    After the deadline, only windows that have not begun are taken.
    """
    service.access.check_publishing(body.forecast_id, body.publish)
    return _extend(id, entry_id, body.forecast_id, service, service.received)


@router.get("")
def list_entries(
    id: str, paging: Annotated[EntryFilter, Query()], service: Served
) -> Page[ExperimentEntry]:
    """Newest first."""
    with service.database.read() as session:
        return service.newest(EntryRow, paging, lambda row: show(session, row), _in(id, service))


@router.get("/{entry_id}")
def get_entry(id: str, entry_id: str, service: Served) -> ExperimentEntry:
    own = _in(id, service)
    with service.database.read() as session:
        return show(session, resources.find(session, EntryRow, entry_id, own))


@router.delete("/{entry_id}", status_code=204, response_class=Response)
def delete_entry(id: str, entry_id: str, service: Served) -> None:
    """Withdraw it. Earlier leaderboards keep its row. After the deadline, for admins."""
    experiment = experiments.get(service.database, id)
    with service.database.write() as session:
        entry = service.own(session, EntryRow, entry_id, EntryRow.experiment_id == id)
        _check_not_house(experiment, entry_id)
        if service.caller.role != "admin":
            experiments.check_open(experiment, now())
        leaderboards.keep_standings(session, entry)
        changes.of_row(session, entry, "withdrawn")
        experiments.delete(session, entry)
