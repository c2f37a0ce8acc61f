from datetime import datetime
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement

from app.api.paging import Page, Paged
from app.api.requests import Name, Strict
from app.api.service import Served, Service
from app.store import experiments, forecasts, resources
from app.store.resources import ConflictError
from app.store.tables import EntryRow, ForecastRow, now
from quakescore.data.window import short

router = APIRouter(prefix="/v1/experiments/{id}/entries", tags=["experiments"])


class Addition(Strict):
    forecast_id: str


class EntryRequest(Addition):
    name: Name | None = Field(None, description="Default: the forecast's.")


class ExperimentEntry(BaseModel, from_attributes=True):
    id: str
    name: str
    created_at: datetime
    owner: str | None
    experiment_id: str
    forecast_id: str
    prospective: bool = Field(description="Whether it was received before its window began.")
    received: dict[str, Any] = Field(description="When each of its forecasts came, by id.")


def _in(id: str, service: Service) -> ColumnElement[bool]:
    return EntryRow.experiment_id == experiments.get(service.database, id).id


def _first_tested(id: str, forecast_id: str, service: Service, alone: bool) -> datetime:
    service.may_see(forecast_id)
    row = experiments.get(service.database, id)
    forecast, baseline = (
        forecasts.load(service.database, each) for each in (forecast_id, row.baseline_id)
    )
    return experiments.rules_of(row).first_window(forecast, baseline, alone).start


@router.post("", status_code=201)
def add_entry(id: str, body: EntryRequest, service: Served) -> ExperimentEntry:
    """Enter a forecast before the deadline. It is scored now, and at every later revision."""
    received = now()
    experiments.check_open(experiments.get(service.database, id), received)
    begins = _first_tested(id, body.forecast_id, service, alone=True)
    forecast = forecasts.get(service.database, body.forecast_id)
    entry = EntryRow(
        created_at=received,
        experiment_id=id,
        forecast_id=forecast.id,
        name=body.name or forecast.name,
        prospective=received < begins,
        by_admin=service.caller.role == "admin",
        received={forecast.id: received.isoformat()},
    )
    with service.creating() as session:
        experiments.locked(session, id)
        for other in experiments.entries_of(session, id):
            if (other.forecast_id, other.owner) == (forecast.id, service.caller.id):
                raise ConflictError(f"this forecast is already the entry {other.id}")
        session.add(entry)
        session.flush()
        experiments.score(session, entry, experiments.latest_revision(session, id))
        return service.created(
            session, f"experiments/{id}/entries/{entry.id}", ExperimentEntry.model_validate(entry)
        )


@router.post("/{entry_id}/forecasts", status_code=201)
def extend_entry(id: str, entry_id: str, body: Addition, service: Served) -> ExperimentEntry:
    """Add further windows to an entry, as a next-day model does each day.

    After the deadline, only windows that have not begun are taken.
    """
    received, own = now(), _in(id, service)
    with service.database.read() as session:
        entry = service.own(session, EntryRow, entry_id, own)
        service.own(session, ForecastRow, body.forecast_id)
    begins = _first_tested(id, body.forecast_id, service, alone=False)
    before = entry.forecast_id
    deadline = experiments.get(service.database, id).deadline
    if deadline and received >= max(deadline, begins):
        raise ConflictError(f"the deadline has passed, and this window began at {short(begins)}")
    prepared = forecasts.join(service.database, [before, body.forecast_id], entry.name)
    with service.creating() as session:
        experiments.locked(session, id)
        entry = resources.find(session, EntryRow, entry_id, own)
        if entry.forecast_id != before:
            raise ConflictError("the entry was extended in the meantime; send this again")
        derivation = {"forecast_ids": [before, body.forecast_id]}
        entry.forecast_id = forecasts.add(session, prepared, derivation=derivation, listed=False).id
        entry.prospective &= received < begins
        entry.received = entry.received | {body.forecast_id: received.isoformat()}
        if (
            revision := experiments.latest_revision(session, id)
        ) and revision.complete_until > begins:
            experiments.score(session, entry, revision)
        experiments.drop_superseded(session, before)
        return service.created(
            session, f"experiments/{id}/entries/{entry.id}", ExperimentEntry.model_validate(entry)
        )


@router.get("")
def list_entries(id: str, paging: Paged, service: Served) -> Page[ExperimentEntry]:
    """Newest first."""
    return service.newest(EntryRow, paging, ExperimentEntry.model_validate, _in(id, service))


@router.get("/{entry_id}")
def get_entry(id: str, entry_id: str, service: Served) -> ExperimentEntry:
    own = _in(id, service)
    with service.database.read() as session:
        return ExperimentEntry.model_validate(resources.find(session, EntryRow, entry_id, own))


@router.delete("/{entry_id}", status_code=204, response_class=Response)
def delete_entry(id: str, entry_id: str, service: Served) -> None:
    """Withdraw it, with its scores. After the deadline only an admin may, or losers would leave."""
    experiment = experiments.get(service.database, id)
    with service.database.write() as session:
        entry = service.own(session, EntryRow, entry_id, EntryRow.experiment_id == id)
        if service.caller.role != "admin":
            experiments.check_open(experiment, now())
        experiments.delete(session, entry)
