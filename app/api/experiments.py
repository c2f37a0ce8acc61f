from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field, model_validator
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.api import jobs
from app.api.imports import Import, check_source
from app.api.methods import MethodRequest
from app.api.paging import Filter, Id, Page, Paging
from app.api.request_jobs import as_job
from app.api.requests import Name, Strict
from app.api.service import Served, Service
from app.store import experiments, forecasts, resources
from app.store.resources import ConflictError
from app.store.tables import CatalogRow, EntryRow, ExperimentRow, Json, RevisionRow, new_id, now
from quakescore.baselines.setting import TOP, magnitudes_from
from quakescore.data import regions
from quakescore.data.grid import Box
from quakescore.data.series import AnyForecast, with_rates
from quakescore.data.window import DAY, YEAR_DAYS, Window, utc
from quakescore.errors import InputError
from quakescore.experiments.house import House, bins_only
from quakescore.experiments.options import BuiltIn, ExperimentOptions
from quakescore.experiments.row_rules import rules_class
from quakescore.experiments.rules import Rules
from quakescore.formats.description import describe_forecast
from quakescore.methods.registry import MAX_METHODS
from quakescore.support.seeds import resolve_seed

router = APIRouter(prefix="/v1/experiments", tags=["experiments"])
MARGIN = 0.01  # degrees about the grid that an import takes, since the edges are ours to decide
NEARBY, SMALLEST = 1.0, 3.0  # for built-in models: those degrees, and the magnitude to reach for


class ExperimentRequest(ExperimentOptions):
    name: Annotated[Name, Field(min_length=1)]
    baseline_id: str | None = Field(None, description="The forecast to beat. It gives the grid.")
    baseline: BuiltIn | None = Field(
        None,
        description="Or a built-in model, on a region. Default: smoothed.",
    )
    catalog_id: str | None = Field(None, description="The first revision.")
    methods: list[MethodRequest] | None = Field(
        None, min_length=1, max_length=MAX_METHODS, description="Default: the standard set."
    )

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.catalog_id is None and self.source is None:
            raise ValueError("give catalog_id or source")
        if self.baseline_id and (self.baseline or self.region):
            raise ValueError(
                "baseline_id gives the grid, so give no region and no built-in baseline"
            )
        if not self.baseline_id and (self.region is None or self.min_magnitude is None):
            raise ValueError(
                "give baseline_id, or region and min_magnitude for a built-in baseline"
            )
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
    house: House | None = Field(None, description="Its built-in models, if it has any.")
    next_issue_at: datetime | None = None
    last_issue: jobs.Job | None = None
    warnings: list[str] = Field(description="Those of the latest revision's catalog.")


class RevisionRequest(Strict):
    catalog_id: str


def show(session: Session, row: ExperimentRow) -> Experiment:
    own = {name: getattr(row, name) for name in Experiment.model_fields if name in row.__table__.c}
    revision = experiments.latest_revision(session, row.id)
    imported = experiments.last_job(session, row.id, "import")
    issued = row.house and experiments.last_job(session, row.id, "issue")
    windows = row.rules["windows"]
    return Experiment.model_validate(
        own
        | {k: v for k, v in row.rules.items() if k in Rules.model_fields}
        | {"start": windows[0]["start"], "end": windows[-1]["end"]}
        | {
            "catalog_id": revision and revision.catalog_id,
            "warnings": experiments.catalog_warnings(session, revision),
            "last_import": imported and Import.of(imported),
            "last_issue": jobs.Job.of(issued) if issued else None,
        }
        | {"entries": session.scalar(select(func.count()).where(EntryRow.experiment_id == row.id))}
    )


def _first_baseline(body: ExperimentRequest, name: str, service: Service) -> AnyForecast:
    assert body.region is not None
    assert body.min_magnitude is not None
    if not -5 <= body.min_magnitude <= TOP:
        raise InputError(f"min_magnitude must be from -5 to {TOP}")
    midnight = utc(now().date()) + DAY
    start = body.windows[0].start if body.windows else body.start or midnight
    end = max(span.end for span in body.windows) if body.windows else body.end or start + 365 * DAY
    grid = regions.cells_of(body.region, body.cell_size)
    service.settings.check_bins(len(grid) * len(magnitudes_from(body.min_magnitude)))
    return bins_only(grid, body.min_magnitude, Window(start, end), name)


def _source(
    body: ExperimentRequest, bbox: Box, rules: Rules, learns: bool, service: Service
) -> Json:
    """Built-in models also learn from earlier and smaller earthquakes, and from those nearby."""
    check_source(body.source or "", service)
    if body.refresh_hours < (least := service.settings.min_refresh_hours):
        raise InputError(f"refresh_hours must be at least {least:g}")
    (west, south, east, north), margin = bbox, NEARBY if learns else MARGIN
    about = [west - margin, max(south - margin, -90), east + margin, min(north + margin, 90)]
    is_box = east - west + 2 * margin < 359 and east + margin < 359
    source = {"name": body.source} | body.model_dump(include={"refresh_hours", "delay_hours"})
    source["bbox"] = [round(side, 6) for side in about] if is_box else None
    if learns:
        first = min(rules.window.start, now() - timedelta(hours=body.delay_hours))
        source["since"] = utc((first - body.history_years * YEAR_DAYS * DAY).date()).isoformat()
        source["min_magnitude"] = min(rules.min_magnitude, max(rules.min_magnitude - 1, SMALLEST))
    return source


@router.post("", status_code=201)
@as_job("short", shared=False)
def create_experiment(body: ExperimentRequest, service: Served) -> Experiment:
    """Fix the grid, magnitudes, windows, methods, baseline and deadline. None can be changed."""
    built_in = None if body.baseline_id else body.baseline or "smoothed"
    if body.baseline_id:
        service.access.check_publishing(body.baseline_id, body.publish)
        baseline = forecasts.load_any(service.database, body.baseline_id)
    else:
        baseline = _first_baseline(body, f"{built_in}, not yet issued", service)
    rules = rules_class(baseline).of(
        baseline,
        body.scope(baseline.domain.period),
        body.methods,
        resolve_seed(body.seed),
        body.score,
    )
    row = ExperimentRow(
        **body.model_dump(include={"name", "description", "baseline_id", "deadline"}),
        rules=rules.model_dump(mode="json") | {"max_entries": body.max_entries},
    )
    if built_in or body.house_entries:
        with_rates(baseline)  # house models need its bins
        house = House(baseline=built_in, entries=dict.fromkeys(body.house_entries))
        house.check()
        row.house, row.next_issue_at = house.model_dump(), house.next_issue(rules)
    if body.source is not None:
        row.source, row.next_import_at = (
            _source(body, baseline.contents().bbox, rules, bool(row.house), service),
            now(),
        )
    first = forecasts.Prepared.of(baseline, describe_forecast(baseline)) if built_in else None
    with service.creating() as session:
        if first:
            row.id = new_id()
            row.baseline_id = forecasts.add(
                session, first, listed=False, derivation={"experiment_id": row.id}
            ).id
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
@as_job("short", shared=False)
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
