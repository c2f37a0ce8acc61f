from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field, model_validator
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.api import jobs
from app.api.imports import Import, check_source
from app.api.methods import MethodRequest
from app.api.paging import Filter, Id, Page, Paging
from app.api.requests import Name, Strict
from app.api.service import Served
from app.store import experiments, forecasts, resources
from app.store.resources import ConflictError
from app.store.tables import CatalogRow, EntryRow, ExperimentRow, RevisionRow, now
from quakescore.errors import InputError
from quakescore.experiments.options import ExperimentOptions
from quakescore.experiments.rules import Rules
from quakescore.methods.registry import MAX_METHODS
from quakescore.support.seeds import resolve_seed

router = APIRouter(prefix="/v1/experiments", tags=["experiments"])
MARGIN = 0.01  # degrees about the grid that an import takes, since the edges are ours to decide


class ExperimentRequest(ExperimentOptions):
    name: Annotated[Name, Field(min_length=1)]
    baseline_id: str = Field(description="The forecast to beat. It gives the grid.")
    catalog_id: str | None = Field(None, description="The first revision.")
    methods: list[MethodRequest] | None = Field(
        None, min_length=1, max_length=MAX_METHODS, description="Default: the standard set."
    )

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.catalog_id is None and self.source is None:
            raise ValueError("give catalog_id or source")
        if self.windows and self.step_days:
            raise ValueError("give windows or step_days, not both")
        return self


class Revision(BaseModel, from_attributes=True):
    id: str
    created_at: datetime
    catalog_id: str
    complete_until: datetime = Field(description="Entries are scored up to here.")


class ExperimentFilter(Filter):
    baseline_id: Id = None
    forecast_id: Id = Field(None, description="Its baseline, or an entry.")
    catalog_id: Id = Field(None, description="That of any revision.")

    def citing(self, table: Any, name: str, id: str) -> ColumnElement[bool]:
        if name == "baseline_id":
            return super().citing(table, name, id)
        part: Any = EntryRow if name == "forecast_id" else RevisionRow
        parts = select(part.experiment_id).filter_by(**{name: id})
        return ExperimentRow.id.in_(parts) | (ExperimentRow.baseline_id == id)


class RevisionFilter(Paging):
    catalog_id: Id = None


class Experiment(Rules):
    id: str
    name: str
    description: str
    created_at: datetime
    owner: str | None
    baseline_id: str
    start: datetime
    end: datetime
    deadline: datetime | None
    entries: int
    catalog_id: str | None = Field(description="Of the latest revision.")
    source: dict[str, Any] | None
    next_import_at: datetime | None
    last_import: Import | None
    warnings: list[str] = Field(description="Those of the latest revision's catalog.")


class RevisionRequest(Strict):
    catalog_id: str


def show(session: Session, row: ExperimentRow) -> Experiment:
    own = {name: getattr(row, name) for name in Experiment.model_fields if name in row.__table__.c}
    revision = experiments.latest_revision(session, row.id)
    imported = experiments.last_import(session, row.id)
    windows = row.rules["windows"]
    return Experiment.model_validate(
        own
        | row.rules
        | {"start": windows[0]["start"], "end": windows[-1]["end"]}
        | {
            "catalog_id": revision and revision.catalog_id,
            "warnings": experiments.catalog_warnings(session, revision),
            "last_import": imported and Import.of(imported),
        }
        | {"entries": session.scalar(select(func.count()).where(EntryRow.experiment_id == row.id))}
    )


@router.post("", status_code=201)
def create_experiment(body: ExperimentRequest, service: Served) -> Experiment:
    """Fix the grid, magnitudes, windows, methods, baseline and deadline. None can be changed."""
    service.access.check_publishing(body.baseline_id, body.publish)
    baseline = forecasts.load(service.database, body.baseline_id)
    rules = Rules.of(
        baseline, body.scope(baseline.window), body.methods, resolve_seed(body.seed), body.score
    )
    row = ExperimentRow(
        **body.model_dump(include={"name", "description", "baseline_id", "deadline"}),
        rules=rules.model_dump(mode="json") | {"max_entries": body.max_entries},
    )
    if body.source is not None:
        check_source(body.source, service)
        if body.refresh_hours < (least := service.settings.min_refresh_hours):
            raise InputError(f"refresh_hours must be at least {least:g}")
        west, south, east, north = baseline.grid.bbox
        about = [west - MARGIN, max(south - MARGIN, -90), east + MARGIN, min(north + MARGIN, 90)]
        row.next_import_at = now()
        row.source = {"name": body.source} | body.model_dump(
            include={"refresh_hours", "delay_hours"}
        )
        row.source["bbox"] = (
            [round(side, 6) for side in about] if east - west < 359 and east < 359 else None
        )
    with service.creating() as session:
        session.add(row)
        session.flush()
        if body.catalog_id is not None:
            experiments.revise(
                session, row.id, resources.find(session, CatalogRow, body.catalog_id)
            )
        return service.created(session, f"experiments/{row.id}", show(session, row))


@router.get("")
def list_experiments(
    paging: Annotated[ExperimentFilter, Query()], service: Served
) -> Page[Experiment]:
    """Newest first."""
    with service.database.read() as session:
        return service.newest(ExperimentRow, paging, lambda row: show(session, row))


@router.get("/{id}")
def get_experiment(id: str, service: Served) -> Experiment:
    with service.database.read() as session:
        return show(session, resources.find(session, ExperimentRow, id))


@router.delete("/{id}", status_code=204, response_class=Response)
def delete_experiment(id: str, service: Served) -> None:
    """With its scores. While it has entries of others, only an admin may."""
    with service.database.write() as session:
        row = service.own(session, ExperimentRow, id)
        if others := [
            e for e in experiments.entries_of(session, id) if not service.caller.acts_for(e.owner)
        ]:
            raise ConflictError(f"the entry {others[0].id} is another's; ask an admin")
        experiments.delete(session, row)


@router.post("/{id}/revisions", status_code=201)
def add_revision(id: str, body: RevisionRequest, service: Served) -> Revision:
    """Score every entry again, up to the catalog's `complete_until` or now. Old scores stay."""
    with service.creating() as session:
        row = service.own(session, ExperimentRow, id)
        revision = experiments.revise(
            session, row.id, resources.find(session, CatalogRow, body.catalog_id)
        )
        return service.created(
            session, f"experiments/{id}/revisions/{revision.id}", Revision.model_validate(revision)
        )


@router.post("/{id}/imports", status_code=202)
def import_revision(id: str, service: Served) -> Import:
    """Import a revision now, without waiting for the schedule."""
    with service.database.read() as session:
        row = service.own(session, ExperimentRow, id)
    if row.source is None:
        raise ConflictError("this experiment has no source; upload a catalog as a revision")
    return jobs.submit(experiments.import_job(row), "catalogs/imports", Import, service)


@router.get("/{id}/revisions")
def list_revisions(
    id: str, paging: Annotated[RevisionFilter, Query()], service: Served
) -> Page[Revision]:
    """Newest first."""
    experiments.get(service.database, id)
    return service.newest(
        RevisionRow, paging, Revision.model_validate, RevisionRow.experiment_id == id
    )


@router.get("/{id}/revisions/{revision_id}")
def get_revision(id: str, revision_id: str, service: Served) -> Revision:
    own = RevisionRow.experiment_id == experiments.get(service.database, id).id
    with service.database.read() as session:
        return Revision.model_validate(resources.find(session, RevisionRow, revision_id, own))
